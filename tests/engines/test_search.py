"""The search's own rules, on networks where each of them comes into play."""

import random
from array import array
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

import mdcs
from mdcs import _kernels
from mdcs._engines.diagram import DiagramEngine
from mdcs._engines.family import rows_of
from mdcs._engines.reference import ReferenceEngine
from mdcs._engines.search import SearchEngine
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.reduction import reduce_problem
from mdcs._readers.formats.networkx_graph import as_network
from support import add_groups, add_levels, ids

pytestmark = pytest.mark.filterwarnings("ignore:The levels of")

FEATURES = ("plain", "levels", "groups", "levels groups")


def meshed(seed, features, rows, columns, loads):
    """A grid with holes, some one-way links, and either one sink or a load at many nodes."""
    rng = random.Random(seed)
    mesh = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    graph, last = nx.MultiDiGraph(), len(mesh) - 1
    for tail, head in mesh.edges:
        if head - tail == 1 or not tail % columns or rng.random() < 0.8:
            graph.add_edge(tail, head, capacity=rng.randint(4, 20), directed=rng.random() < 0.2)
    network = as_network(graph)
    if "levels" in features:
        add_levels(network, rng, [2, 3, 5, 8], [0.1])
    if "groups" in features:
        add_groups(network, rng, [0.1])
    sources, sinks = {0: None}, {last: None}
    if loads:
        sources |= {last: rng.randint(5, 30)}
        sinks = {node: rng.randint(1, 3) for node in rng.sample(range(1, last), last // 2)}
    demand, failing = rng.choice(["100%", "85%", "60%"]), rng.choice(["links", "links", "all"])
    problem = mdcs.define_problem(network, sources, sinks, demand, failing=failing)
    return reduce_problem(problem).network


def sets_of(engine, network, max_order=None, jobs=1):
    family = engine(network, max_order, jobs).solve()
    return [
        row
        for order in family.counts
        for block in family.blocks(order)
        for row in rows_of(block, order)
    ]


def scaled(network, factor):
    events = network.stated_events and tuple(
        event._replace(capacity=event.capacity * factor) for event in network.events
    )
    arcs = tuple(arc._replace(capacity=arc.capacity * factor) for arc in network.arcs)
    return replace(network, arcs=arcs, demand=network.demand * factor, stated_events=events)


@pytest.mark.parametrize("loads", [False, True])
@pytest.mark.parametrize("features", FEATURES)
def test_every_order_matches_the_reference(features, loads):
    for seed in range(12):
        network = meshed(seed, features, 2, 3, loads)
        assert sets_of(SearchEngine, network) == sets_of(ReferenceEngine, network), seed


@pytest.mark.parametrize("loads", [False, True])
@pytest.mark.parametrize("features", FEATURES)
def test_low_orders_match_the_diagram_on_threads_and_wide_integers(features, loads):
    for seed in range(6):
        network = meshed(seed, features, 3, 5, loads)
        expected = sorted(sets_of(DiagramEngine, network, 4))
        assert expected
        assert sorted(sets_of(SearchEngine, network, 4, jobs=3)) == expected, seed
        assert sorted(sets_of(SearchEngine, scaled(network, 10**30 + 7), 4)) == expected, seed


def test_a_region_grows_over_a_one_way_link_to_take_in_more_load():
    arcs = [(SOURCE, 2, 2, 0), (SOURCE, 2, 1, NEVER_FAILS), (SOURCE, 3, 1, 1)]
    arcs += [(2, 3, 2, NEVER_FAILS), (2, SINK, 1, NEVER_FAILS), (3, SINK, 1, NEVER_FAILS)]
    network = FlowNetwork(4, tuple(Arc(*arc[:3], False, arc[3]) for arc in arcs), 2, 2)
    assert sets_of(SearchEngine, network) == [(0, 1)]


def test_shortfalls_far_apart_add_up():
    star = nx.star_graph(5)
    nx.set_edge_attributes(star, 9, "capacity")
    problem = mdcs.define_problem(star, 0, {1: 1, 2: 1, 3: 1, 4: 2, 5: 3}, 6)
    found = ids(mdcs.solve(problem, engine="search"))
    assert found == [["1", "2", "3"], ["1", "4"], ["2", "4"], ["3", "4"], ["5"]]


def test_a_group_needs_only_one_member_across_the_cut():
    arcs = [(SOURCE, 2), (SOURCE, 2), (SOURCE, 2), (2, SINK), (2, SINK)]
    network = FlowNetwork(
        3,
        tuple(Arc(*ends, 1, True, index) for index, ends in enumerate(arcs)),
        5,
        1,
        stated_events=(Cap(0, 0, (0, 1, 3)), Cap(1, 0, (2,)), Cap(2, 0, (4,))),
    )
    assert sets_of(SearchEngine, network) == [(0, 1), (0, 2)]


def test_the_search_ends_once_no_higher_order_has_a_set():
    graph = nx.MultiGraph([("s", "m", {"capacity": 1})] * 2)
    graph.add_edges_from([("s", "t", {"capacity": 1})])
    graph.add_edges_from([("m", "t", {"capacity": 1})] * 30)
    graph.add_edge("m", "t", capacity=2, can_fail=False)
    engine = SearchEngine(reduce_problem(mdcs.define_problem(graph, "s", "t", 2)).network, None, 1)
    assert engine.solve().counts == {2: 3}
    assert engine.complete_to_order <= 3


@pytest.mark.parametrize("rungs", [0, 0.1, 1])
@pytest.mark.parametrize("demand", ["70%", "100%"])
def test_single_failures_along_twin_lines(rungs, demand):
    rng, graph = random.Random(1), nx.Graph()
    for line in "ab":
        graph.add_edges_from(pairwise(["s", *(f"{line}{i}" for i in range(40)), "t"]))
    graph.add_edges_from((f"a{i}", f"b{i}") for i in range(40) if rng.random() < rungs)
    for *_, data in graph.edges(data=True):
        data["capacity"] = rng.randint(4, 10)
    network = reduce_problem(mdcs.define_problem(graph, "s", "t", demand)).network
    fatal = [(e,) for e in range(network.event_count) if max_flow(network, [e])[0] < network.demand]
    assert len(fatal) > 10
    assert sets_of(SearchEngine, network, 1) == fatal


@pytest.mark.parametrize("loads", [False, True])
@pytest.mark.parametrize("features", FEATURES)
def test_flows_by_rerouting_and_by_preflow_match_plain_python(features, loads):
    for seed in range(3):
        network, rng = meshed(seed, features, 9, 12, loads), random.Random(seed)
        fatal = [event for row in sets_of(SearchEngine, network, 2) for event in row]
        pool = rng.choices(fatal, k=4) + rng.sample(range(network.event_count), 4)
        rows = sorted(rng.sample(pool, 3) for _ in range(25))
        block = memoryview(array("i", (event for row in rows for event in row)))
        for each in network, scaled(network, 10**30), replace(network, demand=network.demand * 3):
            flow = _kernels.for_network(each).Flow(each)
            assert flow.residual_flows(block, 3) == [max_flow(each, row)[0] for row in rows]
            assert flow.intact() == max_flow(each)[0]
