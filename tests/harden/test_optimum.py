"""The plan's cost against the best over all subsets of the options, each tried by brute force."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise, product

import pytest

import mdcs
from mdcs._harden import master
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Group, Level, Link, Network, Node
from mdcs._model.posing import connect
from mdcs._model.problem import Demand, system_of
from mdcs._model.system import events_of
from mdcs._traffic.posing import pose_traffic
from support import flow_after
from traffic_support import exact_share

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KINDS = ("transfer", "adequacy", "nodes", "groups", "levels", "traffic")
NAMES = "abcd"


class Case:
    def __init__(self, kind, seed):
        self.rng = rng = random.Random(f"{kind} {seed}")
        mixed = rng.random() < 0.3
        self.hair = Decimal(rng.choice(["0", "0", "0.5", "1e-20"]))
        one_way = rng.choice([0, 0, 0.3])
        self.links = [
            Link(f"L{n}", *ends, self.amount(2, 6), rng.random() < one_way)
            for n, ends in enumerate([*pairwise(NAMES), *self.pairs(3)])
        ]
        self.nodes = {name: Node(name) for name in NAMES}
        self.groups, self.question, self.traffic = [], {"failing": "links"}, None
        if kind == "levels" or mixed:
            self.links = [link._replace(levels=self.levels()) for link in self.links]
        if kind == "groups" or mixed:
            ids = [link.id for link in self.links] + ["node:b"]
            self.groups = [Group(name, tuple(rng.sample(ids, 2))) for name in "gh"]
            self.question["failing"] = rng.choice(["links", "groups"])
        if kind == "nodes" or (kind == "traffic" and mixed):
            self.nodes["b"] = Node("b", capacity=self.amount(3, 8))
            self.question["failing"] = rng.choice(["nodes", "all"])
        if kind == "traffic":
            self.traffic = {tuple(pair): self.amount(1, 2) for pair in self.pairs(3)}
            self.rules = {"duplex": rng.random() < 0.3, "skip_failed_ends": rng.random() < 0.8}
        elif kind == "adequacy":
            sinks = {"c": self.amount(1, 3), "d": self.amount(1, 3)}
            self.terminals = {"a": self.amount(3, 6), "b": Decimal(3)}, sinks
            self.demand = sum(sinks.values())
        else:
            self.terminals, self.demand = ("a", "d"), self.amount(2, 6)
        self.survive = rng.choice([0, 1, 1, 1, 2, 2])
        self.options = self.some_options()

    def amount(self, low, high):
        return self.rng.randint(low, high) + self.hair * self.rng.randint(0, 1)

    def pairs(self, count):
        return [self.rng.sample(NAMES, 2) for _ in range(count)]

    def levels(self):
        return tuple(Level(Decimal(c), None) for c in self.rng.choice([(), (1,), (1, 0), ("1.5",)]))

    def some_options(self):
        rng, system = self.rng, system_of(self.problem([]))
        finite = [part for part in system.components if part.capacity.is_finite()]
        rows = [
            {"action": "protect", "id": part.id}
            for part in rng.sample(system.failing, min(len(system.failing), rng.choice([3, 4])))
        ]
        rows += [
            {"action": "upgrade", "id": part.id, "capacity": part.capacity + self.amount(1, 4)}
            for part in rng.choices(finite[:2] if rng.random() < 0.3 else finite, k=2)
        ]
        rows += [
            {"action": "build", "id": f"N{n}", "from": u, "to": v, "capacity": self.amount(2, 6)}
            | {"directed": False}
            for n, (u, v) in enumerate(self.pairs(2))
        ]
        if rng.random() < 0.3:
            rows[0] = {"action": "protect", "id": "N0"}
        # Huge costs that differ by 1 are beyond floats.
        base = rng.choice([0, 0, 0, Decimal("0.25"), 10**17])
        return [row | {"cost": base + rng.randint(0, 9)} for row in rows]

    def network(self, bought):
        spared = {row["id"] for row in bought if row["action"] == "protect"}
        sizes = {row["id"]: row["capacity"] for row in bought if row["action"] == "upgrade"}

        def changed(part, name):
            part = part._replace(capacity=sizes.get(name, part.capacity))
            return part._replace(can_fail=False, levels=()) if name in spared else part

        new = [
            Link(row["id"], row["from"], row["to"], row["capacity"])
            for row in bought
            if row["action"] == "build"
        ]
        return Network(
            "case",
            [changed(link, link.id) for link in self.links + new],
            {name: changed(node, f"node:{name}") for name, node in self.nodes.items()},
            _groups=[
                group._replace(members=()) if f"group:{group.name}" in spared else group
                for group in self.groups
            ],
        )

    def problem(self, bought):
        network, assumptions = self.network(bought), Assumptions(**self.question)
        if not self.traffic:
            return connect(network, *self.terminals, assumptions)
        demands = [Demand(*pair, amount) for pair, amount in self.traffic.items()]
        return pose_traffic(network, demands, assumptions, *self.rules.values())

    def carries(self, problem, events):
        if self.traffic:
            return (share := exact_share(problem, events)) is None or share >= 1
        return flow_after(problem, [event.id for event in events]) >= Fraction(self.demand)

    def works(self, bought):
        problem = self.problem(bought)
        chains = [events_of(part) for part in system_of(problem).failing]
        return all(
            self.carries(problem, events)
            for order in range(self.survive + 1)
            for some in combinations(chains, order)
            for events in product(*some)
        )

    def least_cost(self):
        subsets = [s for size in range(9) for s in combinations(self.options, size)]
        failures = []  # what is part of a subset that fails, fails too
        best = None
        for subset in sorted(subsets, key=len, reverse=True):
            upgraded = [row["id"] for row in subset if row["action"] == "upgrade"]
            cost, own = sum(row["cost"] for row in subset), set(map(id, subset))
            if len(set(upgraded)) < len(upgraded) or (best is not None and cost >= best):
                continue
            if not any(own <= other for other in failures) and self.works(subset):
                best = cost
            else:
                failures.append(own)
        return best

    def plan(self, **more):
        asked = (
            {"traffic": self.traffic, **self.rules}
            if self.traffic
            else dict(zip(("source", "sink"), self.terminals, strict=True), demand=self.demand)
        )
        return mdcs.harden(self.network([]), options=self.options, **asked, **self.question, **more)


def holds(case):
    """Whether there is a plan."""
    least = case.least_cost()
    if least is None:
        with pytest.raises(mdcs.InfeasibleDemandError, match=r"no option mends|every option"):
            case.plan(survive=case.survive)
        return False
    plan = case.plan(survive=case.survive)
    assert (plan.cost, plan.lower_bound, plan.optimal) == (least, least, True)
    assert sum(row["cost"] for row in plan.purchases) == least
    assert case.works(plan.purchases)
    for row in plan.purchases:
        rest = case.problem([other for other in plan.purchases if other is not row])
        events = [event for event in system_of(rest).events if event.id in row["mends"]]
        assert len(events) == len(row["mends"]) <= case.survive
        assert not case.carries(rest, events)
    return least > 0


@pytest.mark.parametrize("kind", KINDS)
def test_the_cost_is_the_least_over_all_subsets(kind):
    assert sum(holds(Case(kind, seed)) for seed in range(12 if kind == "traffic" else 25)) >= 3


def test_rounding_for_the_master_loses_no_plan_and_admits_none(monkeypatch):
    monkeypatch.setattr(master, "_STEPS", 2)
    assert sum(holds(Case("transfer", seed)) for seed in range(25, 50)) >= 5


@pytest.mark.parametrize("kind", ["transfer", "groups", "levels"])
def test_a_budget_buys_the_most_failures(kind):
    for seed in range(5):
        case, costs = Case(kind, seed), []
        for case.survive in range(3):
            costs.append(case.least_cost())
        for budget in {cost - less for cost in costs if cost for less in (0, Decimal("0.1"))}:
            within = [k for k, cost in enumerate(costs) if cost is not None and cost <= budget]
            if within:
                plan = case.plan(budget=budget, survive=2)
                assert (plan.survive, plan.cost) == (within[-1], costs[within[-1]])
            else:
                with pytest.raises(mdcs.InfeasibleDemandError, match="Raise the budget"):
                    case.plan(budget=budget)
