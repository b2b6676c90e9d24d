"""Proofs by cases on small problems of every kind, where brute force knows the answer."""

import random

from checker_support import group, link, problem, quiet
from hypothesis import given, settings

from mdcs._model.problem import plain_data
from mdcs._proof.brute_force import brute_force
from mdcs_solver import cases, definition, instance
from support import problems


def check(posed, truth):
    faults, proof = definition.judge_by_cases(posed, truth, quiet)
    assert not faults
    for place in range(min(len(truth), 4)):
        rest = truth[:place] + truth[place + 1 :]
        faults, attempt = definition.judge_by_cases(posed, rest, quiet)
        assert faults == [posed.fault("missing", truth[place], "is missing")]
        # The old steps must not pass with another set in the place of the one that is gone.
        for other in rest[:1]:
            stand_in = [*truth[:place], other, *truth[place + 1 :]]
            assert cases.gap(posed, stand_in, proof.steps, quiet)
            assert cases.gap(posed, [*rest, other], attempt.steps, quiet)
    return proof


@settings(max_examples=300, deadline=None, derandomize=True)
@given(problems(most_links=7, levels=True, groups=True))
def test_the_whole_model(stated):
    posed = instance.Instance(plain_data(stated))
    if (truth := brute_force(stated)) is not None:
        check(posed, sorted(map(posed.members, truth), key=sorted))


def test_a_group_whose_exposure_keeps_pace_with_the_surplus():
    """Gathering alone would gain a few units a round, of the 10^16 that are needed."""
    unit = 10**16
    sizes = {"sa": 1, "ab": 1, "ct": 99, "tc": 3, "ta": 1, "tb": 2}
    parts = [link(name, *name, str(size * unit), directed=False) for name, size in sizes.items()]
    parts += [link("st", "s", "t", str(3 * unit - 7), directed=False)]
    parts += [link("B", "b", "b", "inf", kind="node", directed=False, can_fail=False)]
    data = problem(*parts, demand=str(3 * unit), max_order=3)
    posed = instance.Instance(data | {"groups": [group("G", "tc", "B")]})
    truth = ["sa"], ["st"], ["ab", "ta"], ["ta", "tb"], ["ta", "G"]
    check(posed, [*map(posed.members, truth)])


def test_grids_that_serve_every_load():
    """The formula gives the truth here, as the faults of a claim that grows until it has none."""
    rules = set()
    for seed in range(40):
        rng = random.Random(seed)
        pairs = [(v, rng.randrange(max(v - 3, 0), v)) for v in range(1, 10) for _ in range(2)]
        parts = [
            link(f"L{i}", str(u), str(v), str(rng.randint(3, 9)), directed=rng.random() < 0.1)
            for i, (u, v) in enumerate(pairs)
        ]
        parts += [link(f"G{v}", "s", str(v), "9") for v in (0, 4, 8)]
        loads = {str(v): rng.randint(1, 3) for v in rng.sample(range(10), 6)}
        data = problem(*parts, demand=str(sum(loads.values()) - seed % 2), max_order=3)
        posed = instance.Instance(data | {"sinks": {v: str(load) for v, load in loads.items()}})
        truth = []
        while faults := definition.judge(posed, truth, quiet).faults:
            truth += [posed.members(fault.components) for fault in faults]
        rules |= {rule for _, rule, _ in check(posed, truth).steps}
    assert rules == {"event", "vertex", "listed", "flow", "region"}
