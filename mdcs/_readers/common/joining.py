"""Several tables of links as one network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mdcs._errors import InputError, quoted
from mdcs._model.network import Network, Node


def joined(parts: Sequence[Network], name: str) -> Network:
    """Ids that several parts use get their part's name as a prefix."""
    if len(parts) == 1:
        parts[0].name = name
        return parts[0]
    uses = Counter(link.id for part in parts for link in part._links)
    spare_uses = Counter(own for part in parts for own in part._spares)
    whole = Network(name, [], _account=parts[0]._account)
    whole._capacity_remedy = parts[0]._capacity_remedy
    for part in parts:
        renamed = {link.id: f"{part.name}:{link.id}" for link in part._links if uses[link.id] > 1}
        whole._links += [
            link._replace(id=renamed[link.id]) if link.id in renamed else link
            for link in part._links
        ]
        whole._groups += [
            group._replace(members=tuple(renamed.get(name, name) for name in group.members))
            for group in part._groups
        ]
        for node in part._nodes.values():
            if whole._nodes.get(node.name, Node(node.name)) == Node(node.name):
                whole._nodes[node.name] = node
        whole._generators += part._generators
        for own, link in part._spares.items():
            full = f"{part.name}:{own}" if own in uses or spare_uses[own] > 1 else own
            whole._spares[full] = link._replace(id=full)
        whole._idle_nodes |= part._idle_nodes
        whole._sources |= part._sources
        whole._sinks |= part._sinks
        whole._capacity_doubt = whole._capacity_doubt or part._capacity_doubt
    if clashes := sum(count for count in uses.values() if count > 1):
        whole._account.remarks.append(
            f"{clashes:,} ids clashed, and have their table's name as a prefix"
        )
    seen: set[str] = set()
    for link in whole._links + whole._generators:
        if link.id in seen:
            raise InputError(
                f"{link.origin}: the id {quoted(link.id)} is in two files. "
                "Give each file once, and each its own name."
            )
        seen.add(link.id)
    return whole
