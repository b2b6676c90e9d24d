"""Format versions: what was stored still opens, and moves up only when it has to."""

import gzip
import itertools

import pytest

import mdcs
from graph_support import derated, dump, towns
from mdcs._graph import tables
from mdcs._graph.asking import ask
from mdcs._graph.content import Content
from mdcs._graph.database import open_store
from mdcs._graph.places import what_cuts_off
from support import PAPER_SETS, ROOT, ids, paper, sets_in


def stored(version, folder):
    path = folder / f"{version}.lbdb"
    packed = ROOT / "tests" / "release" / "stored" / str(version) / "sets.lbdb.gz"
    path.write_bytes(gzip.decompress(packed.read_bytes()))
    return path


def version_of(db):
    with open_store(db, None) as store:
        return store.format_version()


def answers(db, key):
    """What every question says of one analysis of the paper's network."""
    values = {"analysis": key, "other": key, "component": "7", "vertex": "B", "out": ["4", "7"]}
    values |= {"limit": 99, "max_order": 2}
    with open_store(db, None) as store:
        return {
            q["name"]: store.answer(q["cypher"], **{name: values[name] for name in q["parameters"]})
            for q in mdcs.questions()
            if q["parameters"] and q["name"] != "what-cuts-off"
        } | {"what-cuts-off": what_cuts_off(store, key, "t", limit=99)[0]}


def assert_takes_loads(db, tag):
    cut_sets = towns(tag)
    key = mdcs.export(cut_sets, db)["analysis"]
    rows = mdcs.query("what-cuts-off", {"analysis": key, "vertex": "North"}, db=db)
    assert ids(row["components"] for row in rows) == ids(
        each for each in cut_sets if "n" in each.short_sinks
    )


def assert_migrates(db, tag):
    (key,) = (row["analysis"] for row in mdcs.query("analyses", db=db))
    before = answers(db, key)
    assert ids(row["components"] for row in before["smallest-sets"]) == ids(sets_in(PAPER_SETS))
    assert before["outage-is-safe"] == [{"safe": True, "sets_completed": 0}]
    assert len(before["remaining-after-outage"]) == 7
    assert ids(row["components"] for row in before["what-cuts-off"]) == ids(sets_in(PAPER_SETS))
    table = ask("smallest-sets", {}, None, db, None, for_people=True).rows
    assert (table[0]["components"], table[0]["shortfall"]) == (["1 (s – A)"], 1)
    assert mdcs.export(mdcs.solve(paper(9)), db)["written"] is True
    assert_takes_loads(db, tag)
    assert version_of(db) == 1

    cut_sets = derated(tag)
    new = mdcs.export(cut_sets, db)["analysis"]
    assert version_of(db) == 2
    rows = mdcs.query("smallest-sets", {"analysis": new, "limit": 999}, db=db)
    assert ids(row["components"] for row in rows) == ids(cut_sets)
    assert mdcs.export(mdcs.solve(paper(11)), db)["written"] is True
    assert (version_of(db), answers(db, key)) == (2, before)


def test_the_first_releases_file_takes_levels(tmp_path, tag):
    assert_migrates(stored(1, tmp_path), tag)


def test_neo4j_migrates_the_first_releases_graph(own_server, tag, tmp_path):
    # Release 1.0 wrote the same graph to both databases.
    with open_store(stored(1, tmp_path), None) as old, open_store(own_server.uri, None) as new:
        every = [each for each in vars(tables).values() if isinstance(each, tables.Table)]
        for table in every[: every.index(tables.TAKES_OUT)]:
            if table.ends:
                cypher = f"MATCH (a)-[:{table.name}]->(b) RETURN a.id, b.id"
            else:
                cypher = f"MATCH (n:{table.name}) RETURN n." + ", n.".join(table.columns)
            new.write_missing(table, [list(row.values()) for row in old.read(cypher)])
    assert_migrates(own_server.uri, tag)


@pytest.mark.parametrize("columns", [0, 2, 4, 7])
def test_an_interrupted_migration(tmp_path, ladybug, tag, columns):
    db, content = stored(1, tmp_path), Content(derated(tag))
    (key,) = (row["analysis"] for row in mdcs.query("analyses", db=db))
    before = answers(db, key)
    with open_store(db, None, writable=True) as store:
        write, added = store.write, itertools.count()

        def until_interrupted(cypher, **values):
            if ("ALTER" in cypher or "TAKES_OUT" in cypher) and next(added) == columns:
                raise KeyboardInterrupt
            return write(cypher, **values)

        store.write = until_interrupted
        with pytest.raises(KeyboardInterrupt):
            store.export(content, None, lambda _status: None)
    assert (version_of(db), answers(db, key)) == (2, before)
    mdcs.delete_analysis(mdcs.export(mdcs.solve(paper(9)), db)["analysis"], db)
    for each in db, ladybug:
        mdcs.export(derated(tag), each)
    assert dump(db, tag, 2) == dump(ladybug, tag, 2)


def test_the_stored_file_of_version_2(tmp_path):
    db = stored(2, tmp_path)
    (row,) = mdcs.query("analyses", db=db)
    cut_sets = derated("stored")
    assert version_of(db) == 2
    rows = mdcs.query("smallest-sets", {"limit": 999}, db=db)
    assert ids(each["components"] for each in rows) == ids(cut_sets)
    assert mdcs.query("outage-is-safe", {"out": "group:flood"}, db=db)[0]["safe"] is not None
    assert mdcs.query("shared-risk-sets", db=db)
    receipt = mdcs.export(cut_sets, db)
    assert (receipt["analysis"], receipt["written"]) == (row["analysis"], False)
    assert mdcs.export(mdcs.solve(paper()), db)["written"] is True
    assert_takes_loads(db, "towns")
