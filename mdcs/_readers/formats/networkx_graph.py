"""NetworkX graphs of all four classes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from mdcs._errors import InputError, quoted, suggestion, warn
from mdcs._model.account import Account
from mdcs._model.network import NODE_PREFIX, Group, Link, Network, Node
from mdcs._numbers import to_amount, to_probability, to_share
from mdcs._readers.common import columns, conventions, twins
from mdcs._readers.common.cells import to_flag
from mdcs._readers.common.groups import bare_name, merged, names_in, sounds_shared
from mdcs._readers.common.levels import StatedLevel, level_fields, overruled

T = TypeVar("T")

_SHARED = ("can_fail", "failure_probability", "levels", "groups", "label")
_EDGE_ATTRIBUTES = ("id", "directed", *_SHARED)
_NODE_ATTRIBUTES = ("capacity", "pos", "carries_through", *_SHARED)


def as_network(graph: Any, capacity: str = "capacity") -> Network:
    if not isinstance(capacity, str):
        raise InputError(
            f"capacity={capacity!r} is not the name of an attribute. "
            "To give every link one capacity, use default_capacity."
        )
    if isinstance(graph, Network):
        if capacity not in ("capacity", *graph._account.used.get("capacity", ())):
            raise InputError(
                f"The network is read already. Pass capacity={capacity!r} to read_network."
            )
        return graph
    if not hasattr(graph, "is_multigraph"):
        raise InputError(
            f"A {type(graph).__name__} is not a network. Pass a NetworkX graph, or what "
            "mdcs.read_network returns."
        )
    name, account = str(graph.name or "graph"), Account(["networkx"])
    names = _distinct_names(list(graph))
    nodes = {names[key]: _node(key, names[key], data) for key, data in graph.nodes.items()}
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    edges = [(tuple(key), data) for *key, data in edges]
    attributes = {str(key): None for _, data in edges for key in data}
    if capacity != "capacity" and capacity not in attributes:
        choice = suggestion(capacity, attributes) if attributes else "The edges have none."
        raise InputError(f"No edge has the attribute {quoted(capacity)}. {choice}")

    ids = [str(data.get("id", number)) for number, (_, data) in enumerate(edges, 1)]
    if len(set(ids)) < len(ids):
        ids = [str(number) for number in range(1, len(ids) + 1)]
        account.remarks.append("links are numbered, as not all have an id of their own")
    links = [
        _link(graph, link_id, edge, (names[edge[0]], names[edge[1]]), data, capacity)
        for link_id, (edge, data) in zip(ids, edges, strict=True)
    ]

    owners = [(link.id, link.origin, data) for link, (_, data) in zip(links, edges, strict=True)]
    owners += [
        (NODE_PREFIX + names[key], f"Node {key!r}", data) for key, data in graph.nodes.items()
    ]
    groups = merged(
        Group(group, (member,), None, origin)
        for member, origin, data in owners
        for group in _attribute(data, "groups", _group_names, origin) or ()
    )
    parts = {NODE_PREFIX + name: node for name, node in nodes.items()}
    account.doubts += overruled({link.id: link for link in links}) + overruled(parts)

    if graph.is_directed():
        attributes.pop("oneway", None)  # OSMnx's: a two-way street is two edges already
    _account_for(account, name, "", attributes, (capacity, *_EDGE_ATTRIBUTES))
    node_attributes = {str(key): None for data in graph.nodes.values() for key in data}
    _account_for(account, name, "node ", node_attributes, _NODE_ATTRIBUTES)
    if capacity != "capacity" and capacity in node_attributes:
        account.doubts.append(
            f"{name}: the nodes' {quoted(capacity)} does not limit them. "
            "Call it capacity if it should."
        )
    account.doubts += twins.similar_names(key for key in graph if isinstance(key, str))
    warn(account.notes)
    network = Network(
        name, links, nodes, _groups=_with_probabilities(graph, groups), _account=account
    )
    _add_own_question(network, graph.graph, names)
    return network


def _add_own_question(
    network: Network, stated: Mapping[str, Any], names: Mapping[Hashable, str]
) -> None:
    """The terminals, generators and unit that `Network.to_networkx` leaves on a graph."""
    for key, terminals in ("sources", network._sources), ("sinks", network._sinks):
        if isinstance(own := stated.get(key), Mapping) and own.keys() <= names.keys():
            for node, amount in own.items():
                what = f"The graph's {key}: the amount"
                terminals[names[node]] = None if amount is None else to_amount(amount, what)
    if isinstance(unit := stated.get("unit"), str):
        network._account.stated_unit = unit
    if network._sources and isinstance(generators := stated.get("generators"), list):
        ids, links = set(map(str, generators)), network._links
        network._links = [link for link in links if link.id not in ids]
        network._generators = [link._replace(kind="generator") for link in links if link.id in ids]


def _label(data: Mapping[str, Any], names: Iterable[str]) -> str | None:
    texts = (data.get(name) for name in names)
    return next((text for text in texts if isinstance(text, str) and text), None)


def _account_for(
    account: Account, source: str, subject: str, attributes: Iterable[str], read: tuple[str, ...]
) -> None:
    lacks_capacity = not subject and read[0] not in attributes
    for name in attributes:
        if name in read:
            account.use(subject + ("capacity" if name == read[0] else name), name)
            continue
        may_be_it = lacks_capacity and columns.key(name) in conventions.MAYBE_CAPACITY
        is_harmless = columns.is_harmless(name) and not may_be_it
        account.pass_over(source, subject + name, is_harmless)
        if sounds_shared(name):
            account.doubts.append(
                f"{source}: {quoted(name)} looks like shared risks, but is not used. "
                "Call it groups if it should be."
            )
        role = None if is_harmless else columns.near_miss(name, dict.fromkeys(read, ""))
        if role and role not in attributes:
            account.doubts.append(
                f"{source}: did you mean {role} by {quoted(name)}? If so, rename it."
            )


def _link(
    graph: Any,
    link_id: str,
    edge: tuple[Hashable, ...],
    ends: tuple[str, str],
    data: Mapping[str, Any],
    capacity: str,
) -> Link:
    origin = f"Edge {edge!r}"
    directed = _attribute(data, "directed", to_flag, origin)
    if directed and not graph.is_directed():
        raise InputError(
            f"{origin} is directed, but a {type(graph).__name__} does not keep which way. "
            "Use a DiGraph or MultiDiGraph, with directed=False on the two-way edges."
        )
    link = Link(
        link_id,
        *ends,
        _attribute(data, capacity, to_amount, origin),
        graph.is_directed() if directed is None else directed,
        _attribute(data, "can_fail", to_flag, origin) is not False,
        _probability(data, origin),
        origin,
        key=edge,
        label=_label(data, (name for name in ("label", "name") if name != capacity)),
    )
    return link._replace(**_level_fields(link_id, link.capacity, data, origin))


def _node(key: Hashable, name: str, data: Mapping[str, Any]) -> Node:
    origin = f"Node {key!r}"
    try:
        x, y = map(float, data["pos"])
        position = x, y
    except (KeyError, TypeError, ValueError):
        position = None
    node = Node(
        name,
        _label(data, ("label", "name")),
        position=position,
        capacity=_attribute(data, "capacity", to_amount, origin),
        can_fail=_attribute(data, "can_fail", to_flag, origin),
        failure_probability=_probability(data, origin),
        carries_through=_attribute(data, "carries_through", to_flag, origin) is not False,
        key=key,
    )
    return node._replace(**_level_fields(NODE_PREFIX + name, node.capacity, data, origin))


def _level_fields(
    name: str, top: Decimal | None, data: Mapping[str, Any], origin: str
) -> dict[str, Any]:
    def stated(value: Any, what: str) -> list[StatedLevel]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError(
                f"{what} are {quoted(value)}. Give a list of capacities, or a mapping from "
                "capacities to probabilities."
            )
        pairs = value.items() if hasattr(value, "items") else ((each, None) for each in value)
        return [
            StatedLevel(
                to_amount(capacity, f"{origin}: the level"),
                None if share is None else to_share(share, f"{origin}: the probability"),
                origin,
            )
            for capacity, share in pairs
        ]

    if not (levels := _attribute(data, "levels", stated, origin)):
        return {}
    fields = level_fields(name, top, levels)
    is_firm = _attribute(data, "can_fail", to_flag, origin) is False
    return fields | {"can_fail": False} if is_firm else fields


def _group_names(value: Any, _what: str) -> list[str]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return names_in(str(value))
    # A set's order changes from run to run, and the order of the groups shows in the answer.
    names = [bare_name(str(name)) for name in value]
    return sorted(names) if isinstance(value, set | frozenset) else names


def _with_probabilities(graph: Any, groups: list[Group]) -> list[Group]:
    """The graph's own attribute `groups` maps groups to their failure probabilities."""
    stated = graph.graph.get("groups")
    if not groups or not isinstance(stated, Mapping):
        return groups
    by_name = {group.name: group for group in groups}
    for key, value in stated.items():
        if (name := bare_name(str(key))) not in by_name:
            raise InputError(
                f"No edge or node is in the group {quoted(name)}. {suggestion(name, by_name)}"
            )
        probability = to_probability(value, f"Group {quoted(name)}: the failure probability")
        by_name[name] = by_name[name]._replace(failure_probability=probability)
    return list(by_name.values())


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
