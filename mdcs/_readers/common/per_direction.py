"""A capacity for each direction of a link, as in `capacity_ab` and `capacity_ba`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal

from mdcs._errors import listed, quoted
from mdcs._model.network import Link
from mdcs._numbers import counted
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.capacities import Amounts, dismiss_alternatives, link_capacities
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.direction import Ways
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.table import Table

Backs = dict[str, Decimal | None]


def capacity_pair(table: Table, options: ReadOptions) -> tuple[int, int] | None:
    """The columns for there and back, unless something else could be the capacity."""
    header = table.header
    if options.undirected or "capacity" in options.lacking or "levels" in map(columns.key, header):
        return None
    pairs = [
        (there, back, stem)
        for there, back, stem in columns.opposites(header)
        if columns.unit(header[there]) == columns.unit(header[back])
    ]
    if "capacity" in options.columns:
        chosen = table.find("capacity", options.columns)
        return next(((there, back) for there, back, _ in pairs if chosen in (there, back)), None)
    found = {
        (there, back)
        for there, back, stem in pairs
        if columns.could_be_capacity(header[there]) or stem in conventions.NAMES["capacity"].split()
    }
    is_only = len(found) == 1 and set(columns.capacity_candidates(header)) <= set(*found)
    return found.pop() if is_only else None


def with_backs(
    table: Table,
    pair: tuple[int, int],
    options: ReadOptions,
    theres: Amounts,
    ways: Ways,
    ids: Sequence[str],
) -> tuple[Amounts, Backs]:
    """Each row's capacity, and by id the capacity back of those that are not one-way."""
    backs = link_capacities(table, pair[1], options)
    table.account.use("capacity", table.header[pair[0]])
    dismiss_alternatives(table, pair[0], options)
    rows = list(zip(ids, ways, theres, backs, strict=True))
    unused = [row for row, (_, way, _, back) in enumerate(rows) if way is Way.FORWARD and back]
    if unused and "direction" not in table.used:  # which is how AequilibraE closes one direction
        table.doubt(f"{quoted(table.header[pair[1]])} is not used for one-way links.", unused[0])
    return (
        [back if way is Way.BACKWARD else there for _, way, there, back in rows],
        {name: back for name, way, _, back in rows if way in (None, Way.BOTH)},
    )


def arcs_of(links: Iterable[Link], backs: Backs) -> dict[str, list[Link]]:
    """By each link's id, the one or two that it becomes."""
    return {link.id: _arcs(link, backs[link.id]) if link.id in backs else [link] for link in links}


def _arcs(link: Link, capacity: Decimal | None) -> list[Link]:
    if capacity == link.capacity:
        return [link._replace(directed=False)]
    there = link._replace(directed=True)
    back = there._replace(tail=link.head, head=link.tail, capacity=capacity)
    if 0 in (there.capacity, back.capacity):
        return [there if back.capacity == 0 else back]
    return [there._replace(id=f"{link.id}:ab"), back._replace(id=f"{link.id}:ba")]


def report(table: Table, arcs: dict[str, list[Link]]) -> None:
    if split := [own for own in arcs.values() if own[1:]]:
        table.doubt(
            f"read {counted(len(split), 'link')} with a different capacity each way as two arcs "
            f"that fail on their own, such as {listed(arc.id for arc in split[0])}."
        )
    if equal := sum(not own[0].directed for own in arcs.values()):
        table.doubt(
            f"read {counted(equal, 'link')} with the same capacity each way as two-way. "
            "Traffic has all of it in each direction only with --duplex."
        )
