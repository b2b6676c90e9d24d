import json
import shlex
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import mdcs
from mdcs._model.problem import plain_data
from mdcs._proof import cut_by_cut, validation
from support import ENGINES, PAPER, paper


def test_a_few_hundred_networks(monkeypatch):
    # On a busy machine the oracle's process is slow to start, and would be started for each call.
    monkeypatch.setattr(validation.worker, "_REUSED_WITHIN", float("inf"))
    run = mdcs.validate(204, jobs=1)
    assert run.passed, str(run)
    assert set(run.to_dict()["engines"]) == set(ENGINES)
    for row in run.to_rows():
        assert row["networks"] == 17
        assert row["sets"] > row["brute_forced"] > 17


def test_algorithm_2_as_printed_is_caught_and_shrunk(cli, tmp_path):
    done = cli("validate", "--networks=5", "--as-printed", "--junit=j.xml", "--format=json", code=1)
    found = json.loads(done.stdout)["disagreements"]
    assert len(ElementTree.parse(tmp_path / "j.xml").findall(".//failure")) == len(found) > 0
    _, *command = shlex.split(found[0]["reproduce"])
    assert len((tmp_path / command[1]).read_text().splitlines()) <= 6
    faults = json.loads(cli(*command, "--format=json", code=1).stdout)["faults"]
    assert {fault["oracle"] for fault in faults} == {"definition", "theorem2"}


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--as-printed"], 1)])
def test_a_folder_of_ones_own(cli, file, tmp_path, flags, code):
    file(PAPER.read_text())
    assert "over 1 network" in cli("validate", tmp_path, "-ss", "-tt", *flags, code=code).stdout


def test_processes_share_a_run_without_changing_it():
    alone, shared = (mdcs.validate(41, as_printed=True, jobs=jobs).to_dict() for jobs in (1, 2))
    assert alone == shared
    assert alone["disagreements"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda sets: sets[1:], "is not taken from it"),
        (lambda sets: [*sets, sets[0]], "taken twice"),
        (lambda sets: [*sets[:-1], (1, sets[-1][1])], "is taken from C1 ="),
    ],
    ids=["dropped", "repeated", "from another cut"],
)
def test_theorem_2_cut_by_cut(monkeypatch, spoil, words):
    """The last leaves the whole answer right, so no other comparison can notice it."""
    right = cut_by_cut.minimal_d_cut_sets
    assert cut_by_cut.difference(plain_data(paper()), False, str) is None
    monkeypatch.setattr(cut_by_cut, "minimal_d_cut_sets", lambda *a, **k: spoil([*right(*a, **k)]))
    assert words in cut_by_cut.difference(plain_data(paper()), False, str)


@pytest.mark.parametrize("words", ["in Algorithms 1 and 2", "in the proof by cases"])
def test_what_only_validate_compares_is_reported(cli, tmp_path, monkeypatch, words):
    with monkeypatch.context() as patch:
        if "cases" in words:
            patch.setattr(validation.definition.Splitter, "missing", lambda *_: [])
        else:
            patch.setattr(validation, "worker", SimpleNamespace(run=lambda *_: "they differ."))
        [found] = mdcs.validate([paper()], save_to=tmp_path).to_dict()["disagreements"]
    assert found["message"].startswith(words)
    assert "0 disagreements" in cli(*shlex.split(found["reproduce"])[1:]).stdout


def test_an_engine_that_refuses_is_passed_over(monkeypatch):
    monkeypatch.setattr(validation.ENGINES["search"], "refusal", lambda _: "takes nothing")
    run = mdcs.validate(2, families=["groups"])
    assert run.passed
    assert {"search", "reference"} & set(run.to_dict()["engines"]) == {"reference"}


def test_algorithm_2_as_printed_loses_sets_with_levels_too(cli):
    flags = "--networks=10", "--family=levels", "--as-printed", "--format=json"
    for found in json.loads(cli("validate", *flags, code=1).stdout)["disagreements"][:2]:
        assert found["message"] in cli(*shlex.split(found["reproduce"])[1:], code=1).stdout
    assert "not apply" in cli("validate", "--family=groups", "--as-printed", code=2).stderr


def test_a_fault_that_needs_a_level_and_a_group_is_shrunk_to_them(cli, tmp_path, monkeypatch):
    def is_mixed(members):
        return {type(m) for m in members} == {str, tuple} and "group:" in str(members)

    right = validation._Judge.answer
    monkeypatch.setattr(
        validation._Judge, "answer", lambda *given: [s for s in right(*given) if not is_mixed(s)]
    )
    run = mdcs.validate(3, families=["levels-and-groups"], save_to=tmp_path)
    found = run.to_dict()["disagreements"][0]
    assert "is missing" in found["message"]
    command = shlex.split(found["reproduce"])[1:]
    for option in "--levels", "--groups":
        assert len((tmp_path / command[command.index(option) + 1]).read_text().splitlines()) == 2
    assert "Verified" in cli(*command).stdout


@pytest.mark.parametrize("seed", range(6))
def test_a_saved_specimen_is_the_same_problem(cli, tmp_path, seed):
    [(_, specimen)] = validation._drawn(1, ["levels-and-groups"], seed)
    options = shlex.split(specimen.save(tmp_path / f"{specimen.name}.csv"))
    saved = json.loads(cli("solve", *options, "--format=json").stdout)
    assert saved["problem"] == plain_data(specimen.problem())
