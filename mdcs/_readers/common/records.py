"""What the graph formats share: nodes and edges as records of text, turned into a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import filterfalse

from mdcs._errors import InputError, listed, quoted
from mdcs._model.network import NODE_PREFIX, Network
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.levels import listed_levels, with_listed
from mdcs._readers.common.links import network_of, row_ids
from mdcs._readers.common.nodes import close_nodes, nodes_of
from mdcs._readers.common.table import from_records

Record = tuple[int, dict[str, str]]  # with its line


@dataclass
class Graph:
    """Nodes have an `id`. Edges have `source` and `target`, and may have `id` and `directed`."""

    nodes: list[Record] = field(default_factory=list)
    edges: list[Record] = field(default_factory=list)
    directed: bool | None = None
    numbered_by_line: bool = True
    ends: tuple[str, str] = ("source", "target")
    boxes: set[str] = field(default_factory=set)  # the nodes that are drawn around others

    def network(self, document: Document, options: ReadOptions) -> Network:
        if not self.edges:
            raise document.error(None, "it has no links. Check that it is the right file.")
        self._drop_unusable_ids(document, options.columns)
        edges, nodes = (
            from_records(document.name, document.stem, document.account, records)
            for records in (self.edges, self.nodes)
        )
        nodes.subject = "node"
        if not self.numbered_by_line:
            edges.row_word, nodes.row_word = "link", "node"
        options = replace(
            options,
            columns={"from": self.ends[0], "to": self.ends[1], **options.columns},
            directed=options.directed if self.directed is None else self.directed,
        )
        edge_levels, node_levels = listed_levels(edges), listed_levels(nodes)
        network = network_of(edges, options)
        if edge_levels:
            by_id = {name: edge_levels.get(row) for row, name in enumerate(row_ids(edges))}
            network._links = [
                with_listed(link, link.id, by_id[link.id], edges) for link in network._links
            ]
        if self.directed is False:
            document.account.use("directed", "the graph's own")
        declared = {
            node.name: with_listed(node, NODE_PREFIX + node.name, node_levels.get(row), nodes)
            for row, node in enumerate(nodes_of(nodes, columns.usual(nodes.header, "capacity")))
        }
        if declared:
            network._groups += close_nodes(nodes, options.columns, declared)
        for link in network._links if declared else ():
            for end in filterfalse(declared.__contains__, (link.tail, link.head)):
                raise InputError(
                    f"{link.origin}: the link ends at {quoted(end)}, which is not among the "
                    "file's nodes. Add the node, or correct the link."
                )
        network._nodes = declared or network._nodes
        if self.boxes and (
            ends := self.boxes & {edge[end] for _, edge in self.edges for end in self.ends}
        ):
            edges.doubt(
                f"a link to a group of nodes does not reach those inside: {listed(sorted(ends))}. "
                "Draw it to one of them."
            )
        return network

    def _drop_unusable_ids(self, document: Document, chosen: Mapping[str, str]) -> None:
        """Edge ids are optional in these formats, and tools fill them in for some edges only."""
        ids = {record.get("id", "") for _, record in self.edges}
        if "id" in chosen or ("" not in ids and len(ids) == len(self.edges)):
            return
        had_some = [record.pop("id", None) for _, record in self.edges]
        if any(had_some):
            document.account.remarks.append(
                "links are numbered, as not all have an id of their own"
            )


def pass_over_metadata(document: Document, names: Iterable[str]) -> None:
    """What a file says of the graph as a whole is a title or a date, unless it sounds like more."""
    for name in names:
        words = columns.words(name)
        is_alarming = words & conventions.ALARMING_WORDS and not words & conventions.VIEW_WORDS
        document.account.pass_over(document.name, f"graph {name}", not is_alarming)


def drawn_label(labels: list[str], is_node: bool) -> dict[str, str]:
    """Of an edge's several labels, any could be the capacity."""
    if not labels:
        return {}
    return {"label": labels[0] if is_node or len(labels) == 1 else f"[{', '.join(labels)}]"}


def drawn_direction(arrow_at_source: bool, arrow_at_target: bool) -> dict[str, str]:
    """yEd saves every graph as directed. What its author meant is in the arrowheads."""
    if arrow_at_source == arrow_at_target:
        return {"direction": "both"}
    return {"direction": "forward" if arrow_at_target else "backward"}
