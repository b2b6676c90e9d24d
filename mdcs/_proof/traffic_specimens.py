"""Seeded random traffic problems of the whole model, small enough for brute force."""

from __future__ import annotations

import random
from decimal import Decimal

from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Group, Level, Link, Network, Node
from mdcs._model.problem import Demand, Problem, system_of
from mdcs._numbers import INFINITY
from mdcs._proof.traffic_brute_force import exact_share
from mdcs._traffic.posing import pose_traffic


def random_traffic(seed: int, max_order: int = 3) -> Problem:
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


def _draw(rng: random.Random) -> tuple[Network, list[Demand], tuple[bool, bool]]:
    names = "abcde"[: rng.randint(3, 5)]
    hair = Decimal(rng.choice(["0", "0", "0", "0.5", "1e-9", "1e-22"]))

    def capacity() -> Decimal:
        return INFINITY if rng.random() < 0.05 else rng.randint(2, 6) + hair * rng.randint(-1, 1)

    def levels() -> tuple[Level, ...]:
        some = rng.choice(["0 1", "1", "0.5 1.25"]).split() if rng.random() < 0.15 else ()
        return tuple(Level(Decimal(level), None) for level in some)

    def ends() -> tuple[str, str]:
        tail, head = rng.sample(names, 2)
        return tail, head

    one_way = rng.choice([0, 0, 0.3, 1])
    links = [
        Link(str(n), *ends(), capacity(), rng.random() < one_way, levels=levels())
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
    pairs = dict.fromkeys(ends() for _ in range(rng.randint(1, 5)))
    demands = [Demand(*pair, Decimal(rng.choice([1, 1, 2, 4]))) for pair in pairs]
    rules = rng.random() < 0.3, rng.random() < 0.5
    return Network("random", links, nodes, _groups=groups), demands, rules
