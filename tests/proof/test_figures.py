"""A file is held to everything that it says, not only to its sets."""

import json

import networkx as nx
import pytest
from hypothesis import given

import mdcs
from support import EXAMPLES, PAPER_ARGS, paper, problems


@pytest.fixture
def saved(tmp_path):
    def save(change, format="json", problem=None):
        path = tmp_path / f"result.{format}"
        mdcs.solve(problem or paper()).write(path, format, residual_flow=True)
        if isinstance(change, tuple):
            assert change[0] in path.read_text()
            path.write_text(path.read_text().replace(*change, 1))
        else:
            change(result := json.loads(path.read_text()))
            path.write_text(json.dumps(result))
        return path

    return save


def kinds(verdict):
    return {fault.kind for fault in verdict.faults}


@pytest.mark.parametrize(
    "change",
    [
        *(
            lambda result, edit=edit: result.update(edit)
            for edit in (
                {"count": 15},
                {"count": 15, "complete": False, "complete_to_order": 3},
                {"count_by_order": {"1": 3, "2": 8, "3": 3}},
                {"count_by_order": {"1": 2, "2": 9, "3": 3, "4": 1}},
                {"count_by_order": 14},
                {"demand": 9},
                {"max_flow": None},
                {"max_flow": "15.00000000000000000000000000000001"},
                {"max_order": 3},
            )
        ),
        *(
            lambda result, edit=edit: result["cut_sets"][0].update(edit)
            for edit in ({"residual_flow": 8}, {"residual_flow": "sNaN"}, {"order": True})
        ),
        ('"residual_flow": 9', '"residual_flow": 9e999999999'),
    ],
)
def test_a_false_figure(saved, change):
    path = saved(change)
    assert kinds(mdcs.verify(paper(), path)) == {"wrong_figure"}
    assert kinds(mdcs.verify(mdcs.read_result(path))) == {"wrong_figure"}


@pytest.mark.parametrize(
    ("format", "change"),
    [
        ("json", ('"listed": 14', '"listed": 13')),
        ("jsonl", ('"residual_flow": 9', '"residual_flow": 9.5')),
        ("jsonl", ("}\n", '}\n{"listed": 1}\n')),
        ("csv", ("1,1,,,9", "1,1,,,8")),
        ("csv", ("1,1,,,9", "2,1,,,9")),
        ("csv", ("1,1,,,9", "incomplete,1,,,9")),
    ],
)
def test_a_false_figure_in_each_format_gets_no_certificate(saved, tmp_path, format, change):
    verdict = mdcs.verify(paper(), saved(change, format), proof=tmp_path / "proof")
    assert kinds(verdict) == {"wrong_figure"}
    assert not (tmp_path / "proof").exists()


@pytest.mark.parametrize("format", ["json", "jsonl", "csv"])
@pytest.mark.parametrize("capacity", [0.1, 1e-300, 1e300, float("inf")])
def test_true_figures_of_any_size(saved, format, capacity):
    graph = nx.MultiGraph([(0, 1, {"capacity": size}) for size in (capacity, 0.25, 3)])
    problem = mdcs.define_problem(graph, 0, 1, 3.25)
    assert mdcs.verify(problem, saved(("", ""), format, problem))


@pytest.mark.parametrize("edit", [{"capacity": "11"}, {"can_fail": False}, {"directed": True}])
def test_another_problem(saved, edit):
    path = saved(lambda result: result["problem"]["components"][0].update(edit))
    (fault,) = mdcs.verify(paper(), path).faults
    assert (fault.kind, fault.message[-12:]) == ("other_problem", "component 1.")


def test_the_same_problem_in_another_order(saved):
    assert mdcs.verify(paper(), saved(lambda result: result["problem"]["components"].reverse()))


@pytest.mark.parametrize(
    ("format", "change", "words"),
    [
        ("json", ('["1"]', '["1", "1"]'), "twice"),
        ("jsonl", ('["1"]', '["1", "1"]'), "twice"),
        ("csv", ("1,1,,,9", "1,1,1,,9"), "twice"),
        ("csv", ("component_3", "component_2"), "two columns"),
        ("json", ('"count": 14', '"count": 15, "count": 14'), "keys"),
        ("json", ('"can_fail": true', '"can_fail": "false"'), "can_fail"),
        ("json", ('"kind": "link"', '"kind": "pipe"'), "kind"),
    ],
)
def test_what_is_refused(saved, format, change, words):
    path = saved(change, format)
    with pytest.raises(mdcs.InputError, match=words):
        mdcs.verify(paper(), path)
    if format == "json":
        with pytest.raises(mdcs.InputError, match=words):
            mdcs.read_result(path)


def test_a_member_twice_under_two_names():
    problem = mdcs.define_problem(nx.path_graph(2), 0, 1, 1, default_capacity=1)
    with pytest.raises(mdcs.InputError, match="twice"):
        mdcs.verify(problem, [[(0, 1), (1, 0)]])


def test_command_line(cli, saved):
    path = saved(('"residual_flow": 9', '"residual_flow": 4'))
    done = cli("verify", *PAPER_ARGS, "--claim", path, code=1)
    assert "{1} has its residual_flow as '4', but that is 9." in done.stdout


@pytest.mark.parametrize("sinks", [[], ["2"], ["2", "3"], ["3", "3"], "3"])
def test_false_short_sinks(saved, sinks):
    grid = mdcs.define_problem(mdcs.read_network(EXAMPLES / "grid.m"))
    assert mdcs.verify(grid, saved(lambda result: None, problem=grid))
    path = saved(lambda result: result["cut_sets"][0].update(short_sinks=sinks), problem=grid)
    assert kinds(mdcs.verify(grid, path)) == {"wrong_figure"}


@given(problems(levels=True, groups=True))
def test_the_oracle_finds_the_same_flows_and_short_sinks(tmp_path_factory, problem):
    mdcs.solve(problem).write(path := tmp_path_factory.getbasetemp() / "outcomes.json")
    assert mdcs.verify(problem, path, oracle="definition")


def test_completeness_beyond_the_order_that_was_asked(saved):
    path = saved(lambda result: result.update(complete_to_order=3), problem=paper(max_order=2))
    assert kinds(mdcs.verify(paper(max_order=2), path)) == {"wrong_figure"}
