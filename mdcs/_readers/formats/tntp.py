"""TNTP road networks: metadata, then a directed link a row, from `tail head capacity` on."""

from __future__ import annotations

import re

from mdcs._errors import quoted
from mdcs._model.network import Network
from mdcs._numbers import counted
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.records import Graph

_COLUMNS = (
    "source",
    "target",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)
_READ = {"NUMBER OF LINKS", "FIRST THRU NODE", "END OF METADATA"}
_HARMLESS = {
    "NUMBER OF ZONES",
    "NUMBER OF NODES",
    "ORIGINAL HEADER",
    "TOLL FACTOR",
    "DISTANCE FACTOR",
}
_HEADING = re.compile(
    r"~?\s*(?:from|tail|init)(?:[ _]?node)?\s+(?:to|head|term)(?:[ _]?node)?[\s:]+(\w+)", re.I
)
_METADATA = re.compile(r"<([^>]*)>(.*)")
_NODE = re.compile(r"\d{1,18}", re.ASCII)


def read(document: Document, options: ReadOptions) -> Network:
    graph = Graph(directed=True)
    metadata: dict[str, tuple[int, str]] = {}
    for line, text in enumerate(map(str.strip, document.text.split("\n")), 1):
        if entry := _METADATA.match(text):
            metadata[entry[1].strip().upper()] = line, entry[2].partition("~")[0].strip(" \t;")
            continue
        if not graph.edges:
            _require_capacities(document, line, text)
        fields = text.partition("~")[0].replace(";", " ").split()
        if len(fields) >= 3 and all(map(_NODE.fullmatch, fields[:2])):
            graph.edges.append((line, dict(zip(_COLUMNS, fields, strict=False))))
        elif fields and (graph.edges or fields[0][0].isdigit()):  # a header may lack its ~
            raise document.error(line, f"{quoted(text)} is no link. Write TAIL HEAD CAPACITY ... ;")
    network = graph.network(document, options)

    for name in sorted(metadata.keys() - _READ):
        document.account.pass_over(document.name, f"<{name}>", name in _HARMLESS)
    _, declared = metadata.get("NUMBER OF LINKS", (0, ""))
    if declared and declared != str(len(graph.edges)):
        document.account.doubts.append(
            f"{document.name}: it has {counted(len(graph.edges), 'link')}, but declares {declared}."
        )
    line, first = metadata.get("FIRST THRU NODE", (0, "1"))
    if not _NODE.fullmatch(first):
        raise document.error(line, f"FIRST THRU NODE is {quoted(first)}. Give a node's number.")
    zones = [name for name in network._nodes if name.isdecimal() and 0 < int(name) < int(first)]
    for name in zones:
        network._nodes[name] = network._nodes[name]._replace(carries_through=False)
    if zones:
        document.account.remarks.append(
            f"no through traffic passes the {counted(len(zones), 'zone')}"
        )
    elif not line:
        document.account.remarks.append(
            "FIRST THRU NODE is not stated, so every node carries through traffic"
        )
    return network


def _require_capacities(document: Document, line: int, heading: str) -> None:
    """The flow file and the trips file that come with a network look much like it."""
    if re.match(r"origin\s+\d", heading, re.IGNORECASE):
        raise document.error(line, "these are trips, not links. Give the file that ends in _net.")
    if (third := _HEADING.match(heading)) and not third[1].lower().startswith("cap"):
        raise document.error(
            line, f"{quoted(third[1])} is not a capacity. Give the file that ends in _net.tntp."
        )
