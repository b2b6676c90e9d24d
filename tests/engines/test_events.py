"""Capacity levels and shared-risk groups, in every engine that takes them."""

from dataclasses import replace

import pytest
from hypothesis import given

import mdcs
from mdcs._engines.choice import ENGINES
from mdcs._model.flow_network import SINK, SOURCE, Arc, FlowNetwork
from mdcs._model.reduction import reduce_problem
from support import brute_force, event_ids, flow_after, ids, problems


def check_every_engine(problem):
    truth, network = brute_force(problem), reduce_problem(problem).network
    for engine in ["auto", *(name for name, kind in ENGINES.items() if not kind.refusal(network))]:
        cut_sets = mdcs.solve(problem, engine=engine)
        assert ids(cut_sets) == truth, engine
    for each in cut_sets:
        assert each.residual_flow == flow_after(problem, event_ids(each))


@given(problems(most_links=7, levels=True))
def test_levels_match_brute_force(problem):
    check_every_engine(problem)


@given(problems(most_links=7, groups=True))
def test_groups_match_brute_force(problem):
    check_every_engine(problem)


@given(problems(most_links=6, levels=True, groups=True))
def test_levels_and_groups_together(problem):
    check_every_engine(problem)


def test_two_parallel_arcs_cannot_be_one_component():
    arc = Arc(SOURCE, SINK, 1, False, 0)
    network = FlowNetwork(2, (arc,), 1, 1)
    network.assert_invariants()
    with pytest.raises(AssertionError):
        replace(network, arcs=(arc, arc)).assert_invariants()
