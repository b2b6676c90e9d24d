"""Who goes short, what can cut off a place, and the tables that people read."""

import itertools
import json
import random
from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest

import mdcs
from graph_support import dump, towns
from mdcs._graph.asking import ask
from mdcs._graph.content import Content
from mdcs._graph.database import open_store
from mdcs._graph.questions import library
from mdcs._model.problem import requirement_of
from mdcs._readers.formats.networkx_graph import as_network
from support import add_groups, add_levels, event_ids, flow_after, ids


def is_short(problem, events, sink):
    """Some maximum flow leaves it short just if a smaller load there costs less than the cut."""
    needs, step = requirement_of(problem), Decimal("0.5")
    smaller = needs._replace(sinks={**needs.sinks, sink: needs.sinks[sink] - step})
    return flow_after(replace(problem, _requirement=smaller), events) == flow_after(problem, events)


def random_loads(tag, seed):
    rng = random.Random(seed)
    graph = nx.MultiGraph(name=tag)
    for tail, head in [*itertools.pairwise(range(6)), *(rng.sample(range(6), 2) for _ in "1234")]:
        graph.add_edge(tail, head, capacity=rng.randint(2, 6), failure_probability=0.1)
    network = as_network(graph)
    if seed % 2:
        add_levels(network, rng, [1, 2, 3], [0.1])
        add_groups(network, rng, [0.1])
    loads = {sink: rng.randint(1, 3) for sink in (2, 4, 5)}
    demand, failing = rng.choice(["100%", "70%"]), rng.choice(["links", "all"])
    return mdcs.solve(mdcs.define_problem(network, 0, loads, demand, failing=failing, max_order=3))


def table(db, key, name, **values):
    return ask(name, {"analysis": key, **values}, None, db, None, for_people=True).rows


def cutting_off(db, key, vertex):
    return ask("what-cuts-off", {"analysis": key, "vertex": vertex, "limit": 999}, None, db, None)


def test_against_brute_force(db, tag):
    partly = 0
    for cut_sets in [*(random_loads(tag, seed) for seed in range(4)), towns(tag, levels=True)]:
        problem, key = cut_sets.problem, mdcs.export(cut_sets, db)["analysis"]
        sets = [list(event_ids(each)) for each in cut_sets]
        lost = {tuple(s): float(problem.demand) - float(flow_after(problem, s)) for s in sets}
        for sink in requirement_of(problem).sinks:
            short = [s for s in sets if is_short(problem, s, sink)]
            short.sort(key=lambda s: (len(s), -lost[tuple(s)]))
            rows, gaps, bounds = cutting_off(db, key, sink)
            assert [tuple(row.values()) for row in rows] == [
                (s, len(s), pytest.approx(lost[tuple(s)])) for s in short
            ]
            assert "other failures may leave" in (bounds if short else gaps)[0]
            partly += 0 < len(short) < len(sets)
        rows = table(db, key, "smallest-sets", limit=999)
        assert [row.get("shortfall", row.get("shortfall (MW)")) for row in rows] == pytest.approx(
            list(lost.values())
        )
        out = [sets[-1][0].partition("@")[0]]
        plain = ask("remaining-after-outage", {"analysis": key, "out": out}, None, db, None).rows
        for row, read in zip(plain, table(db, key, "remaining-after-outage", out=out), strict=True):
            flow = flow_after(problem, out + row["components"])
            assert 0 < list(read.values())[-1] <= float(problem.demand) - float(flow) + 1e-9
    assert partly > 3


def test_tables_have_names_units_and_losses(db, tag):
    key = mdcs.export(towns(tag, levels=True), db)["analysis"]
    assert table(db, key, "single-points-of-failure")[0] == {
        "component": "group:duct",
        "kind": "group",
        "residual_flow (MW)": 7,
        "shortfall (MW)": 3,
        "short_sinks": "East's end, s",
    }
    rows = {tuple(row["components"]): row for row in table(db, key, "smallest-sets")}
    assert rows["1@2 (Main)",]["short_sinks"] == "North, East's end"
    assert "2 (North – East's end)" in [r["component"] for r in table(db, key, "component-ranking")]
    other = mdcs.export(towns(tag, unit="kW", east="Ost"), db)["analysis"]
    changes = table(db, key, "changes", other=other, limit=99)
    assert {(row["change"], row["unit"]) for row in changes} == {("added", "kW"), ("removed", "MW")}
    assert all(row["shortfall"] > 0 for row in changes)
    listed = ask("analyses", {}, None, db, None, for_people=True).rows
    assert {row["analysis"]: row["unit"] for row in listed}.items() >= {(key, "MW"), (other, "kW")}


def test_places_by_name_and_label(db, tag):
    key = mdcs.export(towns(tag), db)["analysis"]
    north = cutting_off(db, key, "n")
    assert north == cutting_off(db, key, "North") == cutting_off(db, key, "id:n")
    assert north.rows != cutting_off(db, key, "East's end").rows
    for wanted, message in ("label:n", "'w' .* has no load"), ("Nort", "no vertex.*North"):
        with pytest.raises(mdcs.InputError, match=message):
            cutting_off(db, key, wanted)
    assert mdcs.export(towns(tag, east="North"), db)["analysis"] == key
    with pytest.raises(mdcs.InputError, match="2 vertices have the label"):
        cutting_off(db, key, "North")


@pytest.mark.parametrize(
    "lost", ["(a)-[r:SERVES]->()", "(a)<-[:FOUND_BY]-(:CutSet {place: 1})-[r:LEAVES_SHORT]->()"]
)
def test_missing_links_are_owned_up_to_and_then_added(db, tag, lost):
    key = mdcs.export(cut_sets := towns(tag), db)["analysis"]
    whole, sink = dump(db, tag), next(iter(cut_sets)).short_sinks[0]
    with open_store(db, None, writable=True) as store:
        store.write(f"MATCH (a:Analysis {{id: $key}}) MATCH {lost} DELETE r", key=key)
        rows = store.read(library()["what-cuts-off"].cypher, analysis=key, vertex=sink, limit=9)
    assert rows == [{"components": None, "size": None, "shortfall": None}]
    with pytest.raises(mdcs.InputError, match="stored without"):
        cutting_off(db, key, sink)
    assert {row["short_sinks"] for row in table(db, key, "smallest-sets")} == {"not stored"}
    assert [mdcs.export(cut_sets, db)["written"] for _ in range(2)] == [True, False]
    assert dump(db, tag) == whole


def test_an_export_that_stops_among_the_links(db, tag):
    key = mdcs.export(cut_sets := towns(tag), db)["analysis"]
    whole = dump(db, tag)
    mdcs.delete_analysis(key, db)
    with open_store(db, None, writable=True) as store:
        store.link_batch_size, write = 1, store.write_shortages
        store.write_shortages = lambda *batch: write(*batch) or 1 / 0
        with pytest.raises(ZeroDivisionError):
            store.export(Content(cut_sets), None, lambda _status: None)
        assert key not in store.finished_analyses()
    mdcs.export(cut_sets, db)
    assert dump(db, tag) == whole


def test_json_keeps_its_ids_and_keys(cli, tmp_path, tag):
    mdcs.export(cut_sets := towns(tag), tmp_path / "mdcs.lbdb")
    rows = json.loads(cli("query", "smallest-sets", "--format=json").stdout)["rows"]
    assert list(rows[0]) == ["components", "size", "residual_flow"]
    assert ids(row["components"] for row in rows) == ids(cut_sets)
    shown = cli("query", "what-cuts-off", "-pvertex=North").stdout
    assert "shortfall (MW)" in shown
    assert "{1 (Main)}" in shown
