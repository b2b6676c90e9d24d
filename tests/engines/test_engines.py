import math
import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given

import mdcs
from support import (
    ENGINES,
    across,
    brute_force,
    flow_after,
    grid,
    ids,
    paper,
    problems,
    with_capacities,
)

COMPILED = [engine for engine in ENGINES if engine != "reference"]


@given(problems())
def test_every_engine_matches_brute_force(problem):
    expected = brute_force(problem)
    assert problem.max_flow == flow_after(problem, ())
    for engine in (*ENGINES, "auto"):
        cut_sets = mdcs.solve(problem, engine=engine, jobs=2)
        assert ids(cut_sets) == expected, engine
        sizes = [len(members) for members in expected]
        assert cut_sets.count_by_order == {size: sizes.count(size) for size in sizes}
    for cut_set in cut_sets:
        assert Fraction(cut_set.residual_flow) == flow_after(problem, cut_set.components)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("demand", "counts"),
    [(1, {2: 1, 3: 4, 4: 4, 5: 3, 6: 2}), (10, {1: 2, 2: 9, 3: 3}), (15, {1: 8, 2: 1})],
)
def test_the_papers_network(engine, demand, counts):
    assert mdcs.solve(paper(demand), engine=engine).count_by_order == counts


@pytest.mark.parametrize("seed", range(24))
def test_engines_agree_beyond_brute_force(seed):
    rng = random.Random(seed)
    graph = nx.MultiDiGraph(with_capacities(nx.gnm_random_graph(9, 13, seed, directed=True), seed))
    graph.add_edges_from([(node, node + 1) for node in range(8)], capacity=7)
    for *_, data in graph.edges(data=True):
        data.update(directed=rng.random() < 0.3, can_fail=rng.random() < 0.9)
        data["capacity"] += rng.random() * (seed % 3 == 0) / 100
    problem = across(graph, f"{rng.randint(20, 90)}%", failing=rng.choice(["links", "all"]))
    expected = list(mdcs.solve(problem, engine="reference"))
    for engine in COMPILED:
        assert list(mdcs.solve(problem, engine=engine, jobs=1 + seed % 3)) == expected, engine


@pytest.mark.parametrize("engine", COMPILED)
def test_the_list_is_the_same_on_any_number_of_threads(engine):
    problem = across(grid(5), max_order=8)
    lists = [list(mdcs.solve(problem, engine=engine, jobs=jobs)) for jobs in (1, 2, 5)]
    assert len(lists[0]) > 1000
    assert lists[0] == lists[1] == lists[2]
    assert [len(s) for s in lists[0]] == sorted(len(s) for s in lists[0])


def test_cuts_that_give_many_sets_each():
    problem = across(with_capacities(nx.complete_graph(8)))
    assert list(mdcs.solve(problem, engine="cuts")) == list(mdcs.solve(problem, engine="reference"))


@pytest.mark.parametrize("engine", COMPILED)
def test_more_than_64_components_and_nodes(engine):
    # Each pair of links, one from either path, is a cut.
    ring = nx.cycle_graph(140)
    nx.set_edge_attributes(ring, 1, "capacity")
    cut_sets = mdcs.minimal_d_cut_sets(ring, 0, 70, 1, engine=engine)
    first = [edge for edge in ring.edges if max(edge) <= 70]
    second = [edge for edge in ring.edges if max(edge) > 70]
    assert set(cut_sets) == {frozenset([a, b]) for a in first for b in second}
    assert cut_sets.count == 70 * 70


@pytest.mark.parametrize("engine", COMPILED)
def test_sets_of_more_than_64_components(engine):
    bundle = nx.MultiGraph([(0, 1, {"capacity": 1})] * 70)
    assert mdcs.solve(across(bundle, 3), engine=engine).count_by_order == {68: 70 * 69 // 2}


def test_numbers_too_long_for_the_kernels_fall_to_the_reference():
    tiny = "0." + "0" * 99 + "1"
    graph = nx.MultiGraph([(0, 1, {"capacity": c}) for c in (1, tiny, 1)])
    problem = across(graph, "1" + tiny[1:])
    assert ids(mdcs.solve(problem)) == [["1", "2"], ["1", "3"], ["2", "3"]]
    with pytest.raises(mdcs.InputError, match='engine="reference"'):
        mdcs.solve(problem, engine="cuts")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_time_limit_stops_the_engine(engine):
    with pytest.raises(mdcs.LimitError, match="time limit") as caught:
        mdcs.solve(across(grid(10), "90%"), engine=engine, time_limit=0.5)
    assert not caught.value.partial.complete


def test_sets_found_before_a_stop_are_minimal():
    problem = across(with_capacities(nx.complete_graph(14)))
    with pytest.raises(mdcs.LimitError) as caught:
        mdcs.solve(problem, engine="cuts", time_limit=0.3)
    rows = caught.value.partial.to_rows(limit=2000)[::100]
    assert rows
    for row in rows:
        failed = set(row["components"])
        assert flow_after(problem, failed) < problem.demand
        assert all(flow_after(problem, failed - {one}) >= problem.demand for one in failed)


@pytest.mark.parametrize("scale", [1, 37, 10**6, 10**30])
@pytest.mark.parametrize("failing", ["links", "all"])
def test_engines_agree_on_a_grid_at_every_width_of_integer(scale, failing):
    graph, rng = grid(4), random.Random(1)
    for *_, data in graph.edges(data=True):
        data["capacity"] = data["capacity"] * scale + rng.randrange(scale)
    for max_order in 5, None:
        problem = across(graph, failing=failing, max_order=max_order)
        expected = list(mdcs.solve(problem, engine="cuts"))
        assert list(mdcs.solve(problem, engine="diagram")) == expected
        if max_order:
            assert list(mdcs.solve(problem, engine="search")) == expected
            assert mdcs.verify(problem, expected)


@pytest.mark.parametrize(("size", "count"), [(3, 12), (5, 8512), (7, 575_780_564)])
def test_published_counts_of_self_avoiding_paths(size, count):
    # OEIS A007764. The paths across a grid are the minimal cuts of its dual.
    def face(row, column):
        if 0 <= row < size - 1 and 0 <= column < size - 1:
            return row, column
        return "s" if row < 0 or column == size - 1 else "t"

    dual = nx.MultiGraph()
    for line in range(size):
        for step in range(size - 1):
            dual.add_edge(face(line - 1, step), face(line, step), capacity=1)
            dual.add_edge(face(step, line - 1), face(step, line), capacity=1)
    assert mdcs.minimal_d_cut_sets(dual, "s", "t", 1).count == count


@pytest.mark.parametrize("engine", ["diagram", "auto"])
def test_counts_beyond_64_bits_and_lazy_listing(engine):
    bundle = nx.MultiGraph([(0, 1, {"capacity": 1})] * 200)
    cut_sets = mdcs.solve(across(bundle, 100), engine=engine)
    assert cut_sets.count_by_order == {101: math.comb(200, 101)}
    assert len(next(iter(cut_sets))) == 101


def test_auto_lists_very_many_sets_as_the_diagram_does(monkeypatch):
    for module in "family", "diagram":
        monkeypatch.setattr(f"mdcs._engines.{module}.SORTED_ROWS", 10)
    problem = across(grid(4))
    auto, cuts, diagram = (mdcs.solve(problem, engine=e) for e in ("auto", "cuts", "diagram"))
    assert auto.engine == "cuts"
    assert list(auto) == list(diagram) != list(cuts)


def test_a_stopped_search_is_complete_up_to_an_order():
    with pytest.raises(mdcs.LimitError, match="max_order=") as caught:
        mdcs.solve(across(grid(12)), time_limit=1.5)
    partial = caught.value.partial
    order = min(partial.complete_to_order, 5)
    assert order >= 2
    assert mdcs.verify(across(grid(12), max_order=order), [s for s in partial if len(s) <= order])


def test_auto_gives_up_on_a_hopeless_network(monkeypatch):
    monkeypatch.setattr("mdcs._engines.choice._PATIENCE", 1.0)
    with pytest.raises(mdcs.LimitError, match="No engine came near") as caught:
        mdcs.solve(across(grid(30)))
    assert caught.value.partial.complete_to_order >= 1
    with pytest.raises(mdcs.LimitError, match="too wide"):
        mdcs.solve(across(grid(30)), engine="diagram")


@pytest.mark.parametrize("seed", range(8))
def test_many_loads_that_leave_no_margin(seed):
    rng = random.Random(seed)
    loads = {node: rng.randint(1, 4) for node in range(1, 23) if node != 9}
    graph = with_capacities(nx.grid_2d_graph(4, 6), seed, 12, 30)
    demand = rng.choice(["100%", "95%"])
    problem = mdcs.define_problem(graph, [0, 9, 23], loads, demand, max_order=4)
    cut_sets = mdcs.solve(problem, engine="search")
    assert cut_sets.count > 20
    assert mdcs.verify(cut_sets, oracle="definition")
