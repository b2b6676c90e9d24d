"""Networks for the tests, and answers by brute force that share no code with mdcs."""

import math
import os
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import assume
from hypothesis import strategies as st

import mdcs
from mdcs._model.network import Group, Level
from mdcs._model.problem import plain_data, system_of
from mdcs._numbers import spelled
from mdcs._readers.formats.networkx_graph import as_network

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
PAPER = EXAMPLES / "malinowski.csv"
PAPER_ARGS = (PAPER, "-s", "s", "-t", "t", "-d", "10")
PAPER_SETS = "6; 5 4; 8 11; 8 4; 11 4; 1; 11 9; 10 9; 10 11; 4 7 10; 7 11; 3 2; 5 7 9; 7 8 9"
ENGINES = ("reference", "cuts", "diagram", "search")


def require(condition, reason):
    """A missing service skips a test, except in CI, where it fails it."""
    if not condition:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def sets_in(text):
    return [part.split() for part in text.split(";")]


def paper(demand=10, **options):
    return mdcs.define_problem(mdcs.read_network(PAPER), "s", "t", demand, **options)


def ids(cut_sets):
    """The sets as a sorted list, so that a repeat shows."""
    return sorted(sorted(event_ids(members)) for members in cut_sets)


def event_ids(members):
    if not isinstance(members, mdcs.CutSet):
        return members
    levels = members.levels
    return [f"{n}@{spelled(levels[n])}" if n in levels else n for n in members.components]


def links(network):
    return [link[:4] for link in network._links]


def with_capacities(graph, seed=1, low=4, high=10):
    graph = nx.convert_node_labels_to_integers(graph)
    rng = random.Random(seed)
    for *_, data in graph.edges(data=True):
        data["capacity"] = rng.randint(low, high)
    return graph


def grid(rows, columns=None, seed=1):
    return with_capacities(nx.grid_2d_graph(rows, columns or rows), seed)


def across(graph, demand="60%", **options):
    return mdcs.define_problem(graph, 0, len(graph) - 1, demand, **options)


def table_args(graph, file, demand="60%"):
    rows = [f"{u},{v},{capacity}\n" for u, v, capacity in graph.edges(data="capacity")]
    return file("from,to,capacity\n" + "".join(rows)), "-s", 0, "-t", len(graph) - 1, "-d", demand


def flow_after(problem, failed):
    """The maximum flow by augmenting paths on fractions, with every node split in two.

    `failed` holds events: `4`, `4@3` or `group:duct`.
    """
    data = plain_data(problem)
    unlimited = Fraction(10) ** 200
    room = {}

    def arc(tail, head, amount):
        room.setdefault(tail, {}).setdefault(head, 0)
        room.setdefault(head, {}).setdefault(tail, 0)
        room[tail][head] += unlimited if amount == "inf" else Fraction(amount)

    caps = {}
    members = {group["id"]: group["members"] for group in data.get("groups", ())}
    for name, _, level in (event.partition("@") for event in failed):
        for target in members.get(name, [name]):
            caps[target] = min(caps.get(target, math.inf), Fraction(level or 0))
    through = dict.fromkeys(system_of(problem).nodes, "inf")
    for part in data["components"]:
        amount = caps.get(part["id"], part["capacity"])
        if part["kind"] == "node":
            through[part["from"]] = amount
            continue
        arc((part["from"], "out"), (part["to"], "in"), amount)
        if not part["directed"]:
            arc((part["to"], "out"), (part["from"], "in"), amount)
    for name, amount in through.items():
        arc((name, "in"), (name, "out"), amount)
    for name, amount in data["sources"].items():
        arc("source", (name, "in"), amount)
    for name, amount in data["sinks"].items():
        arc((name, "out"), "sink", amount)

    flow = 0
    while True:
        paths = {"source": []}
        for tail in (queue := ["source"]):
            for head, left in room[tail].items():
                if left and head not in paths:
                    paths[head] = [*paths[tail], (tail, head)]
                    queue.append(head)
        if "sink" not in paths:
            return math.inf if flow >= unlimited else flow
        step = min(room[tail][head] for tail, head in paths["sink"])
        for tail, head in paths["sink"]:
            room[tail][head] -= step
            room[head][tail] += step
        flow += step


def failing_ids(problem):
    return list(chains(problem))


def chains(problem):
    """For all that can fail: its events from the mildest down, each with its probability."""
    data = plain_data(problem)
    return {
        part["id"]: {
            f"{part['id']}@{level['capacity']}".removesuffix("@0"): level["probability"]
            for level in part.get("levels")
            or [{"capacity": "0", "probability": part["failure_probability"]}]
        }
        for part in data["components"] + data.get("groups", [])
        if part.get("can_fail", True)
    }


def brute_force(problem):
    """By size and then by severity, so that all that a set could be eased to comes before it."""
    own = {name: list(chain) for name, chain in chains(problem).items()}
    found = []
    for size in range(1, (problem.max_order or len(own)) + 1):
        for names in combinations(own, size):
            for depths in product(*(range(len(own[name])) for name in names)):
                state = dict(zip(names, depths, strict=True))
                if any(all(state.get(n, -1) >= d for n, d in each.items()) for each in found):
                    continue
                failed = [own[name][depth] for name, depth in state.items()]
                if flow_after(problem, failed) < Fraction(problem.demand):
                    found.append(state)
    return ids([own[name][depth] for name, depth in state.items()] for state in found)


CAPACITIES = (
    [1],
    [1, 2, 3],
    [3, 4, 5, 7, 9, 10],
    [0, 2, 3, 5, 40, "inf"],
    [130, 170, 251, 333, 40_001, 50_003],
    ["0.1", "0.2", "0.3", "0.7", "0.8"],
    ["0.30000000000000004", "0.29999999999999993", "0.1", "0.2", "12345.000000000002", "12345"],
)


def add_levels(network, rng, amounts, probabilities):
    def with_levels(part):
        lower = {Decimal(rng.choice([0, *amounts])) for _ in range(rng.randint(0, 3))}
        top = math.inf if part.capacity is None else part.capacity
        levels = [
            Level(each, rng.choice(probabilities) / 3) for each in sorted(lower) if each < top
        ]
        return part._replace(levels=tuple(levels))

    network._links = list(map(with_levels, network._links))
    network._nodes = {name: with_levels(node) for name, node in network._nodes.items()}


def add_groups(network, rng, probabilities):
    names = [link.id for link in network._links] * 3 + [f"node:{name}" for name in network._nodes]
    network._groups = [
        Group(str(name), tuple(rng.sample(names, rng.randint(1, 4))), rng.choice(probabilities))
        for name in range(rng.randint(1, 3))
    ]


@st.composite
def problems(
    draw, most_links=9, probabilities=(0.1,), limit_order=True, levels=False, groups=False
):
    """Small problems that mix every feature of the model."""
    rng = draw(st.randoms(use_true_random=False))
    count = rng.randint(2, 6)
    amounts = rng.choice(CAPACITIES)
    one_way, sturdy, odd_nodes = (rng.choice([0, 0, 0.3, 0.6]) for _ in range(3))
    graph = nx.MultiDiGraph()
    for node in range(count):
        graph.add_node(node, failure_probability=rng.choice(probabilities))
        if rng.random() < odd_nodes:
            graph.nodes[node].update(capacity=rng.choice(amounts), can_fail=rng.random() < 0.5)
    spine = [(node, node + 1) for node in range(count - 1)]
    extra = rng.randint(0, most_links - len(spine))
    for tail, head in spine + [(rng.randrange(count), rng.randrange(count)) for _ in range(extra)]:
        graph.add_edge(
            tail,
            head,
            capacity=rng.choice(amounts),
            directed=rng.random() < one_way * 1.7,
            can_fail=rng.random() >= sturdy / 2,
            failure_probability=rng.choice(probabilities),
        )
    network = as_network(graph)
    if levels:
        add_levels(network, rng, amounts, probabilities)
    if groups:
        add_groups(network, rng, probabilities)
    sources, sinks = {0: None}, {count - 1: None}
    for terminals in sources, sinks:
        if (node := rng.randrange(count)) not in sources | sinks or node in terminals:
            terminals[node] = rng.choice([None, *amounts])
    options = {
        "failing": rng.choice(["links", "links", "nodes", "all", *["groups"] * groups]),
        "max_order": rng.choice([None, None, None, 1, 2, 3]) if limit_order else None,
    }
    # Sums of capacities are the demands at which an off-by-one shows.
    finite = [Decimal(amount) for amount in amounts if amount not in (0, "inf")]
    tie = sum(rng.choice(finite) for _ in range(rng.randint(1, 3)))
    for demand in rng.choice([tie, "35%", "60%", "100%"]), "50%", tie:
        try:
            return mdcs.define_problem(network, sources, sinks, demand, **options)
        except mdcs.InputError:
            pass
    return assume(False)
