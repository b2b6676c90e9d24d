"""What the traffic checker must reject. Like `test_checker`, without fixtures."""

import json
import tempfile
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from checker_support import GONE, STORED, edited, group, levels, link, quiet, refuses

from mdcs_solver import certificate, routing_tree, traffic, traffic_certificate


def problem(*parts, demands, max_order=None, groups=None, **rules):
    """A demand's key is its two ends, a letter each."""
    rows = [{"from": a, "to": b, "demand": amount} for (a, b), amount in demands.items()]
    rules = {"demands": rows, "duplex": False, "skip_failed_ends": False, "zones": []} | rules
    data = {"name": "n", "demand": None, "max_order": max_order, "traffic": rules}
    return data | {"components": [*parts]} | ({"groups": groups} if groups else {})


def node(name, capacity, **other):
    return link(name.upper(), name, name, capacity, kind="node", **other)


def routing(flows, parts=1):
    return {"parts": parts, "flows": [[source, flow] for source, flow in flows.items()]}


def kinds(data, sets, lengths, steps, change=None):
    """The kinds of fault in this certificate, after a change to one of its files."""
    with tempfile.TemporaryDirectory() as name:
        certificate.write_traffic(Path(name), data, sets, {"lengths": lengths, "steps": steps})
        if change:
            file = Path(name, f"{change[0]}.json")
            file.write_text(json.dumps(edited(json.loads(file.read_text()), *change[1:])))
        return [fault.kind for fault in certificate.recheck(Path(name), quiet).faults]


def fits(data, flows, names=(), parts=1, share=1):
    matrix = traffic.Matrix(data)
    events = sorted(matrix.system.members(names))
    loads = matrix.routed(events, traffic.Routing(parts, list(flows.items())), share)
    return loads is not None and matrix.holds(events, loads)


def share_under(data, lengths, names=()):
    matrix = traffic.Matrix(data)
    return matrix.bound(sorted(matrix.system.members(names)), list(lengths.items()))


# Vertices: s 0, t 1, m 2. Each link's arc, resource and event have its place as their number.
DETOUR = problem(
    link("A", "s", "t", "2"),
    link("B", "s", "m", "3"),
    link("C", "m", "t", "3"),
    demands={"st": "2", "mt": "1"},
)
RIGHT, LENGTHS = [["C"], ["A", "B"]], [[], []]
DIRECT = routing({0: [[0, 2]], 2: [[2, 1]]})
STEPS = [DIRECT, [[0, 2, [1, 2]]]]  # for the intact network, and without A


def test_right_certificates_pass():
    assert kinds(DETOUR, RIGHT, LENGTHS, STEPS) == []
    anew = routing({0: [[0, 0], [1, 6], [2, 6]], 2: [[2, 3]]}, parts=3)
    assert kinds(DETOUR, RIGHT, LENGTHS, [DIRECT, anew]) == []
    assert kinds(DETOUR | {"max_order": 1}, RIGHT[:1], [[]], STEPS) == []
    idle = DETOUR | {"components": [*DETOUR["components"], link("I", "s", "t", "0")]}
    assert kinds(idle, RIGHT, LENGTHS, STEPS) == []
    folder = STORED.with_name("4") / "certificate"
    result, claim = certificate.recheck(folder, quiet), (folder / "claim.json").read_text()
    assert (result.faults, result.count) == ([], len(json.loads(claim)["cut_sets"]))


def test_steps_are_stored_as_they_are_read():
    steps = [traffic.Routing(**DIRECT), [traffic.Detour(0, 2, [1, 2])]]
    stored = json.dumps(traffic_certificate.documented(LENGTHS, steps))
    assert json.loads(stored) == {"lengths": LENGTHS, "steps": STEPS}


def test_malformed_problems():
    rules, first = ("traffic",), ("traffic", "demands", 0)
    wrong = {
        ("surplus",): [1],
        ("sources",): [{"s": "1"}],
        ("demand",): ["1", GONE],
        ("max_order",): [0, "2"],
        ("components", 0, "capacity"): ["-2", 2],
        rules: [None, [], GONE],
        (*rules, "surplus"): [1],
        (*rules, "duplex"): [1, "false", GONE],
        (*rules, "skip_failed_ends"): [0, None, GONE],
        (*rules, "zones"): ["m", [1], ["m", "m"], GONE],
        (*rules, "demands"): [{}, "", GONE],
        first: [None, ["s", "t", "2"]],
        (*first, "surplus"): [1],
        (*first, "from"): [1, "t", "m", GONE],
        (*first, "to"): [None, "s", GONE],
        (*first, "demand"): [2, "0", "0.0", "inf", "-2", "2e0", "1/2", GONE],
    }
    for path, values in wrong.items():
        for value in values:
            data = edited(DETOUR, path, value)
            assert refuses(certificate.UnreadableError, kinds, data, [], [], []), (path, value)


def test_malformed_claims_and_versions():
    changes = [("claim", ["cut_sets", 0, "components"], names) for names in (["Z"], ["C", "C"])]
    changes += [(name, ["format_version"], 3) for name in ("problem", "claim", "witnesses")]
    for change in changes:
        assert refuses(certificate.UnreadableError, kinds, DETOUR, RIGHT, LENGTHS, STEPS, change)
    for change in ("problem", ["name"], "other"), ("witnesses", ["problem"], GONE):
        assert kinds(DETOUR, RIGHT, LENGTHS, STEPS, change) == ["bad_proof"]


def test_malformed_witnesses():
    flows, detour = ("steps", 0, "flows"), ("steps", 1, 0)
    wrong = {
        ("surplus",): [1],
        ("lengths",): [GONE, {}, [[]], [[], [], []]],
        ("lengths", 1): [{}, [[3, 1]], [[-1, 1]], [[0, 0.5]], [[0, 1], [0, 1]]],
        ("steps",): [GONE, {}],
        ("steps", 0): [None, 1, ""],
        ("steps", 0, "surplus"): [1],
        ("steps", 0, "parts"): [1.0, True, "1", GONE],
        flows: [{}, GONE],
        (*flows, 1): [[2], [2, [[2, 1]], 0], "ab"],
        (*flows, 1, 0): [0, -1, 3, 2.0],
        (*flows, 1, 1): [{}, [[-1, 1]], [[3, 1]], [[2, 1.0]]],
        detour: [[0, 2], [0, 2, [1, 2], 0], "abc"],
        (*detour, 0): [-3, 3, False],
        (*detour, 1): [2.0, "2"],
        (*detour, 2): [{}, [1, -1], [1, 3], [True, 2]],
    }
    for path, values in wrong.items():
        for value in values:
            change = "witnesses", path, value
            assert kinds(DETOUR, RIGHT, LENGTHS, STEPS, change) == ["bad_witness"], change


def test_sets_that_have_no_place_in_the_answer():
    assert kinds(DETOUR, [*RIGHT, ["C"]], [[]] * 3, STEPS) == ["repeated"]
    assert kinds(DETOUR, [*RIGHT, []], [[]] * 3, STEPS) == ["carries_demand"]
    assert kinds(DETOUR | {"max_order": 1}, RIGHT, LENGTHS, STEPS) == ["above_max_order"]
    sturdy = edited(DETOUR, ["components", 2, "can_fail"], False)
    assert kinds(sturdy, RIGHT, LENGTHS, STEPS) == ["cannot_fail"]
    for names in ["A", "C"], ["B", "C"]:
        assert kinds(DETOUR, [*RIGHT, names], [[]] * 3, STEPS) == ["not_minimal"]


def test_no_lengths_support_a_set_that_the_traffic_survives():
    """Without A the traffic just fits, and a tie is no failure."""
    matrix = traffic.Matrix(DETOUR)
    for name, lengths in product("AB", product(range(-2, 3), repeat=3)):
        assert routing_tree.unbroken(matrix, matrix.system.members(name), [*enumerate(lengths)])
    assert kinds(DETOUR, [["C"], ["A"]], [[], [[2, 1]]], [DIRECT]) == ["bad_witness"]
    tight = edited(DETOUR, ["components", 2, "capacity"], "2.9")
    first = routing({0: [[0, 20]], 2: [[2, 10]]})
    assert kinds(tight, [["C"], ["A"]], [[], [[2, 1]]], [first]) == []


def test_the_share_that_lengths_allow():
    assert share_under(DETOUR, {0: 5, 1: 1, 2: 2}) == Fraction(10 + 3 + 6, 2 * 3 + 2)
    assert share_under(DETOUR, {0: 1, 1: 0, 2: 2}) == Fraction(2 + 6, 2 * 1 + 2)
    assert share_under(DETOUR, {0: 1, 2: 2}, "A") == 1
    assert share_under(DETOUR, {}, "C") == 0
    assert share_under(DETOUR, {0: 1}) is share_under(DETOUR, {1: -1, 2: 2}) is None
    thin = edited(DETOUR, ["components", 0, "capacity"], "1")
    assert share_under(thin, {0: 1, 1: 1}) == 2
    unlimited = edited(DETOUR, ["components", 0, "capacity"], "inf")
    assert share_under(unlimited, {0: 1, 2: 1}) is None
    assert share_under(unlimited, {2: 1}) == 3
    fan = problem(
        link("A", "s", "a", "4"), link("B", "s", "b", "4"), demands={"sa": "1", "sb": "2"}
    )
    assert (share_under(fan, {0: 1, 1: 1}), share_under(fan, {}, "B")) == (Fraction(8, 3), 0)


def test_only_a_routing_that_delivers_within_the_capacities_fits():
    for a, b, c, own in product(range(-1, 4), range(-1, 3), range(-1, 3), range(3)):
        flows = {0: [(0, a), (1, b), (2, c)], 2: [(2, own)]}
        is_right = 0 <= a <= 2 and 0 <= c <= b and a + c >= 2 and 1 <= own <= 3 - c
        assert fits(DETOUR, flows) == is_right, flows
    assert not fits(DETOUR, {0: [(0, 2)]})
    assert not fits(DETOUR, {0: [(0, 2), (2, 1)]})
    for parts in 0, -1:
        assert kinds(DETOUR, [], [], [routing({}, parts)]) == ["bad_proof"]


def test_a_negative_amount_does_not_go_against_a_one_way_link():
    """Vertices: t 0, s 1."""
    data = problem(link("A", "t", "s", "2"), demands={"st": "1"})
    assert kinds(data, [], [], [routing({1: [[0, -1]]})]) == ["bad_proof"]


def test_a_case_is_not_closed_by_a_routing_that_overloads_a_link():
    """S cannot fail, so its load opens no further case."""
    steps = [routing({0: [[0, 2]]}), [[0, 2, [1]]]]
    for spare, faults in ("1", ["bad_proof"]), ("2", []), ("inf", []):
        parts = link("A", "s", "t", "2"), link("S", "s", "t", spare, can_fail=False)
        assert kinds(problem(*parts, demands={"st": "2"}), [], [], steps) == faults


def test_parts_and_shares():
    for amount, parts, share in product(range(8), (1, 2, 3), (1, Fraction(2, 3))):
        flows = {0: [(1, amount), (2, amount)], 2: [(2, parts)]}
        assert fits(DETOUR, flows, (), parts, share) == (2 * share <= Fraction(amount, parts) <= 2)
    assert not fits(DETOUR, {0: [(1, 1), (2, 2)], 2: [(2, 1)]}, share=Fraction(2, 3))
    assert not fits(problem(link("A", "s", "t", "1"), demands={"st": "1"}), {0: []})


def test_forged_detours():
    forgeries = [[], [[0, 1, [1, 2]]], [[0, 2, []]], [[0, 2, [1]]], [[0, 2, [2]]], [[0, 2, [2, 1]]]]
    forgeries += [[[0, 2, [0]]], [[0, 2, [1, 2]], [2, 3, []]]]
    for detours in forgeries:
        assert kinds(DETOUR, RIGHT, LENGTHS, [DIRECT, detours]) == ["bad_proof"], detours
    assert kinds(DETOUR, [], [], [[]]) == ["bad_proof"]
    matrix = traffic.Matrix(DETOUR)
    loads = matrix.routed([], traffic.Routing(**DIRECT))
    for amount in 0, 1, 2:
        moved = [2 - amount, amount, 1 + amount]
        assert matrix.diverted(loads, [(0, amount, [1, 2])]) == (1, moved, moved)
    for detours in [(0, -1, [1, 2])], [(0, 3, [1, 2])], [(0, 2, [1, 2]), (0, 1, [1, 2])]:
        assert matrix.diverted(loads, detours) is None


def test_trees_that_are_too_short_too_long_or_hide_a_set():
    for steps in [], STEPS[:1], [*STEPS, []], [DIRECT, DIRECT]:
        assert kinds(DETOUR, RIGHT, LENGTHS, steps) == ["bad_proof"]
    for kept, more in product(RIGHT, ([], [[]], [DIRECT], [routing({})])):
        assert kinds(DETOUR, [kept], [[]], STEPS + more) == ["bad_proof"]
    matrix = traffic.Matrix(DETOUR)
    for members, words in ([], "The intact network has"), ([0], "is not listed, and has"):
        assert traffic_certificate.no_routing(matrix, members).reason.startswith(words)


# Events: A 0, A@1 1, A@2 2, B@1 3, C 4, D 5, S 6, G 7. The links are side by side.
BUNDLE = problem(
    link("A", "s", "t", "3", levels=levels("2", "1", "0")),
    link("B", "s", "t", "3", levels=levels("1")),
    link("C", "s", "t", "2"),
    link("D", "s", "t", "1"),
    link("S", "s", "t", "1", can_fail=False),
    demands={"st": "6"},
    groups=[group("G", "C", "D")],
)
A1, A2, B1 = ("A", "1"), ("A", "2"), ("B", "1")
BREAKING = [["A", B1], ["A", "C"], [A1, B1, "D"], [A1, "C", "D"], [A1, "G"]]
BREAKING += [[A2, B1, "C"], [B1, "C", "D"], [B1, "G"]]


def walk(data, sets, turn=range(5), parts=1):
    """The gaps, and all the cases that need a routing, for a prover that fills links in turn."""
    matrix, asked = traffic.Matrix(data), []

    def prover(members, _loads):
        asked.append(" ".join(map(matrix.system.name, members)))
        assert len(asked) < 200
        left, wanted, flow = matrix.left(members), 6, []
        for arc in turn:
            flow.append((arc, parts * min(wanted, left[arc])))
            wanted -= min(wanted, left[arc])
        return None if wanted else traffic.Routing(parts, [(0, flow)])

    listed = routing_tree.Listed(matrix, map(matrix.system.members, sets))
    return list(routing_tree.gaps(matrix, listed, prover, quiet)), asked


def test_no_tree_hides_a_set():
    members = traffic.Matrix(BUNDLE).system.members
    for order, turn in product(
        (1, 2, 3, None), ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [1, 2, 0, 4, 3])
    ):
        data = BUNDLE | {"max_order": order}
        truth = [names for names in BREAKING if len(names) <= (order or 3)]
        assert not walk(data, truth, turn)[0]
        for names in truth:
            gaps, _ = walk(data, [other for other in truth if other != names], turn, parts=2)
            assert members(names) in gaps, (order, turn, names)


def test_the_cases_come_in_the_order_of_format_4():
    for parts in 1, 3:
        _, asked = walk(BUNDLE | {"max_order": 2}, BREAKING, parts=parts)
        assert "; ".join(asked) == (
            "; B@1; B@1 C; B@1 A@2; B@1 A@1; A@2; A@1; A@1 C; A; A D; A@2 C; A@2 G"
        )


def test_a_set_is_not_minimal_beside_any_milder_one():
    matrix = traffic.Matrix(BUNDLE)
    chains = [["A", "C"], [A1, "C"], [A2, "C"], [A2]], [["A", B1, "C"], [B1, "C"], ["C"]]
    for chain in chains:
        for worse, milder in combinations(map(matrix.system.members, chain), 2):
            for claim in [worse, milder], [milder, worse]:
                faults = routing_tree.not_minimal(matrix, claim, routing_tree.Listed(matrix, claim))
                assert [matrix.system.members(fault.components) for fault in faults] == [worse]
    claim = [matrix.system.members(names) for names in BREAKING]
    assert not list(routing_tree.not_minimal(matrix, claim, routing_tree.Listed(matrix, claim)))


def test_the_lowest_cap_wins():
    data = edited(BUNDLE, ["groups", 0, "members"], ["A", "D"])
    matrix = traffic.Matrix(edited(data, ["components", 0, "capacity"], "inf"))
    assert matrix.left([]) == [None, 3, 2, 1, 1]
    assert matrix.left([2, 3]) == [2, 1, 2, 1, 1]
    assert matrix.left([2, 7]) == matrix.left([7, 2]) == [0, 3, 2, 0, 1]


def test_decimals_are_exact():
    part = link("A", "s", "t", "1.5", levels=levels("0.2"))
    matrix = traffic.Matrix(problem(part, demands={"st": "0.25"}))
    assert (matrix.capacities, matrix.levels, matrix.demands) == ([30], [4], [(0, 1, 5)])


def test_both_ways_share_a_link_unless_it_is_duplex():
    both = {0: [(0, 2)], 1: [(1, 2)]}
    for duplex in False, True:
        part = link("A", "a", "b", "3", directed=False, levels=levels("1"))
        data = problem(part, demands={"ab": "2", "ba": "2"}, duplex=duplex)
        assert fits(data, both) == duplex
        assert share_under(data, {0: 1}) == (Fraction(3, 2) if duplex else Fraction(3, 4))
        assert traffic.Matrix(data).left([0]) == [1] * (1 + duplex)
        assert share_under(edited(data, ["components", 0, "directed"], True), {}) == 0


def test_a_node_counts_all_its_traffic_and_a_zone_lets_none_through():
    line = link("L", "a", "m", "9"), link("R", "m", "b", "9")
    own, through = {"am": "1", "mb": "2"}, {"ab": "4"}
    for duplex in False, True:
        data = problem(node("m", "6"), *line, demands=own | through, duplex=duplex)
        assert share_under(data, {0: 1}) == Fraction(6, 7)
        data = problem(node("m", "6"), *line, demands=own, duplex=duplex, zones=["m"])
        assert share_under(data, {0: 1}) == 2
    for parts in line, (*line, node("m", "6")):
        assert share_under(problem(*parts, demands=through, zones=["m"]), {0: 1}) == 0
        assert share_under(problem(*parts, demands=through, zones=["a", "b"]), {0: 1}) == 9 / 4


def test_the_numbering_of_format_4():
    two_way = {"directed": False}
    parts = [link("loop", "a", "a", "1", **two_way), link("idle", "a", "b", "0")]
    parts += [link("U", "a", "z", "inf", **two_way), node("b", "2"), node("z", "3")]
    parts += [link("V", "b", "y", "4", kind="generator", **two_way)]
    data = problem(*parts, demands={"zb": "1", "by": "2", "yz": "3"}, zones=["y", "z"], duplex=True)
    matrix = traffic.Matrix(data)
    assert matrix.arcs == [
        (0, 3, 0),
        (4, 0, 1),
        (1, 2, 2),
        (5, 4, 3),
        (3, 6, 3),
        (2, 7, 4),
        (8, 1, 5),
    ]
    assert matrix.capacities == [None, None, 2, 3, 4, 4]
    assert (matrix.demands, matrix.vertex_count) == ([(5, 2, 1), (1, 7, 2), (8, 6, 3)], 9)
    assert matrix.capped == [[], [], [0, 1], [2], [3], [4, 5]]


def test_a_demand_is_left_out_only_once_its_own_end_has_failed():
    parts = node("a", "9", levels=levels("1", "0")), node("b", "9"), link("L", "a", "c", "9")
    demands = {"ac": "1", "ca": "2", "cb": "3", "cd": "4"}

    def amounts(names, parts=parts, skip=True):
        groups = [group("G", "B", "L")]
        matrix = traffic.Matrix(
            problem(*parts, demands=demands, groups=groups, skip_failed_ends=skip)
        )
        wanted = matrix.wanted(matrix.system.members(names))
        return sorted(amount for sinks in wanted.values() for _, amount in sinks)

    assert amounts([A1, "L"]) == amounts("ABG", skip=False) == [1, 2, 3, 4]
    assert (amounts("A"), amounts("G"), amounts("AB")) == ([3, 4], [1, 2, 4], [4])
    closed = node("a", "0"), node("b", "1"), link("L", "c", "a", "0")
    assert (amounts([], closed), amounts("B", closed)) == ([3, 4], [4])
    assert amounts([], closed, skip=False) == [1, 2, 3, 4]


def test_a_failure_that_takes_its_own_traffic_away_breaks_nothing():
    """Vertices: a 0 and 1, b 2."""
    parts, first = (node("a", "1"), link("L", "a", "b", "1")), routing({0: [[0, 1], [1, 1]]})
    for skip in False, True:
        data = problem(*parts, demands={"ab": "1"}, skip_failed_ends=skip, max_order=1)
        assert kinds(data, [["A"], ["L"]], [[], []], [first]) == ["bad_witness"] * skip
        assert kinds(data, [["L"]], [[]], [first, routing({})]) == ["bad_proof"] * (not skip)
