"""A Neo4j server, through the official driver."""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar
from urllib.parse import unquote

import neo4j
from neo4j import exceptions

from mdcs._errors import DatabaseError
from mdcs._graph.content import Batch, Content, Shortages
from mdcs._graph.neo4j_errors import FAILURES, explained, is_out_of_memory, no_address
from mdcs._graph.questions import statements
from mdcs._graph.store import Row, Store
from mdcs._graph.tables import Rows, Table
from mdcs._limits import Limits

T = TypeVar("T")

_SCHEMES = {kind + security for kind in ("bolt", "neo4j") for security in ("", "+s", "+ssc")}
_CONNECT_SECONDS = 4
_RETRY_SECONDS = 60  # a cluster elects a new leader, or a server restarts
_MEMORY_RETRY_SECONDS = 3  # other transactions may give some back
_PAUSE_SECONDS = 0.5
_POLL_SECONDS = 0.05

# Transactions are retried, and two exports may run at once, so this adds only what is
# missing. Writing to the network's node makes exports take turns instead of deadlocking.
_WRITE_SETS = """
MATCH (a:Analysis {{id: $analysis}})-[:OF_NETWORK]->(n:Network)
SET n.name = n.name
WITH a
CALL {{
  UNWIND range(0, size($components) - 1) AS number
  OPTIONAL MATCH (c:Component {{id: $components[number]}})
  WITH c ORDER BY number
  RETURN collect([c]) AS components
}}
CALL {{
  UNWIND range(0, size($id) - 1) AS row
  OPTIONAL MATCH (old:CutSet {{id: $id[row]}})
  WITH row WHERE old IS NULL
  RETURN collect(row) AS missing
}}
UNWIND missing AS row
WITH a, components, row, toIntegerList(split($members[row], ' ')) AS members
CREATE (s:CutSet {{{properties}, components: [m IN members | $events[m]]}})-[:FOUND_BY]->(a)
WITH s, components, members
UNWIND members AS member
WITH s, member, components[member][0] AS c
CREATE (s)-[:INCLUDES {level}]->(c)
"""
_WRITE_SHORTAGES = """
MATCH (:Analysis {id: $analysis})-[:OF_NETWORK]->(n:Network)
SET n.name = n.name
WITH count(*) AS locked
UNWIND $areas AS area
CALL {
  WITH area
  UNWIND split(area.vertices, ' ') AS id
  MATCH (v:Vertex {id: id})
  RETURN collect(v) AS vertices
}
UNWIND split(area.sets, ' ') AS id
MATCH (s:CutSet {id: id})
WHERE NOT EXISTS { (s)-[:LEAVES_SHORT]->() }
FOREACH (v IN vertices | CREATE (s)-[:LEAVES_SHORT]->(v))
"""
_LEVEL = "{level: $levels[member][0], level_exact: $levels[member][1]}"

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # or every retry is printed


class Neo4jStore(Store):
    batch_size = 20_000
    link_batch_size = 50_000
    frame_size = 10_000

    def __init__(
        self, uri: str, auth: tuple[str, str] | None, limits: Limits | None = None
    ) -> None:
        scheme, _, rest = uri.partition("://")
        credentials, _, address = rest.rpartition("@")
        self.name = f"{scheme}://{address}"
        user, _, password = map(unquote, credentials.partition(":"))
        user = user or os.environ.get("NEO4J_USERNAME") or "neo4j"
        password = password or os.environ.get("NEO4J_PASSWORD", "")
        self._database = os.environ.get("NEO4J_DATABASE") or None
        self.limits = limits
        self._request: Future[Any] | None = None
        if scheme.lower() not in _SCHEMES:
            raise no_address(self.name)
        login = auth or ((user, password) if password else None)
        try:
            try:
                self._connect(self.name, login)
            except exceptions.ServiceUnavailable:
                # Routing hides why it failed. A direct connection to the same port tells.
                if scheme.lower().startswith("neo4j"):
                    self._connect("bolt" + self.name[len("neo4j") :].partition("?")[0], login)
                    self.close()
                raise
        except FAILURES as error:
            raise explained(self.name, error) from None

    def close(self) -> None:
        driver = self._driver
        if self._request:  # one that was given up still has the connection
            self._request.add_done_callback(lambda _request: driver.close())
        else:
            driver.close()

    def read(self, cypher: str, /, **parameters: Any) -> list[Row]:
        return self._run(cypher, parameters, neo4j.RoutingControl.READ)

    def write(self, cypher: str, /, **parameters: Any) -> list[Row]:
        return self._run(cypher, parameters, neo4j.RoutingControl.WRITE)

    def format_version(self) -> int | None:
        rows = self.read("MATCH (s:MdcsSchema) RETURN s.format_version AS version")
        return rows[0]["version"] if rows else None

    def create_schema(self) -> None:
        for statement in statements("schema/neo4j.cypher"):
            try:
                self.write(statement)
            except DatabaseError:
                if not self._was_refused():
                    raise
                self.write(statement)  # it fails if another export creates it at the same moment

    def write_missing(self, table: Table, rows: Rows) -> None:
        # Only labels and property names of our own are spliced in. Values are parameters.
        if table.ends:
            cypher = (
                f"MATCH (a:{table.ends[0]} {{id: row.tail}}), "
                f"(b:{table.ends[1]} {{id: row.head}}) "
                f"MERGE (a)-[r:{table.name}]->(b)"
            ) + "".join(f" SET r.{name} = row.{name}" for name in table.properties)
        else:
            cypher = f"MERGE (n:{table.name} {{id: row.id}}) ON CREATE SET n = row"
            if "failure_probability" in table.columns:
                cypher += (
                    " SET n.failure_probability ="
                    " coalesce(row.failure_probability, n.failure_probability)"
                )
        self.write(
            f"MATCH (lock:MdcsSchema) SET lock.id = lock.id WITH count(*) AS locked "
            f"UNWIND $rows AS row {cypher}",
            rows=[dict(zip(table.columns, row, strict=True)) for row in rows],
        )

    def write_batch(self, content: Content, batch: Batch) -> None:
        # The driver encodes value by value, in Python. So the sets go as columns, and their members
        # as one text of numbers, which stand for components that the server looks up once a batch.
        used = sorted(set().union(*batch.members))
        number = {event: str(place) for place, event in enumerate(used)}
        columns = dict(zip(content.set_table.columns, zip(*batch.sets, strict=True), strict=True))
        del columns["components"]
        cypher = _WRITE_SETS.format(
            properties=", ".join(f"{name}: ${name}[row]" for name in columns),
            level=_LEVEL if content.inclusion_table.properties else "",
        )
        self.write(
            cypher,
            analysis=content.analysis_id,
            members=[" ".join([number[event] for event in row]) for row in batch.members],
            events=[content.event_ids[event] for event in used],
            components=[content.inclusions[event][0] for event in used],
            levels=[content.inclusions[event][1:] for event in used],
            **columns,
        )

    def write_shortages(self, analysis: str, shortages: Shortages) -> None:
        # Many sets leave the same vertices short, which are then sent and looked up once.
        sets: dict[tuple[str, ...], list[str]] = {}
        for key, vertices in shortages:
            sets.setdefault(vertices, []).append(key)
        areas = [{"vertices": " ".join(at), "sets": " ".join(keys)} for at, keys in sets.items()]
        self.write(_WRITE_SHORTAGES, analysis=analysis, areas=areas)

    def _was_refused(self) -> bool:
        """Whether the last request failed in a way that has not been retried already."""
        error = self._request and self._request.exception()
        return bool(error and not _patience(error))

    def _connect(self, uri: str, login: tuple[str, str] | None) -> None:
        """The first connection is not retried: a wrong address should be reported at once."""
        self._driver = neo4j.GraphDatabase.driver(
            uri,
            auth=login,
            connection_timeout=_CONNECT_SECONDS,
            connection_acquisition_timeout=_CONNECT_SECONDS + 1,
            max_transaction_retry_time=0,  # its retries would not stop for a limit
            telemetry_disabled=True,
        )
        try:
            self._awaited(self._driver.verify_connectivity)
        except BaseException:
            self.close()
            raise

    def _run(self, cypher: str, parameters: Row, routing: neo4j.RoutingControl) -> list[Row]:
        failing_since = None
        while True:
            try:
                result = self._awaited(
                    lambda: self._driver.execute_query(cypher, parameters, routing, self._database)
                )
                return [record.data() for record in result.records]
            except FAILURES as error:
                failing_since = failing_since or time.monotonic()
                if time.monotonic() - failing_since >= _patience(error):
                    raise explained(self.name, error) from None
            time.sleep(_PAUSE_SECONDS)

    def _awaited(self, call: Callable[[], T]) -> T:
        """A wait on a socket cannot poll the limits, so another thread does the waiting."""
        self.check_limits()
        request: Future[T] = Future()

        def work() -> None:
            try:
                request.set_result(call())
            except Exception as error:
                request.set_exception(error)

        self._request = request
        threading.Thread(target=work, daemon=True).start()
        while not wait([request], _POLL_SECONDS).done:
            self.check_limits()
        return request.result()


def _patience(error: BaseException) -> float:
    """For how many seconds a request that fails like this is sent again."""
    if is_out_of_memory(error):
        return _MEMORY_RETRY_SECONDS
    # Whether a commit that was cut off took effect is unknown, but every write can be repeated.
    lost = (exceptions.IncompleteCommit, exceptions.ServiceUnavailable)
    timed_out = type(error).__name__ == "ConnectionAcquisitionTimeoutError"  # new in driver 6
    known = (
        isinstance(error, exceptions.Neo4jError | exceptions.DriverError) and error.is_retryable()
    )
    return _RETRY_SECONDS if known or timed_out or isinstance(error, lost) else 0
