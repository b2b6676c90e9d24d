"""NetworkX graphs of all four classes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from mdcs._errors import InputError, quoted
from mdcs._model.network import Link, Network, Node
from mdcs._numbers import to_amount, to_share
from mdcs._readers.common.cells import to_flag

T = TypeVar("T")


def as_network(graph: Any, capacity: str = "capacity") -> Network:
    if isinstance(graph, Network):
        return graph
    if not hasattr(graph, "is_multigraph"):
        raise InputError(
            f"A {type(graph).__name__} is not a network. Pass a NetworkX graph, or what "
            "mdcs.read_network returns."
        )
    names = _distinct_names(list(graph))
    nodes = {
        names[key]: _node(key, names[key], data, capacity) for key, data in graph.nodes.items()
    }
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    links: dict[str, Link] = {}
    for number, (*key, data) in enumerate(edges, 1):
        edge = tuple(key)
        origin = f"Edge {edge!r}"
        link_id = str(data.get("id", number))
        if link_id in links:
            raise InputError(f"{origin} repeats the id {quoted(link_id)}. Give each edge its own.")
        directed = _attribute(data, "directed", to_flag, origin)
        if directed and not graph.is_directed():
            raise InputError(
                f"{origin} is directed, but a {type(graph).__name__} does not keep which way. "
                "Use a DiGraph or MultiDiGraph, with directed=False on the two-way edges."
            )
        links[link_id] = Link(
            link_id,
            names[edge[0]],
            names[edge[1]],
            _attribute(data, capacity, to_amount, origin),
            graph.is_directed() if directed is None else directed,
            _attribute(data, "can_fail", to_flag, origin) is not False,
            _probability(data, origin),
            origin,
            key=edge,
        )
    return Network(str(graph.name or "graph"), list(links.values()), nodes, _format="networkx")


def _node(key: Hashable, name: str, data: Mapping[str, Any], capacity: str) -> Node:
    origin = f"Node {key!r}"
    try:
        x, y = map(float, data["pos"])
        position = x, y
    except (KeyError, TypeError, ValueError):
        position = None
    return Node(
        name,
        position=position,
        capacity=_attribute(data, capacity, to_amount, origin),
        can_fail=_attribute(data, "can_fail", to_flag, origin),
        failure_probability=_probability(data, origin),
        key=key,
    )


def _probability(data: Mapping[str, Any], origin: str) -> float | None:
    share = _attribute(data, "failure_probability", to_share, origin)
    return None if share is None else float(share)


def _attribute(
    data: Mapping[str, Any], name: str, convert: Callable[[Any, str], T], origin: str
) -> T | None:
    value = data.get(name)
    # pandas marks an empty cell as NaN or NA.
    if value is None or str(value) in ("nan", "<NA>"):
        return None
    return convert(value, f"{origin}: the {name}")


def _distinct_names(keys: list[Hashable]) -> dict[Hashable, str]:
    """Names for the nodes, even where two print alike, as 1 and "1" do."""
    uses = Counter(map(str, keys))
    return {
        key: str(key) if uses[str(key)] == 1 else f"{key!r} (node {place})"
        for place, key in enumerate(keys, 1)
    }
