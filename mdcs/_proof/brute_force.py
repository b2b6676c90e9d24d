"""Trying every combination of failures. It shares no code with the engines or with the oracles."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from itertools import product

from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._numbers import spelled

_MOST_STATES = 2**12

Pipe = tuple[str | None, Hashable, Hashable, int]  # its component, its ends and its capacity


def brute_force(problem: Problem) -> set[frozenset[str | tuple[str, str]]] | None:
    """The minimal d-cut-sets, of ids and of ids with levels. None if there are too many states."""
    system = system_of(problem)
    failing = [part for part in system.components + system.groups if part.can_fail]
    levels = [[level.capacity for level in part.levels] or [Decimal(0)] for part in failing]
    if math.prod(len(each) + 1 for each in levels) > _MOST_STATES:
        return None
    pipes, demand, whole = _pipes(problem, [level for each in levels for level in each])
    found = set()
    # A state says how many levels each has fallen. It comes after all the states above it.
    working: set[tuple[int, ...]] = set()
    for state in product(*(range(len(each) + 1) for each in levels)):
        fallen = [place for place, depth in enumerate(state) if depth]
        raised = ((*state[:i], state[i] - 1, *state[i + 1 :]) for i in fallen)
        if len(fallen) > (problem.max_order or len(fallen)) or not working.issuperset(raised):
            continue
        at = {failing[i].id: levels[i][state[i] - 1] for i in fallen}
        left: dict[str | None, int] = {name: whole[level] for name, level in at.items()}
        left |= {member: 0 for i in fallen for member in failing[i].members}
        if _delivers([(*pipe[:3], left.get(pipe[0], pipe[3])) for pipe in pipes], demand):
            working.add(state)
        else:
            found.add(frozenset((n, spelled(level)) if level else n for n, level in at.items()))
    return found


def _pipes(problem: Problem, levels: list[Decimal]) -> tuple[list[Pipe], int, dict[Decimal, int]]:
    """One-way pipes, the demand and each level, in whole numbers. A node can be a pipe too."""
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
    amounts = [problem.demand, *levels, *(pipe[3] for pipe in pipes)]
    sizes = {amount: Fraction(min(amount, problem.demand)) for amount in amounts}
    scale = math.lcm(*(size.denominator for size in sizes.values()))
    whole = {amount: int(size * scale) for amount, size in sizes.items()}
    return [(*pipe[:3], whole[pipe[3]]) for pipe in pipes], whole[problem.demand], whole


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
