"""Estimates, their intervals, and the expected shortfall."""

import json
from decimal import Decimal

import networkx as nx
import pytest

import mdcs
from mdcs._limits import Limits
from mdcs._model.reduction import reduce_problem
from mdcs._risk.known_sets import KnownSets
from mdcs._risk.sampling import Sampling
from support import PAPER_ARGS, across, grid, paper, table_args


@pytest.fixture
def shallow(monkeypatch):
    """A tree of the root alone, and few samples, so that sampling has all the work to do."""
    monkeypatch.setattr("mdcs._risk.sampling._TREE_WORK", 0)
    monkeypatch.setattr("mdcs._risk.sampling._FIRST_WORK", 100_000)


def sampled(problem, seed=0, jobs=1):
    sampling = Sampling(reduce_problem(problem), problem.demand, None, jobs, seed)
    sampling.solve()
    return sampling.sampled


@pytest.mark.parametrize(("demand", "q"), [("35%", 0.1), ("60%", 0.02), (3, 0.001)])
def test_the_intervals_cover_as_often_as_they_claim(shallow, demand, q):
    problem = across(grid(4), demand, failure_probability=q)
    exact = mdcs.reliability(problem, sets=0)
    assert exact.expected_shortfall["exact"]
    truths = exact.unreliability_upper, exact.expected_shortfall["value"] / float(problem.demand)
    runs = [sampled(problem, seed) for seed in range(300)]
    for truth, name in zip(truths, ("risk", "shortfall"), strict=True):
        intervals = [getattr(run, f"{name}_interval") for run in runs]
        # At 99%, more than 8 misses in 300 has a probability of 0.4%.
        assert sum(not low <= truth <= high for low, high in intervals) <= 8
        if q > 0.001:
            assert sum(high - low for low, high in intervals) / 300 < truth
            assert sum(getattr(run, name) for run in runs) / 300 == pytest.approx(truth, rel=0.02)


def test_a_seed_gives_the_same_figures_on_any_number_of_threads():
    problem = across(grid(5), failure_probability=0.1)
    assert sampled(problem, jobs=1) == sampled(problem, jobs=2) != sampled(problem, seed=1)


def test_a_rare_failure_is_found(shallow, monkeypatch):
    monkeypatch.setattr("mdcs._risk.sampling._TREE_WORK", 100_000)
    problem = across(grid(4), 3, failure_probability=1e-5)
    assert sampled(problem).risk == pytest.approx(2e-10, rel=0.01)


def test_the_exact_shortfall_and_its_shares():
    graph = nx.MultiGraph()
    graph.add_edge(0, 1, capacity=9, failure_probability=0.01)
    graph.add_edge(0, 1, capacity=1, failure_probability=0.05)
    result = mdcs.reliability(across(graph, Decimal("9.5")))
    mean = 0.01 * 0.95 * 8.5 + 0.99 * 0.05 * 0.5 + 0.01 * 0.05 * 9.5
    assert result.expected_shortfall["value"] == pytest.approx(mean)
    shares = {row["component"]: row["shortfall_share"] for row in result.importance}
    assert shares == pytest.approx({"1": 1 - 0.05 * 0.5 / mean, "2": 1 - 0.01 * 8.5 / mean})
    assert [row["component"] for row in result.importance] == ["2", "1"]
    assert str(result).index("\n1 ") < str(result).index("\n2 ")


def test_sampled_shares_with_levels_and_groups():
    graph = grid(3)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data |= {"levels": {0: 0.03, 2: 0.1}} if number % 2 else {"groups": [number % 3]}
    problem = across(graph, "70%", failure_probability=0.05)
    exact, rough = (mdcs.reliability(problem, engine=each) for each in ("diagram", "search"))
    assert (exact.expected_shortfall["exact"], rough.expected_shortfall["exact"]) == (True, False)
    _, low, high, _ = rough.expected_shortfall.values()
    assert low <= exact.expected_shortfall["value"] <= high < 1.1 * low
    truth, found = (
        {row["component"]: row["shortfall_share"] for row in each.importance}
        for each in (exact, rough)
    )
    assert found == pytest.approx(truth, abs=0.02)
    for row in rough.importance:
        error = abs(row["shortfall_share"] - truth[row["component"]])
        assert error <= row["shortfall_share_margin"] < 0.05
    assert "±" in str(rough)
    assert "±" not in str(exact)


def test_rare_lone_failures_are_ranked_by_their_losses():
    graph = nx.MultiGraph([(0, 1, {"capacity": 100 + extra}) for extra in range(300)])
    found = sampled(across(graph, "100%", failure_probability=1e-7))
    shares = [share.value for share in found.shares]
    assert shares[::30] == sorted(shares[::30])
    assert shares[-1] / shares[0] == pytest.approx(3.99, rel=0.05)


def test_the_known_sets_bound_the_risk_from_below():
    problem = paper(failure_probability=0.1)
    proven = KnownSets(reduce_problem(problem), None, None, Limits()).lower_bound()
    assert 1 - 0.9**2 * 0.99**3 < proven < 0.25336791028


def test_an_estimate_ends_the_run_only_on_request(cli, file):
    args = (*table_args(grid(9), file), "--failure-probability=0.15", "--engine=search", "--sets=0")
    args += ("--tolerance=3%", "--format=json")
    taken = json.loads(cli("reliability", *args, "--estimate").stdout)
    stopped = json.loads(cli("reliability", *args, "--time-limit=3", code=3).stdout)
    assert (taken["converged"], stopped["converged"], taken["exact"]) == (True, False, False)
    low, value, high = (taken["estimate"][key] for key in ("low", "value", "high"))
    assert taken["unreliability_lower"] < low < value < high < min(1.031 * value, 1)


def test_a_saved_result_serves_reliability_and_report(cli, tmp_path):
    cli("solve", *PAPER_ARGS, "--failure-probability=0.1", "-o", "sets.json")
    assert "0.25336791028" in cli("reliability", "--result", "sets.json").stdout
    cli("report", "--result", "sets.json")
    assert "0.253" in (tmp_path / "report.html").read_text()
    assert "does not apply" in cli("report", "--result", "sets.json", "-d3", code=2).stderr
