"""The probability of failure in the plain form: exact from the diagram, or else between bounds."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mdcs._engines.diagram import DiagramEngine, DiagramFamily
from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, TupleFamily
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits, MemoryLimitError
from mdcs._model.flow_network import NEVER_FAILS, FlowNetwork

_DIAGRAM_ALONE = 1.0  # seconds before the bounds start to take turns with it
_DIAGRAM_PATIENCE = 6.0  # and for which it goes on although the bounds are close enough
_TURN = 0.25
_TIGHTENING = 8


class Span(NamedTuple):
    """Guaranteed bounds on a figure."""

    low: float
    high: float


class Conditional(NamedTuple):
    """The probability of failure given that a component works, given that it has failed, and
    the difference."""

    working: Span
    failed: Span
    birnbaum: Span


@dataclass(frozen=True)
class Estimate:
    lower: float
    upper: float
    given: list[Conditional]  # by component
    diagram: DiagramFamily | None = None
    stopped_by: LimitError | None = None


def by_level(family: DiagramFamily, q: Sequence[float]) -> list[float]:
    return [0 if component == NEVER_FAILS else q[component] for component in family.components]


def from_diagram(family: DiagramFamily, q: Sequence[float]) -> Estimate:
    from mdcs._kernels.diagram.chances import failure_probability

    probability, *lists = failure_probability(family.failures, by_level(family, q))
    level_of = {component: level for level, component in enumerate(family.components)}
    given = [
        Conditional(*(Span(values[level_of[c]], values[level_of[c]]) for values in lists))
        for c in range(len(q))
    ]
    return Estimate(probability, probability, given, family)


def _conditional(found: Span, q: float, slopes: tuple[float, float], slack: float) -> Conditional:
    """The failures found bound each figure from below, and those with the unexplored from above."""

    def moved_by(change: float) -> Span:
        low, high = found.low + change * slopes[0], found.high + change * sum(slopes)
        rounding = slack * (found.high + abs(change) * sum(map(abs, slopes)))
        return Span(max(low - rounding, 0.0), min(max(high, 0.0) + rounding, 1.0))

    working, failed = moved_by(-q), moved_by(1 - q)
    if found.low == found.high and not slopes[1]:
        return Conditional(working, failed, Span(*[max(slopes[0], 0.0)] * 2))
    difference = Span(max(failed.low - working.high, 0.0), max(failed.high - working.low, 0.0))
    return Conditional(working, failed, difference)


class _Bounds(Engine):
    """Follows ever less probable branches. It lists no sets; its answer is `estimate`."""

    name = "bounds"

    def __init__(
        self, network: FlowNetwork, max_order: int | None, q: Sequence[float], tolerance: float
    ) -> None:
        super().__init__(network, max_order, jobs=1)
        self._q, self._tolerance = q, tolerance
        self.estimate = Estimate(0.0, 1.0, [Conditional(*[Span(0.0, 1.0)] * 3)] * len(q))

    def solve(self) -> Family:
        tree = self.kernels.StateTree(self.network, self._q, self.max_order, self.run)
        least = 1.0
        while True:
            found = tree.explore(least)
            # Widened by the most that rounding can have moved the sums and products.
            slack = 4 * (tree.branches + 1) * sys.float_info.epsilon if tree.unexplored else 0
            lower, upper = found * (1 - slack), min((found + tree.unexplored) * (1 + slack), 1.0)
            slopes = zip(tree.failing_slope, tree.unexplored_slope, strict=True)
            given = [
                _conditional(Span(found, found + tree.unexplored), q, pair, slack)
                for q, pair in zip(self._q, slopes, strict=True)
            ]
            self.estimate = Estimate(lower, upper, given)
            self.run.status = f"between {lower:.3g} and {upper:.3g}"
            if upper - lower <= self._tolerance * lower or not tree.is_cut_short:
                return TupleFamily([])
            least /= _TIGHTENING


def estimate(
    network: FlowNetwork,
    q: Sequence[float],
    max_order: int | None,
    engine: str,
    tolerance: float,
    limits: Limits,
) -> Estimate:
    bounds = _Bounds(network, max_order, q, tolerance)
    tightening = Attempt(bounds, limits)
    building = (
        None if engine == "search" else Attempt(DiagramEngine(network, None, limits.jobs), limits)
    )
    try:
        while building:
            try:
                if building.advance(_TURN if engine == "auto" else float("inf")):
                    assert isinstance(building.family, DiagramFamily)
                    return from_diagram(building.family, q)
            except MemoryLimitError:
                if engine != "auto":
                    raise
                building.stop()
                building = None
                break
            # With little time allowed, the bounds must not be left without any.
            is_due = building.spent > min(_DIAGRAM_ALONE, (limits.remaining or float("inf")) / 2)
            if is_due and tightening.advance(_TURN):
                patience = min(_DIAGRAM_PATIENCE, limits.remaining or float("inf"))
                if building.spent > patience:
                    break
        tightening.advance()
        return bounds.estimate
    except LimitError as error:
        if engine == "diagram":
            raise
        return bounds.estimate if tightening.family else replace(bounds.estimate, stopped_by=error)
    finally:
        for attempt in filter(None, (building, tightening)):
            attempt.stop(patient=False)
