"""What went wrong with a Neo4j server, and what to do about it."""

from __future__ import annotations

import ssl
from collections.abc import Iterator

from neo4j import exceptions

from mdcs._errors import DatabaseError
from mdcs._graph.store import LoginError

FAILURES = (exceptions.Neo4jError, exceptions.DriverError, OSError, ValueError, OverflowError)
_AGAIN = "then run the same command again."


def no_address(name: str) -> DatabaseError:
    return DatabaseError(
        f"{name} is no Neo4j address that mdcs can use. It speaks Bolt, not HTTP: write it like "
        "bolt://localhost:7687, or neo4j+s://HOST for a cluster with TLS."
    )


def is_out_of_memory(error: BaseException) -> bool:
    code = error.code if isinstance(error, exceptions.Neo4jError) else None
    return any(sign in (code or "") for sign in ("OutOfMemory", "MemoryLimit"))


def explained(name: str, error: BaseException) -> DatabaseError:
    if isinstance(error, exceptions.AuthError):
        return LoginError(f"{name} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD.")
    if isinstance(error, exceptions.ConfigurationError):
        return no_address(name)
    if isinstance(error, exceptions.Neo4jError):
        if is_out_of_memory(error):
            return DatabaseError(
                f"{name} is out of memory ({_short(error.message)}). Give the server a larger heap "
                f"or transaction limit in neo4j.conf, {_AGAIN}"
            )
        if error.is_retryable():
            return DatabaseError(
                f"{name} cannot serve the request now ({_short(error.message)}). Wait, {_AGAIN}"
            )
        return DatabaseError(f"{name} refused the request: {error.message}")
    return DatabaseError(f"{name} {_connection_fault(error)}")


def _connection_fault(error: BaseException) -> str:
    causes = list(_causes(error))
    # The driver has no public class for these, so its words are all there is to go by.
    words = " ".join(map(str, causes))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"has a TLS certificate that is not trusted ({_short(cause.verify_message)}). Name "
                "its authority's certificate in SSL_CERT_FILE, or write +ssc for +s in the address "
                "to accept it unchecked."
            )
    if "encrypted connection" in words or any(isinstance(c, ssl.SSLError) for c in causes):
        return (
            "failed the TLS handshake. Check that this is its Bolt port, and if the server has no "
            "TLS, leave +s or +ssc out of the address."
        )
    if "looks like HTTP" in words:
        return "is an HTTP port. Give the server's Bolt port, which is 7687 by default."
    if "incomplete handshake" in words:
        return (
            "closed the connection without a greeting. If the server requires TLS, write the "
            "address like bolt+s://HOST. Otherwise check the port, and that the server has started."
        )
    return (
        f"cannot be reached ({_short(error)}). Check the address and that the server runs, {_AGAIN}"
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    if error is not None:
        yield error
        for cause in (error.__cause__, *getattr(error, "exceptions", ())):
            yield from _causes(cause)


def _short(reason: object) -> str:
    return str(reason).partition("\n")[0][:200].rstrip(":.")
