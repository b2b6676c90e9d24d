"""The answer for a small traffic problem, straight from the definition.

It shares nothing with the engine or the oracle: it lists every simple path in the user's own
network, and solves the program over those paths with a dense tableau of fractions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

from mdcs._model.problem import Problem, system_of, traffic_of
from mdcs._model.system import Event, events_of
from mdcs._numbers import INFINITY

_MOST_LINKS, _MOST_NODES = 8, 5


def is_small(problem: Problem) -> bool:
    links = [part for part in system_of(problem).components if not part.is_node]
    nodes = {end for link in links for end in (link.tail, link.head)}
    return len(links) <= _MOST_LINKS and len(nodes) <= _MOST_NODES


def exact_share(problem: Problem, events: Iterable[Event] = ()) -> Fraction | None:
    """The largest factor of the traffic that fits after these events, or None for no limit."""
    system, traffic = system_of(problem), traffic_of(problem)
    assert traffic
    left = {part.id: part.capacity for part in system.components}
    for event in events:
        left |= {name: min(left[name], event.capacity) for name in event.targets}
    demands = [
        demand
        for demand in traffic.demands
        if not traffic.skips_failed_ends or all(left.get(f"node:{n}", 1) for n in demand[:2])
    ]
    paths = [(number, path) for number, d in enumerate(demands) for path in _paths(problem, *d[:2])]
    used = {each for _, path in paths for each in path if left.get(each[0], INFINITY) < INFINITY}
    rows: list[list[int | Fraction]] = [
        [0, *(int(each in path) for _, path in paths), Fraction(left[each[0]])]
        for each in sorted(used)
    ]
    rows += [
        [Fraction(demand.amount), *(-(own == number) for own, _ in paths), 0]
        for number, demand in enumerate(demands)
    ]
    return _largest_first_variable(rows, 1 + len(paths))


def _paths(
    problem: Problem, source: str, sink: str, visited: tuple[str, ...] = ()
) -> Iterator[list[tuple[str, str]]]:
    """Each as the capacities that it uses: (id, the direction where that matters)."""
    traffic, here = traffic_of(problem), (f"node:{source}", "")
    assert traffic
    if source == sink:
        yield [here]
    elif not (visited and source in traffic.zones) and source not in visited:
        for part in system_of(problem).components:
            ways = [(part.tail, part.head)] + [(part.head, part.tail)] * (not part.directed)
            for tail, head in ways:
                if tail == source and not part.is_node:
                    for rest in _paths(problem, head, sink, (*visited, source)):
                        yield [here, (part.id, tail if traffic.duplex else ""), *rest]


def _largest_first_variable(
    rows: Sequence[Sequence[int | Fraction]], width: int
) -> Fraction | None:
    """Each row is coefficients and a bound. Bland's rule, on a tableau without slack columns."""
    table = [list(map(Fraction, row)) for row in [*rows, [-1] + [0] * width]]
    outside, inside = list(range(width)), list(range(width, width + len(rows)))
    while gaining := [j for j in range(width) if table[-1][j] < 0]:
        j = min(gaining, key=outside.__getitem__)
        limits = [(r[-1] / r[j], inside[i], i) for i, r in enumerate(table[:-1]) if r[j] > 0]
        if not limits:
            return None
        i = min(limits)[2]
        pivot, table[i][j] = table[i][j], Fraction(1)
        table[i] = [entry / pivot for entry in table[i]]
        for k, row in enumerate(table):
            if k != i and (factor := row[j]):
                row[j] = Fraction(0)
                table[k] = [a - factor * b if b else a for a, b in zip(row, table[i], strict=True)]
        outside[j], inside[i] = inside[i], outside[j]
    return table[-1][-1]


def minimal_sets(
    problem: Problem, check: Callable[[], None] = lambda: None
) -> dict[frozenset[str], Fraction]:
    """The share of each set that breaks the traffic while no milder set does, by events' ids."""
    chains = [events_of(part) for part in system_of(problem).failing]
    found: dict[tuple[Event, ...], Fraction] = {}
    for order in range(1, (problem.max_order or len(chains)) + 1):
        for some in combinations(chains, order):
            for events in product(*some):  # the mildest first
                check()
                levels = {event.component.id: event.capacity for event in events}
                if any(
                    all(levels.get(e.component.id, INFINITY) <= e.capacity for e in known)
                    for known in found
                ):
                    continue
                if (share := exact_share(problem, events)) is not None and share < 1:
                    found[events] = share
    return {frozenset(event.id for event in events): share for events, share in found.items()}
