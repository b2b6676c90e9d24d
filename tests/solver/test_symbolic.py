"""The diagram oracle, by what it must reject. The mutation run calls these, so no fixtures."""

import math
from functools import cache
from itertools import product

from checker_support import FORK, link, problem, quiet, refuses

from mdcs_solver import diagram, symbolic


def levels(*pairs):
    return [{"capacity": capacity, "probability": chance} for capacity, chance in pairs]


def sets_in(text):
    members = (part.split() for part in text.split(";"))
    return [frozenset(tuple(m.split("@")) if "@" in m else m for m in each) for each in members]


def joint(name, capacity, chance, **other):
    return link(name, "s", "t", capacity, failure_probability=chance, **other)


A = joint("A", "3", 0.6, levels=levels(("2", 0.1), ("1", 0.2), ("0", 0.3)))
B = joint("B", "2", 0.3, levels=levels(("1", 0.3)))
STURDY = joint("S", "1", None, can_fail=False)
# It fails once A, B and C have lost 3 between them. The group takes out B and C.
STEPPED = problem(A, B, joint("C", "1", 0.25), STURDY, demand="5") | {
    "groups": [{"id": "G", "members": ["B", "C"], "failure_probability": 0.125}]
}
BRIDGE = problem(
    link("A", "s", "u", "0.2"),
    link("B", "s", "v", "0.1"),
    link("C", "v", "u", "0.1", directed=False),
    link("D", "u", "t", "0.1"),
    link("E", "v", "t", "0.2"),
    link("F", "t", "s", "0.2"),
    demand="0.2",
)
THREE = problem(*(joint(name, "1", 0.5) for name in "ABC"), demand="1")
# Each has its problem, its answer, and the events that each component has, the mildest first.
CASES = [
    (FORK, "A; B C", "A; B; C; D"),
    (FORK | {"max_order": 1}, "A", "A; B; C; D"),
    (THREE | {"max_order": 3}, "A B C", "A; B; C"),
    (STEPPED, "A; G; A@1 B@1; A@1 C; A@2 B@1 C", "A@2 A@1 A; B@1; C; G"),
    (STEPPED | {"max_order": 2}, "A; G; A@1 B@1; A@1 C", "A@2 A@1 A; B@1; C; G"),
    (BRIDGE, "A; E; B C; B D; C D", "A; B; C; D; E; F"),
    (problem(A, demand="3"), "A@2", "A@2 A@1 A"),
]


def as_diagram(sets, events=None):
    events = sorted(set().union(*sets), key=str) if events is None else events
    nodes = []

    @cache
    def node(family, level):
        if level == len(events) or not family:
            return len(family)
        event = events[level]
        low = node(frozenset(each for each in family if event not in each), level + 1)
        high = node(frozenset(each - {event} for each in family if event in each), level + 1)
        if not high:
            return low
        nodes.append((level, low, high))
        return len(nodes) + 1

    root = node(frozenset(sets), 0)
    return diagram.Diagram(events, nodes, root, [])


def judged(data, claim, with_risk=False, nodes=1 << 12):
    claim = claim if isinstance(claim, diagram.Diagram) else as_diagram(claim)
    return symbolic.judge(data, claim, symbolic.Room(nodes, 1 << 6, 1), with_risk, quiet)


def faults(data, claim):
    found = judged(data, claim).faults
    return {(fault.kind, frozenset(fault.components)) for fault in found}


def others(data, answer, chains):
    """Every set of up to three members that the answer lacks."""
    choices = ([None, *chain] for chain in sets_in(chains))
    every = {frozenset(choice) - {None} for choice in product(*choices)}
    most = data["max_order"] or 3
    return sorted((each for each in every - set(answer) if len(each) <= most), key=str)


def test_accepts_the_answer_in_any_order_of_the_events():
    for data, text, chains in CASES:
        answer, events = sets_in(text), sorted(set().union(*sets_in(chains)), key=str)
        for order in None, events, events[::-1]:
            finding = judged(data, as_diagram(answer, order))
            assert (finding.faults, finding.unreliability) == ([], None)
            assert sum(finding.counts.values()) == len(answer)


def test_names_a_dropped_set():
    for data, text, _ in CASES:
        answer = sets_in(text)
        for gone in answer:
            assert faults(data, set(answer) - {gone}) == {("missing", gone)}
        assert faults(data, []) == {("missing", each) for each in answer}


def test_names_an_added_set():
    for data, text, chains in CASES:
        answer = sets_in(text)
        for other in others(data, answer, chains):
            [(kind, named)] = faults(data, [*answer, other])
            assert named == other
            assert kind in ("carries_demand", "not_minimal")


def test_names_several_sets_and_the_mildest_missing_one():
    assert faults(FORK, sets_in("A; B; C")) == {("carries_demand", frozenset(n)) for n in "BC"}
    events = [("A", "2"), ("A", "1"), "A"]
    [fault] = judged(problem(A, demand="3"), as_diagram([], events)).faults
    assert fault.components == (("A", "2"),)


def test_names_a_changed_set():
    answer = sets_in(CASES[3][1])
    for old, new, kind in [
        ("A@1 C", "A@2 C", "carries_demand"),
        ("A@1 C", "A@1 C G", "not_minimal"),
    ]:
        [old], [new] = sets_in(old), sets_in(new)
        assert (kind, new) in faults(STEPPED, {*answer, new} - {old})
    assert faults(FORK, sets_in("A; B C D")) == {("missing", frozenset("BC"))}


def test_rejects_two_levels_of_one_component():
    for other in sets_in("A A@1; A A@2; A@1 A@2 C"):
        assert faults(STEPPED, [*sets_in(CASES[3][1]), other]) == {("not_minimal", other)}
    claim = sets_in("A@2; A@1 A@2")
    assert faults(problem(A, demand="3"), claim) == {("not_minimal", claim[1])}


def test_rejects_what_cannot_fail():
    claim = sets_in(CASES[3][1] + "; A@1 S")
    assert faults(STEPPED, claim) == {("cannot_fail", claim[-1]), ("carries_demand", claim[-1])}


def test_sets_above_the_order_are_no_part_of_the_claim():
    finding = judged(FORK | {"max_order": 1}, sets_in("A; B D; A B C"))
    assert (finding.faults, finding.counts) == ([], {1: 1})


def test_names_only_so_many():
    wide = problem(*(link(str(n), str(n), str(n + 1), "2") for n in range(21)))
    wide |= {"sources": {"0": "inf"}, "sinks": {"21": "inf"}}
    nothing = diagram.Diagram([], [], 0, [str(n) for n in range(21)])
    assert len(judged(wide, nothing, nodes=1 << 14).faults) == 20


def test_counts():
    assert as_diagram(sets_in("A; B; C")).counts(None) == {1: 3}
    assert as_diagram(sets_in("; A; B C D; B C E")).counts(None) == {0: 1, 1: 1, 3: 2}
    assert as_diagram([]).counts(None) == {}


def test_probability():
    chances = {0: 0.4, 1: 0.1, 2: 0.2, 3: 0.3}, {0: 0.7, 1: 0.3}, {0: 0.75, 1: 0.25}
    states = product(*(each.items() for each in chances))
    lost = sum(p * q * r for (a, p), (b, q), (c, r) in states if a + b + c >= 3)
    answer = sets_in(CASES[3][1])
    assert math.isclose(judged(STEPPED, answer, True).unreliability, 0.125 + 0.875 * lost)
    assert judged(STEPPED, answer[1:], True).unreliability is None
    assert judged(STEPPED | {"max_order": 9}, answer, True).unreliability is None
    never = joint("A", "2", 1.0, levels=levels(("1", 0.0), ("0", 1.0)))
    assert judged(problem(never), sets_in("A@1"), True).unreliability == 1


def test_refuses_a_malformed_diagram():
    good = diagram.Diagram(["A", "B", "C"], [(2, 0, 1), (1, 0, 2), (0, 3, 1)], 4, [])
    assert judged(FORK, good).faults == []
    wrong = [good._replace(root=root) for root in (-1, 5)]
    wrong += [good._replace(events=["A", "B", "A"])]
    for last in (0, 4, 1), (0, 3, 4), (0, -1, 1), (0, 3, -1), (-1, 3, 1), (1, 3, 1), (1, 1, 3):
        wrong += [good._replace(nodes=[*good.nodes[:2], last])]
    for each in wrong:
        assert refuses(ValueError, judged, FORK, each)


def test_running_out_of_nodes_is_no_verdict():
    assert refuses(MemoryError, judged, BRIDGE, sets_in(CASES[5][1]), False, 40)
