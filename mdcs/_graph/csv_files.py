"""The graph's rows as CSV, for Ladybug's COPY and for `neo4j-admin database import`."""

from __future__ import annotations

import csv
import os
import shlex
from collections import Counter
from pathlib import Path
from typing import Any

from mdcs._files import FilePath, atomic_folder
from mdcs._graph.content import Content, links_of
from mdcs._graph.questions import cypher_text
from mdcs._graph.tables import LEAVES_SHORT, LIST_SEPARATOR, SERVES, Rows, Table
from mdcs._limits import Limits

_BATCH = 100_000
_IMPORT = "neo4j-admin database import full"
_SCRIPT = """#!/bin/sh
cd "$(dirname "$0")" || exit
database={database}
exec {command} "${{NEO4J_DATABASE:-$database}}" {options} "$@"
"""


def append_rows(path: Path, table: Table, rows: Rows) -> None:
    with path.open("a", encoding="utf-8", newline="") as stream:
        if not table.properties:  # two digests, which need no quoting
            stream.write("".join([f"{start},{end}\r\n" for start, end in rows]))
        else:
            csv.writer(stream).writerows(map(_cell, row) for row in rows)


def write_import_files(
    content: Content, verified: bool | None, folder: FilePath, limits: Limits
) -> str:
    """Write the files, and return the command that loads them when run in their folder."""
    options = ["--multiline-fields=true", "--array-delimiter=U+001F"]
    with atomic_folder(folder) as draft:

        def write(table: Table, rows: Rows) -> None:
            path = draft / f"{table.name}.csv"
            if not path.exists():
                path.write_text(",".join(_header(table)) + "\n", "utf-8")
                kind = "relationships" if table.ends else "nodes"
                # Some versions of the importer do not find a bare file name.
                options.append(f"--{kind}={table.name}=./{path.name}")
            with limits.enforced():
                append_rows(path, table, rows)

        with limits.enforced():
            frame = content.frame(verified, finished=True)
        for table, rows in frame:
            write(table, rows)
        for batch in content.batches(_BATCH, limits.poll):
            for table, rows in content.tables_of(batch):
                write(table, rows)
        tally: Counter[str] = Counter()
        for shortages in content.shortages(_BATCH, limits.poll, tally):
            write(LEAVES_SHORT, links_of(shortages))
        for table, rows in *content.wording(), (SERVES, content.served(tally)):
            if rows:
                write(table, rows)
        database = shlex.quote(os.environ.get("NEO4J_DATABASE") or "neo4j")
        script = _SCRIPT.format(database=database, command=_IMPORT, options=" ".join(options))
        (draft / "import.sh").write_text(script, "utf-8", newline="\n")
        (draft / "import.sh").chmod(0o755)
        (draft / "schema.cypher").write_text(cypher_text("schema/neo4j.cypher"), "utf-8")
    return " ".join([_IMPORT, database, *options])


def _header(table: Table) -> list[str]:
    properties = [f"{name}:{kind}" for name, kind in table.properties.items()]
    if table.ends:
        return [f":START_ID({table.ends[0]})", f":END_ID({table.ends[1]})", *properties]
    return [f"id:ID({table.name})", *properties]


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return LIST_SEPARATOR.join(value)
    if isinstance(value, bool):
        return str(value).lower()
    return "Infinity" if value == float("inf") else value
