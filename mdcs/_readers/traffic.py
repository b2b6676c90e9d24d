"""A traffic matrix: a table of demands, a square matrix, an SNDlib file or a TNTP trips file.

Each form is turned into a table `from,to,demand`, so that all share its tolerance and its account.
"""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from mdcs._errors import InputError, quoted
from mdcs._files import FilePath
from mdcs._model.network import Network
from mdcs._model.problem import Demand
from mdcs._model.terminals import NodeFinder
from mdcs._numbers import EXACT, Number, counted, spelled, to_amount, total
from mdcs._readers.common import cells, columns, xml_tree
from mdcs._readers.common.capacities import flow_amounts
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.table import Table
from mdcs._readers.detection import detect, read_table
from mdcs._readers.formats import data_frame
from mdcs._readers.formats.data_frame import DataFrame
from mdcs._text import from_csv_cell

TrafficSpec = FilePath | DataFrame | list[dict[str, Any]] | Mapping[tuple[Any, Any], Number]

FORM = "from,to,demand"
_ROLES = {
    "from": "from source origin src o ozoneid fromzone",
    "to": "to target destination dst dest sink d dzoneid tozone",
    "demand": "demand demands demandvalue traffic trips volume load flow amount value bandwidth",
}
_LABELS = "id name demandid"
_TOTAL_TOLERANCE = Decimal("1e-4")  # a trips file's own total is rounded
_Entry = tuple[str, Hashable, Hashable, Decimal]  # where it stands, its two ends and its amount


def read_traffic(
    network: Network, source: TrafficSpec, encoding: str | None = None, mark: str | None = None
) -> tuple[Network, list[Demand]]:
    """The demands, and a copy of the network whose account covers them too."""
    network = replace(network, _account=deepcopy(network._account))
    finder = NodeFinder(network)
    ends = _Ends(finder, network)
    if isinstance(source, Mapping):
        name, entries = "The traffic", [_entry(pair, amount) for pair, amount in source.items()]
    else:
        table = _table(source, network, ReadOptions(encoding=encoding, decimal_mark=mark), ends)
        name, entries = table.source, _entries(table)
    demands = _merged(entries, ends, network)
    if not demands:
        raise InputError(f"{name}: it has no demand above 0 between two nodes. Fill some in.")
    network._account.doubts += finder.notes
    return network, demands


class _Ends:
    """Finds nodes. A table holds text, also where a graph's own nodes are numbers."""

    def __init__(self, finder: NodeFinder, network: Network) -> None:
        self._finder, self._names = finder, network._nodes
        self._found: dict[Hashable, str] = {}

    def knows(self, text: str) -> bool:
        return text in self._names or self._finder.knows(text)

    def find(self, wanted: Hashable) -> str:
        if wanted not in self._found:
            plain = wanted
            if isinstance(wanted, str) and not self.knows(wanted):
                plain = from_csv_cell(wanted)
            is_name = not self._finder.knows(plain) and plain in self._names
            self._found[wanted] = str(plain) if is_name else self._finder.find(plain, "end")
        return self._found[wanted]


def _entry(pair: Any, amount: Number) -> _Entry:
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise InputError(f"The traffic has the key {pair!r}. Give each demand as (from, to).")
    return f"The traffic {pair!r}", pair[0], pair[1], to_amount(amount, f"The demand {pair!r}")


def _merged(entries: Sequence[_Entry], ends: _Ends, network: Network) -> list[Demand]:
    amounts: dict[tuple[str, str], Decimal] = {}
    repeats, local = [], []
    for place, source, sink, amount in entries:
        if not amount:
            continue
        try:
            pair = ends.find(source), ends.find(sink)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if not amount.is_finite():
            raise InputError(f"{place}: the demand is unlimited. Give a number.")
        if pair[0] == pair[1]:
            local.append(place)
            continue
        repeats += [place] * (pair in amounts)
        amounts[pair] = EXACT.add(amounts.get(pair, 0), amount)
    for places, what in (
        (repeats, "for a pair that has one already, and added to it"),
        (local, "from a node to itself, and left out"),
    ):
        if places:
            network._account.doubts.append(f"{places[0]}: {counted(len(places), 'demand')} {what}.")
    return [Demand(*pair, amount) for pair, amount in amounts.items()]


def _table(source: object, network: Network, options: ReadOptions, ends: _Ends) -> Table:
    account, is_header = network._account, partial(_is_header, ends)
    if isinstance(source, DataFrame):
        table = data_frame.table_of(_with_row_names(source), account, is_header, FORM)
    elif isinstance(source, list):
        table = data_frame.table_of_rows(source, account, is_header, FORM)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} is no traffic matrix. Give a path, a DataFrame, or a "
            "mapping from pairs of nodes to demands."
        )
    else:
        document = Document(source, account, options.encoding)
        format = detect(document)
        if format in ("sndlib", "tntp"):
            return _sndlib(document) if format == "sndlib" else _trips(document)
        if format not in ("csv", "xlsx"):
            raise document.error(None, f"a {format} file holds no demands. Give a table {FORM}.")
        table = read_table(document, options, is_header, FORM)
    return table if _columns(table.header) else _unfolded(table)


def _with_row_names(frame: Any) -> Any:
    """A square DataFrame has the sources in its index."""
    is_square = set(map(str, frame.index)) == set(map(str, frame.columns))
    return frame.rename_axis(index="from", columns=None) if is_square else frame


def _columns(header: Sequence[str]) -> tuple[int, int, int] | None:
    tail, head = columns.ends(header, {}) or (
        columns.usual(header, _ROLES["from"]),
        columns.usual(header, _ROLES["to"]),
    )
    amount = columns.usual(header, _ROLES["demand"])
    return None if tail is None or head is None or amount is None else (tail, head, amount)


def _is_header(ends: _Ends, row: Sequence[str]) -> bool:
    """A matrix has nodes over all its columns but the first."""
    names = [name for name in row[1:] if name]
    is_matrix = 2 * sum(map(ends.knows, names)) > len(names) > 1 and not ends.knows(row[0])
    return is_matrix or _columns(row) is not None


def _unfolded(matrix: Table) -> Table:
    """A row for each filled cell. A matrix has the sources in its rows."""
    sources = matrix.filled_names(0, "from")
    matrix.require_distinct(sources)
    sinks = [name for name in matrix.header[1:] if name]
    for name in (name for name in sinks if sinks.count(name) > 1):
        raise InputError(f"{matrix.source}: two columns are named {quoted(name)}. Rename one.")
    if odd := sorted(set(sources) ^ set(sinks)):
        matrix.doubt(f"the matrix is not square: {quoted(odd[0])} has a row or a column only.")
    filled = [
        (line, [row[0], sink, cell])
        for line, row in zip(matrix.lines, matrix.rows, strict=True)
        for sink, cell in zip(matrix.header[1:], row[1:], strict=True)
        if cell not in cells.BLANKS or cell == cells.NOT_AVAILABLE
    ]
    matrix.remark("read as a matrix, from its rows to its columns")
    unit = columns.unit(matrix.header[0])
    return replace(
        matrix,
        header=["from", "to", f"demand ({unit})" if unit else "demand"],
        rows=[row for _, row in filled],
        lines=[line for line, _ in filled],
        used={},
        _read=set(),
    )


def _entries(table: Table) -> list[_Entry]:
    table.subject = "traffic"
    found = _columns(table.header)
    assert found
    sources, sinks = table.filled_names(found[0], "from"), table.filled_names(found[1], "to")
    amounts = flow_amounts(table, found[2], "demand", {})
    if (label := columns.usual(table.header, _LABELS)) is not None:
        table.dismiss(label)
    table.close(_ROLES)
    entries: list[_Entry] = []
    for row, amount in enumerate(amounts):
        if amount is None:
            raise InputError(f"{table.where(row)}: the demand is missing. Fill it in, or write 0.")
        entries.append((table.where(row), sources[row], sinks[row], amount))
    return entries


def _as_table(document: Document, rows: Sequence[tuple[int, list[str]]]) -> Table:
    lines, content = [line for line, _ in rows], [row for _, row in rows]
    header = FORM.split(",")
    return Table(
        document.name, document.stem, document.account, header, content, lines, "line", "."
    )


def _sndlib(document: Document) -> Table:
    rows: list[tuple[int, list[str]]] = []
    is_restricted = False
    if document.text.lstrip().startswith("<"):
        for demand in xml_tree.parse(document).all("demands", "demand"):
            rows.append(
                (demand.line, [demand.text_at(t) for t in ("source", "target", "demandValue")])
            )
            is_restricted |= any(
                c.tag in ("admissiblePaths", "maxPathLength") for c in demand.children
            )
    else:
        section = ""
        for line, text in enumerate(document.text.split("\n"), 1):
            match section, re.findall(r"[()]|[^\s()]+", text.partition("#")[0]):
                case _, []:
                    pass
                case _, ["DEMANDS" | "ADMISSIBLE_PATHS" as section, "("]:
                    pass
                case _, [")"]:
                    section = ""
                case "DEMANDS", [_, "(", source, sink, ")", _, amount, longest]:
                    rows.append((line, [source, sink, amount]))
                    is_restricted |= longest != "UNLIMITED"
                case "DEMANDS", _:
                    form = "ID ( FROM TO ) UNIT DEMAND UNLIMITED"
                    raise document.error(
                        line, f"{quoted(text.strip())} is unreadable. Write {form}"
                    )
                case "ADMISSIBLE_PATHS", _:
                    is_restricted = True
        if section == "DEMANDS":
            raise document.error(
                document.line_count, "DEMANDS is never closed. Check that it is whole."
            )
    if is_restricted:
        document.account.doubts.append(
            f"{document.name}: its limits on paths are not used. Any routing is allowed."
        )
    harmless = document.account.harmless.get(document.name, [])
    harmless[:] = [name for name in harmless if not name.startswith("demands")]
    return _as_table(document, rows)


def _trips(document: Document) -> Table:
    rows: list[tuple[int, list[str]]] = []
    origin = declared = ""
    for line, text in enumerate(document.text.split("\n"), 1):
        text = text.partition("~")[0].strip()
        if entry := re.match(r"<([^>]*)>(.*)", text):
            name = entry[1].strip().upper()
            if name == "TOTAL OD FLOW":
                declared = entry[2].strip(" \t;")
            elif name != "END OF METADATA":
                document.account.pass_over(document.name, f"<{name}>", name == "NUMBER OF ZONES")
            continue
        if start := re.match(r"origin\s+(\w+)", text, re.IGNORECASE):
            origin, text = start[1], text[start.end() :]
        for piece in filter(None, map(str.strip, text.split(";"))):
            trip = re.fullmatch(r"(\w+)\s*:\s*(\S+)", piece)
            if not trip or not origin:
                raise document.error(
                    line, f"{quoted(piece)} is no trip. Give the file that ends in _trips.tntp."
                )
            rows.append((line, [origin, trip[1], trip[2]]))
    try:
        stated = to_amount(declared, "")
        found = total(to_amount(row[2], "") for _, row in rows)
    except InputError:  # no total, or a trip that will be refused with its line
        return _as_table(document, rows)
    if found.is_finite() and abs(found - stated) > found * _TOTAL_TOLERANCE:
        document.account.doubts.append(
            f"{document.name}: its trips add up to {spelled(found)}, but it declares {declared}."
        )
    return _as_table(document, rows)
