"""The `--components` table: columns for components that a network's own file does not have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError, listed, quoted
from mdcs._model.network import NODE_PREFIX, Link, Network, Node
from mdcs._model.terminals import NodeFinder
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.capacities import capacity_column, link_capacities
from mdcs._readers.common.components import ComponentFinder, spellings
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.direction import stated_ways
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.groups import column_groups, merged
from mdcs._readers.common.levels import apply_level_table, level_column, overruled
from mdcs._readers.common.links import service_flags
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table

FORM = "id,failure_probability"
_IDS = f"id uid {conventions.COMPONENT_IDS}"


def is_header(row: Sequence[str]) -> bool:
    return columns.usual(row, _IDS) is not None and len(row) > 1


def apply_component_table(network: Network, table: Table, options: ReadOptions) -> None:
    """An empty cell leaves what the network's file says."""
    # A column that the user chose may be this table's or the network's.
    options = replace(options, is_one_of_several=True).for_header(table.header)
    options = replace(options, lacking={})
    chosen, table.subject = options.columns, "component"
    id_column = table.find("id", chosen, _IDS)
    assert id_column is not None
    if level_column(table, chosen, id_column) is not None:
        apply_level_table(network, table)
        return
    texts = table.filled_names(id_column, "id")
    in_service = service_flags(table, options, (id_column,), texts)
    _put_in_service(network, table, texts, in_service)
    finder = ComponentFinder(network)
    names = [finder.find(text, table, row) for row, text in enumerate(texts)]
    table.require_distinct([name or text for name, text in zip(names, texts, strict=True)])

    column, doubt = capacity_column(table, options)
    if doubt:
        raise InputError(doubt)
    stated: dict[str, Sequence[Any]] = {
        "capacity": link_capacities(table, column, options),
        "can_fail": table.flags(table.find("can_fail", chosen), "can_fail"),
        "failure_probability": failure_probabilities(table, chosen),
        "label": table.labels(chosen, (id_column, column)),
    }
    ends, ways = _ends(network, table, options), stated_ways(table, options, texts, texts)
    for row, name in enumerate(names):
        if name is None:
            continue
        fields = {key: values[row] for key, values in stated.items() if values[row] is not None}
        if isinstance(part := finder.get(name), Link):
            fields |= _course(part, ends[row], ways[row], table, row)
        elif ways[row] not in (None, Way.BOTH):
            raise InputError(f"{table.where(row)}: a node has no direction. Empty the cell.")
        elif in_service[row] is False:
            fields |= {"capacity": Decimal(0), "can_fail": False, "levels": ()}
        finder.change(name, **fields)

    if any(share is not None for share in stated["failure_probability"]):
        table.account.doubts += overruled({name: finder.get(name) for name in names if name})
    network._groups = merged([*network._groups, *column_groups(table, chosen, names)])
    _skip(network, {n for n, flag in zip(names, in_service, strict=True) if n and flag is False})
    if all(link.capacity is not None for link in network._links):
        network._capacity_doubt = ""
    table.close(conventions.NAMES)
    if not table.rows or table.used.keys() <= {"id"}:
        table.doubt("it changes nothing.")


def _ends(network: Network, table: Table, options: ReadOptions) -> list[list[str]]:
    """The two nodes that each row names, or none."""
    found = columns.ends(table.header, options.columns)
    if found is None:
        return [[] for _ in table.rows]
    finder, ends = NodeFinder(network), []
    for row, pair in enumerate(zip(*map(table.names, found, ("from", "to")), strict=True)):
        try:
            ends.append([finder.find(name, "end") for name in pair] if all(pair) else [])
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    return ends


def _course(link: Link, ends: list[str], way: Way | None, table: Table, row: int) -> dict[str, Any]:
    """The ends and the direction that a row leaves a link with."""
    own = [link.tail, link.head]
    is_turned = ends == own[::-1] and (way is not None or not link.directed)
    if ends and ends != own and not is_turned:
        table.doubt(
            f"{quoted(link.id)} joins {listed(own)} in the network, and is moved to "
            f"{listed(ends)}. If it should stay, check the id.",
            row,
        )
    tail, head = (ends or own)[:: -1 if way is Way.BACKWARD else 1]
    directed = link.directed if way is None else way is not Way.BOTH
    if link.kind == "generator" and (tail, directed) != (link.tail, True):
        table.doubt(f"{quoted(link.id)} is a generator, and keeps its direction.", row)
        return {}
    return {"tail": tail, "head": head, "directed": directed}


def _put_in_service(
    network: Network, table: Table, texts: list[str], flags: list[bool | None]
) -> None:
    finder = ComponentFinder(network)
    for row in (row for row, flag in enumerate(flags) if flag):
        own = (name for name in spellings(texts[row]) if name in network._spares)
        if name := next(own, None):
            link = network._spares.pop(name)
            (network._generators if link.kind == "generator" else network._links).append(link)
            network._account.skipped.discard(name)
            table.doubt(f"{quoted(name)} is put back in service, and so is not skipped.", row)
            if link.kind == "generator":
                network._sources.setdefault(link.tail, None)
            else:
                network._nodes |= {
                    end: Node(end) for end in (link.tail, link.head) if end not in network._nodes
                }
        elif finder.knows(texts[row]):
            name = finder.find(texts[row], table, row)
            node = name.removeprefix(NODE_PREFIX) if name and not finder.has(name) else ""
            if network._idle_nodes.get(node):
                network._sources[node] = None
                table.doubt(f"{quoted(name)} is put back in service, and so is a source.", row)
            elif name is None or node in network._idle_nodes:
                raise InputError(
                    f"{table.where(row)}: {quoted(texts[row])} cannot be put in service from here. "
                    "Change the network's own file."
                )


def _skip(network: Network, names: set[str]) -> None:
    gone = {link.id for link in network._links + network._generators if link.id in names}
    network._links = [link for link in network._links if link.id not in gone]
    network._generators = [link for link in network._generators if link.id not in gone]
    network._account.skipped |= gone
