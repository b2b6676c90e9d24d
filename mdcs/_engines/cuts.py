"""The `cuts` engine: Algorithms 1 and 2, compiled. It wins on dense networks, which have few cuts.

It lists every minimal cut, sorts them by capacity, and sifts them in batches.
"""

from __future__ import annotations

import sys
from array import array
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, ListedFamily
from mdcs._errors import InputError

if TYPE_CHECKING:
    from mdcs._kernels.narrow import CutGrower, Sifter

MAX_VERTICES = 10_000  # adjacency is held as bit sets, which are quadratic


class CutsEngine(Engine):
    name = "cuts"
    _sifters: Sequence[Sifter] = ()

    def solve(self) -> Family:
        if self.network.vertex_count > MAX_VERTICES:
            raise InputError(
                f"The cuts engine takes up to {MAX_VERTICES:,} nodes. Use --engine search."
            )
        self.run.status = "finding the minimal cuts"
        growers = self._grow(self.run.jobs, sys.maxsize)
        cuts = self.kernels.by_capacity([grower.cuts for grower in growers], growers[0])
        self.sees_the_end = True
        capacities = sorted(self.network.capacities())
        jobs, demand = self.run.jobs, self.network.demand
        findings = self.kernels.Findings(cuts, capacities, demand, self.max_order, jobs)
        self._sifters = [self.kernels.Sifter(findings, self.run) for _ in range(jobs)]
        self.run.status = lambda: f"cut {findings.sifted:,} of {len(cuts):,}"
        self.run.each(lambda thread: self._sifters[thread].sift(thread), range(jobs))
        return self.partial()

    def partial(self) -> Family:
        sifters, component_of = self._sifters, self._by_capacity
        counts = sum((Counter(sifter.counts()) for sifter in sifters), Counter[int]())
        return ListedFamily(
            counts,
            lambda order: bytearray().join(sifter.rows(order, component_of) for sifter in sifters),
        )

    def count_cuts(self, most: int) -> int:
        """The number of minimal cuts, or a little over `most` if there are more."""
        return len(self._grow(1, most)[0].cuts)

    def _grow(self, jobs: int, most: int) -> list[CutGrower]:
        from mdcs._kernels.worker import Tickets

        bit_of = {component: bit for bit, component in enumerate(self._by_capacity)}
        growers = [self.kernels.CutGrower(self.network, bit_of, self.run) for _ in range(jobs)]
        self.run.each(methodcaller("grow", Tickets(), most), growers)
        return growers

    @cached_property
    def _by_capacity(self) -> array[int]:
        capacities = self.network.capacities()
        return array("i", sorted(range(len(capacities)), key=capacities.__getitem__))
