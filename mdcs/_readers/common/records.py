"""What the graph formats share: nodes and edges as records of text, turned into a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mdcs._errors import InputError, quoted
from mdcs._model.network import Network
from mdcs._readers.common import columns
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.links import network_of
from mdcs._readers.common.nodes import nodes_of
from mdcs._readers.common.table import from_records

Record = tuple[int, dict[str, str]]  # with its line


@dataclass
class Graph:
    """Nodes have an `id`. Edges have `source` and `target`, and may have `id` and `directed`."""

    nodes: list[Record] = field(default_factory=list)
    edges: list[Record] = field(default_factory=list)
    directed: bool | None = None
    numbered_by_line: bool = True

    def network(self, document: Document, options: ReadOptions, format: str) -> Network:
        if not self.edges:
            raise document.error(None, "it has no links. Check that it is the right file.")
        notes = self._drop_unusable_ids(options.columns)
        edges, nodes = (
            from_records(document.name, document.stem, records)
            for records in (self.edges, self.nodes)
        )
        if not self.numbered_by_line:
            edges.row_word, nodes.row_word = "link", "node"
        options = replace(
            options,
            columns={"from": "source", "to": "target", **options.columns},
            directed=options.directed if self.directed is None else self.directed,
        )
        network = network_of(edges, options, format)
        declared = {
            node.name: node for node in nodes_of(nodes, columns.usual(nodes.header, "capacity"))
        }
        for link in network._links if declared else ():
            for end in {link.tail, link.head} - declared.keys():
                raise InputError(
                    f"{link.origin}: the link ends at {quoted(end)}, which is not among the "
                    "file's nodes. Add the node, or correct the link."
                )
        network._nodes = declared or network._nodes
        network._notes += notes + nodes.notes
        network._columns = {
            role: name for role, name in network._columns.items() if role not in ("from", "to")
        } | {f"node {role}": name for role, name in nodes.used.items() if role != "id"}
        return network

    def _drop_unusable_ids(self, chosen: Mapping[str, str]) -> list[str]:
        """Edge ids are optional in these formats, and tools fill them in for some edges only."""
        ids = {record.get("id", "") for _, record in self.edges}
        if "id" in chosen or ("" not in ids and len(ids) == len(self.edges)):
            return []
        had_some = [record.pop("id", None) for _, record in self.edges]
        return ["links are numbered, as not all have an id of their own"] if any(had_some) else []
