"""Which way each link goes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from mdcs._errors import quoted
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.table import Table

Ways = list[Way | None]


def stated_ways(
    table: Table, options: ReadOptions, tails: Sequence[str], heads: Sequence[str]
) -> Ways:
    """None where the table does not say."""
    keys = set(map(columns.key, table.header))
    column = table.find("directed", options.columns)
    if column is None:
        ways: Ways = [None] * len(table.rows)
    elif "directed" in options.columns and (words := _fitting_words(table, column)):
        ways = table.converted(column, "directed", partial(_way, words))
    else:
        ways = table.converted(column, "directed", partial(_way, conventions.ONE_WAY))
    one_way = columns.usual(table.header, "oneway")
    if one_way is not None and (options.directed or keys & conventions.OSMNX_SIGNS):
        if one_way == column:
            ways = _as_arcs(table, ways, tails, heads)
        elif Way.BOTH not in ways:
            table.dismiss(one_way)  # a directed graph, in which a two-way street is two arcs

    for name, words in conventions.DIRECTIONS.items():
        other = columns.usual(table.header, name)
        if other is None or other == column or not _fits(table, other, words):
            continue
        if name == "dirflag" and None not in ways:
            table.dismiss(other)
            continue
        # A graph file's `directed` is the default for all its edges, so this one comes first.
        own = table.converted(other, "direction", partial(_way, words))
        if not options.directed and not options.undirected:
            _doubt_defaults(table, name, ways, own)
        order = zip(ways, own, strict=True) if name == "dirflag" else zip(own, ways, strict=True)
        ways = [first or second for first, second in order]
        if column is not None and name != "dirflag" and Way.BOTH in own:
            table.remark(f"{own.count(Way.BOTH):,} links are two-way by their type or arrowheads")
        if name == "dirflag" and any(text.startswith("-") for text in table.spellings(other)):
            table.doubt(
                f"{quoted(table.header[other])} -1 is read as GMNS defines it: only the geometry "
                "is reversed. If traffic runs the other way, call the column direction."
            )

    if None in ways and "fromnodeid" in keys and keys & conventions.GMNS_SIGNS:
        if not options.directed and not options.undirected:
            table.doubt(
                "links that state no direction are read as one-way, as is usual in GMNS. "
                "Pass --undirected if they are two-way, or --directed to confirm it."
            )
        ways = [way or Way.FORWARD for way in ways]
    return ways


def _doubt_defaults(table: Table, name: str, before: Ways, own: Ways) -> None:
    """Where a link is left two-way, though its tool may mean otherwise."""
    if name == "type" and None in own and (None, None) in zip(before, own, strict=True):
        table.doubt(
            "links with no type are read as two-way, though in Gephi they are one-way. "
            "Fill it in, or pass --directed."
        )
    if name == "dirflag" and (None, Way.BOTH) in zip(before, own, strict=True):
        table.doubt(
            "dir_flag 0 is read as two-way, though in GMNS it may only mean that there is no "
            "geometry. Say which under directed."
        )


def _spelling(text: str) -> str:
    lowered = text.lower()
    return "".join(filter(str.isalpha, lowered)) or lowered


def _way(words: Mapping[str, Way], text: str, what: str) -> Way:
    return words.get(_spelling(text)) or (Way.FORWARD if cells.to_flag(text, what) else Way.BOTH)


def _fits(table: Table, column: int, words: Mapping[str, Way]) -> bool:
    spellings = table.spellings(column)
    return bool(spellings) and all(_spelling(text) in words for text in spellings)


def _fitting_words(table: Table, column: int) -> Mapping[str, Way] | None:
    """For a column that the user named, which may say `forward` and `both` rather than yes."""
    words = conventions.DIRECTIONS["direction"]
    return words if _fits(table, column, words) else None


def _as_arcs(table: Table, ways: Ways, tails: Sequence[str], heads: Sequence[str]) -> Ways:
    """OSMnx lists a two-way street once for each direction, and marks both `oneway=False`."""
    rows = list(zip(tails, heads, ways, strict=True))
    two_way = {(tail, head) for tail, head, way in rows if way is Way.BOTH}
    arcs = [Way.FORWARD if way is Way.BOTH and (b, a) in two_way else way for a, b, way in rows]
    if arcs != ways:
        table.remark("a two-way street that is listed in both directions is read as two arcs")
    return arcs
