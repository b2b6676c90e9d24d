"""Bounds on the probability of failure from a tree of flows, for networks too wide to sweep."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, TupleFamily
from mdcs._model.flow_network import FlowNetwork
from mdcs._risk.figures import UNKNOWN, Conditional, Estimate, Span

TIGHTENING = 8


class ChanceTree(Engine):
    """Follows ever less probable branches. It lists no sets; its answer is `estimate`."""

    name = "bounds"

    def __init__(
        self, network: FlowNetwork, max_order: int | None, q: Sequence[float], tolerance: float
    ) -> None:
        super().__init__(network, max_order, jobs=1)
        self._q, self._tolerance = independent_chances(network, q), tolerance
        self.estimate = Estimate(UNKNOWN, [Conditional()] * len(network.chains))

    def solve(self) -> Family:
        tree = self.kernels.StateTree(self.network, self._q, self.max_order, self.run)
        least = 1.0
        while True:
            found = tree.explore(least)
            slack = 4 * (tree.branches + 1) * sys.float_info.epsilon if tree.unexplored else 0
            risk = Span(found, found + tree.unexplored)
            slopes = zip(tree.failing_slope, tree.unexplored_slope, strict=True)
            events = [_of_event(risk, *pair, slack) for pair in zip(self._q, slopes, strict=True)]
            risk = risk.widened(slack)
            given = [self._of_chain(chain, events, risk) for chain in self.network.chains]
            self.estimate = Estimate(risk, given)
            self.run.status = f"between {risk.low:.3g} and {risk.high:.3g}"
            if self.estimate.within(self._tolerance) or not tree.is_cut_short:
                return TupleFamily([])
            least /= TIGHTENING

    def _of_chain(self, chain: list[int], events: list[Conditional], risk: Span) -> Conditional:
        """Ruling out the events one by one, from the severest, leads to the top level."""
        if len(chain) == 1:
            return events[chain[0]]
        low, high, spared = 0.0, 0.0, 1.0  # the last: the probability of no severer event
        for event in reversed(chain):
            gain = events[event].gain
            low, high = (low + gain.low / spared, high + gain.high / spared) if spared else (low, 1)
            spared *= 1 - self._q[event]
        gain, failed = Span(low, min(high, risk.high)), events[chain[-1]].failed
        working = Span(risk.low - gain.high, risk.high - gain.low).widened(0)
        birnbaum = Span(failed.low - working.high, failed.high - working.low).widened(0)
        return Conditional(working, failed, birnbaum, gain)


def independent_chances(network: FlowNetwork, q: Sequence[float]) -> list[float]:
    """Levels as independent events of which the lowest wins: P(at this level | not below it)."""
    chances = list(q)
    for chain in () if network.is_plain else network.chains:
        left = 1.0
        for event in reversed(chain):
            chances[event] = min(q[event] / left, 1.0) if left > 0 else 0.0
            left -= q[event]
    return chances


def _of_event(found: Span, q: float, slopes: tuple[float, float], slack: float) -> Conditional:
    """The failures found bound each figure from below, and those with the unexplored from above."""

    def moved_by(change: float) -> Span:
        low, high = found.low + change * slopes[0], found.high + change * sum(slopes)
        rounding = slack * (found.high + abs(change) * sum(map(abs, slopes)))
        return Span(low - rounding, high + rounding).widened(0)

    working, failed = moved_by(-q), moved_by(1 - q)
    birnbaum = Span(failed.low - working.high, failed.high - working.low).widened(0)
    if found.low == found.high and not slopes[1]:
        birnbaum = Span(slopes[0], slopes[0]).widened(0)
    return Conditional(working, failed, birnbaum, Span(q * birnbaum.low, q * birnbaum.high))
