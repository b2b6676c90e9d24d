"""Graphs in JSON: NetworkX's and D3's node-link form, Cytoscape's, and a plain list of links."""

from __future__ import annotations

import json
from typing import Any

from mdcs._errors import InputError
from mdcs._model.network import Network
from mdcs._readers.common import columns
from mdcs._readers.common.conventions import HARMLESS, MAYBE_CAPACITY, YES
from mdcs._readers.common.document import MAX_DEPTH, Document, ReadOptions, json_object
from mdcs._readers.common.records import Graph, Record, pass_over_metadata

_DISPLACEABLE = HARMLESS - MAYBE_CAPACITY
_LINK_LISTS = ("links", "edges", "arcs", "connections", "relationships")
# Tools put an element's attributes in one of these objects.
_HOLDERS = ("data", "attributes", "attrs", "properties", "metadata", "position")


class _Integer(str):
    """A whole number that stood in the file without quotes."""


def read(document: Document, options: ReadOptions) -> Network:
    content = _graph_in(document, _parsed(document))
    links = next(key for key in _LINK_LISTS if key in content)
    directed = content.pop("directed", None)
    if directed is None and isinstance(settings := content.get("options"), dict):  # Graphology
        kind = settings.get("type")
        directed = kind == "directed" if kind in ("directed", "undirected") else None
    graph = Graph(
        _records(document, content.pop("nodes", []), "nodes"),
        _records(document, content.pop(links), "links"),
        None if directed is None else str(directed).lower() in YES.split(),
        numbered_by_line=False,
    )
    if isinstance(content.get("style"), list):  # Cytoscape's
        is_stated = directed is not None or options.directed or options.undirected
        if _draws_arrows(content.pop("style")) and not is_stated:
            document.account.doubts.append(
                f"{document.name}: its style draws arrowheads, which are not read. "
                "Pass --directed if links are one-way, or else --undirected."
            )
        document.account.pass_over(document.name, "style", is_harmless=True)
    for key, value in content.items():
        if isinstance(value, list) and value:
            document.account.pass_over(document.name, _text(document, key), is_harmless=False)
        else:
            pass_over_metadata(document, _flat(document, {key: value}, ("graph", *_HOLDERS)))

    header = list({name: None for _, edge in graph.edges for name in edge})
    ends = [header[end] for end in columns.ends(header, options.columns) or ()]
    graph.ends = (ends[0], ends[1]) if ends else graph.ends
    for _, edge in graph.edges:
        edge |= {end: "" for end in graph.ends if end not in edge}
    _name_nodes(document, graph)
    return graph.network(document, options)


def _parsed(document: Document) -> Any:
    try:
        return json.loads(
            document.text,
            parse_float=str,
            parse_int=_Integer,
            parse_constant=str,
            object_pairs_hook=json_object,
        )
    except InputError as error:
        raise document.error(None, str(error)) from None
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            raise document.error(
                error.lineno, "it is JSON Lines. Put the links in one list, or save them as CSV."
            ) from None
        raise document.error(
            error.lineno, f"the JSON is broken ({error.msg}). Export it again."
        ) from None
    except RecursionError:
        raise document.too_deep(None) from None


def _graph_in(document: Document, content: Any) -> dict[str, Any]:
    """The object that has the list of links, with whatever else stands around it."""
    if isinstance(content, list):
        content = {"elements": content}
    if not isinstance(content, dict):
        content = {}
    if {"format_version", "count_by_order"} <= content.keys():
        raise document.error(
            None, "it is a result, not a network. Give it to verify --claim or export --result."
        )
    if not content.keys() & {*_LINK_LISTS, "adjacency"}:
        inner = content.pop("elements" if "elements" in content else "graph", None)
        if isinstance(inner, list):  # Cytoscape's has the nodes too: data without a source
            is_node = [isinstance(e, dict) and _is_cytoscape_node(e) for e in inner]
            inner = {
                key: [entry for entry, flag in zip(inner, is_node, strict=True) if flag is wanted]
                for key, wanted in (("nodes", True), ("links", False))
            }
        content |= inner if isinstance(inner, dict) else {}
    if not content.keys() & set(_LINK_LISTS):
        form = "adjacency JSON, with" if "adjacency" in content else "JSON with"
        raise document.error(
            None, f'it is {form} neither "links" nor "edges". Give node-link JSON.'
        )
    return dict(content)


def _is_cytoscape_node(entry: dict[str, Any]) -> bool:
    data = entry.get("data")
    if not isinstance(data, dict) or columns.ends(list(entry), {}):
        return False
    return entry.get("group") == "nodes" or "source" not in data


def _draws_arrows(rules: list[Any]) -> bool:
    return any(
        name.endswith("arrow-shape") and shape != "none"
        for rule in rules
        if isinstance(rule, dict) and isinstance(style := rule.get("style", rule.get("css")), dict)
        for name, shape in style.items()
    )


def _name_nodes(document: Document, graph: Graph) -> None:
    """D3 and early NetworkX name an edge's ends by their places in the list of nodes."""
    has_ids = any("id" in node for _, node in graph.nodes)
    ends = [edge[end] for _, edge in graph.edges for end in graph.ends]
    are_numbers = all(isinstance(end, _Integer) for end in ends)
    names = [n.get("key") or n.get("name", str(place)) for place, (_, n) in enumerate(graph.nodes)]
    if are_numbers and not has_ids and len(set(names)) < len(names):
        names = list(map(str, range(len(names))))  # a name that repeats is only a label
    for name, (_, node) in zip(names, graph.nodes, strict=True):
        node.setdefault("id", name)
    at = {str(place): node["id"] for place, (_, node) in enumerate(graph.nodes)}
    if not at.keys() >= set(ends) or all(at[end] == end for end in ends):
        return
    ids = set(at.values())
    are_ids_text = not any(isinstance(name, _Integer) for name in ids)
    if ids.isdisjoint(ends) or (are_numbers and (not has_ids or are_ids_text)):
        if ids.issuperset(ends):
            if has_ids:
                document.account.doubts.append(
                    f"{document.name}: the links' ends are read as ids, though D3 would take them "
                    "for places in the list of nodes. Put them in quotes to confirm that."
                )
                return
            document.account.doubts.append(
                f"{document.name}: the links' ends are read as places in the list of nodes, as in "
                "D3, and not as names. Give each node an id if they are names."
            )
        for _, edge in graph.edges:
            edge |= {end: at[edge[end]] for end in graph.ends}


def _records(document: Document, entries: Any, what: str) -> list[Record]:
    if isinstance(entries, dict) and all(isinstance(entry, dict) for entry in entries.values()):
        entries = [{"id": key} | entry for key, entry in entries.items()]
    if not isinstance(entries, list):
        raise document.error(None, f"its {what} are not a list. Give node-link JSON.")
    records = []
    for number, entry in enumerate(entries, 1):
        if what == "nodes" and not isinstance(entry, dict):
            entry = {"id": entry}
        if isinstance(entry, list) and len(entry) in (2, 3):
            entry = _listed_link(document, *entry)
        if not isinstance(entry, dict):
            raise document.error(
                None, f'link {number} is no object. Write it as {{"from": "a", "to": "b", ...}}.'
            )
        if isinstance(position := entry.get("pos"), list):
            entry = dict(zip("xy", position, strict=False)) | entry
        records.append((number, _flat(document, entry, _HOLDERS)))
    return records


def _listed_link(document: Document, tail: Any, head: Any, more: Any = None) -> dict[str, Any]:
    """A link as NetworkX lists it: two ends, and its attributes or one number."""
    if more is not None and not isinstance(more, dict):
        note = f"{document.name}: guessed that the third value of each link is the capacity."
        if note not in document.account.doubts:
            document.account.doubts.append(note)
        more = {"capacity": more}
    return (more or {}) | {"source": tail, "target": head}


def _flat(document: Document, entry: dict[str, Any], holders: tuple[str, ...]) -> dict[str, str]:
    """An attribute in a holder does not displace one of the same name: it keeps its full name."""
    held = {key: value for key, value in entry.items() if key in holders and type(value) is dict}
    flat: dict[str, str] = {}
    for holder, attributes in ("", entry), *held.items():
        for key, value in attributes.items():
            if holder or key not in held:
                name, text = _text(document, key), _text(document, _unmapped(key, value))
                if flat.get(name, "") in ("", text) or name in _DISPLACEABLE:
                    flat[name] = text
                else:
                    flat[f"{holder}.{name}"] = text
    return flat


def _unmapped(key: str, value: Any) -> Any:
    """Levels with their probabilities, as the list that the other formats would hold."""
    if key == "levels" and isinstance(value, dict):
        return [f"{capacity}: {share}" for capacity, share in value.items()]
    return value


def _text(document: Document, value: Any, depth: int = 0) -> str:
    if depth > MAX_DEPTH:
        raise document.too_deep(None)
    if isinstance(value, list):  # a tuple, such as a grid's node
        return "(" + ", ".join(_text(document, item, depth + 1) for item in value) + ")"
    if isinstance(value, dict):  # once D3 has run, a link holds its two nodes whole
        inner = value.get("id", value.get("name", "{...}" if value else None))
        return _text(document, inner, depth + 1)
    text = value if isinstance(value, str) else "" if value is None else str(value)
    # JSON can spell half of a surrogate pair, which no output could then hold.
    if not text.isascii() and any("\ud800" <= character <= "\udfff" for character in text):
        raise document.error(None, f"{text!a} is not Unicode. Correct it.")
    return text
