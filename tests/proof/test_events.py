"""Verification with levels and groups."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcs
from mdcs._model.problem import plain_data, system_of
from support import brute_force, chains, flow_after, ids, problems

MODELS = [(True, False), (False, True), (True, True)]


def spelled_out(fault):
    return sorted(f"{n}@{fault.levels[n]}" if n in fault.levels else n for n in fault.components)


@pytest.mark.parametrize(("levels", "groups"), MODELS)
@settings(max_examples=60)
@given(data=st.data())
def test_each_oracle_finds_just_the_faults_that_were_made(levels, groups, data):
    problem = data.draw(problems(most_links=6, levels=levels, groups=groups))
    rng, truth = data.draw(st.randoms(use_true_random=False)), brute_force(problem)
    oracle = "definition" if groups else "both"
    assert mdcs.verify(problem, truth, oracle=oracle)

    own = [list(chain) for chain in chains(problem).values()]
    drawn = ([rng.choice(chain) for chain in own if rng.random() < 0.4] for _ in range(8))
    false = [
        list(each) for each in {tuple(sorted(e)) for e in drawn if e and sorted(e) not in truth}
    ]
    lost = rng.sample(truth, min(len(truth), 2))
    verdict = mdcs.verify(problem, [s for s in truth if s not in lost] + false, oracle=oracle)
    for name in verdict.oracles:
        faults = [fault for fault in verdict.faults if fault.oracle == name]
        assert sorted(map(spelled_out, faults)) == sorted(lost + false)
        for fault in faults:
            is_short = flow_after(problem, spelled_out(fault)) < problem.demand
            assert fault.kind == "above_max_order" or is_short == (fault.kind != "carries_demand")


@settings(max_examples=40)
@given(problems(most_links=6, levels=True, groups=True) | problems(most_links=6, levels=True))
def test_what_is_saved_is_read_back_and_certified(problem):
    cut_sets = mdcs.solve(problem, engine="reference")
    with tempfile.TemporaryDirectory() as name:
        for format in "json", "jsonl", "csv":
            cut_sets.write(Path(name, format), format, residual_flow=True)
            assert mdcs.verify(problem, Path(name, format), oracle="definition")
        again = mdcs.read_result(Path(name, "json"))
        assert (ids(again), plain_data(again.problem)) == (ids(cut_sets), plain_data(problem))
        verdict = mdcs.verify(again, proof=Path(name, "proof"))
        assert verdict
        assert not (system_of(problem).groups and "theorem2" in verdict.oracles)
        assert mdcs.recheck(Path(name, "proof"))
    assert mdcs.verify(problem, list(cut_sets), oracle="definition")
