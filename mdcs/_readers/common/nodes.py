"""From a table to nodes: a graph file's own, or those of the `--nodes` table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from mdcs._errors import InputError
from mdcs._model.network import NODE_PREFIX, Group, Network, Node
from mdcs._model.terminals import NodeFinder
from mdcs._numbers import to_decimal
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.capacities import capacity_column, flow_amounts
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.groups import column_groups, merged
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table

_NOT_FOR_NODES = ("directed", "in_service", "lanes")
_ROLES = {role: names for role, names in conventions.NAMES.items() if role not in _NOT_FOR_NODES}


def is_header(row: Sequence[str]) -> bool:
    return columns.usual(row, conventions.NODE_IDS) is not None


def nodes_of(table: Table, capacity: int | None) -> list[Node]:
    """The caller closes the table, with `close_nodes`."""
    id_column = table.find("id", {}, conventions.NODE_IDS)
    if id_column is None:
        return []
    ids = table.filled_names(id_column, "id")
    table.require_distinct(ids)
    label = table.find("label", {}, "label name")
    labels = ids if label is None else table.names(label, "label")
    return list(
        map(
            Node,
            ids,
            [
                text if text and text != name else None
                for name, text in zip(ids, labels, strict=True)
            ],
            _positions(table),
            flow_amounts(table, capacity, "capacity", {}),
            table.flags(table.find("can_fail", {}), "can_fail"),
            failure_probabilities(table, {}),
        )
    )


def close_nodes(table: Table, chosen: Mapping[str, str], names: Iterable[str]) -> list[Group]:
    """Returns the groups that the table puts these nodes in, one for each row."""
    groups = column_groups(table, chosen, (NODE_PREFIX + name for name in names))
    table.close(_ROLES)
    return groups


def apply_node_table(network: Network, table: Table, chosen: Mapping[str, str]) -> None:
    """A listed node can fail unless it says otherwise."""
    table.subject = "node"
    capacity, doubt = capacity_column(table, ReadOptions())
    if doubt:
        raise InputError(doubt)
    finder = NodeFinder(network)
    names, nodes = [], nodes_of(table, capacity)
    space = columns.id_space(table.used.get("id", ""))
    for row, node in enumerate(nodes):
        try:
            is_prefixed = space and f"{space}:{node.name}" in network._nodes
            name = finder.find(f"{space}:{node.name}" if is_prefixed else node.name, "node")
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
        names.append(name)
        stated = {
            field: getattr(node, field)
            for field in ("label", "position", "capacity", "failure_probability")
            if getattr(node, field) is not None
        }
        can_fail = node.can_fail is not False
        network._nodes[name] = network._nodes[name]._replace(can_fail=can_fail, **stated)
    table.require_distinct(names)
    if (zones := columns.usual(table.header, conventions.NODE_ZONES)) is not None:
        for name, zone in zip(names, table.under(zones), strict=True):
            if zone not in cells.BLANKS:  # which make pandas write 7 as 7.0
                table.account.zones.setdefault(zone.removesuffix(".0"), []).append(name)
    network._groups = merged([*network._groups, *close_nodes(table, chosen, names)])
    table.account.doubts += finder.notes
    if not table.rows:
        table.doubt("it lists no nodes.")
    elif table.used.keys() <= {"id", "label", "x", "y"} and "x" in table.used:
        table.doubt(
            "every node that it lists can fail. If it is only for the picture, "
            "add a column can_fail that says no."
        )


def _positions(table: Table) -> list[tuple[float, float] | None]:
    """Positions only serve the picture, so a table with unreadable ones is not refused."""
    try:
        xs, ys = (table.numbers(table.find(axis, {}), axis, to_decimal) for axis in "xy")
    except InputError as error:
        table.remark(f"no coordinates were read, because of {error}")
        return [None] * len(table.rows)
    return [
        (float(x), float(y)) if x is not None and y is not None and finite(x, y) else None
        for x, y in zip(xs, ys, strict=True)
    ]


def finite(*values: object) -> bool:
    return all(math.isfinite(float(str(value))) for value in values)
