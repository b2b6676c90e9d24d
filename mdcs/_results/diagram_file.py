"""An answer saved as its diagram: a JSON result that has `diagram` in place of `cut_sets`."""

from __future__ import annotations

import os
from contextlib import nullcontext
from typing import Any, BinaryIO

from mdcs._errors import InputError
from mdcs._files import FilePath, atomic_file
from mdcs._limits import Limits
from mdcs._model.problem import plain_data
from mdcs._results.appearance import appearance_of
from mdcs._results.diagrams import diagram_of, renamed, sweep_of
from mdcs._results.listing import Listing
from mdcs._results.members import Roster
from mdcs._results.summary import summary
from mdcs._text import to_json_page
from mdcs_solver.diagram import Diagram
from mdcs_solver.instance import Member

FORMAT = "diagram"
_VERSION = 2  # whatever the problem, since the first release had no such files
_KEYS = ("events", "sweep", "root", "nodes")


def save_diagram(listing: Listing, file: FilePath | BinaryIO, limits: Limits) -> None:
    with limits.enforced():
        diagram = diagram_of(listing, sweep_of(listing.reduction))
        # One string, which is read many times faster than a list of numbers.
        nodes = ", ".join(f"{level} {low} {high}" for level, low, high in diagram.nodes)
    content = summary(listing) | {"format_version": _VERSION}
    content |= {"problem": plain_data(listing.problem), **appearance_of(listing.problem)}
    events = [[each] if isinstance(each, str) else list(each) for each in diagram.events]
    content["diagram"] = dict(zip(_KEYS, (events, diagram.sweep, diagram.root, nodes), strict=True))
    with atomic_file(file) if isinstance(file, str | os.PathLike) else nullcontext(file) as stream:
        stream.write(to_json_page(content).encode())


def require_whole(
    limit: int | None, residual_flow: bool, vectors: bool, sort: str, count: bool = False
) -> None:
    given = {
        "--count": count,
        "--limit": limit is not None,
        "--residual-flow": residual_flow,
        "--vectors": vectors,
        "--sort": sort != "file",
    }
    for flag in filter(given.__getitem__, given):
        raise InputError(f"A diagram is the whole answer, so {flag} does not apply. Leave it out.")


def diagram_in(result: dict[str, Any], known: Roster, name: str) -> Diagram:
    """`result` is a file's JSON, with its numbers as text."""
    try:
        data = result["diagram"]
        if "cut_sets" in result:
            raise ValueError("the file lists cut_sets too")
        if not isinstance(data, dict) or data.keys() != set(_KEYS):
            raise ValueError(f"it must have just these keys: {', '.join(_KEYS)}")
        if not isinstance(data["events"], list) or not isinstance(data["nodes"], str):
            raise ValueError("its events must be a list, and its nodes text")
        rows = [node.split() for node in data["nodes"].split(",")] if data["nodes"] else []
        if not all(len(row) == 3 and all(map(str.isdecimal, row)) for row in rows):
            raise ValueError("each node must be three whole numbers")
        if not str(data["root"]).isdecimal():
            raise ValueError("its root must be a whole number")
        nodes = [tuple(map(int, row)) for row in rows]
        events = list(map(_member, data["events"]))
        diagram = renamed(Diagram(events, nodes, int(data["root"]), _texts(data["sweep"])), known)
        diagram.levels()
        if diagram.counts(0):
            raise ValueError("it has a set with no components")
    except InputError as error:
        raise InputError(f"{name}, in its diagram: {error}") from None
    except ValueError as error:
        raise InputError(f"{name}: its diagram is damaged ({error}). Solve again.") from None
    return diagram


def _member(event: Any) -> Member:
    if len(texts := _texts(event)) not in (1, 2):
        raise ValueError("each event must be an id, with a level or without")
    return (texts[0], texts[1]) if texts[1:] else texts[0]


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
        raise ValueError("each event, and the sweep, must be a list of text")
    return values
