"""What the minimal sets themselves say about the risk: the likeliest, and a lower bound."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice
from typing import Any

from mdcs._engines.choice import run_engine
from mdcs._engines.diagram import DiagramFamily
from mdcs._engines.family import Family, rows_of
from mdcs._limits import Limits
from mdcs._model.reduction import Reduction

_SEARCH_SECONDS = 1.0
_MOST_PACKED = 50_000


class KnownSets:
    """`family` is the whole answer up to `max_order`, if the caller has it."""

    def __init__(
        self, reduction: Reduction, family: Family | None, max_order: int | None, limits: Limits
    ) -> None:
        self._network, self._events = reduction.network, reduction.events
        self._family, self._max_order, self._limits = family, max_order, limits
        # A member counts as down at its level or any lower one.
        self._q = q = [event.probability or 0.0 for event in reduction.events]
        for chain in () if self._network.is_plain else self._network.chains:
            q[chain[0] : chain[-1] + 1] = [*accumulate(q[event] for event in reversed(chain))][::-1]

    def lower_bound(self) -> float:
        """Sets that share no component are independent, so their union's probability is plain."""
        taken: set[int] = set()
        log_of_none = 0.0
        for members in sorted(islice(self._rows(), _MOST_PACKED), key=self._chance, reverse=True):
            owners = {self._network.events[member].owner for member in members}
            if taken.isdisjoint(owners):
                taken |= owners
                log_of_none += math.log1p(-min(self._chance(members), 1 - 1e-15))
        return -math.expm1(log_of_none) * (1 - 1e-12)

    def most_probable(
        self, count: int, has_diagram: bool
    ) -> tuple[list[dict[str, Any]], int | None]:
        """The rows, and the order up to which all sets were considered, or None for every order."""
        family, reached = self._family, self._max_order
        if count and has_diagram and not isinstance(family, DiagramFamily):
            family = run_engine("diagram", self._network, reached, self._limits).family
        sets: Sequence[Sequence[int]] = []
        if count and isinstance(family, DiagramFamily):
            from mdcs._kernels.diagram.likeliest import most_probable

            levels = [self._q[event] for event in family.events]
            most = min(reached or len(levels), len(levels))
            sets = most_probable(family.sets, levels, min(count, 1 << 30), most)
        elif count:
            sets, reached = heapq.nlargest(count, self._rows(), key=self._chance), self._small[1]
        ranked = sorted(sets, key=lambda members: (-self._chance(members), len(members), members))
        return list(map(self._described, ranked)), reached

    def _chance(self, members: Sequence[int]) -> float:
        return math.prod(sorted(self._q[member] for member in members))

    def _described(self, members: Sequence[int]) -> dict[str, Any]:
        own = [self._events[member] for member in members]
        row: dict[str, Any] = {"components": [event.component.id for event in own]}
        if any(event.capacity for event in self._events):
            row["levels"] = {event.component.id: event.capacity for event in own if event.capacity}
        return row | {"probability": self._chance(members)}

    def _rows(self) -> Iterator[tuple[int, ...]]:
        family = self._small[0]
        return (
            row for k in family.counts for block in family.blocks(k) for row in rows_of(block, k)
        )

    @cached_property
    def _small(self) -> tuple[Family, int | None]:
        """The sets of the orders that take a moment to find, and the last of those orders."""
        if self._family and sum(self._family.counts.values()) <= _MOST_PACKED:
            return self._family, self._max_order
        limits = self._limits
        seconds = min(_SEARCH_SECONDS, (limits.with_grace().remaining or math.inf) / 4)
        brief = Limits(limits.jobs, seconds, limits.max_memory, limits.progress)
        _, found, stopped_by, order = run_engine("search", self._network, self._max_order, brief)
        return found, order if stopped_by else self._max_order
