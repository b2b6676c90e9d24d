"""The `cuts` engine: Algorithms 1 and 2, compiled. It wins on dense networks, which have few cuts.

It lists every minimal cut, sorts them by capacity, and sifts them in batches.
"""

from __future__ import annotations

import sys
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING

from mdcs._engines.engine import Engine
from mdcs._engines.family import BLOCK_ROWS, Block, Family, ListedFamily, TupleFamily, rows_of
from mdcs._model.flow_network import FlowNetwork
from mdcs._model.gadget import with_gadgets

if TYPE_CHECKING:
    from mdcs._kernels.cuts.narrow import CutGrower, Sifter

MAX_VERTICES = 10_000  # adjacency is held as bit sets, which are quadratic
_WORD = 64


class CutsEngine(Engine):
    name = "cuts"
    _sifters: Sequence[Sifter] = ()

    def __init__(self, network: FlowNetwork, max_order: int | None, jobs: int) -> None:
        super().__init__(network, max_order, jobs)
        self._gadgets = with_gadgets(network)
        self._has_levels = not network.is_plain
        self.network = self._gadgets.network

    @classmethod
    def refusal(cls, network: FlowNetwork) -> str | None:
        if network.has_groups:
            return "rests on Theorem 2, which does not hold for shared-risk groups"
        # Each level but the lowest adds a vertex to its gadget.
        if network.vertex_count + network.event_count - network.component_count > MAX_VERTICES:
            return f"takes up to {MAX_VERTICES:,} nodes"
        return None

    def solve(self) -> Family:
        self.run.status = "finding the minimal cuts"
        growers = self._grow(self.run.jobs, sys.maxsize)
        cuts = self.kernels.by_capacity([grower.cuts for grower in growers], growers[0])
        self.sees_the_end = True
        capacities = sorted(self.network.capacities())
        jobs, demand = self.run.jobs, self.network.demand
        # A member is as many links of its gadget as it has lost levels.
        most = len(capacities) if self._has_levels else self.max_order
        findings = self.kernels.Findings(cuts, capacities, demand, most, jobs)
        self._sifters = [self.kernels.Sifter(findings, self.run) for _ in range(jobs)]
        self.run.status = lambda: f"cut {findings.sifted:,} of {len(cuts):,}"
        self.run.each(lambda thread: self._sifters[thread].sift(thread), range(jobs))
        return self.partial()

    def partial(self) -> Family:
        sifters, component_of = self._sifters, self._by_capacity
        counts = sum((Counter(sifter.counts()) for sifter in sifters), Counter[int]())

        def rows(order: int) -> bytearray:
            return bytearray().join(sifter.rows(order, component_of) for sifter in sifters)

        def in_order(order: int) -> Iterator[Block]:
            from mdcs._kernels.common.masks import SortedMasks

            sets = memoryview(b"".join(sifter.masks(order) for sifter in sifters)).cast("Q")
            masks = SortedMasks(sets, order, component_of)
            while block := memoryview(masks.take(BLOCK_ROWS)).cast("i"):
                yield block

        if not self._has_levels:
            return ListedFamily(counts, rows, in_order if len(component_of) <= _WORD else None)
        links = (row for size in counts for row in rows_of(memoryview(rows(size)).cast("i"), size))
        return TupleFamily(s for s in map(self._gadgets.events, links) if len(s) <= self.max_order)

    def count_cuts(self, most: int) -> int:
        """The number of minimal cuts, or a little over `most` if there are more."""
        return len(self._grow(1, most)[0].cuts)

    def _grow(self, jobs: int, most: int) -> list[CutGrower]:
        from mdcs._kernels.common.worker import Tickets

        bit_of = {component: bit for bit, component in enumerate(self._by_capacity)}
        growers = [self.kernels.CutGrower(self.network, bit_of, self.run) for _ in range(jobs)]
        self.run.each(methodcaller("grow", Tickets(), most), growers)
        return growers

    @cached_property
    def _by_capacity(self) -> array[int]:
        capacities = self.network.capacities()
        return array("i", sorted(range(len(capacities)), key=capacities.__getitem__))
