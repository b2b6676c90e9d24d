"""Ladybug: the same graph in one file, with no server."""

from __future__ import annotations

import glob
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from mdcs._errors import DatabaseError
from mdcs._graph.content import Batch, Content, Shortages, links_of
from mdcs._graph.csv_files import append_rows
from mdcs._graph.ladybug_file import open_file, remedy_for
from mdcs._graph.questions import statements
from mdcs._graph.store import Row, Store
from mdcs._graph.tables import (
    ADDED_IN_2,
    COMPONENT,
    LEAVES_SHORT,
    LIST_SEPARATOR,
    SCHEMA,
    Rows,
    Table,
)
from mdcs._limits import Limits, Progress

_TYPES = {"string": "STRING", "string[]": "STRING", "long": "INT64"}
_DIALECT = """(header=false, parallel=false, auto_detect=false, delim=',', quote='"', escape='"')"""


class LadybugStore(Store):
    batch_size = 200_000
    link_batch_size = 1_000_000
    frame_size = 50_000

    def __init__(self, path: str, writable: bool, limits: Limits | None, notify: Progress) -> None:
        self.name, self.limits = path, limits
        self._database = open_file(path, writable, notify)
        from ladybug import Connection

        self._connection = Connection(self._database)

    def close(self) -> None:
        self._connection.close()
        self._database.close()

    def read(self, cypher: str, /, **parameters: Any) -> list[Row]:
        self.check_limits()  # between statements, each of which is kept short
        try:
            result = self._connection.execute(cypher, parameters)
            last = result[-1] if isinstance(result, list) else result
            names = last.get_column_names()
            return [dict(zip(names, map(_plain, row), strict=True)) for row in last.get_all()]
        except (RuntimeError, MemoryError) as error:
            cause = (
                f"{str(error).rstrip('.')}. {remedy}" if (remedy := remedy_for(error)) else error
            )
            raise DatabaseError(f"{self.name} refused the request: {cause}") from None

    def write(self, cypher: str, /, **parameters: Any) -> list[Row]:
        return self.read(cypher, **parameters)

    def format_version(self) -> int | None:
        if not self.has(SCHEMA):
            return None
        rows = self.read("MATCH (s:MdcsSchema) RETURN s.format_version AS version")
        return rows[0]["version"] if rows else None

    def has(self, table: Table) -> bool:
        return bool(self.read(f"CALL show_tables() WHERE name = '{table.name}' RETURN name"))

    def create_schema(self) -> None:
        for statement in statements("schema/ladybug.cypher"):
            self.write(statement)

    def extend_schema(self) -> None:
        for statement in statements("schema/ladybug-2.cypher"):
            self.write(statement)

    def answer(self, question: str, /, **parameters: Any) -> list[Row]:
        # Neo4j reads a property that nothing has as null, while Ladybug refuses the query.
        for table, added in ADDED_IN_2.items():
            for name in added.keys() - self._added_to(table):
                question = re.sub(rf"\b\w+\.{name}\b", _null(added[name]), question)
        return self.read(question, **parameters)

    def write_missing(self, table: Table, rows: Rows) -> None:
        if table.ends:
            tail, head = table.ends
            match = f"(a:{tail} {{id: tail}})-[:{table.name}]->(b:{head}) RETURN a.id, b.id"
        else:
            match = f"(a:{table.name} {{id: id}}) RETURN a.id"
        width = 2 if table.ends else 1
        with _loading(table, rows) as load:
            start = "WITH DISTINCT " + ("tail" if table.ends else "id")
            present = {tuple(row.values()) for row in self.read(f"{load} {start} MATCH {match}")}
            if table is COMPONENT and present:
                self.write(
                    f"{load} WHERE failure_probability IS NOT NULL MATCH (c:Component {{id: id}}) "
                    "SET c.failure_probability = failure_probability"
                )
        self._copy(table, [row for row in rows if tuple(row[:width]) not in present])

    def discard_after(self, key: str, place: int) -> None:
        # A batch is three statements, so an interrupted one may have left sets half linked.
        cypher = (
            "MATCH (s:CutSet) WHERE s.id STARTS WITH $key AND s.place > $place "
            "WITH s LIMIT $most DETACH DELETE s RETURN count(*) AS sets"
        )
        while self.write(cypher, key=key, place=place, most=self.frame_size)[0]["sets"]:
            pass

    def delete_sets(self, key: str) -> None:
        self.discard_after(key, 0)

    def write_batch(self, content: Content, batch: Batch) -> None:
        for table, rows in content.tables_of(batch):
            self._copy(table, rows)

    def write_shortages(self, analysis: str, shortages: Shortages) -> None:
        self._copy(LEAVES_SHORT, links_of(shortages))

    def _copy(self, table: Table, rows: Rows) -> None:
        """COPY from a file is many times faster than from parameters."""
        if not rows:
            return
        values = [
            f"string_split({name}, '{LIST_SEPARATOR}')" if kind == "string[]" else name
            for name, kind in table.columns.items()
        ]
        unused = [name for name in self._added_to(table.name) if name not in table.columns]
        values += [f"{_null(ADDED_IN_2[table.name][name])} AS {name}" for name in unused]
        with _loading(table, rows) as load:
            self.write(f"COPY {table.name} FROM ({load} RETURN {', '.join(values)})")

    def _added_to(self, table: str) -> list[str]:
        """The columns of version 2 that are here. An interrupted migration leaves only some."""
        if table not in ADDED_IN_2:
            return []
        present = {row["name"] for row in self.read(f"CALL table_info('{table}') RETURN name")}
        return [name for name in ADDED_IN_2[table] if name in present]


def _null(kind: str) -> str:
    return f"CAST(NULL AS {kind.upper()})"


@contextmanager
def _loading(table: Table, rows: Rows) -> Iterator[str]:
    """The clause that reads these rows from a scratch file."""
    columns = ", ".join(f"{name} {_TYPES.get(kind, kind)}" for name, kind in table.columns.items())
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "rows.csv")
            append_rows(path, table, rows)
            pattern = path.as_posix()
            if re.search(r"[\[*?]", pattern):  # Ladybug then reads the name as a pattern
                pattern = glob.escape(pattern.replace("\\", "\\\\"))
            location = pattern.replace("\\", "\\\\").replace("'", "\\'")
            yield f"LOAD WITH HEADERS ({columns}) FROM '{location}' {_DIALECT}"
    except OSError as error:
        raise DatabaseError(
            f"A scratch file cannot be written ({error.strerror}). Make room in the temporary "
            "folder, or set TMPDIR to another, then run the same command again."
        ) from None


def _plain(value: Any) -> Any:
    """Values as Neo4j gives them: sums as integers, and nodes as their properties."""
    if isinstance(value, Decimal) and value == int(value):
        return int(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if key not in ("_ID", "_LABEL")}
    return list(map(_plain, value)) if isinstance(value, list) else value
