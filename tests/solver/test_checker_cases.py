"""What the check of a proof by cases must reject. Like `test_checker`, without fixtures."""

import json
import random
import tempfile
from itertools import combinations, product
from pathlib import Path
from unittest.mock import patch

from checker_support import FORK, GONE, RIGHT, STORED, edited, link, problem, quiet, refuses

from mdcs_solver import case, cases, certificate, definition, flows, instance, judging, schema

LEVELS = [{"capacity": capacity, "probability": None} for capacity in "210"]
# Two loads, a line with levels, a one-way line, and a duct.
TOWNS = problem(
    link("A", "s", "a", "3", levels=LEVELS),
    link("B", "s", "b", "3"),
    link("C", "a", "b", "1", directed=False),
    link("D", "s", "a", "2"),
    link("E", "b", "a", "1"),
    link("F", "s", "b", "1"),
    demand="4",
    max_order=3,
) | {
    "sinks": {"a": "2", "b": "2"},
    "groups": [{"id": "G", "members": ["D", "F"], "failure_probability": None}],
}
# Each load has lines of its own, so only their shortfalls together pass the 1 that may go unserved.
APART = problem(*(link(f"{v}{i}", "s", v, "1") for v in "ab" for i in "12"), demand="3") | {
    "sinks": {"a": "2", "b": "2"}
}
PROBLEMS = [FORK, FORK | {"max_order": 1}, TOWNS, TOWNS | {"max_order": 2}, APART]
PROBLEMS += [TOWNS | {"demand": "3"}, APART | {"demand": "4", "max_order": 2}]


def truth_of(posed):
    router, found = flows.Router(posed), []
    for order in range(1, (posed.max_order or 4) + 1):
        for members in map(frozenset, combinations(posed.failing, order)):
            raised = (members - {m} | {posed.events[m].milder} - {None} for m in members)
            if not router.carries(members) and all(map(router.carries, raised)):
                found.append(members)
    return found


def test_a_set_dropped_added_or_changed():
    for data in PROBLEMS:
        posed = instance.Instance(data)
        truth = truth_of(posed)
        assert not definition.judge_by_cases(posed, truth, quiet)[0]
        near = [frozenset(each) for k in (2, 3) for each in combinations(posed.failing, k)]
        other = next(members for members in near if members not in truth)
        for claim, wrong in [
            (truth[1:], [truth[0]]),
            ([*truth, other], [other]),
            ([*truth[1:], other], [other, truth[0]]),
        ]:
            faults, _ = definition.judge_by_cases(posed, claim, quiet)
            assert [posed.members(fault.components) for fault in faults] == wrong


def test_the_search_is_not_trusted():
    posed = instance.Instance(FORK)
    with patch.object(definition.Splitter, "missing", return_value=[]):
        faults, _ = definition.judge_by_cases(posed, [posed.members("A")], quiet)
    assert [fault.kind for fault in faults] == ["bad_proof"]


def test_no_case_that_holds_a_missing_set_is_ever_closed():
    """A forger closes each case by any rule that passes, before the honest step is taken."""
    for data in PROBLEMS:
        posed = instance.Instance(data)
        truth = truth_of(posed)
        steps = definition.judge_by_cases(posed, truth, quiet)[1].steps
        assert cases.gap(posed, truth, steps, quiet) is None
        assert cases.gap(posed, truth, steps[:-1], quiet)
        assert cases.gap(posed, truth, [*steps, steps[-1]], quiet)
        assert cases.gap(posed, truth, [([(0, -1)], "vertex", 0), *steps], quiet)
        others = [("flow", 0), *(("region", v) for v in range(posed.vertex_count))]
        others += [("listed", number) for number in range(len(truth))]
        for number in range(len(truth)):
            for other in others:
                if other != ("listed", number):
                    forged = [(s[0], *other) if s[1:] == ("listed", number) else s for s in steps]
                    assert cases.gap(posed, truth, forged, quiet), (number, other)


def test_a_rule_closes_only_its_own_cases():
    posed = instance.Instance(FORK | {"max_order": 1})
    claim = [posed.members("A")]
    steps = definition.judge_by_cases(posed, claim, quiet)[1].steps
    for place, (changes, rule, subject) in enumerate(steps):
        for other in "a", "z", "flow" if rule == "listed" else "listed":
            forged = edited(steps, [place], (changes, other, subject))
            assert cases.gap(posed, claim * 9, forged, quiet)


def test_an_unknown_rule_closes_nothing():
    posed = instance.Instance(TOWNS)
    truth = truth_of(posed)
    steps = definition.judge_by_cases(posed, truth, quiet)[1].steps
    for other in "a", "z":
        forged = [(s[0], other, s[2]) if s[1] == "region" else s for s in steps]
        assert cases.gap(posed, truth, forged, quiet)


def short_cuts(posed, members):
    """The insides of the cuts that the set leaves short, with the fewest vertices."""
    caps, found = posed.caps(members), []
    for size in range(posed.vertex_count - 1):
        for chosen in combinations(range(2, posed.vertex_count), size):
            inside = {1, *chosen}
            arcs = [a for a in posed.arcs if a.head in inside and a.tail not in inside]
            if sum(caps.get(a.element, a.weight) for a in arcs) < posed.demand:
                found.append(inside)
        if found:
            return found
    return found


def test_random_splits_and_flows_lose_no_set():
    """Each minimal set, with its cut, fits a leaf of any tree, and no flow closes that leaf."""
    rng = random.Random(1)
    for data in PROBLEMS:
        posed = instance.Instance(data)
        wanted = [(m, inside) for m in truth_of(posed) for inside in short_cuts(posed, m)]
        full = definition.Supporter(posed, quiet).proof.base
        for _ in range(12):
            tree, met, splits = cases.Tree(posed), set(), 0
            now = tree.case
            while not tree.is_closed:
                assert now.carry([(arc, min(amount, now.limit[arc])) for arc, amount in full])
                arc = rng.randrange(len(posed.arcs))
                assert now.carry([(arc, rng.randint(0, now.limit[arc]))])
                if splits < 25 and rng.random() < 0.7:
                    splits += 1
                    rule, count = rng.choice([("vertex", now.side), ("event", posed.events)])
                    tree.split(rule, rng.randrange(len(count)))
                    continue
                for place, (members, inside) in enumerate(wanted):
                    sides = [
                        (side == case.INSIDE) == (v in inside)
                        for v, side in enumerate(now.side)
                        if side != case.FREE
                    ]
                    if all(sides) and set(now.happened) <= members <= {*now.happened, *now.open}:
                        met.add(place)
                        assert now.surplus < tree.threat()
                        assert not any(map(tree.is_safe_around, range(posed.vertex_count)))
                tree.advance()
            assert len(met) == len(wanted)


def test_the_state_of_a_case():
    """Vertices: s 2, a 3, b 4. Events: A 0, A@1 1, A@2 2, B 3, C 4, D 5, E 6, F 7, G 11."""
    now = case.Case(instance.Instance(TOWNS))
    assert (now.surplus, now.load, now.ranking()) == (-4, 4, [(0, e) for e in range(12)])
    assert now.carry([(7, 4), (0, 3), (4, 1), (6, 1), (8, 2)])
    assert not now.carry([(0, 4)])
    assert not now.carry([(0, -1)])
    assert (now.surplus, now.ranking()[-3:]) == (-3, [(2, 1), (2, 11), (3, 0)])
    mark, before = len(now.trail), (now.open.copy(), now.ranking().copy())
    assert now.place(3, case.INSIDE)
    assert not now.place(3, case.OUTSIDE)
    assert now.place(2, case.OUTSIDE)
    assert not now.place(2, case.INSIDE)
    assert (now.surplus, now.inside) == (0, [3])
    assert now.exposure(2, [4]) == 0
    now.rule_out(0)
    assert now.ranking()[-1] == (2, 11)
    now.happen(1)
    assert (now.surplus, now.implied(), now.open) == (-2, {1, 2}, {3, 4, 5, 6, 7, 11})
    now.happen(5)
    assert now.ranking()[-3:] == [(0, 10), (1, 7), (1, 11)]
    now.undo(mark)
    assert (now.surplus, now.inside, now.implied()) == (-3, [], set())
    assert (now.open, now.ranking()) == before
    now.happen(11)
    assert now.open == before[0] - {11}
    now.happen(0)
    now.happen(1)
    assert (now.limit[0], now.implied()) == (0, {0, 1, 2, 11})


def test_a_region_reaches_as_far_as_its_arcs():
    """Vertices: s 2, a 3, b 4, c 5, d 6. Only the arc into c has a flow that can be lost."""
    ways = ["sa", "ab", "cb", "sc", "sd"]
    parts = [link(way, *way, "2", can_fail=way == "sc") for way in ways]
    tree = cases.Tree(instance.Instance(problem(*parts) | {"sinks": {"a": "1", "d": "1"}}))
    tree.case.carry([(0, 1), (6, 1), (4, 1), (7, 1), (3, 1)])
    tree.case.place(2, case.OUTSIDE)
    tree.case.place(3, case.INSIDE)
    assert (tree.region(3), tree.is_safe_around(3)) == ({3, 4, 5}, False)
    tree.case.place(6, case.INSIDE)
    assert tree.is_safe_around(3)
    assert cases._capacity(tree.case, {3, 4}) == 5


def test_no_witness_supports_a_false_set():
    posed = instance.Instance(FORK)
    base = [(4, 2), (0, 2), (1, 2), (5, 2)]

    def reasons(names, side, spares, flow=base):
        proof = cases.LocalProof(flow, [side], [spares])
        return [
            f.reason[:10] for f in cases.unsupported(posed, [posed.members(names)], proof, quiet)
        ]

    for side in [0, 2, 3], [4]:
        assert not reasons("BC", side, [[], [(2, 2)]])
    for chosen in product((0, 1), repeat=5):
        assert reasons("D", [v for v in range(5) if chosen[v]], [[]]) == ["has no cut"]
    for changes in [], [(0, 2)], [(4, 0), (1, 0)], [(1, 2), (2, 2)]:
        assert reasons("AD", [0, 2], [[], changes]) == ["has no flo"]
    for changes in [(3, 2)], [(3, 1)], [(2, 2), (3, 2)]:
        assert reasons("BC", [4], [[], changes]) == ["has no flo"]
    assert reasons("A", [0, 2], [[]], [*base, (3, 2)]) == ["The base f"]
    claim = [posed.members("A")]
    for proof in cases.LocalProof(base, [], [[[]]]), cases.LocalProof(base, [[0, 2]], [[]]):
        assert refuses(ValueError, list, cases.unsupported(posed, claim, proof, quiet))


def test_malformed_proofs():
    proof = {"base": [[0, 1]], "cuts": [[0]], "spares": [[[]]], "steps": [[[], "flow", 0]]}
    schema.check_local_proof(proof, [1], 5, 6, 7)
    counts = {"event": 7, "vertex": 5, "region": 5, "listed": 1, "flow": 1, "other": 0}
    wrong = {
        ("surplus",): [1],
        ("base",): [GONE, [[6, 1]], [[-1, 1]], [[0, 0.5]]],
        ("cuts",): [[], [[5]], {}],
        ("spares",): [[], [[]], [[[], []]], [[[[-1, 1]]]], ["a"]],
        ("steps",): [{}],
        ("steps", 0): [[[], "flow"], "abc", *([[], *each] for each in counts.items())],
        ("steps", 0, 0): [[[-1, 1]], None],
        ("steps", 0, 1): [[], None],
        ("steps", 0, 2): [-1, False],
    }
    for path, values in wrong.items():
        for value in values:
            data = edited(proof, path, value)
            assert refuses(ValueError, schema.check_local_proof, data, [1], 5, 6, 7), (path, value)


def test_certificates_by_cases():
    def kinds(name, path, value):
        file = folder / f"{name}.json"
        text = file.read_text()
        file.write_text(json.dumps(edited(json.loads(text), path, value)))
        try:
            return {fault.kind for fault in certificate.recheck(folder, quiet).faults}
        finally:
            file.write_text(text)

    with tempfile.TemporaryDirectory() as name, patch.object(judging, "_MANY_EVENTS", 4):
        folder, data = Path(name), FORK | {"max_order": 2}
        assert list(judging.judge(data, RIGHT, "theorem2", None, quiet)) == ["theorem2"]
        assert judging.judge(data, RIGHT, "definition", folder, quiet) == {"definition": []}
        assert kinds("claim", ["format_version"], 3) == set()
        assert kinds("problem", ["name"], "other") == {"bad_proof"}
        assert kinds("witnesses", ["steps", -1], GONE) == {"bad_proof"}
        assert kinds("witnesses", ["steps", 0], 1) == {"bad_witness"}
        assert kinds("witnesses", ["cuts", 0], [0]) == {"bad_witness"}
        assert kinds("claim", ["cut_sets", 1, "components"], ["A"]) == {"repeated"}
        assert refuses(certificate.UnreadableError, kinds, "claim", ["format_version"], 1)
        for order, by_cases in (1, True), (8, True), (9, False), (None, False):
            judging.judge(FORK | {"max_order": order}, RIGHT[:order], "definition", folder, quiet)
            assert ("steps" in (folder / "witnesses.json").read_text()) == by_cases


def test_the_stored_proof_by_cases():
    result = certificate.recheck(STORED.with_name("3") / "certificate", quiet)
    assert (result.faults, result.count) == ([], len(truth_of(instance.Instance(TOWNS))))
