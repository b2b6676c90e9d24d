import math
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import mdcs
from support import PAPER, ids, paper


def solved(path, *terms, nodes=None, **options):
    return ids(mdcs.minimal_d_cut_sets(mdcs.read_network(path, nodes=nodes), *terms, **options))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_results_hold_the_callers_own_edges(kind):
    graph = kind()
    graph.add_weighted_edges_from([((0, 0), 1, 6), (1, "1", 6), ((0, 0), "1", 5)], "width")
    key = (0,) if graph.is_multigraph() else ()
    cut_sets = mdcs.minimal_d_cut_sets(graph, (0, 0), "1", 6, capacity="width")
    assert list(cut_sets) == [{((0, 0), 1, *key)}, {(1, "1", *key)}]
    assert list(mdcs.minimal_d_cut_sets(graph, (0, 0), "1", 6, "width", failing="nodes")) == [{1}]
    assert pickle.loads(pickle.dumps(list(cut_sets))) == list(cut_sets)


@pytest.mark.parametrize("kind", [float, Decimal, str, Fraction])
def test_arithmetic_is_exact(kind):
    graph = nx.MultiGraph([(0, 1, {"capacity": kind(text)}) for text in ("0.7", "0.1")])
    assert ids(mdcs.minimal_d_cut_sets(graph, 0, 1, kind("0.8"))) == [["1"], ["2"]]


def test_a_missing_capacity_is_refused_unless_a_default_is_given():
    graph = nx.Graph([(0, 1, {"capacity": 2}), (1, 2)])
    with pytest.raises(mdcs.InputError, match=r"\(1, 2\).*no capacity"):
        mdcs.define_problem(graph, 0, 2, 1)
    assert mdcs.define_problem(graph, 0, 2, 1, default_capacity=math.inf).max_flow == 2


def test_demand_is_the_sum_of_the_loads_or_a_share():
    network = mdcs.read_network(PAPER)
    assert mdcs.define_problem(network, "s", ["t=4", "D=2.5"]).demand == Decimal("6.5")
    assert mdcs.define_problem(network, {"s": 7}, "t", "100%").demand == 7
    assert paper("60%").demand == 9


def test_an_exact_name_wins_over_the_equals_form(file):
    network = mdcs.read_network(file("from,to,capacity\na=1,t,5\na,t,3\n"))
    assert mdcs.define_problem(network, "a=1", "t", 1).max_flow == 5
    assert mdcs.define_problem(network, "a=2", "t", 1).max_flow == 2


def test_listed_nodes_fail_whatever_else_does(file):
    links = file("from,to,capacity,can_fail\ns,a,5,no\na,b,5,no\nb,t,5,\n")
    nodes = file("id,capacity,can_fail\ns,,\na,4,no\n", "nodes.csv")
    assert solved(links, "s", "t", 4, nodes=nodes) == [["3"], ["node:s"]]
    assert solved(links, "s", "t", 4, nodes=nodes, failing="nodes") == [["node:b"], ["node:s"]]
    assert solved(links, "s", "t", 4, failing="all") == [["3"], ["node:a"], ["node:b"]]
    with pytest.raises(mdcs.InfeasibleDemandError, match="which is 4"):
        solved(links, "s", "t", 5, nodes=nodes)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (("s", "tt", 10), "'tt' is not a node.*Did you mean 't'"),
        (("s", "s", 10), "both a source and a sink"),
        ((["s", "s"], "t", 10), "given twice"),
        ((None, "t", 10), "No source"),
        (("s", "t", None), "No demand"),
        (("s", "t", 0), "above 0"),
        (("s", "t", "-5%"), "above 0"),
        (("s", "t", "inf"), "finite"),
        (("s", "t", "ten"), "not a number"),
        (("s", "t", float("nan")), "not a number"),
        (("s", "t", "1e99999"), "over 400 digits"),
        (("s", "t", Fraction(1, 3)), "no finite decimal"),
        (("s", "t", 16), "which is 15"),
        (("s=-1", "t", 1), "negative"),
    ],
)
def test_bad_questions(terms, message):
    with pytest.raises(mdcs.InputError, match=message):
        solved(PAPER, *terms)


def test_slips_in_python_get_a_remedy():
    graph = nx.Graph([(1, 2, {"capacity": 1})])
    with pytest.raises(mdcs.InputError, match="define_problem"):
        mdcs.solve(graph)
    with pytest.raises(mdcs.InputError, match="The graph has 1"):
        mdcs.define_problem(graph, "1", 2, 1)
    assert "above the maximum flow" in mdcs.info(graph, 1, 2, 5)["needs"]
