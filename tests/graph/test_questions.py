import math
from collections import Counter
from itertools import combinations

import pytest

import mdcs
from graph_support import ODD, odd_network, solved
from mdcs._graph.asking import ask
from mdcs._graph.content import Content
from mdcs._graph.database import open_store
from support import flow_after


def expected_rows(graph, cut_sets, other):
    """For each question, its parameters and its rows, worked out from the sets."""
    edges = {data["id"]: (u, v, data) for u, v, data in graph.edges(data=True)}
    demand = float(cut_sets.problem.demand)
    sets = [list(each.components) for each in cut_sets]
    left = {tuple(each.components): float(each.residual_flow) for each in cut_sets}
    one, hub = ODD[4], "v'\"\\${}"

    def flow(s):
        return left[tuple(s)]

    def chance(s):
        return math.prod(edges[name][2]["failure_probability"] for name in s)

    def at_hub(s):
        return sum(hub in edges[name][:2] for name in s)

    def orders(name):
        sizes = [len(s) for s in sets if name in s]
        return [*(sizes.count(size) for size in (1, 2, 3, 4)), len(sizes)]

    def remaining(out, most):
        rests = [[name for name in s if name not in out] for s in sets]
        unique = [rest for i, rest in enumerate(rests) if rest not in rests[:i]]
        minimal = [r for r in unique if not any(set(o) < set(r) for o in unique) and len(r) <= most]
        return [(rest, len(rest), True) for rest in sorted(minimal, key=len)]

    used = sorted({name for s in sets for name in s})
    pairs = Counter(pair for s in sets for pair in combinations(sorted(s), 2))
    smallest = {pair: min(len(s) for s in sets if set(pair) <= set(s)) for pair in pairs}
    theirs = [list(each.components) for each in other]
    changes = [("added", s, len(s)) for s in theirs if s not in sets]
    changes += [("removed", s, len(s)) for s in sets if s not in theirs]
    all_rows = {"limit": 10_000}
    return [
        (
            "single-points-of-failure",
            {},
            sorted(
                ((s[0], "link", flow(s), demand - flow(s)) for s in sets if len(s) == 1),
                key=lambda row: (row[2], row[0]),
            ),
        ),
        ("smallest-sets", {}, [(s, len(s), flow(s)) for s in sets[:20]]),
        (
            "largest-shortfalls",
            all_rows,
            [(s, len(s), demand - flow(s)) for s in sorted(sets, key=flow)],
        ),
        (
            "most-probable-sets",
            all_rows,
            [(s, len(s), chance(s)) for s in sorted(sets, key=lambda s: -chance(s))],
        ),
        (
            "component-ranking",
            all_rows,
            [(name, *orders(name)) for name in sorted(used, key=orders, reverse=True)],
        ),
        (
            "component-by-order",
            {"component": one},
            sorted(Counter(len(s) for s in sets if one in s).items()),
        ),
        (
            "sets-with-component",
            {"component": one, **all_rows},
            [(s, len(s), flow(s)) for s in sets if one in s],
        ),
        (
            "sets-around-vertex",
            {"vertex": hub, **all_rows},
            [(s, len(s), at_hub(s)) for s in sets if at_hub(s)],
        ),
        (
            "what-cuts-off",
            {"vertex": "11", **all_rows},
            [(s, len(s), demand - flow(s)) for s in sorted(sets, key=lambda s: (len(s), flow(s)))],
        ),
        (
            "component-pairs",
            all_rows,
            [
                (*pair, pairs[pair], smallest[pair])
                for pair in sorted(pairs, key=lambda pair: (-pairs[pair], smallest[pair], pair))
            ],
        ),
        (
            "components-in-no-set",
            {},
            [(name, "link", edges[name][2]["capacity"]) for name in sorted(edges.keys() - used)],
        ),
        *(
            ("remaining-after-outage", {"out": out, "max_order": most}, remaining(out, most))
            for out, most in [([one], 2), (ODD[7:9], 4), (sets[-1], 2), (sets[-1][1:], 1)]
        ),
        *(
            (
                "outage-is-safe",
                {"out": out},
                [
                    (
                        flow_after(cut_sets.problem, out) >= demand,
                        sum(set(s) <= set(out) for s in sets),
                    )
                ],
            )
            for out in [[one], sets[-1], sets[-1][1:], ODD]
        ),
        ("changes", all_rows, sorted(changes, key=lambda row: (row[2], row[0]))),
    ]


def test_every_question_gives_the_rows_worked_out_in_python(db, tag):
    graph = odd_network(tag)
    cut_sets, other = solved(graph, 8), solved(graph, 5)
    key, other_key = (mdcs.export(each, db)["analysis"] for each in (cut_sets, other))
    cases = expected_rows(graph, cut_sets, other)
    assert {name for name, *_ in cases} | {"analyses", "shared-risk-sets"} == {
        question["name"] for question in mdcs.questions()
    }
    for name, parameters, expected in cases:
        ids = {"analysis": key[:10]} | ({"other": other_key} if name == "changes" else {})
        rows = mdcs.query(name, ids | parameters, db=db)
        assert expected, name
        assert [tuple(row.values()) for row in rows] == expected, (name, parameters)
    listed = [row for row in mdcs.query("analyses", db=db) if row["network"] == graph.name]
    assert [(row["analysis"], row["sets"], row["sinks"], row["finished"]) for row in listed] == [
        (other_key, other.count, ["11"], True),
        (key, cut_sets.count, ["11"], True),
    ]


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_refuted_analysis_gives_no_assurance(db, tag, interrupted):
    graph = odd_network(tag)
    cut_sets, other = solved(graph, 8), solved(graph, 5)
    content, other_key = Content(cut_sets), mdcs.export(other, db)["analysis"]
    key = content.analysis_id
    with open_store(db, None, writable=True) as store:
        if interrupted:
            with pytest.raises(ZeroDivisionError):
                store.export(content, False, lambda _status: 1 / 0)
        store.export(content, None, lambda _status: None)
        if not interrupted:
            store.export(content, False, lambda _status: None)

    texts = {question["name"]: question["cypher"] for question in mdcs.questions()}
    for name, parameters, _ in expected_rows(graph, cut_sets, other):
        given = {"analysis": key, **parameters}
        if name == "changes":
            given |= {"analysis": other_key, "other": key}
        if name == "smallest-sets":
            given["limit"] = 5
        for question, cypher in (name, None), (None, texts[name]):
            with pytest.warns(UserWarning, match=f"{key} was refuted"):
                rows = mdcs.query(question, given, cypher=cypher, db=db)
            assert bool(rows) == (name != "components-in-no-set")
            assert not any(row.get("exhaustive") or row.get("safe") is not None for row in rows)
    rows, _, notes = ask("analyses", {}, None, db, None)
    assert [row["complete"] for row in rows if row["network"] == graph.name] == [True, False]
    assert any(f"{key} was refuted" in note for note in notes)
    assert not ask("smallest-sets", {"analysis": other_key}, None, db, None).gaps


def test_an_analysis_that_cannot_tell_does_not_say_safe(db, tag):
    graph = odd_network(tag)
    graph.edges[0, 1]["can_fail"] = False
    key = mdcs.export(solved(graph, 1, max_order=1), db)["analysis"]

    def safe(*out):
        return mdcs.query("outage-is-safe", {"analysis": key, "out": out}, db=db)[0]["safe"]

    assert (safe("15"), safe("15", "16"), safe(graph.edges[0, 1]["id"])) == (True, None, None)
    with pytest.raises(mdcs.InputError, match="no component"):
        safe("155")
