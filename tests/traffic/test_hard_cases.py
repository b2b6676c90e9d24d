"""Ties that no cut decides, networks too large for the oracle, and runs that are stopped."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import mdcs
from mdcs._model.traffic_network import reduce_traffic
from mdcs._traffic.program import Program


def k23(size, extra):
    """Every cut has room, yet the paths are too long: they need exactly all the capacity."""
    graph = nx.Graph()
    for ends in ["ax", "ay", "az", "bx", "by", "bz", "ab"]:
        graph.add_edge(*ends, id=ends, capacity=4 * size)
    traffic = dict.fromkeys(combinations("xyz", 2), 3 * size) | {("a", "b"): 3 * size + extra}
    return {s.components: s for s in mdcs.minimal_d_cut_sets(graph, traffic=traffic, max_order=1)}


@pytest.mark.parametrize("size", [1, 10**8, 10**16, 10**40])
def test_a_tie_fits_and_one_unit_more_does_not(size):
    assert ("ab",) not in k23(size, 0)
    short = k23(size, 1)["ab",]
    assert short.routable_share == Fraction(24 * size, 24 * size + 2)
    assert len(short.bottleneck) == 6
    assert len(short.crossing_demands) == 4


def mesh(seed, nodes=8, directed=False, **options):
    rng, graph = random.Random(seed), nx.random_regular_graph(3 if directed else 4, nodes, seed)
    graph = graph.to_directed() if directed else graph
    nx.set_edge_attributes(graph, {edge: rng.randint(20, 30) for edge in graph.edges}, "capacity")
    traffic = {pair: rng.randint(1, 4) for pair in combinations(graph, 2)}
    room = mdcs.info(graph, traffic=traffic)["headroom"]
    return mdcs.define_problem(graph, traffic=traffic, scale=round(room * 6 / 10, 2), **options)


@pytest.mark.parametrize(
    "options",
    [{}, {"directed": True, "nodes": 6}, {"failing": "all", "skip_failed_ends": True, "nodes": 6}],
)
def test_patches_add_up_rightly_where_many_demands_compete(options):
    problem = mesh(1, max_order=4 if options else 3, **options)
    reduction = reduce_traffic(problem)
    network, expected = reduction.network, set()
    program = Program(network, lambda: None)
    for order in range(1, problem.max_order + 1):
        for events in map(frozenset, combinations(range(len(network.events)), order)):
            if not any(known <= events for known in expected):
                state = network.capacities_after(events), network.amounts_after(events)
                share = program.estimate(*state, 2).share
                if (program.optimum(*state).share if abs(share - 1) < 1e-6 else share) < 1:
                    expected.add(events)
    ids = {frozenset(reduction.events[event].id for event in events) for events in expected}
    assert len(ids) > 10
    assert {frozenset(s.components) for s in mdcs.solve(problem, jobs=2)} == ids


def test_a_stopped_run_is_complete_to_some_order():
    def stop_at_order_3(status):
        if int(status.partition("order ")[2].partition(",")[0] or 0) >= 3:
            raise mdcs.LimitError("Enough.")

    with pytest.raises(mdcs.LimitError) as stop:
        mdcs.solve(mesh(2, nodes=30, max_order=20), progress=stop_at_order_3)
    partial = stop.value.partial
    assert not partial.complete
    assert set(partial) == set(mdcs.solve(mesh(2, nodes=30, max_order=partial.complete_to_order)))
