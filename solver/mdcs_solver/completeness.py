"""The formula that is unsatisfiable exactly when a claim misses nothing."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise, product

from mdcs_solver.factoring import add_factored, nearest_first
from mdcs_solver.formula import Formula
from mdcs_solver.instance import SINK, SOURCE, Instance, Members


class Completeness(Formula):
    """Its models: failures and a cut that then carries under d, with no claimed set among them.

    The variable of a level says that the component stands at that level or below.
    """

    def __init__(
        self, instance: Instance, claim: Iterable[Members], factored: bool = False
    ) -> None:
        super().__init__()
        self.is_factored = factored
        on_source_side = [self.variable() for _ in range(instance.vertex_count)]
        self.failed = {event: self.variable() for event in instance.failing}
        self.clauses += [[on_source_side[SOURCE]], [-on_source_side[SINK]]]

        # One variable serves both arcs of an undirected link. Both cross only if some node has
        # its outlet on the source's side and its inlet not, and moving that outlet over gives a
        # cut that is no larger.
        carries: dict[int, list[tuple[int, int, list[int]]]] = {}
        crossings: list[list[tuple[int, int]]] = [[] for _ in instance.elements]
        for tail, head, weight, element in instance.arcs:
            if element not in carries:
                slices = self._slices(instance, element, weight)
                carries[element] = [(self.variable(), *each) for each in slices]
            self.clauses += [
                [-on_source_side[tail], on_source_side[head], *excuses, literal]
                for literal, _, excuses in carries[element]
            ]
            crossings[element].append((on_source_side[tail], -on_source_side[head]))
        # A failure that is not in the cut can be left out. Saying so halves the solver's time.
        counted = []
        for number, literal in self.failed.items():
            _, _, targets, _, milder = instance.events[number]
            if milder is not None:
                self.clauses.append([-literal, self.failed[milder]])
                continue
            counted.append((literal, 1))
            if len(targets) == 1:
                self.clauses += [
                    [-literal, *choice]
                    for choice in product(*crossings[targets[0]])
                    if len(choice) < 2 or choice[0] != -choice[1]
                ]
        terms = [(literal, weight) for each in carries.values() for literal, weight, _ in each]
        self.at_most(terms, instance.demand - 1)
        if instance.max_order is not None:
            self.at_most(counted, instance.max_order)
        if factored:
            place = nearest_first(instance).__getitem__
            rows = (sorted(members, key=place) for members in claim)
            add_factored(self, (tuple(-self.failed[event] for event in row) for row in rows))
        else:
            self.clauses += [self.excluding(members) for members in claim]

    def excluding(self, members: Members) -> list[int]:
        return [-self.failed[event] for event in sorted(members)]

    def _slices(self, instance: Instance, element: int, top: int) -> list[tuple[int, list[int]]]:
        """The capacity cut at each level: a slice's weight, and the events that take it away."""
        events = [event for event in instance.events_on[element] if event in self.failed]
        left = {self.failed[event]: instance.events[event].left for event in events}
        return [
            (high - low, [literal for literal in left if left[literal] <= low])
            for low, high in pairwise(sorted({0, top, *left.values()}))
        ]
