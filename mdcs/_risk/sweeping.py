"""The probability of failure from the diagram's sweep: exact, or bounded by a beam of states."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mdcs._engines.diagram import Sweeping
from mdcs._engines.family import Family, TupleFamily
from mdcs._model.flow_network import FlowNetwork
from mdcs._risk.figures import UNKNOWN, Conditional, Estimate, Span

if TYPE_CHECKING:
    from mdcs._kernels.diagram.narrow import Figures, Frontier

_FIRST_BEAM, _WIDENING = 1 << 11, 4


class ChanceSweep(Sweeping):
    """It lists no sets; its answer is `estimate`. With no tolerance it keeps every state."""

    name = "diagram"

    def __init__(
        self, network: FlowNetwork, q: Sequence[float], tolerance: float | None, jobs: int
    ) -> None:
        super().__init__(network, None, jobs)
        self._q, self._tolerance = q, tolerance
        self.estimate = Estimate(UNKNOWN, [Conditional()] * len(network.chains))

    def solve(self) -> Family:
        frontier = self.frontier()
        beam = 0 if self._tolerance is None else _FIRST_BEAM
        while True:
            self.estimate = self._swept(frontier, beam)
            if self.estimate.is_exact or self.estimate.within(self._tolerance or 0):
                return TupleFamily([])
            beam *= _WIDENING

    def _swept(self, frontier: Frontier, beam: int) -> Estimate:
        lower = [[self._q[event] for event in step.events] for step in self.steps]
        fates = [[max(1 - math.fsum(own), 0.0), *own] for own in lower]
        states = self.kernels.Chances(frontier, fates, beam)
        self.unfold(states)
        whole, by_step = states.result()
        is_exact = not states.has_dropped
        slack = 0 if is_exact else (states.state_count + 64 * len(fates)) * sys.float_info.epsilon
        risk = Span(whole["fails"], whole["fails"] + whole["doubt"]).widened(slack)

        given: dict[int, Conditional] = {}
        ended, dropped = 0.0, Span(0.0, 0.0)  # of the failures, those settled before this step
        for step, chances, figures in zip(self.steps, fates, by_step, strict=True):
            odds = figures["dropped"]
            dropped = Span(
                dropped.low + odds["fails"], dropped.high + odds["fails"] + odds["doubt"]
            )
            if step.events:
                own = _conditional(figures, ended, dropped, chances[-1], is_exact)
                own = own if is_exact else _with_differences(own, risk, 1 - chances[0], slack)
                given[step.events[0]] = own
            ended += figures["ended"]
        by_chain = [given[chain[0]] for chain in self.network.chains]
        return Estimate(risk, by_chain, is_exact, states=states.state_count)


def _conditional(
    figures: Figures, ended: float, dropped: Span, lowest: float, is_exact: bool
) -> Conditional:
    """The states dropped before this step were judged without knowing its component's level.

    They fail no more often with it at the top. With it at the bottom they fail no less often, and
    at most in proportion to how rarely it is there. If it never is, they may all fail.
    """
    top, bottom = figures["at_top"], figures["at_bottom"]
    most = 0.0 if is_exact else dropped.high / lowest if lowest else 1.0
    return Conditional(
        Span(ended + top["fails"], ended + top["fails"] + top["doubt"] + dropped.high),
        Span(
            ended + bottom["fails"] + dropped.low, ended + bottom["fails"] + bottom["doubt"] + most
        ),
        Span(figures["birnbaum"], figures["birnbaum"]),
        Span(figures["gain"], figures["gain"]),
    )


def _with_differences(own: Conditional, risk: Span, q: float, slack: float) -> Conditional:
    working, failed = own.working.widened(slack), own.failed.widened(slack)
    birnbaum = Span(failed.low - working.high, failed.high - working.low).widened(slack)
    gain = Span(risk.low - working.high, min(risk.high - working.low, q * birnbaum.high))
    return Conditional(working, failed, birnbaum, gain.widened(slack))
