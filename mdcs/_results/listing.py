"""Streaming an answer in blocks, with the names and residual flows that its consumers need."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from mdcs._engines.family import BLOCK_ROWS, Block, Family
from mdcs._engines.family import rows_of as rows_of
from mdcs._model.problem import Problem, system_of
from mdcs._model.reduction import Reduction
from mdcs._model.system import Event
from mdcs._model.wiring import loaded_sinks
from mdcs._numbers import EXACT, counted, tidy
from mdcs._results.naming import name_of, with_unit
from mdcs._results.residuals import Residuals
from mdcs._results.shortage import Shortage
from mdcs._text import may_be_missing, of_up_to

# A block's residual flows are one call into the kernels, which Ctrl-C has to wait for.
_ARC_VISITS_PER_BLOCK = 2_000_000


@dataclass
class Listing:
    problem: Problem
    reduction: Reduction
    family: Family
    engine: str
    complete_to_order: int | None  # None if nothing is missing
    jobs: int = 1  # threads for the figures of the sets, where these are costly

    @cached_property
    def ids(self) -> list[str]:
        """By event: `4`, or `4@3` for a level that keeps some capacity."""
        return [event.id for event in self.events]

    @cached_property
    def names(self) -> list[str]:
        """By event, as a person reads it."""
        return [name_of(system_of(self.problem), event) for event in self.events]

    @property
    def events(self) -> Sequence[Event]:
        return self.reduction.events

    @property
    def count(self) -> int:
        return sum(self.family.counts.values())

    def blocks(self, limit: int | None = None) -> Iterator[tuple[int, Block]]:
        """The order and the rows of each block, up to `limit` rows in all."""
        left = self.count if limit is None else limit
        for order in self.family.counts:
            for block in self.blocks_of(order) if left else ():
                rows = block[: min(left, len(block)) * order]
                yield order, rows
                left -= len(rows) // order
                if not left:
                    return

    def blocks_of(self, order: int) -> Iterator[Block]:
        most = min(BLOCK_ROWS, 1 + _ARC_VISITS_PER_BLOCK // (1 + len(self.reduction.network.arcs)))
        for block in self.family.blocks(order):
            for start in range(0, len(block), most * order):
                yield block[start : start + most * order]

    def rows(self, limit: int | None = None) -> Iterator[tuple[int, ...]]:
        for order, block in self.blocks(limit):
            yield from rows_of(block, order)

    def residual_flows(self, block: Block, order: int) -> list[Decimal]:
        units = self._residuals.flows(block, order)
        amounts = {flow: self.reduction.amount(flow) for flow in set(units)}
        return [amounts[flow] for flow in units]

    def severities(self, block: Block, order: int) -> Sequence[Decimal | Fraction]:
        """For each row, a figure that is lower where the loss is larger."""
        return self.residual_flows(block, order)

    def residual_flow(self, members: Sequence[int]) -> Decimal:
        return self.residual_flows(memoryview(array("i", members)), len(members))[0]

    def shortfall(self, residual_flow: Decimal) -> Decimal:
        return tidy(EXACT.subtract(self.problem.demand, residual_flow))

    @cached_property
    def shortage(self) -> Shortage | None:
        """None unless there are several sinks, and some have loads to fall short of."""
        sinks = loaded_sinks(self.problem)
        return Shortage(self.problem, self.reduction, sinks) if sinks else None

    def short_sinks(self, block: Block, order: int) -> list[list[str]]:
        """For each row, the sinks that some maximum flow leaves short. Equal lists are shared."""
        if self.shortage is None:
            return [[]] * (len(block) // order)
        areas = [area for _, area in self.shortage.outcomes(block, order)]
        sinks = {area: self.shortage.nodes(area) for area in set(areas)}
        return [sinks[area] for area in areas]

    def short_sinks_of(self, members: Sequence[int]) -> list[str]:
        return self.short_sinks(memoryview(array("i", members)), len(members))[0]

    def headline(self) -> str:
        problem, system = self.problem, system_of(self.problem)
        sets = counted(self.count, "minimal d-cut-set") + of_up_to(problem.max_order)
        text = f"{sets} for demand {with_unit(system, problem.demand)}"
        text += f" (maximum flow {with_unit(system, problem.max_flow)}, engine {self.engine})."
        if self.complete_to_order is None:
            return text
        return f"INCOMPLETE: {text} Sets{may_be_missing(self.complete_to_order)}."

    @cached_property
    def _residuals(self) -> Residuals:
        return Residuals(self.reduction.network)
