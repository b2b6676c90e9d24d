import pytest
from hypothesis import given

import mdcs
from mdcs._model.reduction import reduce_problem
from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.baseline import algorithm_3
from mdcs._paper.minimal_cuts import minimal_cuts
from support import PAPER_SETS, across, brute_force, grid, ids, paper, problems, sets_in

PAPER_CUTS = (
    "6 5 4; 8 11 4; 1 2; 10 11 9; 4 7 10 11; 6 3 1; 4 5 3 2; 5 7 6 9; 7 11 8 9; 5 10 6 8 9; "
    "5 7 3 2 9; 5 11 3 8 1; 5 7 10 11 3 1; 5 10 3 8 2 9"
)


def as_printed(problem):
    reduction = reduce_problem(problem, capped=False)
    network = reduction.network
    found = minimal_d_cut_sets(minimal_cuts(network), network.demand, as_printed=True)
    return ids([reduction.components[c].id for c in failed] for _, failed in found)


def test_trace_follows_the_paper():
    content = mdcs.trace(paper()).to_dict()
    assert [cut["components"] for cut in content["cuts"]] == sets_in(PAPER_CUTS)
    capacities = [15, 18, 19, 20, 20, 23, 25, 25, 28, 33, 35, 36, 38, 43]
    assert [cut["capacity"] for cut in content["cuts"]] == capacities
    assert [cut["algorithm"] for cut in content["cuts"]] == [1] * 3 + [2] * 11
    assert [cut["k"] for cut in content["cuts"] if cut["skipped"]] == [6, 12, 13]
    assert content["cut_sets"] == sets_in(PAPER_SETS)


def test_table_1():
    steps = mdcs.trace(paper()).to_dict()["cuts"][0]["steps"]
    assert [(s["subset"], s["added"], s["capacity"], s["test_capacity"]) for s in steps] == [
        ([], "6", 9, None),
        ([], "5", 10, 6),
        ([], "4", None, 11),
        (["5"], "4", 6, None),
    ]


def test_checks_of_section_8():
    content = mdcs.trace(paper()).to_dict()
    assert content["redundancy_checks"] == 62
    expected = {"inclusion_checks": 112, "decompositions": 33, "redundant_sets": 0}
    assert content["algorithm_3"] == expected


@pytest.mark.parametrize("demand", range(1, 16))
def test_algorithm_2_as_printed_loses_answers_below_10(demand):
    printed, right = as_printed(paper(demand)), brute_force(paper(demand))
    assert ids(mdcs.trace(paper(demand)).to_dict()["cut_sets"]) == right
    assert (printed == right) == (demand >= 10)
    assert (printed == []) == (demand <= 4)


def test_smallest_network_that_shows_the_loss(file):
    problem = mdcs.define_problem(mdcs.read_network(file("from,to,capacity\ns,t,2")), "s", "t", 1)
    assert as_printed(problem) == []
    assert mdcs.trace(problem).to_dict()["cut_sets"] == [["1"]]


@given(problems())
def test_trace_matches_brute_force(problem):
    steps = mdcs.trace(problem)
    assert ids(steps.to_dict()["cut_sets"]) == brute_force(problem)
    assert "Algorithm 3" in str(steps)


@given(problems(limit_order=False))
def test_algorithm_3_is_right_once_filtered(problem):
    reduction = reduce_problem(problem, capped=False)
    raw = algorithm_3(minimal_cuts(reduction.network), reduction.network.demand).sets
    named = {frozenset(reduction.components[c].id for c in failed) for failed in raw}
    assert ids(s for s in named if not any(other < s for other in named)) == brute_force(problem)


def test_long_trace_is_refused():
    with pytest.raises(mdcs.InputError, match="mdcs solve"):
        mdcs.trace(across(grid(5)))
