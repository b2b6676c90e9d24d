import os

import pytest

import mdcs
import neo4j_server
from support import require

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
def new_server():
    """A maker of throw-away servers."""
    missing = neo4j_server.missing_tool()
    require(not missing, f"a Neo4j server needs {missing}")
    return neo4j_server.Server


@pytest.fixture(scope="session")
def shared_server(request):
    if GIVEN_URI:
        yield GIVEN_URI, os.environ.get("NEO4J_PASSWORD", "")
        return
    with request.getfixturevalue("new_server")() as server:
        server.start()
        yield server.uri, server.password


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
