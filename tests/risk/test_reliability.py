import json
import math
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcs
from mdcs._model.problem import plain_data
from mdcs._risk.wording import span
from support import PAPER_ARGS, across, brute_force, grid, paper, problems, table_args

CHANCES = (0, 1, 0.5, 0.125, 0.1, 0.9, 1e-9)


def chances(problem):
    parts = plain_data(problem)["components"]
    return {p["id"]: Fraction(p["failure_probability"]) for p in parts if p["can_fail"]}


def unreliability(sets, q):
    """Exactly, by the first component that is still undecided."""
    if not sets or not all(sets):
        return Fraction(bool(sets))
    name = min(sets[0])
    failed = unreliability([s - {name} for s in sets], q)
    return q[name] * failed + (1 - q[name]) * unreliability([s for s in sets if name not in s], q)


def close(value):
    return pytest.approx(float(value), rel=1e-9, abs=0)


@given(problems(probabilities=CHANCES, limit_order=False))
def test_probability_and_measures_match_brute_force(problem):
    sets, q = [set(members) for members in brute_force(problem)], chances(problem)
    total = unreliability(sets, q)
    result = mdcs.reliability(problem, sets=3)
    assert result.exact
    assert result.importance_exact
    assert result.unreliability_lower == result.unreliability_upper == close(total)
    assert {row["component"] for row in result.importance} == q.keys()
    for row in result.importance:
        name = row["component"]
        working, failed = (unreliability(sets, q | {name: state}) for state in (0, 1))
        noise = 1e-14 * float(failed)
        assert row["birnbaum"] == pytest.approx(float(failed - working), rel=1e-9, abs=noise)
        if not total:
            assert row["criticality"] is row["risk_reduction_worth"] is None
            continue
        criticality = (failed - working) * q[name] / total
        assert row["criticality"] == pytest.approx(float(criticality), rel=1e-9, abs=1e-14)
        assert row["fussell_vesely"] == pytest.approx(float(1 - working / total), abs=1e-12)
        assert row["risk_achievement_worth"] == close(failed / total)
        assert row["risk_reduction_worth"] == close(total / working if working else math.inf)


@given(problems(probabilities=CHANCES), st.sampled_from(["diagram", "search"]), st.integers(0, 9))
def test_most_probable_sets(problem, engine, count):
    q = chances(problem)
    truth = {frozenset(s): float(math.prod(q[name] for name in s)) for s in brute_force(problem)}
    rows = mdcs.reliability(problem, sets=count, engine=engine).most_probable_sets
    found = {frozenset(row["components"]): row["probability"] for row in rows}
    assert found == {members: close(truth[members]) for members in found}
    assert list(found.values()) == [close(p) for p in sorted(truth.values(), reverse=True)[:count]]


@given(problems(probabilities=CHANCES), st.sampled_from([0, 0.01, 1]))
def test_bounds_hold_the_true_value(problem, tolerance):
    unlimited = mdcs.Problem(**vars(problem) | {"max_order": None})
    total = unreliability([set(members) for members in brute_force(unlimited)], chances(problem))
    result = mdcs.reliability(problem, engine="search", tolerance=tolerance, sets=0)
    if result.exact:
        assert result.unreliability_lower == close(total)
    else:
        assert result.unreliability_lower <= total <= result.unreliability_upper
    assert result.converged or problem.max_order


@pytest.mark.parametrize("failing", ["links", "all"])
def test_bounds_and_estimates_on_a_grid(failing):
    problem = across(grid(5), failure_probability=0.01, failing=failing)
    exact = mdcs.reliability(problem)
    bounds = mdcs.reliability(problem, engine="search", sets=0)
    assert (bounds.exact, bounds.converged, bounds.importance_exact) == (False, True, False)
    assert bounds.unreliability_lower < exact.unreliability_lower < bounds.unreliability_upper
    shares = {row["component"]: row["criticality"] for row in exact.importance}
    estimates = {row["component"]: row["criticality"] for row in bounds.importance}
    assert estimates == pytest.approx(shares, abs=0.01)
    assert "or between bounds" in str(bounds)


def test_the_papers_network():
    result = mdcs.reliability(mdcs.solve(paper(failure_probability=0.1), engine="diagram"))
    assert 1 - result.unreliability_lower == close(0.74663208972)


def test_a_tiny_probability_keeps_its_digits():
    problem = across(nx.complete_graph(6), 1, default_capacity=1, failure_probability=1e-5)
    assert mdcs.reliability(problem).unreliability_upper == close(2.000000000000008e-25)


def test_brute_force_helper_agrees_with_a_sum_over_states():
    q = {"a": Fraction(1, 3), "b": Fraction(1, 5), "c": Fraction(1, 7)}
    states = [dict(zip(q, bits, strict=True)) for bits in product((0, 1), repeat=3)]
    failing = [s for s in states if s["a"] and (s["b"] or s["c"])]
    total = sum(math.prod(q[n] if s[n] else 1 - q[n] for n in q) for s in failing)
    assert unreliability([{"a", "b"}, {"a", "c"}], q) == total


def test_bounds_are_rounded_outwards():
    assert span(0.12999, 0.13001, 3, " to ") == "0.129 to 0.131"


def test_command_line(cli, file):
    assert (
        "line 2: '1' has no failure probability" in cli("reliability", *PAPER_ARGS, code=2).stderr
    )
    assert "0.74663208972" in cli("reliability", *PAPER_ARGS, "--failure-probability=10%").stdout
    args = [*table_args(grid(20), file), "--format=json", "--sets=0"]
    done = cli("reliability", *args, "--failure-probability=0.2", "--time-limit=1", code=3)
    result = json.loads(done.stdout)
    assert (result["exact"], result["converged"]) == (False, False)
    assert 0 < result["unreliability_lower"] < result["unreliability_upper"] <= 1
    assert json.loads(cli("reliability", *args, "--failure-probability=1e-4").stdout)["converged"]


@given(problems(probabilities=(0.3, 0.01, 1e-4, 1e-6)), st.sampled_from(["1%", "60%"]))
def test_importance_under_bounds_holds_the_exact_figures(problem, tolerance):
    exact = {row["component"]: row for row in mdcs.reliability(problem, sets=0).importance}
    for row in mdcs.reliability(problem, engine="search", tolerance=tolerance, sets=0).importance:
        for name in ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth"):
            if (truth := exact[row["component"]][name]) is None or truth > 1e12:
                continue
            low, high = row.get("bounds", {}).get(name) or [row[name]] * 2
            assert low * (1 - 1e-6) - 1e-12 <= truth <= high * (1 + 1e-6) + 1e-12
            assert row[name] is None or row[name] == pytest.approx(truth, rel=0.06, abs=0.011)


@pytest.mark.parametrize("engine", ["diagram", "search"])
def test_a_probability_too_small_for_a_double_is_not_zero(engine):
    graph = nx.MultiGraph([(0, 1, {"capacity": 1})] * 4)
    risk = mdcs.reliability(across(graph, 1, failure_probability=1e-100), engine=engine)
    assert (risk.exact, risk.unreliability_upper) == (False, 1e-300)
    assert "above 0 but below 1e-300" in str(risk)
    assert mdcs.reliability(across(graph, 1, failure_probability=0), engine=engine).exact
