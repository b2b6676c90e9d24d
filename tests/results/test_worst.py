import json
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import pytest
from hypothesis import given

import mdcs
from mdcs._numbers import spelled
from support import PAPER_ARGS, chains, flow_after, grid, paper, problems, table_args


def least_flow(problem, order):
    own = chains(problem)
    choices = (product(*map(own.get, names)) for names in combinations(own, min(order, len(own))))
    flows = [flow_after(problem, failed) for choice in choices for failed in choice]
    return min(Fraction(problem.demand), *flows)


@given(problems(most_links=7) | problems(most_links=7, levels=True, groups=True))
def test_no_failures_cost_more_and_those_named_cost_so_much(problem):
    rows, demand = mdcs.worst(problem, 3), Fraction(problem.demand)
    assert [row["order"] for row in rows] == [1, 2, 3][: len(chains(problem)) or 1]
    for row in rows:
        levels = row.get("levels", {})
        failed = [f"{n}@{spelled(levels[n])}" if n in levels else n for n in row["components"]]
        assert len(failed) <= row["order"]
        left = demand - Fraction(row["shortfall"])
        assert left == row["residual_flow"] == least_flow(problem, row["order"])
        assert left == min(demand, flow_after(problem, failed))


def test_the_worst_pair_need_not_hold_the_worst_single():
    graph = nx.MultiGraph()
    graph.add_edge("s", "a", id="spur", capacity=5)
    graph.add_edges_from(("s", "b", {"id": name, "capacity": 20}) for name in "xy")
    rows = mdcs.worst(mdcs.define_problem(graph, "s", {"a": 5, "b": 20}))
    assert [(row["shortfall"], row["components"], row["short_sinks"]) for row in rows] == [
        (5, ["spur"], ["a"]),
        (20, ["x", "y"], ["b"]),
    ]


def test_the_command(cli):
    result = json.loads(cli("worst", *PAPER_ARGS, "--max-order", 3, "--format", "json").stdout)
    assert result["complete"] is True
    assert [row["shortfall"] for row in result["worst"]] == [
        10 - least_flow(paper(), order) for order in (1, 2, 3)
    ]
    assert len(cli("worst", *PAPER_ARGS, "--format", "csv").stdout.splitlines()) == 3


def test_a_limit_leaves_the_finished_orders(cli, file):
    graph = grid(30)
    graph.add_edges_from(((0, n) for n in range(1, 30)), capacity=9)
    graph.add_edges_from(((899, n) for n in range(870, 899)), capacity=9)
    limited = *table_args(graph, file), "--max-order", 40, "--time-limit", 2, "--format", "json"
    done = cli("worst", *limited, code=3)
    result = json.loads(done.stdout)
    assert result["complete"] is False
    assert len(result["worst"]) < 40
    assert "time limit" in done.stderr


def test_bad_arguments():
    with pytest.raises(mdcs.InputError, match="max_order"):
        mdcs.worst(paper(), 0)
    with pytest.raises(mdcs.InputError, match="define_problem"):
        mdcs.worst(grid(2))
