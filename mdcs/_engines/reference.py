"""The `reference` engine: the paper's method as it stands in `mdcs._paper`."""

from __future__ import annotations

from collections.abc import Sequence

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, TupleFamily
from mdcs._engines.run import Run
from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.minimal_cuts import Cut, minimal_cuts
from mdcs._paper.observer import Observer, Step, Subset


class ReferenceEngine(Engine):
    name = "reference"
    is_compiled = False
    _found: Sequence[Subset] = ()

    def solve(self) -> Family:
        self.run.status = "finding the minimal cuts"
        cuts = minimal_cuts(self.network, self.run.checkpoint)
        self._found = found = []
        observer = _Obedient(self.run, len(cuts))
        for _, failed in minimal_d_cut_sets(cuts, self.network.demand, observer):
            if len(failed) <= self.max_order:
                found.append(failed)
        return self.partial()

    def partial(self) -> Family:
        return TupleFamily(self._found)


class _Obedient(Observer):
    def __init__(self, run: Run, cut_count: int) -> None:
        self._run = run
        self._cut_count = cut_count

    def cut(self, k: int, cut: Cut, order: Subset, algorithm: int) -> None:
        self._run.status = f"cut {k:,} of {self._cut_count:,}"
        self._run.checkpoint()

    def step(self, step: Step) -> None:
        self._run.checkpoint()
