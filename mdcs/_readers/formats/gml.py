"""GML. NetworkX's reader refuses the Topology Zoo's parallel links and repeated labels."""

from __future__ import annotations

import html
import re

from mdcs._errors import quoted
from mdcs._model.network import Network
from mdcs._readers.common.document import MAX_DEPTH, Document, ReadOptions
from mdcs._readers.common.records import Graph, drawn_direction, drawn_label, pass_over_metadata

Pairs = list[tuple[str, "str | Pairs", int]]  # key, value, line

_TOKEN = re.compile(r'\n|"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&(#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w+);")


def read(document: Document, options: ReadOptions) -> Network:
    content = _parse(document)
    is_yed = any(key == "Creator" and value == "yFiles" for key, value, _ in content)
    graphs = [value for key, value, _ in content if key == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise document.error(1, "it does not hold exactly one graph [ ... ]. Keep one in a file.")
    graph = Graph()
    for key, value, line in graphs[0]:
        if key == "directed":
            graph.directed = value != "0"
        elif key in ("node", "edge") and not isinstance(value, str):
            required = {"id": ""} if key == "node" else {"source": "", "target": ""}
            record = required | _flat(value)
            if is_yed:
                record |= _labels(value, key == "node", record.get("label", ""))
                record |= _arrowheads(value) if key == "edge" else {}
            if record.pop("isGroup", "0") != "0" and key == "node":
                graph.boxes.add(record["id"])
            (graph.nodes if key == "node" else graph.edges).append((line, record))
        else:
            pass_over_metadata(document, [key])
    return graph.network(document, options)


def _flat(pairs: Pairs) -> dict[str, str]:
    values: dict[str, str] = {}
    items: dict[str, dict[str, None]] = {}
    for key, value, _ in pairs:
        if isinstance(value, str):
            items.setdefault(key, {})[value] = None
            values[key] = value
        elif key == "graphics":
            values |= {axis: at for axis, at in _flat(value).items() if axis in ("x", "y")}
        else:
            values[key] = "[...]"
    # A key that is repeated makes a list, and no one of its values is the key's.
    return values | {
        key: "[" + "; ".join(item for item in texts if item != "_networkx_list_start") + "]"
        for key, texts in items.items()
        if len(texts) > 1
    }


def _labels(element: Pairs, is_node: bool, own: str) -> dict[str, str]:
    """yFiles may write a label's text only with its drawing."""
    drawn = (
        _flat(value).get("text", "")
        for key, value, _ in element
        if key == "LabelGraphics" and not isinstance(value, str)
    )
    return drawn_label(list(dict.fromkeys(filter(None, (own, *drawn)))), is_node)


def _arrowheads(edge: Pairs) -> dict[str, str]:
    for key, value, _ in edge:
        if key == "graphics" and not isinstance(value, str):
            drawn = _flat(value)
            arrow = drawn.get("arrow")
            source = drawn.get("sourceArrow", "none") != "none" or arrow in ("first", "both")
            target = drawn.get("targetArrow", "none") != "none" or arrow in ("last", "both")
            return drawn_direction(source, target)
    return {}


def _parse(document: Document) -> Pairs:
    open_lists: list[Pairs] = [[]]
    line, key = 1, None
    for token in map(re.Match.group, _TOKEN.finditer(document.text)):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]":
            wanted = "a key" if key is None else f"a value for {quoted(key)}"
            raise document.error(line, f"{quoted(token)} stands in place of {wanted}. Correct it.")
        elif token == "[":
            if len(open_lists) > MAX_DEPTH:
                raise document.too_deep(line)
            inner: Pairs = []
            open_lists[-1].append((key, inner, line))
            open_lists.append(inner)
            key = None
        else:
            if token[0] == '"':
                if len(token) < 2 or token[-1] != '"':
                    raise document.error(line, "a quote is never closed. Close or remove it.")
                line += token.count("\n")
                token = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
            open_lists[-1].append((key, token, line))
            key = None
    if key is not None or len(open_lists) > 1:
        raise document.error(line, "the file ends before its last ]. Check that it is whole.")
    return open_lists[0]
