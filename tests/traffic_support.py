"""Random traffic problems of the whole model, and their answers straight from the definition.

The oracle shares nothing with the engine: it lists every simple path in the user's own network, and
solves the program over those paths with a dense tableau of fractions.
"""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

from mdcs._model.network import Group, Level, Link, Network, Node
from mdcs._model.posing import Assumptions
from mdcs._model.problem import Demand, system_of, traffic_of
from mdcs._model.system import events_of
from mdcs._traffic.posing import pose_traffic

INFINITY = Decimal("inf")


def exact_share(problem, events=()):
    """The largest factor of the traffic that fits after these events, or None for no limit."""
    system, traffic = system_of(problem), traffic_of(problem)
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
    rows = [
        [0, *(int(each in path) for _, path in paths), Fraction(left[each[0]])]
        for each in sorted(used)
    ] + [
        [Fraction(demand.amount), *(-(own == number) for own, _ in paths), 0]
        for number, demand in enumerate(demands)
    ]
    return _largest_first_variable(rows, 1 + len(paths))


def _paths(problem, source, sink, visited=()):
    """Each as the capacities that it uses: (id, the direction where that matters)."""
    traffic, here = traffic_of(problem), (f"node:{source}", "")
    if source == sink:
        yield [here]
    elif not (visited and source in traffic.zones) and source not in visited:
        for part in system_of(problem).components:
            ways = [(part.tail, part.head)] + [(part.head, part.tail)] * (not part.directed)
            for tail, head in ways:
                if tail == source and not part.is_node:
                    for rest in _paths(problem, head, sink, (*visited, source)):
                        yield [here, (part.id, tail if traffic.duplex else ""), *rest]


def _largest_first_variable(rows, width):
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
                row[j] = 0
                table[k] = [a - factor * b if b else a for a, b in zip(row, table[i], strict=True)]
        outside[j], inside[i] = inside[i], outside[j]
    return table[-1][-1]


def minimal_sets(problem):
    """The share of each set that breaks the traffic while no milder set does, by events' ids."""
    chains = [events_of(part) for part in system_of(problem).failing]
    found = {}
    for order in range(1, problem.max_order + 1):
        for some in combinations(chains, order):
            for events in product(*some):  # the mildest first
                levels = {event.component.id: event.capacity for event in events}
                if any(
                    all(levels.get(e.component.id, INFINITY) <= e.capacity for e in known)
                    for known in found
                ):
                    continue
                if (share := exact_share(problem, events)) is not None and share < 1:
                    found[events] = share
    return {frozenset(event.id for event in events): share for events, share in found.items()}


def random_traffic(seed, max_order=3):
    """A small problem that fits when intact: exactly, in a good part of the cases."""
    rng = random.Random(seed)
    while True:
        network, demands, rules = _draw(rng)
        failing = rng.choice(["links", "links", "all", "nodes"])
        out = [rng.choice(["0", "node:a"])] if rng.random() < 0.1 else None
        scale = Decimal(1)
        problem = pose_traffic(network, demands, Assumptions(None, failing, out=out), *rules)
        events = system_of(problem).events
        # A scale at which the intact network, or one that has lost something, is exactly full.
        share = exact_share(problem, rng.sample(events, min(rng.randrange(3), len(events))))
        if share:
            scale = Decimal(share.numerator * 10**4 // share.denominator).scaleb(-4)
        assumptions = Assumptions(None, failing, None, max_order, None, scale or 1, out)
        problem = pose_traffic(network, demands, assumptions, *rules)
        if (share := exact_share(problem)) is None or share >= 1:
            return problem


def _draw(rng):
    names = "abcde"[: rng.randint(3, 5)]
    hair = Decimal(rng.choice(["0", "0", "0", "0.5", "1e-9", "1e-22"]))

    def capacity():
        return INFINITY if rng.random() < 0.05 else rng.randint(2, 6) + hair * rng.randint(-1, 1)

    def levels():
        some = rng.choice([(0, 1), (1,), ("0.5", "1.25")]) if rng.random() < 0.15 else ()
        return tuple(Level(Decimal(level), None) for level in some)

    one_way = rng.choice([0, 0, 0.3, 1])
    links = [
        Link(str(n), *rng.sample(names, 2), capacity(), rng.random() < one_way, levels=levels())
        for n in range(rng.randint(4, 8))
    ]
    nodes = {
        name: Node(
            name,
            capacity=2 * capacity() if rng.random() < 0.15 else None,
            can_fail=True if rng.random() < 0.1 else None,
            carries_through=rng.random() > 0.1,
            levels=levels(),
        )
        for name in names
    }
    members = [link.id for link in links] + [f"node:{name}" for name in names]
    groups = [Group(f"g{n}", tuple(rng.sample(members, 2))) for n in range(rng.choice([0, 0, 2]))]
    pairs = dict.fromkeys(tuple(rng.sample(names, 2)) for _ in range(rng.randint(1, 5)))
    demands = [Demand(*pair, Decimal(rng.choice([1, 1, 2, 4]))) for pair in pairs]
    rules = rng.random() < 0.3, rng.random() < 0.5
    return Network("random", links, nodes, _groups=groups), demands, rules
