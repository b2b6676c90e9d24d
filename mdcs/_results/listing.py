"""Streaming an answer in blocks, with the names and residual flows that its consumers need."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from mdcs._engines.family import BLOCK_ROWS, Block, Family
from mdcs._engines.family import rows_of as rows_of
from mdcs._model.problem import Problem
from mdcs._model.reduction import Reduction
from mdcs._model.system import Event
from mdcs._numbers import counted, spelled
from mdcs._results.residuals import Residuals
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

    @cached_property
    def ids(self) -> list[str]:
        """By event: `4`, or `4@3` for a level that keeps some capacity."""
        return [event.id for event in self.events]

    @property
    def events(self) -> Sequence[Event]:
        return self.reduction.events

    @property
    def count(self) -> int:
        return sum(self.family.counts.values())

    def blocks(self, limit: int | None = None) -> Iterator[tuple[int, Block]]:
        """The order and the rows of each block, up to `limit` rows in all."""
        left = self.count if limit is None else limit
        most = min(BLOCK_ROWS, 1 + _ARC_VISITS_PER_BLOCK // (1 + len(self.reduction.network.arcs)))
        for order in self.family.counts:
            for block in self.family.blocks(order) if left else ():
                for start in range(0, len(block), most * order):
                    rows = block[start : start + min(most, left) * order]
                    yield order, rows
                    left -= len(rows) // order
                    if not left:
                        return

    def rows(self, limit: int | None = None) -> Iterator[tuple[int, ...]]:
        for order, block in self.blocks(limit):
            yield from rows_of(block, order)

    def residual_flows(self, block: Block, order: int) -> list[Decimal]:
        units = self._residuals.flows(block, order)
        amounts = {flow: self.reduction.amount(flow) for flow in set(units)}
        return [amounts[flow] for flow in units]

    def residual_flow(self, members: Sequence[int]) -> Decimal:
        return self.residual_flows(memoryview(array("i", members)), len(members))[0]

    def headline(self) -> str:
        problem = self.problem
        sets = counted(self.count, "minimal d-cut-set") + of_up_to(problem.max_order)
        text = f"{sets} for demand {spelled(problem.demand)}"
        text += f" (maximum flow {spelled(problem.max_flow)}, engine {self.engine})."
        if self.complete_to_order is None:
            return text
        return f"INCOMPLETE: {text} Sets{may_be_missing(self.complete_to_order)}."

    @cached_property
    def _residuals(self) -> Residuals:
        return Residuals(self.reduction.network)
