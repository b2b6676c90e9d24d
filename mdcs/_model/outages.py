"""What the user takes out before the question is asked."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from unicodedata import normalize

from mdcs._errors import InputError, quoted, suggestion
from mdcs._model.network import GROUP_PREFIX, NODE_PREFIX, Network
from mdcs._model.terminals import NodeFinder

OutageSpec = Hashable | Iterable[Hashable]


def named_out(network: Network, spec: OutageSpec) -> list[str]:
    """The ids of the components and groups that are named, each once."""
    if spec is None or spec == ():
        return []
    ids, nodes = _ids(network), NodeFinder(network)
    is_one = isinstance(spec, str) or (isinstance(spec, tuple) and spec in ids)
    entries = [spec] if is_one or not isinstance(spec, Iterable) else spec
    return list(dict.fromkeys(_find(network, ids, nodes, entry) for entry in entries))


def with_members(network: Network, out: Iterable[str]) -> set[str]:
    members = {GROUP_PREFIX + group.name: group.members for group in network._groups}
    return {each for name in out for each in (name, *members.get(name, ()))}


def _ids(network: Network) -> dict[Hashable, str]:
    """By each id, and by each of the caller's own edges."""
    links = network._links + network._generators
    names = [link.id for link in links] + [GROUP_PREFIX + group.name for group in network._groups]
    ids: dict[Hashable, str] = {name: name for name in (*names, *network._account.skipped)}
    for link in links:
        if isinstance(link.key, tuple):
            ids[link.key] = link.id
            if not link.directed:
                ids.setdefault((link.key[1], link.key[0], *link.key[2:]), link.id)
    return ids


def _find(network: Network, ids: dict[Hashable, str], nodes: NodeFinder, wanted: object) -> str:
    if isinstance(wanted, tuple) and wanted in ids:
        return ids[wanted]
    text = str(wanted)
    # A result shows a graph's node as itself, so that 1 means the node and "1" the link.
    if not isinstance(wanted, str) and any(n.key == wanted for n in network._nodes.values()):
        return NODE_PREFIX + nodes.find(wanted, "node")
    for form in text, normalize("NFC", text), normalize("NFD", text):
        if form in ids:
            return ids[form]
    if text.startswith(NODE_PREFIX):
        name = text.removeprefix(NODE_PREFIX)
        is_own = name in network._nodes and not nodes.knows(name)
        return text if is_own else NODE_PREFIX + nodes.find(name, "node")
    if nodes.knows(wanted):
        advice = f"For the node, write {quoted(NODE_PREFIX + text)}."
    elif GROUP_PREFIX + text in ids:
        advice = f"For the group, write {quoted(GROUP_PREFIX + text)}."
    elif named := [link.id for link in network._links + network._generators if link.label == text]:
        advice = f"Give its id, {quoted(named[0])}."
    else:
        advice = suggestion(text, dict.fromkeys(ids.values()))
    raise InputError(
        f"{quoted(text)} cannot be taken out: it is no component or group of {network.name}. "
        + advice
    )
