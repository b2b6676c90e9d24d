"""SNDlib networks, native and XML. A link's capacity is the pre-installed one; 0 states none."""

from __future__ import annotations

import re

from mdcs._errors import quoted
from mdcs._model.network import Network
from mdcs._readers.common import xml_tree
from mdcs._readers.common.columns import headed
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.records import Graph
from mdcs._units import symbol

_ZERO = re.compile(r"[+-]?0*(\.0*)?([eE][+-]?\d+)?")


def read(document: Document, options: ReadOptions) -> Network:
    graph = _xml(document) if document.text.lstrip().startswith("<") else _native(document)
    unit = unit_of(document)
    for _, edge in graph.edges:
        capacity = edge.pop("capacity")
        edge[headed("capacity", unit)] = "" if _ZERO.fullmatch(capacity) else capacity
    network = graph.network(document, options)
    document.account.stated_unit = document.account.stated_unit or unit  # if nothing is installed
    for name in "demands and their paths", "modules that could be installed", "costs":
        document.account.pass_over(document.name, name, is_harmless=True)
    return network


def unit_of(document: Document) -> str:
    """Of all its capacities, modules and demands. Empty if it states none."""
    if document.text.lstrip().startswith("<"):
        return symbol(xml_tree.parse(document).text_at("meta", "unit"))
    stated = re.search(r"^[ \t]*unit[ \t]*=[ \t]*([^\s#()]*)", document.text, re.MULTILINE)
    return symbol(stated[1]) if stated else ""


def _native(document: Document) -> Graph:
    graph, section = Graph(), ""
    for line, text in enumerate(document.text.split("\n"), 1):
        words = re.findall(r"[()]|[^\s()]+", text.partition("#")[0])
        match section, words:
            case _, [] | [")"]:
                section = section if not words else ""
            case _, ["NODES" | "LINKS" | "META" | "DEMANDS" | "ADMISSIBLE_PATHS" as section, "("]:
                pass
            case "", [name, "("] if name.isalpha():
                document.account.pass_over(document.name, name, is_harmless=False)
            case "NODES", [name] | [name, "(", ")"]:
                graph.nodes.append((line, {"id": name}))
            case "NODES", [name, "(", x, y, ")"]:
                graph.nodes.append((line, {"id": name, "x": x, "y": y}))
            case "LINKS", [name, "(", tail, head, ")", capacity, *_]:
                link = {"id": name, "source": tail, "target": head, "capacity": capacity}
                graph.edges.append((line, link))
            case "NODES" | "LINKS", _:
                form = "ID ( X Y )" if section == "NODES" else "ID ( FROM TO ) CAPACITY ..."
                raise document.error(line, f"{quoted(text.strip())} is unreadable. Write {form}")
    if section == "LINKS":
        raise document.error(document.line_count, "LINKS is never closed. Check that it is whole.")
    return graph


def _xml(document: Document) -> Graph:
    root, graph = xml_tree.parse(document), Graph()
    for part in root.children:
        if part.tag not in ("meta", "networkStructure", "demands"):
            document.account.pass_over(document.name, part.tag, not part.children)
    for node in root.all("networkStructure", "nodes", "node"):
        position = {axis: node.text_at("coordinates", axis) for axis in "xy"}
        graph.nodes.append((node.line, {"id": node.attributes.get("id", ""), **position}))
    for link in root.all("networkStructure", "links", "link"):
        record = {end: link.text_at(end) for end in ("source", "target")}
        record["id"] = link.attributes.get("id", "")
        record["capacity"] = link.text_at("preInstalledModule", "capacity")
        graph.edges.append((link.line, record))
    return graph
