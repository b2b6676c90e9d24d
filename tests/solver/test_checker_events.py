"""What the checker must reject with levels and groups. Like `test_checker`, without fixtures."""

import json
import tempfile
from itertools import product
from pathlib import Path

from checker_support import (
    FORK,
    GONE,
    RIGHT,
    STORED,
    edited,
    forged,
    group,
    levels,
    link,
    problem,
    quiet,
    refuses,
)

from mdcs_solver import certificate, flows, gadget, instance, judging, schema

# Vertices: s 2, t 3. Arcs: A 0, B 1, the supply 2, the load 3.
PAIR = problem(
    link("A", "s", "t", "3", levels=levels("2", "1", "0")), link("B", "s", "t", "2"), demand="4"
)
DUCT = PAIR | {"groups": [group("G", "A", "B"), group("H", "B")]}
A1, A2 = ("A", "1"), ("A", "2")


def flow(a, b):
    return [[0, a], [1, b], [2, a + b], [3, a + b]]


def certified(data, *sets):
    """Each set comes with the flows for its members."""
    pool = [each for _, *own in sets for each in own]
    numbers = iter(range(len(pool)))
    spares = [[next(numbers) for _ in own] for _, *own in sets]
    support = {"flows": pool, "cuts": [[0, 2]] * len(sets), "spares": spares}
    return forged(data, [members for members, *_ in sets], support)


TRUTH = [([A1], flow(2, 2)), (["B"], flow(2, 2))]
BY_GROUPS = [(["G"], flow(2, 2)), (["H"], flow(3, 1))]


def test_right_certificates_pass():
    assert certified(PAIR, *TRUTH) == certified(DUCT, *TRUTH, *BY_GROUPS) == set()


def test_no_witness_supports_a_level_that_is_too_low_or_too_high():
    for a, b in product(range(4), repeat=2):
        for member in "A", A2:
            assert certified(PAIR, *TRUTH, ([member], flow(a, b))) == {"bad_witness"}
        for pair in [A2, "B"], ["B", "H"], [A2, "G"]:
            wrong = (pair, flow(a, b), flow(2, 2))
            assert certified(DUCT, *TRUTH, *BY_GROUPS, wrong) == {"bad_witness"}


def test_no_proof_supports_a_claim_that_misses_a_level_or_a_group():
    for place in range(4):
        sets = [each for other, each in enumerate(TRUTH + BY_GROUPS) if other != place]
        assert certified(DUCT, *sets) == {"bad_proof"}


def test_a_group_takes_out_just_its_members():
    empty = edited(DUCT, ["groups", 1, "members"], [])
    assert certified(empty, *TRUTH, *BY_GROUPS) == {"bad_witness"}
    assert certified(empty, *TRUTH, BY_GROUPS[0]) == set()


def test_malformed_levels_and_groups():
    part, first = ("components", 0), ("groups", 0)
    wrong = {
        (*part, "levels"): [[], None, {}, levels("3"), levels("1", "2"), levels("1", "1.0"), ["1"]],
        (*part, "levels", 0, "capacity"): [2, "inf", "2e0", "10", GONE],
        (*part, "levels", 0, "probability"): [2, "0.1", GONE],
        (*part, "levels", 0, "surplus"): [1],
        (*part, "can_fail"): [False],
        ("groups",): [[], None, {}, [["G"]]],
        (*first, "id"): [1, "A", "H", GONE],
        (*first, "members"): ["A", ["A", "A"], ["Z"], ["H"], [["A"]], GONE],
        (*first, "failure_probability"): [2, GONE],
        (*first, "can_fail"): [False],
    }
    schema.check_problem(DUCT)
    for path, values in wrong.items():
        for value in values:
            assert refuses(ValueError, schema.check_problem, edited(DUCT, path, value)), path


def test_malformed_levels_in_a_claim():
    def check(name, stated):
        claim = {"cut_sets": [{"components": [name], "levels": stated}]}
        return schema.check_claim(claim, instance.Instance(DUCT).index)

    assert check("A", {"A": "2"}) == [[A2]]
    for stated in None, [], {"B": "1"}, {"A": 2}, {"A": []}, {"A": "3"}, {"A": "1.5"}:
        assert refuses(ValueError, check, "A", stated), stated
    later = {"cut_sets": [{"components": ["A"]}, {"components": ["Z"]}]}
    assert refuses(ValueError, schema.check_claim, later, ["A"])
    assert refuses(ValueError, check, "G", {"G": "1"})
    assert refuses(ValueError, check, "supply at s", {})


def test_the_version_is_the_lowest_that_holds_the_problem():
    grouped = FORK | {"groups": [group("G", "D")]}
    for data, sets, version in (FORK, RIGHT, 1), (grouped, RIGHT, 2), (PAIR, [[A1], ["B"]], 2):
        with tempfile.TemporaryDirectory() as name:
            judging.judge(data, sets, "auto", Path(name), quiet)
            assert not certificate.recheck(Path(name), quiet).faults
            files = {file: json.loads(file.read_text()) for file in Path(name).glob("*.json")}
            assert [each["format_version"] for each in files.values()] == [version] * 3
            assert ("levels" in str(files[Path(name, "claim.json")])) == (data is PAIR)
            for file, content in files.items():
                file.write_text(json.dumps(content | {"format_version": 3 - version}))
                assert refuses(certificate.UnreadableError, certificate.recheck, Path(name), quiet)


def test_formulas_are_those_of_format_2():
    for name, count in ("certificate", 9), ("certificate-levels", 4):
        result = certificate.recheck(STORED.with_name("2") / name, quiet)
        assert (result.faults, result.count) == ([], count)


def test_each_oracle_on_every_state():
    ways = {"directed": False}
    triple = problem(
        link("A", "t", "s", "5", levels=levels("4", "2", "1"), **ways),
        link("B", "s", "t", "inf", levels=levels("9", "1", "0")),
        link("C", "s", "t", "1"),
        demand="4",
    )
    truth = {(A1, ("B", "1")), (A2, "B"), (A2, ("B", "1"), "C")}
    choices = [[A1, A2, ("A", "4")], ["B", ("B", "1"), ("B", "9")], ["C"]]
    states = {tuple(filter(None, s)) for s in product(*([None, *each] for each in choices))} - {()}
    for order in None, 2:
        data, right = triple | {"max_order": order}, {s for s in truth if len(s) <= (order or 3)}
        for sets, wrong in (right, set()), (set(), right), (states, states - right):
            verdicts = judging.judge(data, list(sets), "both", None, quiet)
            for oracle in "definition", "theorem2":
                assert {fault.components for fault in verdicts[oracle]} == wrong


def test_a_fault_says_which_level_is_enough():
    for faults in judging.judge(PAIR, [[A1], ["B"], ["A"]], "both", None, quiet).values():
        assert faults[0].reason.endswith(" A is not needed, as A@1 is enough")
    assert list(map(instance.spelling, ["AB", ("AB", "10")])) == ["AB", "AB@10"]
    for faults in judging.judge(FORK, [*RIGHT, [*"BCD"]], "both", None, quiet).values():
        assert faults[0].reason.endswith(" D is not needed")


def test_theorem_2_never_judges_groups():
    assert list(judging.judge(DUCT, [], "auto", None, quiet)) == ["definition"]
    assert refuses(ValueError, judging.judge, DUCT, [], "theorem2", None, quiet)


def test_the_lowest_cap_wins():
    posed = instance.Instance(DUCT)
    level, duct = posed.index[A2], posed.index["G"]
    assert posed.caps([level, duct]) == posed.caps([duct, level]) == {0: 0, 1: 0}
    assert judging.outcomes(DUCT, [[A1], [A2, "H"], [A2]], quiet) == [(3, []), (2, []), None]


def test_who_goes_short():
    """x and y share a feeder, z has its own and a spare, and no load is stated at t."""
    ends = {"A": "sx", "B": "sx", "C": "xy", "D": "sz", "E": "sz", "F": "st"}
    links = [link(name, *pair, "2") for name, pair in ends.items()]
    data = problem(*links, demand="8") | {"sinks": {"x": "2", "y": "2", "z": "2", "t": "inf"}}
    assert judging.outcomes(data, [["A"], ["C", "D"], ["D"], ["D", "E"], ["F"]], quiet) == [
        (6, ["x", "y"]),
        (6, ["y"]),
        None,
        (6, ["z"]),
        (6, []),
    ]
    assert judging.outcomes(data | {"demand": "9"}, [["D"], ["F"]], quiet) == [(8, []), (6, [])]
    assert judging.outcomes(data | {"demand": "10"}, [["F"]], quiet) == [(6, [])]


def test_a_mended_flow_is_as_large_as_a_new_one():
    pairs = ["sa", "sb", "ab", "ba", "ac", "bc", "bt", "ct", "ct"]
    links = [link(str(i), *pair, "3", levels=levels("1", "0")) for i, pair in enumerate(pairs)]
    network = instance.Instance(problem(*links, demand="5"))
    router = flows.Router(network)
    router.augment(intact := router.without(()), 5)
    for failed in product(network.failing, repeat=2):
        lost, room = router.after(intact, failed)
        assert lost == router.augment(router.without(failed), 5)[0]
        sizes = [left + used for left, used in zip(room[::2], room[1::2], strict=True)]
        assert (sizes, min(room)) == (router.without(failed)[::2], 0)
        kept = [5 - lost, lost - 5] + [0] * (network.vertex_count - 2)
        for arc, amount in zip(network.arcs, room[1::2], strict=True):
            kept[arc.tail] -= amount
            kept[arc.head] += amount
        assert not any(kept)
        reaching = router.reaching_sink(room)
        assert instance.SINK in reaching
        assert not lost or instance.SOURCE not in reaching


def test_a_gadget_carries_each_level():
    """A has no level 0, so 1 is always left."""
    data = problem(link("A", "s", "t", "3", levels=levels("2", "1"), directed=False), demand="3")
    gadgets = gadget.Gadgets(instance.Instance(data))
    router = flows.Router(gadgets)
    for members, left in ([], 3), ([A2], 2), ([A1], 1):
        room = router.without(gadgets.links(gadgets.members(members)))
        assert router.augment(room, 3)[0] == 3 - left
    assert [e[1:] for e in gadgets.elements if "A" in e.name] == [
        *[(2, True), (3, True)],
        *[(3, False), (2, False), (1, False)],
    ]
    assert {event.left for event in gadgets.events} == {0}
    assert gadgets.vertex_count == 8
