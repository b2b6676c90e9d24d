"""From a table to nodes: a graph file's own, or those of the `--nodes` table."""

from __future__ import annotations

import math
from collections.abc import Sequence

from mdcs._errors import InputError, listed
from mdcs._model.network import Network, Node
from mdcs._model.terminals import NodeFinder
from mdcs._numbers import to_amount, to_decimal
from mdcs._readers.common import columns
from mdcs._readers.common.links import filled_names, require_distinct
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table


def is_header(row: Sequence[str]) -> bool:
    return columns.usual(row, columns.NODE_ID_NAMES) is not None


def nodes_of(table: Table, capacity: int | None) -> list[Node]:
    id_column = table.find("id", {}, columns.NODE_ID_NAMES)
    if id_column is None:
        return []
    ids = filled_names(table, id_column, "id")
    require_distinct(table, ids)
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
            table.numbers(capacity, "capacity", to_amount),
            table.flags(table.find("can_fail", {}), "can_fail"),
            failure_probabilities(table, {}),
        )
    )


def apply_node_table(network: Network, table: Table) -> None:
    """A listed node can fail unless it says otherwise."""
    capacities = columns.capacity_candidates(table.header)
    if len(capacities) > 1:
        raise InputError(
            f"{table.source}: the capacity could be any of "
            f"{listed(table.header[column] for column in capacities)}. Call one of them capacity."
        )
    finder = NodeFinder(network)
    names = []
    for row, node in enumerate(nodes_of(table, capacities[0] if capacities else None)):
        try:
            name = finder.find(node.name, "node")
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
    require_distinct(table, names)
    network._columns |= {f"node {role}": name for role, name in table.used.items()}
    network._notes += table.notes
    network._warnings += table.warnings
    if table.used.keys() <= {"id", "label", "x", "y"} and "x" in table.used:
        network._warnings.append(
            f"{table.source}: every node that it lists can fail. If it is only for the picture, "
            "add a column can_fail that says no."
        )


def _positions(table: Table) -> list[tuple[float, float] | None]:
    """Positions only serve the picture, so a table with unreadable ones is not refused."""
    try:
        xs, ys = (table.numbers(table.find(axis, {}), axis, to_decimal) for axis in "xy")
    except InputError as error:
        table.notes.append(f"no coordinates were read, because of {error}")
        return [None] * len(table.rows)
    return [
        (float(x), float(y)) if x is not None and y is not None and finite(x, y) else None
        for x, y in zip(xs, ys, strict=True)
    ]


def finite(*values: object) -> bool:
    return all(math.isfinite(float(str(value))) for value in values)
