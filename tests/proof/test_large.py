"""The diagram oracle, as `verify` uses it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcs
from mdcs._proof import large
from mdcs._results.cut_sets import listing_of
from support import (
    ENGINES,
    PAPER_SETS,
    across,
    brute_force,
    chains,
    grid,
    paper,
    problems,
    sets_in,
)


def messages(verdict):
    return [fault.message for fault in verdict.faults]


@settings(max_examples=60)
@given(problems(levels=True, groups=True) | problems(), st.randoms(use_true_random=False))
def test_accepts_the_answer_and_nothing_near_it(problem, rng):
    truth = brute_force(problem)
    assert mdcs.verify(problem, oracle="diagram").count == len(truth)
    assert mdcs.verify(problem, oracle="diagram")
    assert mdcs.verify(problem, truth, oracle="diagram")
    own = [list(chain) for chain in chains(problem).values()]
    other = sorted(rng.choice(chain) for chain in own if rng.random() < 0.4)
    if other and other not in truth:
        assert not mdcs.verify(problem, [*truth, other], oracle="diagram")
        assert not mdcs.verify(problem, [*truth[1:], other], oracle="diagram")
    if truth:
        gone = truth.pop(rng.randrange(len(truth)))
        [fault] = mdcs.verify(problem, truth, oracle="diagram").faults
        named = [f"{n}@{fault.levels[n]}" if n in fault.levels else n for n in fault.components]
        assert (fault.kind, sorted(named)) == ("missing", gone)


@pytest.mark.parametrize(
    ("added", "order", "message"),
    [
        ("4 6", None, "{4, 6} is not minimal: 4 is not needed."),
        ("5", None, "{5} still lets the demand through."),
        ("5 4", None, "{4, 5} is given twice."),
        ("7 8 9", 2, "{7, 8, 9} has more than 2 components."),
    ],
)
def test_names_the_set_that_is_wrong(added, order, message):
    claim = [each for each in sets_in(PAPER_SETS) if len(each) <= (order or 3)] + [added.split()]
    assert messages(mdcs.verify(paper(max_order=order), claim, oracle="diagram")) == [message]


@pytest.mark.parametrize("engine", ENGINES)
def test_is_chosen_for_a_long_answer_of_any_engine(engine, monkeypatch):
    cut_sets = mdcs.solve(across(grid(3)), engine=engine)
    assert "diagram" not in mdcs.verify(cut_sets).oracles
    monkeypatch.setattr(large, "LONG", 10)
    verdict = mdcs.verify(cut_sets)
    assert (verdict.verified, verdict.count) == (True, cut_sets.count)
    assert verdict.oracles == ("diagram",)
    assert "OxiDD" in verdict.to_dict()["trusted"]
    assert "Trusted: " in str(verdict)


def test_takes_an_answer_up_to_an_order_only_if_no_other_can(monkeypatch):
    monkeypatch.setattr(large, "LONG", 1)
    assert "definition" in mdcs.verify(paper(max_order=2)).oracles
    monkeypatch.setattr(large, "MAX_SETS", 1)
    verdict = mdcs.verify(paper(max_order=2))
    assert (verdict.verified, verdict.count, verdict.oracles) == (True, 11, ("diagram",))


def test_holds_an_engine_to_its_counts():
    cut_sets = mdcs.solve(paper(), engine="diagram")
    listing_of(cut_sets).family.counts[2] += 1
    assert [fault.kind for fault in mdcs.verify(cut_sets, oracle="diagram").faults] == [
        "wrong_figure"
    ]


def test_a_certificate_needs_a_list(tmp_path, monkeypatch):
    with pytest.raises(mdcs.InputError, match="definition oracle"):
        mdcs.verify(paper(), oracle="diagram", proof=tmp_path / "proof")
    monkeypatch.setattr(large, "LONG", 10)
    assert "definition" in mdcs.verify(paper(), proof=tmp_path / "proof").oracles
    monkeypatch.setattr(large, "MAX_SETS", 10)
    with pytest.raises(mdcs.InputError, match="14 sets are too many"):
        mdcs.verify(paper(), oracle="definition")


def test_a_limit_leaves_the_claim_undecided():
    def progress(status):
        if status.startswith("finding all"):
            raise mdcs.LimitError("Stopped.")

    with pytest.raises(mdcs.LimitError, match="undecided"):
        mdcs.verify(across(grid(6)), oracle="diagram", progress=progress)
