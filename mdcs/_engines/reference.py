"""The `reference` engine: the paper's method as it stands in `mdcs._paper`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, TupleFamily
from mdcs._engines.run import Run
from mdcs._model.gadget import with_gadgets
from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.minimal_cuts import Cut, minimal_cuts
from mdcs._paper.observer import Observer, Step, Subset
from mdcs._paper.shared_risks import minimal_event_sets


class ReferenceEngine(Engine):
    name = "reference"
    is_compiled = False
    _found: Sequence[Sequence[int]] = ()

    def solve(self) -> Family:
        self.run.status = "finding the minimal cuts"
        self._found = found = []
        for events in self._by_definition() if self.network.has_groups else self._by_theorem_2():
            if len(events) <= self.max_order:
                found.append(events)
        return self.partial()

    def partial(self) -> Family:
        return TupleFamily(self._found)

    def _by_theorem_2(self) -> Iterator[Sequence[int]]:
        gadgets = with_gadgets(self.network)
        cuts = minimal_cuts(gadgets.network, self.run.checkpoint)
        for _, failed in minimal_d_cut_sets(
            cuts, self.network.demand, _Obedient(self.run, len(cuts))
        ):
            yield gadgets.events(failed)

    def _by_definition(self) -> Iterator[Sequence[int]]:
        cuts = minimal_cuts(self.network, self.run.checkpoint)
        return minimal_event_sets(self.network, cuts, self.max_order, self.run.checkpoint)


class _Obedient(Observer):
    def __init__(self, run: Run, cut_count: int) -> None:
        self._run = run
        self._cut_count = cut_count

    def cut(self, k: int, cut: Cut, order: Subset, algorithm: int) -> None:
        self._run.status = f"cut {k:,} of {self._cut_count:,}"
        self._run.checkpoint()

    def step(self, step: Step) -> None:
        self._run.checkpoint()
