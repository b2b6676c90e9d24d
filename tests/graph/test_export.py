import json
import os
import shlex
import subprocess
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

import mdcs
from graph_support import assert_whole, dump, odd_network, solved
from mdcs._cli.graph import demo
from mdcs._graph import ladybug_file
from mdcs._graph.database import open_store
from mdcs._model.problem import plain_data
from mdcs._paper.example import example_problem
from support import PAPER_ARGS, across, grid, paper


def test_writing_twice_sharing_and_deleting(db, tag):
    graph = odd_network(tag)
    assert mdcs.export(solved(graph, 8), db, verify=True)["verified"] is True
    before = dump(db, tag)
    assert all(before)
    assert mdcs.export(solved(graph, 8, engine="reference"), db)["written"] is False
    assert dump(db, tag) == before
    second = mdcs.export(solved(graph, 5), db)["analysis"]
    assert dump(db, tag)[:3] == before[:3]
    mdcs.delete_analysis(second, db)
    assert dump(db, tag) == before
    mdcs.delete_analysis(json.loads(before[3][0])["a"]["id"], db)
    keys = [json.loads(row)["x"]["id"] for row in before[0] + before[1] + before[5]]
    assert (
        mdcs.query(None, {"keys": keys}, cypher="MATCH (n) WHERE n.id IN $keys RETURN n", db=db)
        == []
    )


def test_an_interrupted_export_is_left_out_and_then_finished(db, tag):
    graph = grid(4)
    graph.name = tag
    cut_sets = mdcs.solve(across(graph))

    def interrupt(_status):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mdcs.export(cut_sets, db, progress=interrupt)
    (row,) = (row for row in mdcs.query("analyses", db=db) if row["network"] == tag)
    assert row["finished"] is False
    with pytest.raises(mdcs.InputError, match="unfinished"):
        mdcs.query("smallest-sets", {"analysis": row["analysis"]}, db=db)
    (text,) = (q["cypher"] for q in mdcs.questions() if q["name"] == "smallest-sets")
    assert mdcs.query(None, {"analysis": row["analysis"], "limit": 5}, cypher=text, db=db) == []
    assert mdcs.export(cut_sets, db)["written"] is True
    assert_whole(db, tag, cut_sets)


def test_own_cypher_cannot_write(db, tag):
    mdcs.export(solved(odd_network(tag), 8), db)
    with pytest.raises(mdcs.DatabaseError, match="refused"):
        mdcs.query(None, {"tag": tag}, cypher="CREATE (:Network {id: $tag})", db=db)


def test_a_newer_schema_is_refused(ladybug):
    mdcs.export(mdcs.solve(paper()), ladybug)
    with open_store(ladybug, None, writable=True) as store:
        store.write("MATCH (s:MdcsSchema) SET s.format_version = 3")
    with pytest.raises(mdcs.DatabaseError, match="format version 3"):
        mdcs.query("analyses", db=ladybug)
    with pytest.raises(mdcs.DatabaseError, match="format version 3"):
        mdcs.export(mdcs.solve(paper(9)), ladybug)


def test_too_many_sets_are_refused_before_anything_is_written(ladybug):
    bundle = nx.MultiGraph([(0, 1, {"capacity": 1})] * 23)
    with pytest.raises(mdcs.InputError, match=r"max.order"):
        mdcs.export(mdcs.solve(across(bundle, 12)), ladybug)
    assert not ladybug.exists()


def test_another_file_is_not_overwritten(file):
    path = file("from,to,capacity\n" * 500)
    with pytest.raises(mdcs.DatabaseError, match="cannot be opened"):
        mdcs.export(mdcs.solve(paper()), path)
    assert path.read_text() == "from,to,capacity\n" * 500


def test_without_the_extra(ladybug, monkeypatch):
    monkeypatch.setitem(sys.modules, "ladybug", None)
    with pytest.raises(mdcs.DatabaseError, match=r"\[embedded\]"):
        mdcs.export(mdcs.solve(paper()), ladybug)


def test_command_line(cli):
    db = "--db=sets.lbdb"
    assert "no database" in cli("query", "analyses", db, code=2).stderr
    cli("solve", *PAPER_ARGS, "-o", "result.json")
    key = json.loads(cli("export", "--result=result.json", db, "--format=json").stdout)["analysis"]
    assert "was already" in cli("export", *PAPER_ARGS, db, "--verify").stdout
    answer = cli("query", "outage-is-safe", "-p", "out=4,5", db, "--format=json").stdout
    assert json.loads(answer)["rows"] == [{"safe": False, "sets_completed": 1}]
    own = cli("query", "--cypher=RETURN $n + 1 AS n", "-pn=2", db, "--format=csv").stdout
    assert own == "n,format_version\n3,1\n"
    assert "single-points-of-failure" in cli("query").stdout
    cli("delete", key, db)
    assert cli("query", "analyses", db).stdout == "No rows.\n"


def test_a_wrong_result_is_recorded_as_such(cli, tmp_path):
    result = json.loads(cli("solve", *PAPER_ARGS, "--format=json").stdout)
    result["cut_sets"][0]["components"] = ["2"]
    (tmp_path / "wrong.json").write_text(json.dumps(result))
    cli("export", "--result=wrong.json", "--db=sets.lbdb", "--verify", code=1)
    assert mdcs.query("analyses", db=tmp_path / "sets.lbdb")[0]["verified"] is False


@pytest.mark.parametrize(("version", "word"), [((3, 14), "[embedded]"), ((3, 15), "below 3.15")])
def test_the_demo_without_ladybug(monkeypatch, capsys, version, word):
    monkeypatch.setitem(sys.modules, "ladybug", None)
    monkeypatch.setattr(ladybug_file, "sys", SimpleNamespace(version_info=version))
    demo.callback(None)
    shown = capsys.readouterr().out
    assert "Verified" in shown
    assert word in shown.partition("left out")[2]


def test_the_import_script(tmp_path, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "at-export")
    command = shlex.split(mdcs.export_csv(mdcs.solve(paper()), tmp_path / "files")["command"])
    assert command[4] == "at-export"
    assert "--nodes=CutSet=./CutSet.csv" in command
    echo = tmp_path / "neo4j-admin"  # the server's tests run the real one on `command`
    echo.write_text('#!/bin/sh\ntest -f CutSet.csv && echo "$@"\n')
    echo.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for name in "", "at-import":
        monkeypatch.setenv("NEO4J_DATABASE", name)
        said = subprocess.check_output([tmp_path / "files" / "import.sh"], text=True).split()
        assert said == [*command[1:4], name or "at-export", *command[5:]]


def test_demo(cli, tmp_path):
    assert plain_data(example_problem()) == plain_data(paper())
    assert "Verified" in cli("demo").stdout
    assert list(tmp_path.iterdir()) == []


def test_questions_say_where_an_analysis_falls_short(cli, tmp_path):
    cli("solve", *PAPER_ARGS, "--limit=3", "-o", "short.json")
    done = cli("export", "--result=short.json", "--db=short.lbdb", "--format=json")
    assert json.loads(done.stdout)["complete"] is False
    done = cli("query", "components-in-no-set", "--db=short.lbdb", "--format=json")
    assert "sets above order 1 may be missing" in json.loads(done.stdout)["notes"][0]
    with pytest.warns(UserWarning, match="incomplete"):
        mdcs.query("components-in-no-set", db=tmp_path / "short.lbdb")

    cli("export", *PAPER_ARGS, "--max-order=1")
    assert "up to order 1" in cli("query", "components-in-no-set").stderr
    cli("export", *PAPER_ARGS, "--db=whole.lbdb")
    assert not cli("query", "components-in-no-set", "--db=whole.lbdb").stderr
    assert (
        "also an input"
        in cli("query", "analyses", "--db=whole.lbdb", "-owhole.lbdb", code=2).stderr
    )
