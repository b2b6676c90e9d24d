"""GraphML. NetworkX's reader would turn decimals into floats, and refuses mixed graphs."""

from __future__ import annotations

from mdcs._model.network import Network
from mdcs._readers.common import xml_tree
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.records import Graph, drawn_direction, pass_over_metadata
from mdcs._readers.common.xml_tree import Element

_DIRECTED = {"directed": "true", "undirected": "false"}


def read(document: Document, options: ReadOptions) -> Network:
    root = xml_tree.parse(document)
    if len(graphs := root.all("graph")) != 1:
        raise document.error(root.line, f"it holds {len(graphs)} graphs. Keep one in a file.")
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.all("key"):
        key_id = key.attributes.get("id", "")
        names[key_id] = key.attributes.get("attr.name", key_id)
        for domain, values in defaults.items():
            # A default capacity "for all" is meant for links, and must not limit every node.
            domains = (
                [domain] if (domain, names[key_id]) == ("node", "capacity") else [domain, "all"]
            )
            if key.attributes.get("for", "all") in domains and key.all("default"):
                values[names[key_id]] = key.text_at("default")

    def attributes(element: Element) -> dict[str, str]:
        values, labels = dict(defaults[element.tag]), []
        for data in element.all("data"):
            key_id = data.attributes.get("key", "")
            if not data.children:
                values[names.get(key_id, key_id)] = data.text
            for drawn in data.descendants():  # yEd keeps these inside its drawing data
                if drawn.tag in ("NodeLabel", "EdgeLabel") and drawn.text:
                    labels.append(drawn.text)
                elif drawn.tag == "Arrows":
                    ends = (drawn.attributes.get(end, "none") for end in ("source", "target"))
                    values |= drawn_direction(*(arrow != "none" for arrow in ends))
        if labels:
            # Of an edge's several labels, any could be the capacity.
            is_one = element.tag == "node" or len(labels) == 1
            values.setdefault("label", labels[0] if is_one else f"[{', '.join(labels)}]")
        return values

    graph = Graph()
    for level in graphs:  # grows as nested graphs are met
        direction = _DIRECTED.get(level.attributes.get("edgedefault", ""), "")
        for element in level.children:
            own = element.attributes
            graphs += element.all("graph")
            if element.tag == "hyperedge":
                raise document.error(element.line, "a hyperedge is no link. Replace it with edges.")
            if element.tag == "data":
                pass_over_metadata(document, [names.get(own.get("key", ""), "data")])
            elif element.tag == "node":
                graph.nodes.append((element.line, attributes(element) | {"id": own.get("id", "")}))
            elif element.tag == "edge":
                record = {"directed": direction, **attributes(element), "source": "", "target": ""}
                stated = {k: own[k] for k in ("id", "source", "target", "directed") if k in own}
                graph.edges.append((element.line, record | stated))
    return graph.network(document, options)
