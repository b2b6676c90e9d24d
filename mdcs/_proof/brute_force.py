"""Trying every combination of failures. It shares no code with the engines or with the oracles."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from mdcs._model.problem import Problem, requirement_of, system_of

_MOST_FAILING = 12

Pipe = tuple[str | None, Hashable, Hashable, int]  # its component, its ends and its capacity


def brute_force(problem: Problem) -> set[frozenset[str]] | None:
    """The minimal d-cut-sets, or None if too many components can fail."""
    failing = [part.id for part in system_of(problem).components if part.can_fail]
    if len(failing) > _MOST_FAILING:
        return None
    pipes, demand = _pipes(problem)
    found: set[frozenset[str]] = set()
    for order in range(1, min(problem.max_order or len(failing), len(failing)) + 1):
        for failed in map(frozenset, combinations(failing, order)):
            if not any(map(failed.issuperset, found)):
                working = [pipe for pipe in pipes if pipe[0] not in failed]
                found |= set() if _delivers(working, demand) else {failed}
    return found


def _pipes(problem: Problem) -> tuple[list[Pipe], int]:
    """One-way pipes and the demand, in whole numbers. A node component is a pipe too."""
    nodes = {part.tail for part in system_of(problem).components if part.is_node}

    def way_out(node: str) -> Hashable:
        return node, "out" if node in nodes else "in"

    pipes: list[tuple[str | None, Hashable, Hashable, Decimal]] = []
    pipes += [
        (None, "source", (node, "in"), most)
        for node, most in requirement_of(problem).sources.items()
    ]
    pipes += [
        (None, way_out(node), "sink", most) for node, most in requirement_of(problem).sinks.items()
    ]
    for part in system_of(problem).components:
        if part.is_node:
            pipes.append((part.id, (part.tail, "in"), way_out(part.tail), part.capacity))
            continue
        pipes.append((part.id, way_out(part.tail), (part.head, "in"), part.capacity))
        if not part.directed:
            pipes.append((part.id, way_out(part.head), (part.tail, "in"), part.capacity))
    demand = Fraction(problem.demand)
    sizes = [Fraction(min(pipe[3], problem.demand)) for pipe in pipes]
    scale = math.lcm(*(size.denominator for size in [demand, *sizes]))
    whole = [(*pipe[:3], int(size * scale)) for pipe, size in zip(pipes, sizes, strict=True)]
    return whole, int(demand * scale)


def _delivers(pipes: list[Pipe], demand: int) -> bool:
    free: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
    for _, start, end, capacity in pipes:
        free[start][end] = free[start].get(end, 0) + capacity
    while demand > 0:
        routes: dict[Hashable, list[tuple[Hashable, Hashable]]] = {"source": []}
        for start in (reached := list(routes)):
            for end, capacity in free[start].items():
                if capacity and end not in routes:
                    routes[end] = [*routes[start], (start, end)]
                    reached.append(end)
        if "sink" not in routes:
            return False
        sent = min(free[start][end] for start, end in routes["sink"])
        for start, end in routes["sink"]:
            free[start][end] -= sent
            free[end][start] = free[end].get(start, 0) + sent
        demand -= sent
    return True
