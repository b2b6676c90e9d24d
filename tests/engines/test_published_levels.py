"""Multi-state networks from the literature, with the figures that were published for them."""

import networkx as nx
import pytest

import mdcs
from support import ENGINES, ids, sets_in


def network(kind, *links):
    """Each link is its ends, and the probability of each capacity."""
    graph = kind()
    for number, (tail, head, levels) in enumerate(links, 1):
        levels = levels if isinstance(levels, dict) else dict(enumerate(levels))
        graph.add_edge(tail, head, id=f"e{number}", capacity=max(levels), levels=levels)
    return graph


# J.-E. Byun's bridge, in the notebook brainstorm_multi_st_brc of github.com/jieunbyun/BNS-JT. It
# gives 8 failure rules and an unreliability of 1.2145e-01 for a demand of 3.
BYUN = network(
    nx.Graph,
    (1, 2, [0.01, 0.02, 0.97]),
    (1, 3, [0.02, 0.04, 0.94]),
    (2, 3, [0.03, 0.05, 0.92]),
    (2, 4, [0.04, 0.07, 0.89]),
    (3, 4, [0.05, 0.08, 0.87]),
)
# The field's usual bridge, with the probabilities of example1.m in
# github.com/MuhammadElgamal/FEAR-v1.0. Its three 3-MPs fix the sets.
BRIDGE = network(
    nx.DiGraph,
    (0, 1, [0.05, 0.1, 0.25, 0.6]),
    (1, 3, [0.1, 0.3, 0.6]),
    (1, 2, [0.1, 0.9]),
    (2, 1, [0.1, 0.9]),
    (0, 2, [0.1, 0.9]),
    (2, 3, [0.05, 0.25, 0.7]),
)
# The pipes of Lisnianski, Frenkel and Ding (2010), as in the tests of MultiStateSystems.jl.
PIPES = network(
    nx.MultiDiGraph,
    (1, 2, {0: 7 / 107, 1500: 100 / 107}),
    (1, 2, {0: 1 / 9, 2000: 8 / 9}),
    (2, 3, {0: 0.00483759502418798, 1800: 0.082930200414651, 4000: 0.912232204561161}),
)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("graph", "ends", "sets"),
    [
        (BYUN, (1, 4), "e1; e2; e4; e5; e1@1 e2@1; e4@1 e5@1; e1@1 e3 e5@1; e2@1 e3 e4@1"),
        (BRIDGE, (0, 3), "e1@1; e2; e6; e1@2 e5; e2@1 e3; e2@1 e5; e2@1 e6@1; e3 e5"),
    ],
    ids=["byun", "bridge"],
)
def test_the_maximal_vectors(graph, ends, sets, engine):
    assert ids(mdcs.minimal_d_cut_sets(graph, *ends, 3, engine=engine)) == ids(sets_in(sets))


def test_the_unreliabilities():
    byun = mdcs.reliability(mdcs.define_problem(BYUN, 1, 4, 3))
    assert byun.unreliability_upper == pytest.approx(0.12145, abs=5e-6)
    bridge = mdcs.reliability(mdcs.define_problem(BRIDGE, 0, 3, 3))
    assert 1 - bridge.unreliability_upper == pytest.approx(0.611415, abs=1e-12)


def test_the_distribution_of_the_pipes():
    result = mdcs.reliability(mdcs.define_problem(PIPES, 1, 3, 1800), distribution=True)
    published = {
        0: 0.01207138,
        1500: 0.10333981359,
        1800: 0.07371573369,
        2000: 0.053047771,
        3500: 0.75782529972,
    }
    found = {row["flow"]: row["probability"] for row in result.distribution}
    assert found == pytest.approx(published, abs=1e-8)
