"""GraphML. NetworkX's reader would turn decimals into floats, and refuses mixed graphs."""

from __future__ import annotations

import re

from mdcs._model.network import Network
from mdcs._readers.common import xml_tree
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.records import Graph, drawn_direction, drawn_label, pass_over_metadata
from mdcs._readers.common.xml_tree import Element

_DIRECTED = {"directed": "true", "undirected": "false"}
_REFERENCE = re.compile(r"\{\w+:GraphMLReference (.+)\}")


def read(document: Document, options: ReadOptions) -> Network:
    root = xml_tree.parse(document)
    if len(graphs := root.all("graph")) != 1:
        raise document.error(root.line, f"it holds {len(graphs)} graphs. Keep one in a file.")
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    drawings: set[str] = set()
    for key in root.all("key"):
        key_id = key.attributes.get("id", "")
        names[key_id] = key.attributes.get("attr.name", key_id)
        # yEd Live marks its own keys, of which one holds the user's data.
        if "y:attr.uri" in key.attributes and names[key_id] != "UserTags":
            drawings.add(key_id)
            continue
        for domain, values in defaults.items():
            # A default capacity "for all" is meant for links, and must not limit every node.
            domains = (
                [domain] if (domain, names[key_id]) == ("node", "capacity") else [domain, "all"]
            )
            if key.attributes.get("for", "all") in domains and key.all("default"):
                values[names[key_id]] = key.text_at("default")

    shared = {
        style.attributes.get("x:Key", ""): style
        for holder in root.all("data", "SharedData")
        for style in holder.children
    }
    named = {key.attributes.get("id") for key in root.all("key") if "attr.name" in key.attributes}

    def attributes(element: Element) -> dict[str, str]:
        values: dict[str, str] = {}
        labels: list[str] = []
        for data in element.all("data"):
            key_id = data.attributes.get("key", "")
            name = names.get(key_id, key_id)
            if key_id not in drawings and (key_id in named or not data.children):
                text = "<...>" if data.children else data.text
                # As in GML, a name that is repeated makes a list.
                values[name] = (
                    text if values.get(name, text) == text else f"[{values[name]}; {text}]"
                )
            for drawn in data.descendants():  # yEd keeps these inside its drawing data
                if drawn.tag in ("NodeLabel", "EdgeLabel", "Label.Text") and drawn.text:
                    labels.append(drawn.text)
                elif drawn.tag == "Label" and drawn.attributes.get("Text"):
                    labels.append(drawn.attributes["Text"].removeprefix("{}"))
                elif drawn.tag == "Arrows":
                    ends = (drawn.attributes.get(end, "none") for end in ("source", "target"))
                    values |= drawn_direction(*(arrow != "none" for arrow in ends))
            if key_id in drawings and name == "EdgeStyle" and data.children:
                style = _resolved(data.children[0], shared)
                if style.tag.endswith("EdgeStyle") and "Arrow" not in style.tag:
                    at = (_has_arrow(style, end, shared) for end in ("source", "target"))
                    values |= drawn_direction(*at)
        values = defaults[element.tag] | values
        return values if "label" in values else values | drawn_label(labels, element.tag == "node")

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
                if element.all("graph", "node"):
                    graph.boxes.add(own.get("id", ""))
            elif element.tag == "edge":
                record = {"directed": direction, **attributes(element), "source": "", "target": ""}
                stated = {k: own[k] for k in ("id", "source", "target", "directed") if k in own}
                graph.edges.append((element.line, record | stated))
    return graph.network(document, options)


def _resolved(element: Element, shared: dict[str, Element]) -> Element:
    """yEd Live writes a style once, and refers to it."""
    return shared.get(element.attributes.get("ResourceKey", ""), element)


def _has_arrow(style: Element, end: str, shared: dict[str, Element]) -> bool:
    """An arrow is a word, a reference or an element."""
    kind = style.attributes.get(f"{end}Arrow", "none")
    found = [arrow for part in style.all(f"{style.tag}.{end}Arrow") for arrow in part.children]
    if (reference := _REFERENCE.fullmatch(kind)) and reference[1] in shared:
        found.append(shared[reference[1]])
    for arrow in found:
        stated = _resolved(arrow, shared).attributes
        kind = stated.get("type") or stated.get("Member", "default")
    return not re.search(r"\bnone\b", kind, re.IGNORECASE)
