"""DIMACS maximum flow: `p max NODES ARCS`, `n ID s`, `n ID t`, and `a FROM TO CAPACITY`."""

from __future__ import annotations

from mdcs._errors import quoted
from mdcs._model.network import Network, Node
from mdcs._numbers import counted
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.records import Graph


def read(document: Document, options: ReadOptions) -> Network:
    graph = Graph(directed=True)
    terminals: dict[str, list[str]] = {"s": [], "t": []}
    declared = None
    for line, text in enumerate(document.text.split("\n"), 1):
        match text.split():
            case ["a", tail, head, capacity]:
                graph.edges.append((line, {"source": tail, "target": head, "capacity": capacity}))
            case ["n", node, "s" | "t" as role]:
                terminals[role].append(node)
            case ["p", "max", _, arcs] if declared is None:
                declared = arcs
            case words if words and not words[0].startswith("c"):
                raise document.error(
                    line,
                    f"{quoted(text)} is no line of a maximum-flow problem. "
                    "Write a FROM TO CAPACITY, n ID s, n ID t, or c and a comment.",
                )
    network = graph.network(document, options)
    if declared != str(len(graph.edges)):
        document.account.doubts.append(
            f"{document.name}: it has {counted(len(graph.edges), 'arc')}, but its p line "
            f"declares {declared or 'none'}. Check that the file is whole."
        )
    network._sources, network._sinks = (dict.fromkeys(terminals[role]) for role in "st")
    for name in terminals["s"] + terminals["t"]:
        network._nodes.setdefault(name, Node(name))
    return network
