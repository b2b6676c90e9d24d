"""An answer saved as its diagram."""

import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcs
from mdcs._results import diagrams
from support import (
    ENGINES,
    PAPER_ARGS,
    PAPER_SETS,
    ROOT,
    across,
    brute_force,
    grid,
    ids,
    paper,
    problems,
    sets_in,
)

STORED = ROOT / "tests" / "release" / "stored" / "2" / "result.diagram"


def saved(cut_sets):
    cut_sets.write(stream := io.BytesIO(), "diagram")
    return json.loads(stream.getvalue())


@settings(max_examples=40)
@given(problems(levels=True, groups=True), st.sampled_from(["reference", "diagram"]))
def test_opens_with_the_same_sets(tmp_path, problem, engine):
    mdcs.solve(problem, engine=engine).write(path := tmp_path / "sets.diagram", "diagram")
    cut_sets = mdcs.read_result(path)
    assert (ids(cut_sets), cut_sets.complete) == (brute_force(problem), True)
    assert mdcs.verify(cut_sets, oracle="diagram")
    assert mdcs.verify(problem, cut_sets, oracle="diagram")
    assert mdcs.verify(problem, path, oracle="definition")


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_gives_the_same_diagram(engine, file, monkeypatch):
    monkeypatch.setattr(diagrams, "_ROWS_AT_ONCE", 1)
    problem = across(grid(3))
    content, own = (saved(mdcs.solve(problem, engine=name)) for name in (engine, "diagram"))
    assert content["diagram"]["nodes"].count(",") == own["diagram"]["nodes"].count(",")
    assert ids(mdcs.read_result(file(json.dumps(content)))) == ids(mdcs.solve(problem))


def test_the_stored_sample_still_opens():
    cut_sets = mdcs.read_result(STORED)
    assert ids(cut_sets) == ids(mdcs.read_result(STORED.with_suffix(".json")))
    assert mdcs.verify(cut_sets, oracle="diagram").count == 9
    assert mdcs.verify(cut_sets, oracle="diagram")


def test_commands(cli, tmp_path):
    cli("solve", *PAPER_ARGS, "-o", "sets.diagram")
    assert ids(mdcs.read_result(tmp_path / "sets.diagram")) == ids(sets_in(PAPER_SETS))
    assert "14 sets" in cli("verify", "--claim", "sets.diagram", "--oracle", "diagram").stdout
    other = cli("verify", *PAPER_ARGS, "--max-order", 2, "--claim", "sets.diagram", code=1)
    assert "differs in --max-order" in other.stdout
    for flag in ["--limit", "3"], ["--count"]:
        assert flag[0] in cli("solve", *PAPER_ARGS, "--format", "diagram", *flag, code=2).stderr


@pytest.mark.parametrize("oracle", ["diagram", "definition"])
def test_no_change_to_a_node_or_a_figure_passes(oracle, file):
    content = saved(mdcs.solve(paper(), engine="diagram"))
    nodes = [node.split() for node in content["diagram"]["nodes"].split(",")]
    for place, (level, low, high) in enumerate(nodes):
        changed = [*nodes[:place], [level, low, "0" if high == "1" else "1"], *nodes[place + 1 :]]
        diagram = content["diagram"] | {"nodes": ", ".join(map(" ".join, changed))}
        verdict = mdcs.verify(
            paper(), file(json.dumps(content | {"diagram": diagram})), oracle=oracle
        )
        assert {fault.kind for fault in verdict.faults} - {"wrong_figure"}
    for figure in {"count": 15}, {"count_by_order": {"1": 14}}, {"demand": 9}:
        verdict = mdcs.verify(paper(), file(json.dumps(content | figure)), oracle=oracle)
        assert [fault.kind for fault in verdict.faults] == ["wrong_figure"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"root": 1}, "no components"),
        ({"root": 99}, "no node"),
        ({"root": None}, "whole number"),
        ({"nodes": "0 0 7"}, "after its children"),
        ({"nodes": "0 0"}, "three whole numbers"),
        ({"nodes": [[0, 0, 1]]}, "nodes text"),
        ({"events": [["1"], ["1"]]}, "two levels"),
        ({"events": [["x"]]}, "not a component"),
        ({"events": [["1", "3"]]}, "cannot fall to 3"),
        ({"events": [[]]}, "must be an id"),
        ({"sweep": "1"}, "list of text"),
        ({"more": 1}, "just these keys"),
    ],
)
def test_a_damaged_file_is_refused(change, words, file):
    content = saved(mdcs.solve(paper()))
    path = file(json.dumps(content | {"diagram": content["diagram"] | change}), "bad.diagram")
    with pytest.raises(mdcs.InputError, match=f"bad.diagram.*{words}"):
        mdcs.read_result(path)


def test_two_levels_of_one_component_do_not_pass(file):
    content = json.loads(STORED.read_text()) | {"count": 1}
    content["diagram"] |= {"events": [["A", "2"], ["A"]], "nodes": "1 0 1, 0 0 2", "root": 3}
    cut_sets = mdcs.read_result(file(json.dumps(content)))
    assert "not_minimal" in {fault.kind for fault in mdcs.verify(cut_sets, oracle="diagram").faults}
    with pytest.raises(mdcs.InputError, match="two levels of one component"):
        mdcs.verify(cut_sets)


def test_an_incomplete_answer_stays_so(file):
    content = saved(mdcs.solve(paper())) | {"complete": False, "complete_to_order": 2}
    cut_sets = mdcs.read_result(file(json.dumps(content)))
    assert (cut_sets.complete, cut_sets.complete_to_order) == (False, 2)
    assert saved(cut_sets)["complete"] is False
