"""A long claim in few clauses, which is far quicker to refute and to check than a clause a set.

It is factored as ab + ac + db + dc is into (a + d)(b + c): sets that go on alike after different
beginnings share the clauses for the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from mdcs_solver.formula import Formula
from mdcs_solver.instance import SOURCE, Instance

Literals = tuple[int, ...]


def add_factored(formula: Formula, clauses: Iterable[Literals]) -> None:
    """Require all these clauses, of which none is empty.

    A new variable says that all the clauses with one beginning hold without it. Giving it that
    value satisfies all that is added here, so no model of the clauses is lost.
    """
    # By the length of a beginning, and the beginning: how the clauses go on.
    endings: dict[int, dict[Literals, set[Literals]]] = defaultdict(lambda: defaultdict(set))
    for clause in clauses:
        endings[len(clause) - 1][clause[:-1]].add(clause[-1:])
    variables: dict[frozenset[Literals], int] = {}
    for length in range(max(endings, default=0), 0, -1):
        for beginning, rests in sorted(endings[length].items()):
            if (key := frozenset(rests)) not in variables:
                variables[key] = formula.variable()
                formula.clauses += [[-variables[key], *rest] for rest in sorted(rests)]
            endings[length - 1][beginning[:-1]].add((beginning[-1], variables[key]))
    formula.clauses += map(list, sorted(endings[0][()]))


def nearest_first(instance: Instance) -> dict[int, int]:
    """A place for each event. Any order is sound, and one that keeps neighbours close is short."""
    leaving = defaultdict(list)
    for arc in instance.arcs:
        leaving[arc.tail].append(arc)
    met, queue = [], [SOURCE]
    for vertex in queue:
        for arc in leaving.pop(vertex, ()):
            met += instance.events_on[arc.element]
            queue.append(arc.head)
    return {event: place for place, event in enumerate(dict.fromkeys([*met, *instance.failing]))}
