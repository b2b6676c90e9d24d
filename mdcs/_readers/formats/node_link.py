"""Node-link JSON, as NetworkX and D3 write it, with the edges under `links` or `edges`."""

from __future__ import annotations

import json
from typing import Any

from mdcs._model.network import Network
from mdcs._readers.common.document import MAX_DEPTH, Document, ReadOptions
from mdcs._readers.common.records import Graph, Record


def read(document: Document, options: ReadOptions) -> Network:
    try:
        content = json.loads(document.text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise document.error(
            error.lineno, f"the JSON is broken ({error.msg}). Export it again."
        ) from None
    except RecursionError:
        raise document.too_deep(None) from None
    if isinstance(content, dict) and {"format_version", "count_by_order"} <= content.keys():
        raise document.error(
            None,
            "it is a result, not a network. Give it to verify --claim or export --result.",
        )
    if not isinstance(content, dict) or not content.keys() & {"links", "edges"}:
        raise document.error(None, 'it has neither "links" nor "edges". Give node-link JSON.')

    directed = content.get("directed")
    graph = Graph(
        _records(document, content.get("nodes", []), "nodes"),
        _records(document, content.get("links", content.get("edges")), "links"),
        None if directed is None else directed in (True, "1", "true"),
        numbered_by_line=False,
    )
    for place, (_, node) in enumerate(graph.nodes):
        node.setdefault("id", node.get("name", str(place)))
    for _, edge in graph.edges:
        edge.setdefault("source", edge.pop("from", ""))
        edge.setdefault("target", edge.pop("to", ""))
    _resolve_places(graph)
    return graph.network(document, options, "json")


def _resolve_places(graph: Graph) -> None:
    """D3 and early NetworkX name an edge's ends by their places in the list of nodes."""
    at = {str(place): node["id"] for place, (_, node) in enumerate(graph.nodes)}
    ends = {edge[end] for _, edge in graph.edges for end in ("source", "target")}
    if ends <= at.keys() and ends.isdisjoint(at.values()):
        for _, edge in graph.edges:
            edge.update(source=at[edge["source"]], target=at[edge["target"]])


def _records(document: Document, entries: Any, what: str) -> list[Record]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise document.error(None, f"its {what} are not a list of objects. Give node-link JSON.")
    records = []
    for number, entry in enumerate(entries, 1):
        if isinstance(position := entry.get("pos"), list):
            entry = dict(zip("xy", position, strict=False)) | entry
        record = {key: _text(document, value) for key, value in entry.items()}
        if not all(text.isascii() or _is_unicode(text) for text in (*record, *record.values())):
            raise document.error(None, f"entry {number} of its {what} is not Unicode. Correct it.")
        records.append((number, record))
    return records


def _text(document: Document, value: Any, depth: int = 0) -> str:
    if depth > MAX_DEPTH:
        raise document.too_deep(None)
    if isinstance(value, list):  # a tuple, such as a grid's node
        return "(" + ", ".join(_text(document, item, depth + 1) for item in value) + ")"
    return "" if value is None or isinstance(value, dict) else str(value)


def _is_unicode(text: str) -> bool:
    """JSON can spell half of a surrogate pair, which no output could then hold."""
    return not any("\ud800" <= character <= "\udfff" for character in text)
