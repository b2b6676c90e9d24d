"""A network as a NetworkX graph, with the attributes that the reader of such graphs takes."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, Any

import networkx as nx

if TYPE_CHECKING:
    from mdcs._model.network import Link, Network, Node


def as_graph(network: Network, node_prefix: str) -> nx.MultiGraph[Any]:
    links = network._links + network._generators
    is_directed = any(link.directed for link in links)
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    groups: dict[str, list[str]] = {}
    for group in network._groups:
        for member in group.members:
            groups.setdefault(member, []).append(group.name)

    for name, node in network._nodes.items():
        own = {
            "pos": node.position,
            "can_fail": node.can_fail,
            "carries_through": None if node.carries_through else False,
        }
        graph.add_node(name, **_attributes(node, groups.get(node_prefix + name), own))
    for link in links:
        own = {
            "can_fail": None if link.can_fail else False,
            "directed": False if is_directed and not link.directed else None,
        }
        attributes = _attributes(link, groups.get(link.id), own)
        graph.add_edge(link.tail, link.head, link.id, id=link.id, **attributes)

    present = {link.id for link in links} | {node_prefix + name for name in network._nodes}
    whole = {
        "name": network.name,
        "unit": network._account.stated_unit,
        "sources": {name: _number(supply) for name, supply in network._sources.items()},
        "sinks": {name: _number(load) for name, load in network._sinks.items()},
        "generators": [link.id for link in network._generators],
        "groups": {
            group.name: group.failure_probability
            for group in network._groups
            if group.failure_probability is not None and not present.isdisjoint(group.members)
        },
    }
    graph.graph.update({key: value for key, value in whole.items() if value})
    return graph


def _attributes(part: Link | Node, groups: list[str] | None, own: dict[str, Any]) -> dict[str, Any]:
    levels = {_number(level.capacity): level.probability for level in part.levels}
    stated = {
        "capacity": _number(part.capacity),
        "failure_probability": part.failure_probability,
        "levels": (list(levels) if None in levels.values() else levels) or None,
        "groups": groups,
        "label": part.label,
    }
    return {key: value for key, value in (stated | own).items() if value is not None}


def _number(amount: Decimal | None) -> int | float | Decimal | None:
    """What NetworkX can compute with, unless that would lose a digit."""
    if amount is None:
        return None
    if amount.is_finite() and amount == amount.to_integral_value():
        return int(amount)
    return float(amount) if Decimal(repr(float(amount))) == amount else amount
