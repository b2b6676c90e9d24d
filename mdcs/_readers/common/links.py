"""From a table to links, whatever format the table came in."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mdcs._errors import InputError, listed, quoted
from mdcs._model.network import Link, Network
from mdcs._numbers import EXACT, counted, to_amount
from mdcs._readers.common import cells, columns
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table

# Not open and closed, which mean the opposite for a valve and for a breaker.
_STATES = {
    **dict.fromkeys(["up", "on", "online", "active", "in service"], "yes"),
    **dict.fromkeys(["down", "off", "offline", "inactive", "out of service"], "no"),
}


def network_of(table: Table, options: ReadOptions, format: str) -> Network:
    chosen = options.columns
    ends = columns.ends(table.header, chosen)
    if ends is None or not table.rows:
        raise InputError(f"{table.source}: it has no links. Check that it is the right file.")
    tails, heads = (
        filled_names(table, column, role) for column, role in zip(ends, ("from", "to"), strict=True)
    )
    ids = _ids(table, options, ends)
    capacities, doubt = _capacities(table, options)
    directed = table.flags(table.find("directed", chosen), "directed")
    can_fail = table.flags(table.find("can_fail", chosen), "can_fail")
    place = f"{table.source}, {table.row_word} "
    links = list(
        map(
            Link,
            ids,
            tails,
            heads,
            capacities,
            [options.directed if flag is None else flag for flag in directed],
            [flag is not False for flag in can_fail],
            failure_probabilities(table, chosen),
            [f"{place}{line}" for line in table.lines],
        )
    )
    return Network(
        table.stem,
        _in_service(links, table, options),
        _format=format,
        _columns=table.used,
        _capacity_doubt=doubt,
        _notes=table.notes,
        _warnings=table.warnings,
    )


def filled_names(table: Table, column: int, role: str) -> list[str]:
    names = table.names(column, role)
    if "" in names:
        raise InputError(
            f"{table.where(names.index(''))}: the cell under {quoted(table.header[column])} is "
            "empty. Fill it in, or delete the row."
        )
    return names


def require_distinct(table: Table, ids: Sequence[str]) -> None:
    if len(set(ids)) == len(ids):
        return
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if first.setdefault(name, row) != row:
            raise InputError(
                f"{table.where(row)}: the id {quoted(name)} is repeated from {table.row_word} "
                f"{table.lines[first[name]]}. Give each its own id."
            )


def _ids(table: Table, options: ReadOptions, ends: tuple[int, int]) -> list[str]:
    column = table.find("id", options.columns)
    numbers = [str(number) for number in range(1, len(table.rows) + 1)]
    if column is None or column in ends:
        return numbers
    if "id" not in options.columns and columns.key(table.header[column]) in ("name", "link"):
        # A street's name is often shared by its links, and is then a description, not an id.
        names = {row[column] for row in table.rows} - {""}
        if len(names) < len(table.rows):
            table.notes.append(f"{table.source}: links are numbered, as their names are not unique")
            return numbers
    ids = filled_names(table, column, "id")
    require_distinct(table, ids)
    return ids


def _capacities(table: Table, options: ReadOptions) -> tuple[list[Decimal | None], str]:
    """The capacities, or none of them and the reason why they cannot be chosen."""
    if "capacity" in options.columns:
        candidates = [table.find("capacity", options.columns)]
    else:
        found = columns.capacity_candidates(table.header)
        if len(found) > 1:
            names = listed(table.header[column] for column in found)
            doubt = f"{table.source}: the capacity could be any of {names}."
            return [None] * len(table.rows), f"{doubt} Choose one with --capacity NAME."
        candidates = [*found, None]
    capacities = table.numbers(candidates[0], "capacity", to_amount)

    is_gmns = columns.key(table.used["from"]) == "fromnodeid"
    lanes = table.find("lanes", options.columns)
    is_per_lane = is_gmns and columns.key(table.used.get("capacity", "")) == "capacity"
    if lanes is None or not (is_per_lane or "lanes" in options.columns):
        return capacities, ""
    table.notes.append(f"{table.source}: capacity is per lane, and missing where lanes are missing")
    return list(map(_over_lanes, capacities, table.numbers(lanes, "lanes", to_amount))), ""


def _over_lanes(capacity: Decimal | None, lanes: Decimal | None) -> Decimal | None:
    if capacity == 0 or lanes == 0:
        return Decimal(0)
    return None if capacity is None or lanes is None else EXACT.multiply(capacity, lanes)


def _in_service(links: list[Link], table: Table, options: ReadOptions) -> list[Link]:
    column = table.find("in_service", options.columns)
    if column is None:
        return links
    name = quoted(table.header[column])
    for row in table.rows:
        row[column] = _STATES.get(row[column].casefold(), row[column])
    values = {row[column] for row in table.rows} - cells.BLANKS
    if "in_service" not in options.columns and not all(map(cells.is_flag, values)):
        table.warnings.append(
            f"{table.source}: ignored {name}, which is not just yes and no, so every link counts "
            "as in service."
        )
        return links
    flags = table.flags(column, "in_service")
    kept = [link for link, flag in zip(links, flags, strict=True) if flag is not False]
    if skipped := len(links) - len(kept):
        table.warnings.append(
            f"{table.source}: skipped {counted(skipped, 'link')} that {name} puts out of service."
        )
    return kept
