"""The formula that is unsatisfiable exactly when a claim misses nothing."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from mdcs_solver.formula import Formula
from mdcs_solver.instance import SINK, SOURCE, Instance, Members


class Completeness(Formula):
    """Its models: failures and a cut that then carries under d, with no claimed set among them."""

    def __init__(self, instance: Instance, claim: Iterable[Members]) -> None:
        super().__init__()
        on_source_side = [self.variable() for _ in range(instance.vertex_count)]
        self.failed = {element: self.variable() for element in instance.failing}
        self.clauses += [[on_source_side[SOURCE]], [-on_source_side[SINK]]]

        # One variable serves both arcs of an undirected link. Both cross only if some node has
        # its outlet on the source's side and its inlet not, and moving that outlet over gives a
        # cut that is no larger.
        carries: dict[int, tuple[int, int]] = {}
        crossings: list[list[tuple[int, int]]] = [[] for _ in instance.elements]
        for tail, head, weight, element in instance.arcs:
            if element not in carries:
                carries[element] = self.variable(), weight
            excuse = [self.failed[element]] if element in self.failed else []
            self.clauses.append(
                [-on_source_side[tail], on_source_side[head], *excuse, carries[element][0]]
            )
            crossings[element].append((on_source_side[tail], -on_source_side[head]))
        # A failure that is not in the cut can be left out. Saying so halves the solver's time.
        for element, literal in self.failed.items():
            self.clauses += [
                [-literal, *choice]
                for choice in product(*crossings[element])
                if len(choice) < 2 or choice[0] != -choice[1]
            ]
        self.at_most(carries.values(), instance.demand - 1)
        if instance.max_order is not None:
            self.at_most([(literal, 1) for literal in self.failed.values()], instance.max_order)
        self.clauses += [self.excluding(members) for members in claim]

    def excluding(self, members: Members) -> list[int]:
        return [-self.failed[element] for element in sorted(members)]
