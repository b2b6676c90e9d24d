"""Ladybug: the same graph in one file, with no server."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from mdcs._errors import DatabaseError
from mdcs._graph.content import COMPONENT, LIST_SEPARATOR, Batch, Content, Rows, Table
from mdcs._graph.csv_files import append_rows
from mdcs._graph.questions import statements
from mdcs._graph.store import Row, Store

_WRITE_BUFFER = 192 << 20  # by default the buffer grows with the database
_MAX_SIZE = 1 << 38  # address space is reserved for this much; the default is more than some allow
_TYPES = {"string": "STRING", "string[]": "STRING", "long": "INT64"}
_DIALECT = """(header=false, parallel=false, auto_detect=false, delim=',', quote='"', escape='"')"""


class LadybugStore(Store):
    batch_size = 200_000

    def __init__(self, path: str, writable: bool) -> None:
        self.name = path
        try:
            from ladybug import Connection, Database
        except ImportError:
            raise DatabaseError(
                "A database in a file needs Ladybug. Install mdcs with its extra, as in "
                'pip install ".[embedded]", or use a server with --db bolt://HOST.'
            ) from None
        try:
            self._database = Database(
                os.path.abspath(path),
                read_only=not writable,
                buffer_pool_size=_WRITE_BUFFER if writable else 0,
                max_db_size=_MAX_SIZE,
            )
            self._connection = Connection(self._database)
        except (RuntimeError, UnicodeError) as error:
            raise DatabaseError(
                f"{path} cannot be opened ({str(error).splitlines()[0]}). Name a database of "
                "mdcs's that no other program has open, or a new file in a folder that exists."
            ) from None

    def close(self) -> None:
        self._connection.close()
        self._database.close()

    def read(self, cypher: str, /, **parameters: Any) -> list[Row]:
        try:
            result = self._connection.execute(cypher, parameters)
            last = result[-1] if isinstance(result, list) else result
            names = last.get_column_names()
            return [dict(zip(names, map(_plain, row), strict=True)) for row in last.get_all()]
        except RuntimeError as error:
            raise DatabaseError(f"{self.name} refused the request: {error}") from None

    def write(self, cypher: str, /, **parameters: Any) -> list[Row]:
        return self.read(cypher, **parameters)

    def format_version(self) -> int | None:
        if not self.read("CALL show_tables() WHERE name = 'MdcsSchema' RETURN name"):
            return None
        rows = self.read("MATCH (s:MdcsSchema) RETURN s.format_version AS version")
        return rows[0]["version"] if rows else None

    def create_schema(self) -> None:
        for statement in statements("schema/ladybug.cypher"):
            self.write(statement)

    def write_frame(self, content: Content) -> None:
        # A batch is three statements, so an interrupted one may have left sets half linked.
        self.write(
            "MATCH (s:CutSet) WHERE s.id STARTS WITH $key DETACH DELETE s", key=content.analysis_id
        )
        for table, rows in content.frame():
            if table.ends:
                pattern = f"(a)-[:{table.name}]->(b) WHERE a.id IN $ids RETURN a.id, b.id"
            else:
                pattern = f"(a:{table.name}) WHERE a.id IN $ids RETURN a.id"
            ids = list({row[0] for row in rows})
            present = (
                {tuple(r.values()) for r in self.read(f"MATCH {pattern}", ids=ids)} if ids else ()
            )
            width = 2 if table.ends else 1
            self._copy(table, [row for row in rows if tuple(row[:width]) not in present])
            if table is COMPONENT and present:
                with _loading(table, rows) as load:
                    self.write(
                        f"{load} WHERE failure_probability IS NOT NULL "
                        "MATCH (c:Component {id: id}) "
                        "SET c.failure_probability = failure_probability"
                    )

    def write_batch(self, content: Content, batch: Batch) -> None:
        for table, rows in content.tables_of(batch):
            self._copy(table, rows)

    def _copy(self, table: Table, rows: Rows) -> None:
        """COPY from a file is many times faster than from parameters."""
        if not rows:
            return
        values = ", ".join(
            f"string_split({name}, '{LIST_SEPARATOR}')" if kind == "string[]" else name
            for name, kind in table.columns.items()
        )
        with _loading(table, rows) as load:
            self.write(f"COPY {table.name} FROM ({load} RETURN {values})")


@contextmanager
def _loading(table: Table, rows: Rows) -> Iterator[str]:
    """The clause that reads these rows from a scratch file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        append_rows(path, table, rows)
        columns = ", ".join(
            f"{name} {_TYPES.get(kind, kind)}" for name, kind in table.columns.items()
        )
        location = path.as_posix().replace("'", "\\'")
        yield f"LOAD WITH HEADERS ({columns}) FROM '{location}' {_DIALECT}"


def _plain(value: Any) -> Any:
    """Values as Neo4j gives them: sums as integers, and nodes as their properties."""
    if isinstance(value, Decimal) and value == int(value):
        return int(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if key not in ("_ID", "_LABEL")}
    return list(map(_plain, value)) if isinstance(value, list) else value
