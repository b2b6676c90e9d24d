"""A Neo4j server, through the official driver."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import neo4j
from neo4j import exceptions

from mdcs._errors import DatabaseError
from mdcs._graph.content import CUT_SET, Batch, Content
from mdcs._graph.questions import statements
from mdcs._graph.store import LoginError, Row, Store

_CONNECT_SECONDS = 4
_RETRY_SECONDS = 6
_FRAME_BATCH = 10_000

# The driver retries transactions, and two exports may run at once, so this adds only what is
# missing. Writing to the network's node makes exports take turns instead of deadlocking.
_WRITE_SETS = """
MATCH (a:Analysis {id: $analysis})-[:OF_NETWORK]->(n:Network)
SET n.name = n.name
WITH a
UNWIND $rows AS row
OPTIONAL MATCH (old:CutSet {id: row.set.id})
WITH a, row WHERE old IS NULL
CREATE (s:CutSet)-[:FOUND_BY]->(a)
SET s = row.set
WITH s, row
UNWIND row.members AS member
MATCH (c:Component {id: member})
CREATE (s)-[:INCLUDES]->(c)
"""

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # or every retry is printed


class Neo4jStore(Store):
    batch_size = 20_000

    def __init__(self, uri: str, auth: tuple[str, str] | None) -> None:
        scheme, _, rest = uri.partition("://")
        credentials, _, address = rest.rpartition("@")
        self.name = f"{scheme}://{address}"
        user, _, password = map(unquote, credentials.partition(":"))
        user = user or os.environ.get("NEO4J_USERNAME") or "neo4j"
        password = password or os.environ.get("NEO4J_PASSWORD", "")
        self._database = os.environ.get("NEO4J_DATABASE") or None
        with self._explained():
            self._driver = neo4j.GraphDatabase.driver(
                self.name,
                auth=auth or ((user, password) if password else None),
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_CONNECT_SECONDS + 1,
                max_transaction_retry_time=_RETRY_SECONDS,
                telemetry_disabled=True,
            )
            try:
                self._driver.verify_connectivity()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._driver.close()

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
                self.write(statement)  # it fails if another export creates it at the same moment

    def write_frame(self, content: Content) -> None:
        # Only labels and property names of our own are spliced in. Values are parameters.
        for table, rows in content.frame():
            if table.ends:
                cypher = (
                    f"MATCH (a:{table.ends[0]} {{id: row.tail}}), "
                    f"(b:{table.ends[1]} {{id: row.head}}) "
                    f"MERGE (a)-[:{table.name}]->(b)"
                )
            else:
                cypher = f"MERGE (n:{table.name} {{id: row.id}}) ON CREATE SET n = row"
                if "failure_probability" in table.columns:
                    cypher += (
                        " SET n.failure_probability ="
                        " coalesce(row.failure_probability, n.failure_probability)"
                    )
            records = [dict(zip(table.columns, row, strict=True)) for row in rows]
            for start in range(0, len(records), _FRAME_BATCH):
                self.write(
                    f"MATCH (lock:MdcsSchema) SET lock.id = lock.id WITH count(*) AS locked "
                    f"UNWIND $rows AS row {cypher}",
                    rows=records[start : start + _FRAME_BATCH],
                )

    def write_batch(self, content: Content, batch: Batch) -> None:
        rows = [
            {"set": dict(zip(CUT_SET.columns, row, strict=True)), "members": members}
            for row, members in zip(*batch, strict=True)
        ]
        self.write(_WRITE_SETS, analysis=content.analysis_id, rows=rows)

    def _run(self, cypher: str, parameters: Row, routing: neo4j.RoutingControl) -> list[Row]:
        with self._explained():
            result = self._driver.execute_query(cypher, parameters, routing, self._database)
        return [record.data() for record in result.records]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except exceptions.AuthError:
            raise LoginError(
                f"{self.name} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD."
            ) from None
        except exceptions.ConfigurationError:
            raise DatabaseError(
                f"{self.name} is no Neo4j address. Write it like bolt://localhost:7687."
            ) from None
        except exceptions.Neo4jError as error:
            if not error.is_retryable():
                raise DatabaseError(f"{self.name} refused the request: {error.message}") from None
            raise self._unreachable(error.message) from None
        except (exceptions.DriverError, OSError, ValueError, OverflowError) as error:
            raise self._unreachable(error) from None

    def _unreachable(self, reason: object) -> DatabaseError:
        return DatabaseError(
            f"{self.name} cannot be reached ({str(reason).splitlines()[0][:160].rstrip(':')}). "
            "Check the address and that the server runs, then run the same command again."
        )
