"""The `--terminals` table: what each node supplies, and what it needs."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mdcs._errors import InputError
from mdcs._model.network import Link, Network, Node
from mdcs._model.terminals import NodeFinder
from mdcs._readers.common import columns
from mdcs._readers.common.capacities import flow_amounts
from mdcs._readers.common.table import Table
from mdcs._text import from_csv_cell

FORM = "node,supply,load"
_ROLES = {
    "node": "node nodeid bus busid junction terminal id name",
    "supply": "supply supplies generation production",
    "load": "load loads demand consumption",
}


def is_header(row: Sequence[str]) -> bool:
    node, supply, load = (columns.usual(row, names) for names in _ROLES.values())
    return node is not None and (supply is not None or load is not None)


def apply_terminal_table(network: Network, table: Table) -> None:
    """Its supplies take the place of the file's own, and so do its loads."""
    table.subject = "terminal"
    names = _nodes(network, table)
    supplies, loads = (_amounts(table, names, role) for role in ("supply", "load"))
    table.close(_ROLES)
    if not supplies and not loads:
        raise InputError(f"{table.source}: it gives no supply and no load. Fill them in.")
    for stated, own, what in (
        (supplies, network._sources, "sources"),
        (loads, network._sinks, "loads"),
    ):
        if stated and own:
            table.doubt(f"its {what} take the place of all those of {network.name}.")
    if supplies:
        network._sources, network._generators = supplies, []
    network._sinks = loads or network._sinks
    for name in [name for name in network._sources if name in network._sinks]:
        _feed_from_outside(network, name, table)


def _nodes(network: Network, table: Table) -> list[str]:
    column = table.find("node", {}, _ROLES["node"])
    assert column is not None
    finder, names = NodeFinder(network), []
    for row, text in enumerate(table.filled_names(column, "node")):
        try:
            names.append(finder.find(text if finder.knows(text) else from_csv_cell(text), "node"))
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    table.account.doubts += finder.notes
    return names


def _amounts(table: Table, names: list[str], role: str) -> dict[str, Decimal | None]:
    """An empty cell, or 0, says that the node is no such terminal."""
    amounts = flow_amounts(table, table.find(role, {}, _ROLES[role]), role, {})
    found: dict[str, Decimal | None] = {}
    for row, (name, amount) in enumerate(zip(names, amounts, strict=True)):
        if amount and name in found:
            raise InputError(f"{table.where(row)}: this node has a {role} already. Add them up.")
        if amount:
            found[name] = amount
    return found


def _feed_from_outside(network: Network, name: str, table: Table) -> None:
    """No node is both a source and a sink, so its supply comes in by a link that cannot fail."""
    source, supply = f"supply:{name}", network._sources.pop(name)
    if source in network._nodes or any(link.id == source for link in network._links):
        raise InputError(f"{table.source}: the name {source} is needed for a supply. Rename it.")
    network._nodes[source] = Node(source, position=network._nodes[name].position, can_fail=False)
    network._sources[source] = supply
    network._generators.append(
        Link(source, source, name, supply or Decimal("inf"), True, False, kind="generator")
    )
