"""Shared-risk groups, from a table of their own or from a column of the network's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isclose

from mdcs._errors import InputError, listed, quoted, suggestion
from mdcs._model.network import GROUP_PREFIX, Group, Network
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.components import ComponentFinder
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table
from mdcs._readers.common.twins import similar_names
from mdcs._text import from_csv_cell

FORM = "group,component"
_NO_GROUP = ("none", "no", "na", "n/a", "null", "false", "--")
_FIGURES = ("failure_probability", "availability", "mtbf", "outage_rate", "repair_time")
_ROLES = {"group": "", "component": ""} | {role: conventions.NAMES[role] for role in _FIGURES}


def is_header(row: Sequence[str]) -> bool:
    group, members = _columns(row)
    has_figures = any(columns.usual(row, _ROLES[role]) is not None for role in _FIGURES)
    return group is not None and (bool(members) or has_figures or bool(_plain_probability(row)))


def _plain_probability(header: Sequence[str]) -> dict[str, str]:
    """A group has no levels, so its `probability` can only be that of its failure."""
    column = columns.usual(header, conventions.LEVEL_PROBABILITY)
    is_only = column is not None and columns.usual(header, _ROLES["failure_probability"]) is None
    return {"failure_probability": header[column or 0]} if is_only else {}


def _columns(header: Sequence[str]) -> tuple[int | None, list[int]]:
    group = columns.usual(header, conventions.GROUP_NAMES)
    members = [
        column
        for column, name in enumerate(header)
        if re.fullmatch(conventions.MEMBER_FORMS, columns.key(name))
    ]
    if not members and (plain := columns.usual(header, "id")) is not None and plain != group:
        members = [plain]
    return group, members


def apply_group_table(network: Network, table: Table) -> None:
    """A row with no member gives a probability to a group whose members are stated elsewhere."""
    table.subject = "group"
    finder, (group_column, member_columns) = ComponentFinder(network), _columns(table.header)
    assert group_column is not None
    names = table.filled_names(group_column, "name")
    member_cells = [table.names(column, "component") for column in member_columns]
    probabilities = failure_probabilities(table, _plain_probability(table.header))
    for axis in "xy":  # of a disk's centre, as `mdcs groups` writes it
        if (column := table.find(axis, {})) is not None:
            table.dismiss(column)
    table.close(_ROLES)
    if not table.rows:
        table.doubt("it lists no groups.")

    rows, peopled = [], {group.name for group in network._groups}
    for row, (cell, probability) in enumerate(zip(names, probabilities, strict=True)):
        texts = [text for column in member_cells for text in _members(column[row], finder)]
        found = tuple(filter(None, (finder.find(text, table, row) for text in texts)))
        for name in map(bare_name, re.split(r"\s*[;|]\s*", from_csv_cell(cell).strip(";| "))):
            rows.append(Group(name, found, probability, table.where(row)))
            peopled |= {name} if texts else set()
    for group in (group for group in rows if group.name not in peopled):
        remedy = (
            "List them under component, or take them from the network with --column groups=NAME."
        )
        remedy = suggestion(group.name, sorted(peopled)) if network._groups else remedy
        raise InputError(f"{group.origin}: the group {quoted(group.name)} has no members. {remedy}")
    groups = merged([*network._groups, *rows])
    if empty := [group.name for group in groups if not group.members]:
        table.doubt(f"left out {listed(empty, 3)}, whose members are all out of service.")
    network._groups = [group for group in groups if group.members]
    table.account.doubts += similar_names((group.name for group in groups), "groups")


def _members(cell: str, finder: ComponentFinder) -> Iterator[str]:
    """An id may hold a separator or a space, so a cell is split only as far as it has to be."""
    if finder.knows(cell):
        yield cell
        return
    for piece in _pieces(cell):
        words = piece.split()
        is_several = not finder.knows(piece) and any(map(finder.knows, words))
        yield from words if is_several else [piece]


def _pieces(cell: str) -> list[str]:
    """The items of `a; b`, `a|b`, `a, b` or `["a", "b"]`."""
    if is_list := cell[:1] + cell[-1:] in ("[]", "{}", "()"):
        cell = cell[1:-1]
    pieces = re.split(r"[;|\n]" if re.search(r"[;|\n]", cell) else ",", cell)
    stripped = (piece.strip(" \t\r'\"" if is_list else None) for piece in pieces)
    return [piece for piece in stripped if piece not in cells.BLANKS]


def names_in(cell: str) -> list[str]:
    """The groups in a cell. A space parts `d1 d2` and `101 102`, but not `Duct 7`."""
    names = []
    for piece in _pieces(cell):
        words = piece.split()
        names += words if all(re.search(r"\d", word) for word in words) else [piece]
    return [bare_name(name) for name in names if name.casefold() not in _NO_GROUP]


def bare_name(name: str) -> str:
    return name.removeprefix(GROUP_PREFIX)


def column_groups(
    table: Table, chosen: Mapping[str, str], ids: Iterable[str | None]
) -> list[Group]:
    """The groups in the column that the user chose. `ids` has None for a row that was skipped."""
    column = columns.named(table.header, chosen["groups"]) if "groups" in chosen else None
    for other, name in enumerate(table.header):
        if other != column and sounds_shared(name) and table.spellings(other):
            table.doubt(
                f"{quoted(name)} looks like shared risks, but no group is read from it. "
                "To use it, name it with --column groups=NAME."
                if column is None
                else f"{quoted(name)} looks like shared risks too, and is not used."
            )
    if column is None:
        return []
    groups = merged(
        Group(name, (member,), None, table.where(row))
        for row, (member, cell) in enumerate(zip(ids, table.names(column, "groups"), strict=True))
        if member is not None
        for name in names_in(cell)
    )
    names = {group.name for group in groups}
    table.account.doubts += similar_names((group.name for group in groups), "groups")
    for cell in sorted(table.spellings(column)):
        if len(names_in(cell)) > len(_pieces(cell)):
            table.doubt(
                f"{quoted(cell)} is read as several groups. Put ; between them to confirm it."
            )
            break
    for group in (group for group in groups if group.name == "..."):  # a reader's mark for nesting
        raise InputError(f"{group.origin}: the groups are nested. Give a plain list of names.")
    for group in groups:
        if " " in group.name and not names.isdisjoint(group.name.split()):
            table.doubt(f"{quoted(group.name)} is read as one group. Put ; between several.")
            break
    return groups


def sounds_shared(name: str) -> bool:
    has = columns.words(name)
    return columns.key(name) in conventions.SHARED_RISKS or (
        bool(has & conventions.SHARED_RISKS)
        and has - conventions.SHARED_RISKS <= conventions.NAMING
    )


def merged(groups: Iterable[Group]) -> list[Group]:
    """One group for each name, with all its members and its one probability."""
    members: dict[str, dict[str, None]] = {}
    stating: dict[str, Group] = {}  # the first row, or the first with a probability
    for group in groups:
        members.setdefault(group.name, {}).update(dict.fromkeys(group.members))
        first = stating.setdefault(group.name, group)
        if group.failure_probability is None:
            continue
        if first.failure_probability is None:
            stating[group.name] = group
        elif not isclose(first.failure_probability, group.failure_probability):
            raise InputError(
                f"{group.origin}: the group {quoted(group.name)} has the failure probability "
                f"{group.failure_probability:.10g}, but {first.failure_probability:.10g} in "
                f"{first.origin}. A group fails as one, so give it one."
            )
    return [group._replace(members=tuple(members[name])) for name, group in stating.items()]
