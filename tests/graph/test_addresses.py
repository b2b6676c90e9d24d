"""Addresses at which there is something else than a Neo4j that we can talk to."""

import shutil
import socket
import socketserver
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest

import mdcs
from support import PAPER_ARGS, require


@contextmanager
def listening(answer):
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                answer(self.request)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def web_server(connection):
    connection.recv(4096)
    connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ("bolt", "is an HTTP port"),
        ("neo4j", "is an HTTP port"),
        ("bolt+s", "failed the TLS handshake"),
        ("http", "Bolt, not HTTP"),
        ("https", "Bolt, not HTTP"),
        ("", "no Neo4j address"),
    ],
)
def test_a_web_server(scheme, message):
    with listening(web_server) as address, pytest.raises(mdcs.DatabaseError, match=message):
        mdcs.query("analyses", db=f"{scheme}://{address}")


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_a_certificate_that_is_not_trusted(tmp_path, scheme):
    require(shutil.which("openssl"), "making a certificate needs openssl")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key -out cert"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    with (
        listening(lambda connection: context.wrap_socket(connection, server_side=True)) as address,
        pytest.raises(mdcs.DatabaseError, match="not trusted"),
    ):
        mdcs.query("analyses", db=f"{scheme}://{address}")


def test_a_server_that_hangs_up():
    with (
        listening(lambda connection: connection.recv(4096)) as address,
        pytest.raises(mdcs.DatabaseError, match="requires TLS"),
    ):
        mdcs.query("analyses", db=f"bolt://{address}")


def test_the_time_limit_ends_the_wait_for_a_silent_server(cli):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"bolt://127.0.0.1:{silent.getsockname()[1]}"
        done = cli("export", *PAPER_ARGS, "--db", uri, "--time-limit=2", code=3)
    assert "time limit" in done.stderr
