import json
import math
import os
import shlex
import socket
import subprocess
import sys
import time
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

import mdcs
from mdcs._graph.database import open_store
from mdcs._model.problem import plain_data
from mdcs._paper.example import example_problem
from support import PAPER_ARGS, across, flow_after, grid, paper, table_args

ODD = [
    "it's",
    'a"b',
    "back\\slash\\",
    "{x}",
    "$out",
    "Łódź",
    "東京",
    "a,b;c",
    "two\nlines",
    " 007 ",
]
ODD += ["NULL", "[1,2]", "=1+1", "') DETACH DELETE (n"]


def odd_network(tag):
    """A grid whose links and nodes have awkward names, with a dead end and an unlimited link."""
    graph = grid(3, 4)
    graph.add_edge(5, "dead end", capacity=math.inf)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data["id"] = ODD[number] if number < len(ODD) else str(number)
        data["failure_probability"] = 2.0 ** -(1 + number % 5)
    graph.name = tag + "'\"\\"
    return nx.relabel_nodes(graph, {6: "v'\"\\${}"})


def solved(graph, demand, **options):
    return mdcs.minimal_d_cut_sets(graph, 0, 11, demand, **options)


def dump(db, tag):
    """Every node and relationship of the tagged networks, without the absent properties."""
    own = "(n:Network) WHERE n.name STARTS WITH $tag MATCH"
    analyses = "(n)<-[:OF_NETWORK]-(a:Analysis)"
    queries = [
        "(n)<-[:IN_NETWORK]-(x:Vertex) RETURN x, n",
        "(n)<-[:IN_NETWORK]-(v:Vertex)<-[:STARTS_AT]-(x:Component) RETURN x, v.id AS other",
        "(n)<-[:IN_NETWORK]-(v:Vertex)<-[:ENDS_AT]-(x:Component) RETURN x.id AS id, v.id AS other",
        f"{analyses} RETURN a",
        f"{analyses}-[:LETS_FAIL]->(x:Component) RETURN a.id AS id, x.id AS other",
        f"{analyses}<-[:FOUND_BY]-(x:CutSet) RETURN x",
        f"{analyses}<-[:FOUND_BY]-(x:CutSet)-[:INCLUDES]->(c) RETURN x.id AS id, c.name AS other",
    ]

    def present(value):
        is_node = isinstance(value, dict)
        return {k: present(v) for k, v in value.items() if v is not None} if is_node else value

    return [
        sorted(json.dumps(present(row), sort_keys=True) for row in rows)
        for text in queries
        for rows in [mdcs.query(None, {"tag": tag}, cypher=f"MATCH {own} {text}", db=db)]
    ]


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
    assert {name for name, *_ in cases} | {"analyses"} == {q["name"] for q in mdcs.questions()}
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


def test_an_analysis_that_cannot_tell_does_not_say_safe(db, tag):
    graph = odd_network(tag)
    graph.edges[0, 1]["can_fail"] = False
    key = mdcs.export(solved(graph, 1, max_order=1), db)["analysis"]

    def safe(*out):
        return mdcs.query("outage-is-safe", {"analysis": key, "out": out}, db=db)[0]["safe"]

    assert (safe("15"), safe("15", "16"), safe(graph.edges[0, 1]["id"])) == (True, None, None)
    with pytest.raises(mdcs.InputError, match="no component"):
        safe("155")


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


def assert_whole(db, tag, cut_sets):
    cypher = (
        "MATCH (:Network {name: $tag})<-[:OF_NETWORK]-(:Analysis {finished: true})<-[:FOUND_BY]-"
        "(s:CutSet)-[:INCLUDES]->(c) RETURN count(DISTINCT s.id) AS sets, count(*) AS members"
    )
    members = sum(order * count for order, count in cut_sets.count_by_order.items())
    rows = mdcs.query(None, {"tag": tag}, cypher=cypher, db=db)
    assert rows == [{"sets": cut_sets.count, "members": members}]


def test_own_cypher_cannot_write(db, tag):
    mdcs.export(solved(odd_network(tag), 8), db)
    with pytest.raises(mdcs.DatabaseError, match="refused"):
        mdcs.query(None, {"tag": tag}, cypher="CREATE (:Network {id: $tag})", db=db)


def test_a_newer_schema_is_refused(ladybug):
    mdcs.export(mdcs.solve(paper()), ladybug)
    with open_store(ladybug, None, writable=True) as store:
        store.write("MATCH (s:MdcsSchema) SET s.format_version = 2")
    with pytest.raises(mdcs.DatabaseError, match="format version 2"):
        mdcs.query("analyses", db=ladybug)
    with pytest.raises(mdcs.DatabaseError, match="format version 2"):
        mdcs.export(mdcs.solve(paper(9)), ladybug)


def test_too_many_sets_are_refused_before_anything_is_written(ladybug):
    bundle = nx.MultiGraph([(0, 1, {"capacity": 1})] * 23)
    with pytest.raises(mdcs.InputError, match="--max-order"):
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


def test_demo(cli, tmp_path):
    assert plain_data(example_problem()) == plain_data(paper())
    assert "Verified" in cli("demo").stdout
    assert list(tmp_path.iterdir()) == []


class TestServer:
    @pytest.fixture
    def exporter(self, file, tag):
        """Starts exports of some thousands of sets, as processes."""
        table, *args = table_args(grid(4, 7), file, "60%")
        table = table.rename(table.with_stem(tag))

        def start(uri):
            command = [sys.executable, "-m", "mdcs", "export", table, *args, "--db", uri]
            return subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True)

        start.cut_sets = mdcs.minimal_d_cut_sets(mdcs.read_network(table), 0, 27, "60%")
        return start

    def wait_for_sets(self, uri, tag, process):
        cypher = "MATCH (:Network {name: $tag})<--(:Analysis)<--(s:CutSet) RETURN s LIMIT 1"
        while not mdcs.query(None, {"tag": tag}, cypher=cypher, db=uri):
            assert process.poll() is None
            time.sleep(0.02)

    def is_finished(self, uri, tag):
        return [r["finished"] for r in mdcs.query("analyses", db=uri) if r["network"] == tag]

    def test_two_exports_at_once(self, neo4j, tag, exporter):
        for process in [exporter(neo4j), exporter(neo4j)]:
            assert (process.communicate()[1], process.returncode) == ("", 0)
        assert_whole(neo4j, tag, exporter.cut_sets)

    def test_the_exporter_is_killed(self, neo4j, tag, exporter):
        with exporter(neo4j) as process:
            self.wait_for_sets(neo4j, tag, process)
            process.kill()
        assert self.is_finished(neo4j, tag) == [False]
        assert exporter(neo4j).wait() == 0
        assert_whole(neo4j, tag, exporter.cut_sets)

    def test_other_data_is_untouched(self, neo4j, tag):
        with open_store(neo4j, None) as store:
            store.write(
                "CREATE (:Component {name: $tag})-[:INCLUDES]->(:Analysis {id: $tag})", tag=tag
            )
            mdcs.delete_analysis(mdcs.export(solved(odd_network(tag), 8), neo4j)["analysis"], neo4j)
            match = "MATCH (c:Component {name: $tag})-->(a)"
            kept = store.write(f"{match} DETACH DELETE c, a RETURN 1 AS kept", tag=tag)
        assert kept == [{"kept": 1}]

    def test_a_wrong_password_is_not_printed(self, neo4j, cli, monkeypatch):
        monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
        for uri in neo4j, neo4j.replace("://", "://neo4j:not-the-password@"):
            done = cli("export", *PAPER_ARGS, "--db", uri, code=2)
            assert "NEO4J_PASSWORD" in done.stderr
            assert "not-the-password" not in done.stderr + done.stdout

    @pytest.mark.parametrize("listening", [False, True])
    def test_an_unreachable_server(self, cli, listening):
        with socket.socket() as silent:
            silent.bind(("127.0.0.1", 0))
            if listening:
                silent.listen()
            uri = f"bolt://127.0.0.1:{silent.getsockname()[1]}"
            done = cli("export", *PAPER_ARGS, "--db", uri, code=2, timeout=10)
        assert "cannot be reached" in done.stderr

    def test_offline_import_then_a_server_that_stops(
        self, new_server, exporter, ladybug, tag, tmp_path, monkeypatch
    ):
        cut_sets = solved(odd_network(f"offline-{tag}"), 8)
        command = mdcs.export_csv(cut_sets, tmp_path / "files")["command"]
        mdcs.export(cut_sets, ladybug)
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            monkeypatch.delenv(name)
        with new_server() as server:
            monkeypatch.setenv("NEO4J_PASSWORD", server.password)
            server.admin(*shlex.split(command)[1:], cwd=tmp_path / "files")
            server.start()
            imported = dump(server.uri, "offline")
            assert imported == dump(ladybug, "offline")
            mdcs.delete_analysis(mdcs.query("analyses", db=server.uri)[0]["analysis"], server.uri)
            mdcs.export(cut_sets, server.uri)
            assert imported == dump(server.uri, "offline")

            with exporter(server.uri) as process:
                self.wait_for_sets(server.uri, tag, process)
                server.kill()
                assert "cannot be reached" in process.communicate()[1]
            assert process.returncode == 2
            server.start()
            assert self.is_finished(server.uri, tag) == [False]
            assert exporter(server.uri).wait() == 0
            assert_whole(server.uri, tag, exporter.cut_sets)
