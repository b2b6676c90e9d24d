"""The capacities at which a component may stand, from each of the forms that state them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from math import isclose
from typing import Any, NamedTuple, TypeVar

from mdcs._errors import InputError, listed, quoted
from mdcs._model.network import Level, Link, Network, Node
from mdcs._numbers import spelled, to_amount, to_probability, to_share, total
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.capacities import capacity_column, flow_amounts
from mdcs._readers.common.components import ComponentFinder
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.probabilities import share_of
from mdcs._readers.common.table import Table

Part = TypeVar("Part", Link, Node)

FORM = "id,capacity,probability"
_SLACK = Decimal("1e-9")  # in a sum of probabilities: room for thirds that a program has printed
_ROLES = {"id": "", "capacity": conventions.NAMES["capacity"], "probability": ""}


class StatedLevel(NamedTuple):
    capacity: Decimal
    probability: Decimal | None
    origin: str


def level_fields(name: str, top: Decimal | None, stated: Sequence[StatedLevel]) -> dict[str, Any]:
    """The fields that these levels give a link or a node whose own capacity is `top`."""
    seen: set[Decimal] = set()
    for capacity, _, origin in stated:
        about = f"{origin}: the level {spelled(capacity)} of {quoted(name)}"
        if capacity in seen:
            raise InputError(f"{about} is repeated. Give each level once.")
        if top is not None and capacity > top:
            raise InputError(
                f"{about} is above its capacity of {spelled(top)}, which is its top level. "
                "Correct one of them."
            )
        seen.add(capacity)
    shares = [level.probability for level in stated if level.probability is not None]
    whole = total(shares)
    is_whole = abs(whole - 1) <= _SLACK
    if top is None and is_whole:
        top = max(seen)  # no probability is left for a higher one
    below = [level for level in stated if level.capacity != top]
    for capacity, probability, origin in below if shares else ():
        if probability is None:
            raise InputError(
                f"{origin}: the level {spelled(capacity)} of {quoted(name)} has no probability, "
                "though another has. Fill it in."
            )
    if not is_whole and (whole > 1 or len(shares) > len(below)):
        raise InputError(
            f"{stated[-1].origin}: the probabilities of the levels of {quoted(name)} add up to "
            f"{spelled(whole)}. Make them add up to 1."
        )
    levels = tuple(
        Level(capacity, None if share is None else to_probability(share, "The probability"))
        for capacity, share, _ in below
    )
    return {"capacity": top, "levels": levels, "can_fail": bool(levels)}


def overruled(parts: Mapping[str, Link | Node]) -> list[str]:
    """A note on the failure probabilities whose place the levels take."""
    names = [name for name, part in parts.items() if _is_overruled(part)]
    note = f"The failure probability of {listed(names, 3)} is not used: levels have their own."
    return [note] if names else []


def _is_overruled(part: Link | Node) -> bool:
    if part.failure_probability is None or part.levels in ((), (Level(Decimal(0), None),)):
        return False
    below = sum(level.probability or 0 for level in part.levels)
    return not isclose(below, part.failure_probability)


def is_header(row: Sequence[str]) -> bool:
    return columns.usual(row, conventions.COMPONENT_IDS) is not None and len(row) > 1


def apply_level_table(network: Network, table: Table) -> None:
    table.subject = "level"
    finder, id_column = ComponentFinder(network), table.find("id", {}, conventions.COMPONENT_IDS)
    assert id_column is not None
    ids = table.filled_names(id_column, "id")
    column, doubt = capacity_column(table, ReadOptions())
    if column is None and not doubt:
        column = columns.usual(table.header, "level")
    if column is None:
        raise InputError(doubt or f"{table.source}: it has no capacities. Head it {FORM}.")
    capacities = flow_amounts(table, column, "capacity", {})
    shares = _shares(table, columns.usual(table.header, conventions.LEVEL_PROBABILITY + " p pr"))
    table.close(_ROLES)
    if not table.rows:
        table.doubt("it lists no levels.")

    stated: dict[str, list[StatedLevel]] = {}
    for row, (text, capacity, share) in enumerate(zip(ids, capacities, shares, strict=True)):
        if (name := finder.find(text, table, row)) is not None:
            stated.setdefault(name, []).append(_level(capacity, share, table.where(row)))
    for name, levels in stated.items():
        if finder.get(name).levels:
            raise InputError(
                f"{levels[0].origin}: {quoted(name)} has levels in the network's file too. "
                "Give them in one place."
            )
    if firm := [name for name in stated if finder.get(name).can_fail is False]:
        table.doubt(f"it lists {listed(firm, 3)}, so can_fail is overruled.")
    for name, levels in stated.items():
        finder.change(name, **level_fields(name, finder.get(name).capacity, levels))
    if steady := [name for name in stated if not finder.get(name).levels]:
        table.doubt(
            f"{listed(steady, 3)} cannot fail, having only the top level. List 0 if it is a level."
        )
    table.account.doubts += overruled({name: finder.get(name) for name in stated})


def listed_levels(table: Table) -> dict[int, list[StatedLevel]]:
    """By row, an attribute such as `[0, 3]` or `0: 0.1; 3: 0.2`. A bare number is a count."""
    column = columns.usual(table.header, "levels")
    if column is None or any(map(cells.is_plain, table.spellings(column))):
        return {}
    found: dict[int, list[StatedLevel]] = {}
    for row, text in enumerate(table.texts(column, "levels")):
        items = re.split(r"[;,|\s]+", re.sub(r"\s*:\s*", ":", text.strip("[](){} ")))
        for item in filter(None, () if text in cells.BLANKS else items):
            capacity, _, share = (part.strip("'\"") for part in item.partition(":"))
            origin = table.where(row)
            probability = to_share(share, f"{origin}: the probability") if share else None
            level = StatedLevel(to_amount(capacity, f"{origin}: the level"), probability, origin)
            found.setdefault(row, []).append(level)
    return found


def with_listed(part: Part, name: str, stated: list[StatedLevel] | None, table: Table) -> Part:
    if not stated:
        return part
    if table.account.stated_unit:
        table.doubt(f"the levels are read in {table.account.stated_unit}.")
    fields = level_fields(name, part.capacity, stated)
    fields["can_fail"] &= part.can_fail is not False
    part = part._replace(**fields)
    table.account.doubts += overruled({name: part})
    return part


def level_column(table: Table, chosen: Mapping[str, str], id_column: int | None) -> int | None:
    """The column of probabilities, if this table of links has a row for each level."""
    column = table.find("probability", chosen, conventions.LEVEL_PROBABILITY)
    if column is None or (table.header[column] in chosen.values() and "probability" not in chosen):
        return None
    if "probability" in chosen:
        if id_column is None:
            raise InputError(
                f"{table.source}: no id says which rows are the levels of one link. Add a column "
                "id, or name it with --column id=NAME."
            )
        return column
    if id_column is None:
        _refuse_levels_without_ids(table, column, chosen)
        return None
    if len({row[id_column] for row in table.rows}) < len(table.rows):
        return column
    if {cells.with_point(text, ".") for text in table.spellings(column)} in ({"1"}, {"1.0"}):
        table.doubt(
            f"a link whose {quoted(table.header[column])} is 1 has one level: it cannot fail."
        )
        return column
    return None


def _refuse_levels_without_ids(table: Table, column: int, chosen: Mapping[str, str]) -> None:
    """Read as parallel links, the levels of one link would add up."""
    sums: dict[tuple[str, ...], list[float]] = {}
    ends = columns.ends(table.header, chosen) or ()
    for row in table.rows:
        share = row[column].replace(",", ".")
        if not re.fullmatch(r"\d*\.?\d+([eE]-?\d+)?", share):
            return
        sums.setdefault(tuple(row[end] for end in ends), []).append(float(share))
    are_whole = all(
        isclose(sum(own), max(round(sum(own)), 1), abs_tol=1e-3) for own in sums.values()
    )
    if are_whole and len(sums) < len(table.rows):
        raise InputError(
            f"{table.source}: the rows between two nodes have probabilities that add up to 1, like "
            "levels, but no id says which are one link's. Add a column id, or name it with "
            "--column id=NAME."
        )


def merged_rows(table: Table, column: int, rows: Sequence[Link], kept: list[bool]) -> list[Link]:
    """One link for each id in service, from a link for each row."""
    by_id: dict[str, list[int]] = {}
    for place, link in enumerate(rows):
        by_id.setdefault(link.id, []).append(place)
    shares, links = _shares(table, column), []
    for name, places in by_id.items():
        first = rows[places[0]]
        for place in places:
            if _apart_from_level(rows[place], kept[place]) != _apart_from_level(
                first, kept[places[0]]
            ):
                raise InputError(
                    f"{rows[place].origin}: {quoted(name)} differs from {table.row_word} "
                    f"{table.lines[places[0]]} in its ends, status or can_fail. Make the rows "
                    "agree, or give each link its own id."
                )
        if not kept[places[0]]:
            continue
        if len(places) == 1 and shares[places[0]] is None:
            links.append(first)
        elif all(rows[place].capacity is None for place in places):
            links.append(first)  # posing says that the capacities are missing or in doubt
            table.doubt("it has a row for each level, but no capacities for them.")
        else:
            stated = [_level(rows[p].capacity, shares[p], rows[p].origin) for p in places]
            fields = level_fields(name, max(level.capacity for level in stated), stated)
            fields["can_fail"] &= first.can_fail
            links.append(first._replace(**fields))
    table.account.doubts += overruled({link.id: link for link in links})
    return links


def _apart_from_level(link: Link, is_in_service: bool) -> tuple[object, ...]:
    ends = (link.tail, link.head) if link.directed else {link.tail, link.head}
    return ends, link.can_fail, is_in_service


def _shares(table: Table, column: int | None) -> list[Decimal | None]:
    return table.measures(column, "probability", partial(share_of, table))


def _level(capacity: Decimal | None, share: Decimal | None, origin: str) -> StatedLevel:
    if capacity is None:
        raise InputError(f"{origin}: the level has no capacity. Fill it in, or delete the row.")
    return StatedLevel(capacity, share, origin)
