import json
import os
import re
import shlex
from types import SimpleNamespace

import pytest

import mdcs
import neo4j_server
from graph_support import dump, imports
from mdcs._graph.database import open_store
from support import ROOT, require

GIVEN_URI = os.environ.get("NEO4J_URI")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process runs all the tests that need the server, so that it is started once."""
    for item in items:
        if "neo4j" in item.name or "TestServer" in item.nodeid:
            item.add_marker(pytest.mark.xdist_group("neo4j"))


@pytest.fixture(autouse=True)
def no_default_server(monkeypatch):
    """A command without --db has to use a file, also where the tests are given a server."""
    monkeypatch.delenv("NEO4J_URI", raising=False)


@pytest.fixture(scope="session")
def started(tmp_path_factory):
    """The one throw-away server, and the graphs that an offline import had put in it.

    Starting a server and warming it up is most of the cost of these tests, and only a new server
    can import.
    """
    missing = neo4j_server.missing_tool()
    require(not missing, f"a Neo4j server needs {missing}")
    folder = tmp_path_factory.mktemp("import")
    with neo4j_server.Server(for_tests=True) as server:
        compose = (ROOT / "compose.yaml").read_text()
        _, *arguments, _ = json.loads(re.search("command: (.*)", compose)[1])
        server.password = f"-a/{server.password}/b"
        set_password = [*arguments, server.password]
        server.admin(*set_password)
        with pytest.MonkeyPatch.context() as patch:
            log_in(patch, server)
            *others, command = (
                shlex.split(mdcs.export_csv(cut_sets, folder / name)["command"])
                for name, cut_sets in imports().items()
            )
            *other_names, last = imports()
            for name, other in zip(other_names, others, strict=True):
                files = [word for word in other if "=./" in word and "MdcsSchema" not in word]
                command += [word.replace("=./", f"={folder / name}/") for word in files]
            server.admin(*command[1:], cwd=folder / last)
            server.start()
            imported = {name: dump(server.uri, name, 1 + (name == last)) for name in imports()}
            with open_store(server.uri, None) as store:
                version = store.format_version()
                for key in store.finished_analyses():
                    mdcs.delete_analysis(key, server.uri)
                left = store.read("MATCH (n) RETURN labels(n) AS labels")
        yield SimpleNamespace(
            server=server, set_password=set_password, imported=imported, version=version, left=left
        )


def log_in(patch, server):
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        patch.delenv(name)
    patch.setenv("NEO4J_PASSWORD", server.password)


@pytest.fixture
def own_server(started, monkeypatch):
    """An empty server that a test may stop, which is never the one in NEO4J_URI."""
    log_in(monkeypatch, started.server)

    def empty():
        with open_store(started.server.uri, None) as store:
            store.write("MATCH (n) DETACH DELETE n")

    empty()
    yield started.server
    empty()


@pytest.fixture(scope="session")
def shared_server(request):
    if GIVEN_URI:
        return GIVEN_URI, os.environ.get("NEO4J_PASSWORD", "")
    server = request.getfixturevalue("started").server
    return server.uri, server.password


@pytest.fixture
def neo4j(shared_server, monkeypatch, tag):
    """The server's address. Afterwards, this test's own analyses are deleted, and nothing else."""
    uri, password = shared_server
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    yield uri
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    for row in mdcs.query("analyses", db=uri):
        if row["network"].startswith(tag):
            mdcs.delete_analysis(row["analysis"], uri)


@pytest.fixture
def tag():
    """The start of the names of this test's networks."""
    return f"test-{os.urandom(6).hex()}"


@pytest.fixture
def ladybug(tmp_path):
    return tmp_path / "it's.lbdb"


@pytest.fixture(params=["ladybug", "neo4j"])
def db(request):
    return request.getfixturevalue(request.param)
