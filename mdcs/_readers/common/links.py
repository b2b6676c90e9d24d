"""From a table to links, whatever format the table came in."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from operator import not_

from mdcs._errors import InputError, quoted
from mdcs._model.columnar import Columns, Numbered, Repeated
from mdcs._model.network import Link, Network
from mdcs._numbers import counted
from mdcs._readers.common import cells, columns, conventions, per_direction
from mdcs._readers.common.capacities import (
    capacity_column,
    capacity_key,
    dispatch_limits,
    link_capacities,
)
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.direction import stated_ways
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.groups import column_groups
from mdcs._readers.common.levels import level_column, merged_rows
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table


def network_of(table: Table, options: ReadOptions) -> Network:
    options = options.for_header(table.header)
    chosen = options.columns
    ends = columns.ends(table.header, chosen)
    if ends is None or not table.rows:
        raise InputError(f"{table.source}: it has no links. Check that it is the right file.")
    tails, heads = map(table.filled_names, ends, ("from", "to"))
    if "osmid" in map(columns.key, table.header):
        # OSMnx's undirected graphs have both from and to, and u and v.
        for end in {columns.usual(table.header, name) for name in "uv"}:
            if end is not None:
                table.dismiss(end)
    id_column = _id_column(table, options, ends)
    probability = level_column(table, chosen, id_column)
    ids = _ids(table, id_column, has_levels=probability is not None)
    pair = per_direction.capacity_pair(table, options) if probability is None else None
    column, doubt = (pair[0], "") if pair else capacity_column(table, options)
    capacities = link_capacities(table, column, options)
    ways = stated_ways(table, options, tails, heads)
    backs: per_direction.Backs = {}
    if pair:
        capacities, backs = per_direction.with_backs(table, pair, options, capacities, ways, ids)
    if column is not None and capacity_key(table, column) == "pnom" and not any(ways):
        limits = dispatch_limits(table, capacities)
        ways, capacities = [way for way, _ in limits], [capacity for _, capacity in limits]
    if Way.BACKWARD in ways:
        for row in (row for row, way in enumerate(ways) if way is Way.BACKWARD):
            tails[row], heads[row] = heads[row], tails[row]

    count = len(ids)
    can_fail = _unless_no(table.flags(table.find("can_fail", chosen), "can_fail"))
    directed = {None: options.directed} | {way: way is not Way.BOTH for way in Way}
    links = Columns(
        Link,
        ids,
        tails,
        heads,
        capacities,
        list(map(directed.__getitem__, ways)),
        can_fail,
        failure_probabilities(table, chosen),
        Numbered(f"{table.source}, {table.row_word} ", table.lines),
        Repeated("link", count),
        Repeated(None, count),
        Repeated((), count),
        table.labels(chosen, (*ends, id_column, column)),
    )
    in_service = _unless_no(service_flags(table, options, ends, ids))
    skipped = [] if all(in_service) else list(links.where(list(map(not_, in_service))))
    kept = (
        links.where(in_service)
        if probability is None
        else merged_rows(table, probability, list(links), list(in_service))
    )
    members = (name if is_kept else None for name, is_kept in zip(ids, in_service, strict=True))
    groups = column_groups(table, chosen, members)
    if backs:
        arcs, idle = (per_direction.arcs_of(each, backs) for each in (kept, skipped))
        per_direction.report(table, arcs)
        kept, skipped = (list(chain(*each.values())) for each in (arcs, idle))
        groups = [
            group._replace(members=tuple(arc.id for name in group.members for arc in arcs[name]))
            for group in groups
        ]
    spares = {link.id: link for link in skipped if probability is None}
    for link in skipped:
        table.account.skipped |= {link.id, f"{table.stem}:{link.id}"}
    for other in columns.capacity_candidates(table.header) if doubt else ():
        table.dismiss(other)  # nothing goes on until the user has chosen
    table.close(conventions.NAMES)
    return Network(
        table.stem,
        kept,
        _groups=groups,
        _account=table.account,
        _capacity_doubt=doubt,
        _spares=spares,
    )


def _unless_no(flags: list[bool | None]) -> Sequence[bool]:
    """A blank counts as yes."""
    if False not in set(flags):
        return Repeated(True, len(flags))
    return [flag is not False for flag in flags]


def row_ids(table: Table) -> Sequence[str]:
    """The id that `network_of` has given each row."""
    column = table.header.index(table.used["id"]) if "id" in table.used else None
    return _ids(table, column, has_levels=True)


def _id_column(table: Table, options: ReadOptions, ends: tuple[int, int]) -> int | None:
    column = table.find("id", options.columns)
    if column is None or column in ends:
        return None
    if "id" not in options.columns and columns.key(table.header[column]) in ("name", "link"):
        # A street's name is often shared by its links, and is then a description, not an id.
        names = set(table.under(column)) - {""}
        if len(names) < len(table.rows) and not _names_levels(table, options, column, ends):
            table.remark("links are numbered, as their names are not unique")
            return None
    return column


def _names_levels(table: Table, options: ReadOptions, column: int, ends: tuple[int, int]) -> bool:
    """Whether the rows that share a name are one link's levels, and not parallel circuits."""
    capacities = columns.capacity_candidates(table.header)
    if table.find("probability", options.columns, conventions.LEVEL_PROBABILITY) is None:
        return False
    names, links, levels = (
        {tuple(row[each] for each in (column, *others)) for row in table.rows}
        for others in ((), ends, capacities)
    )
    return ("",) not in names and len(links) == len(names) and len(levels) == len(table.rows)


def _ids(table: Table, column: int | None, has_levels: bool) -> Sequence[str]:
    if column is None:
        return Numbered("", range(1, len(table.rows) + 1))
    ids = table.filled_names(column, "id")
    if not has_levels:
        table.require_distinct(table.under(column))
    return ids


def service_flags(
    table: Table, options: ReadOptions, taken: tuple[int, ...], ids: Sequence[str]
) -> list[bool | None]:
    """A link is out of service if any of the columns that can say so does. None if none says."""
    if "in_service" in options.columns:
        found = [table.find("in_service", options.columns)]
    else:
        names = f"{conventions.NAMES['in_service']} {conventions.MAYBE_STATUS}"
        found = [columns.usual(table.header, name) for name in names.split()]
    kept: list[bool | None] = [None] * len(table.rows)
    for column in found:
        if column is None or column in taken:
            continue
        name = quoted(table.header[column])
        words = set(map(_word, table.spellings(column) - cells.SPOILED))
        is_doubtful = columns.key(table.header[column]) in conventions.MAYBE_STATUS.split()
        if "in_service" not in options.columns and not words <= conventions.IN_SERVICE.keys():
            if is_doubtful:
                continue
            table.explain(
                column,
                f"ignored {name}, which is not yes and no, so every link counts as in service.",
            )
            continue
        flags = table.converted(column, "in_service", _is_in_service)
        if skipped := len({each for each, flag in zip(ids, flags, strict=True) if flag is False}):
            table.doubt(f"skipped {counted(skipped, 'link')} that {name} puts out of service.")
        kept = [
            before if before is False or flag is None else flag
            for before, flag in zip(kept, flags, strict=True)
        ]
    return kept


def _word(text: str) -> str:
    return re.sub(r"[ _]|\b-", "", text.casefold())


def _is_in_service(text: str, what: str) -> bool:
    state = conventions.IN_SERVICE.get(_word(text))
    return cells.to_flag(text, what) if state is None else state
