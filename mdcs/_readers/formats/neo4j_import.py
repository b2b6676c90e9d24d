"""Neo4j's import files, in which an id is unique only within its space."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from mdcs._errors import listed
from mdcs._readers.common import columns
from mdcs._readers.common.table import Table


def keep_spaces_apart(tables: Sequence[Table]) -> None:
    """An id that is in several spaces gets the space's name as a prefix: `Town:1`."""
    ends = [
        (table, column, space)
        for table in tables
        for column in columns.ends(table.header, {}) or ()
        if (space := columns.id_space(table.header[column])) is not None
    ]
    if len({space for *_, space in ends}) < 2:
        return
    ids: defaultdict[str, set[str]] = defaultdict(set)
    for table, column, space in ends:
        ids[space] |= table.different(column).keys() - {""}
    uses = Counter(name for own in ids.values() for name in own)
    for table, column, space in ends:
        names = {name: f"{space}:{name}" for name in table.different(column) if uses[name] > 1}
        if space and names:
            table.rows = rows = list(map(list, table.rows))
            for row in rows:
                row[column] = names.get(row[column], row[column])
            table.doubt(f"ids that are in several spaces are read as {listed(names.values(), 3)}.")
