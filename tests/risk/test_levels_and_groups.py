"""Probabilities with levels and groups, against a sum over all states."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import networkx as nx
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

import mdcs
from mdcs._model.reduction import reduce_problem
from mdcs._risk.sweeping import ChanceSweep
from support import across, brute_force, chains, flow_after, problems

CHANCES = (0.9, 0.3, 0.1, 1e-3, 0)
SMALL = st.one_of(
    problems(most_links=5, probabilities=CHANCES, limit_order=False, levels=levels, groups=groups)
    for levels, groups in ((True, False), (False, True), (True, True))
)


class States:
    def __init__(self, problem):
        self.fates = {
            name: {None: 1 - sum(map(Fraction, own.values()))}
            | {event: Fraction(q) for event, q in own.items()}
            for name, own in chains(problem).items()
        }
        assume(math.prod(map(len, self.fates.values())) <= 300)
        self.flow = cache(lambda state: flow_after(problem, filter(None, state)))
        self.demand = Fraction(problem.demand)

    def distribution(self, fixed=None):
        fates, total = (self.fates | (fixed or {})).values(), Counter()
        for state in product(*fates):
            total[self.flow(state)] += math.prod(map(dict.get, fates, state))
        return total

    def risk(self, fixed=None):
        return sum(q for flow, q in self.distribution(fixed).items() if flow < self.demand)

    def given(self, name):
        """At the top level, and at the lowest."""
        return [self.risk({name: {event: 1}}) for event in (None, list(self.fates[name])[-1])]


def holds(span, truth):
    return span[0] * (1 - 1e-9) - 1e-15 <= truth <= span[1] * (1 + 1e-9) + 1e-15


@given(SMALL, st.sampled_from([("diagram", 0), ("search", 0), ("search", "70%")]))
def test_probability_and_importance(problem, method):
    states = States(problem)
    result = mdcs.reliability(problem, engine=method[0], tolerance=method[1], sets=0)
    total = states.risk()
    assert holds((result.unreliability_lower, result.unreliability_upper), total)
    assert result.exact or method[1]
    assert {row["component"] for row in result.importance} == states.fates.keys()
    for row in result.importance if total else ():
        working, failed = states.given(row["component"])
        truths = {
            "birnbaum": failed - working,
            "criticality": 1 - working / total,
            "risk_achievement_worth": failed / total,
        }
        for name, truth in truths.items():
            assert holds(row.get("bounds", {}).get(name) or [row[name]] * 2, truth), name


@given(SMALL, st.integers(1, 3))
@example(across(nx.MultiGraph([(0, 1, {"capacity": 1})]), 1, failure_probability=0), 1)
def test_a_narrow_beam_gives_true_bounds(problem, beam):
    states, (network, _, events, _) = States(problem), vars(reduce_problem(problem)).values()
    assume(events)
    sweep = ChanceSweep(network, [event.probability for event in events], 0, 2)
    found, total = sweep._swept(sweep.frontier(), beam), states.risk()
    assert holds(found.risk, total)
    for chain, own in zip(network.chains, found.given, strict=True):
        working, failed = states.given(events[chain[0]].component.id)
        assert all(map(holds, own, (working, failed, failed - working, total - working)))


@given(SMALL)
def test_the_distribution_of_the_maximum_flow(problem):
    assume(problem.max_flow.is_finite())
    truth = {flow: q for flow, q in States(problem).distribution().items() if q > 1e-11}
    rows = mdcs.reliability(problem, sets=0, distribution=True).distribution
    found = {
        Fraction(row["flow"]): row["probability"] for row in rows if row["probability"] > 1e-11
    }
    assert found == pytest.approx({flow: float(q) for flow, q in truth.items()}, rel=1e-4)


@given(SMALL)
def test_a_set_is_as_probable_as_its_members_being_that_low(problem):
    at_most = {
        event: sum(list(own.values())[place:])
        for own in chains(problem).values()
        for place, event in enumerate(own)
    }
    truth = sorted((math.prod(map(at_most.get, s)) for s in brute_force(problem)), reverse=True)
    rows = mdcs.reliability(problem, sets=4).most_probable_sets
    assert [row["probability"] for row in rows] == pytest.approx(truth[:4])
