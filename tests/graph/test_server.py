import os
import socket
import subprocess
import sys
import termios
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import mdcs
from graph_support import assert_whole, dump, imports, odd_network, solved
from mdcs._graph import neo4j_store
from mdcs._graph.content import Content
from mdcs._graph.database import open_store
from neo4j_server import START_SECONDS
from support import PAPER_ARGS, grid, table_args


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
        with open_store(uri, None) as store:
            while not store.read(cypher, tag=tag):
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

    def test_the_password_is_asked_for_and_not_shown(self, neo4j, monkeypatch):
        if not (password := os.environ["NEO4J_PASSWORD"]):
            pytest.skip("the server has no password")
        monkeypatch.delenv("NEO4J_PASSWORD")
        ours, theirs = os.openpty()
        command = [sys.executable, "-m", "mdcs", "query", "--cypher=RETURN 42", "--db", neo4j]
        streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
        with subprocess.Popen(command, start_new_session=True, **streams) as process:
            os.close(theirs)
            seen = b""
            while b"password for" not in seen:
                seen += os.read(ours, 999)
            while termios.tcgetattr(ours)[3] & termios.ECHO and process.poll() is None:
                time.sleep(0.01)
            os.write(ours, password.encode() + b"\n")
            while b"42" not in seen:
                seen += os.read(ours, 999)
        os.close(ours)
        assert process.returncode == 0
        assert password.encode() not in seen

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
            done = cli("export", *PAPER_ARGS, "--db", uri, code=2, timeout=60)
        assert "cannot be reached" in done.stderr

    @pytest.mark.parametrize("name", ["plain", "towns", "derated"])
    def test_offline_import(self, started, own_server, ladybug, name):
        assert (started.version, started.left) == (2, [{"labels": ["MdcsSchema"]}])
        version = 2 if name == "derated" else 1
        for db in ladybug, own_server.uri:
            mdcs.export(imports()[name], db)
            assert dump(db, name, version) == started.imported[name]

    def test_a_server_out_of_memory(self, neo4j, monkeypatch):
        monkeypatch.setattr(neo4j_store, "_MEMORY_RETRY_SECONDS", 0)
        greedy = "UNWIND range(1, 100000) AS i RETURN size(collect([j IN range(1, 20000) | i]))"
        with pytest.raises(mdcs.DatabaseError, match="is out of memory"):
            mdcs.query(cypher=greedy, db=neo4j)

    @pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+ssc"])
    def test_tls_to_a_server_without_it(self, neo4j, scheme):
        with pytest.raises(mdcs.DatabaseError, match="failed the TLS handshake"):
            mdcs.query("analyses", db=f"{scheme}://{neo4j.partition('://')[2]}")

    def test_a_server_that_stops(self, started, own_server, tag, exporter, monkeypatch):
        """It comes last, since the server is slow for a while after a start."""
        server, outages = own_server, []
        key = mdcs.export(solved(odd_network(f"first-{tag}"), 8), server.uri)["analysis"]
        with open_store(server.uri, None) as store, ThreadPoolExecutor() as pool:

            def stop_after_a_batch(status):
                if outages or not status.startswith("exported"):
                    return
                server.kill()
                monkeypatch.setattr(neo4j_store, "_RETRY_SECONDS", 1)
                with pytest.raises(mdcs.DatabaseError, match="cannot be reached"):
                    store.finished_analyses()
                server.admin(*started.set_password)  # as compose.yaml does at every start
                monkeypatch.setattr(neo4j_store, "_RETRY_SECONDS", START_SECONDS)
                outages.extend([status, pool.submit(store.finished_analyses)])
                outages.append(pool.submit(server.start))

            content = Content(exporter.cut_sets)
            with open_store(server.uri, None) as writer:
                writer.export(content, None, stop_after_a_batch)
            status, during_the_outage, restart = outages
            restart.result()
            assert key in during_the_outage.result()
        assert not status.startswith(f"exported set {content.count:,} ")
        assert_whole(server.uri, tag, exporter.cut_sets)
