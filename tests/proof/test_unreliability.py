"""`mdcs reliability --verify`."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

import mdcs
from mdcs._limits import Limits
from mdcs._proof import unreliability
from support import PAPER_ARGS, paper, problems

ARGS = ("reliability", *PAPER_ARGS, "--failure-probability", "0.1", "--verify")


@settings(max_examples=30)
@given(problems(probabilities=(0, 1e-9, 0.1, 0.7, 1), levels=True, groups=True))
def test_confirms_the_exact_figure_and_no_other(problem):
    exact = mdcs.reliability(problem, engine="diagram", sets=0).unreliability_upper
    verdict = unreliability.confirm(problem, exact, Limits())
    assert verdict.verified
    wrong = verdict._replace(claimed=exact * (1 + 1e-7) or 1e-200)
    assert not wrong.verified
    assert str(wrong).startswith("Not verified")


def test_gives_no_figure_for_wrong_sets(monkeypatch):
    problem = paper(failure_probability=0.1)
    fewer = mdcs.solve(replace(problem, max_order=2), engine="cuts")
    monkeypatch.setattr(unreliability, "solve_within", lambda *_: fewer)
    verdict = unreliability.confirm(problem, 0.2, Limits())
    assert (verdict.verified, verdict.found) == (False, None)


def test_command(cli):
    content = json.loads(cli(*ARGS, "--max-order", 1, "--format", "json").stdout)
    assert content["verified"] is True
    assert content["oracle_unreliability"] == pytest.approx(content["unreliability_upper"])
    assert "Verified by the diagram oracle" in cli(*ARGS, "--format", "csv").stderr
    assert "exact figure" in cli(*ARGS, "--engine", "search", code=2).stderr
