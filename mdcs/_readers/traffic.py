"""A traffic matrix: a table of demands, a square matrix, an SNDlib file or a TNTP trips file.

Each form is turned into a table `from,to,demand`, so that all share its tolerance and its account.
"""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from mdcs._errors import InputError, listed, quoted
from mdcs._files import FilePath
from mdcs._model.network import Network
from mdcs._model.problem import Demand
from mdcs._model.terminals import NodeFinder
from mdcs._numbers import EXACT, Number, counted, spelled, to_amount, total
from mdcs._readers.common import cells, columns, conventions, xml_tree
from mdcs._readers.common.capacities import flow_amounts
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.table import Table
from mdcs._readers.detection import NoHeaderError, detect, read_table
from mdcs._readers.formats import data_frame, sndlib
from mdcs._readers.formats.data_frame import DataFrame
from mdcs._text import from_csv_cell
from mdcs._units import flow_unit

_Rows = list[dict[str, Any]] | Sequence[tuple[Any, Any, Number]]
TrafficSpec = FilePath | DataFrame | _Rows | Mapping[tuple[Any, Any], Number]

FORM = "from,to,demand"
_ROLES = conventions.TRAFFIC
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
    elif isinstance(source, list | tuple) and not any(isinstance(r, Mapping) for r in source):
        name, entries = "The traffic", list(map(_listed_entry, source))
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

    def heads_a_matrix(self, row: Sequence[str]) -> bool:
        """A matrix has nodes over all its columns but the first."""
        names = [name for name in row[1:] if name]
        return 2 * sum(map(self.knows, names)) > len(names) > 1 and not self.knows(row[0])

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


def _listed_entry(row: Any) -> _Entry:
    if not isinstance(row, list | tuple) or len(row) != 3:
        raise InputError(f"The traffic has the row {row!r}. Give each as (from, to, demand).")
    return _entry((row[0], row[1]), row[2])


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
        table = _in_file(document, options, ends)
    is_matrix = ends.heads_a_matrix(table.header) and not _has_demands(table.header, None)
    return _unfolded(table) if is_matrix else table


def _in_file(document: Document, options: ReadOptions, ends: _Ends) -> Table:
    """Best a table with a column of demands, and not a sheet that has been read as links."""
    taken = {name for file, name in document.account.sheets if file == document.name}
    is_sure = partial(_is_sure_header, ends, document.account.demand_column)
    with suppress(NoHeaderError):
        table = read_table(document, options, is_sure, FORM)
        if table.stem not in taken:
            return table
        if len(taken) > 1 and not columns.capacity_candidates(table.header):
            raise InputError(
                f"{table.source}: it was also read as links. Name the network's sheets with "
                "--sheet NAME."
            )
    return read_table(document, options, partial(_is_header, ends), FORM)


def _with_row_names(frame: Any) -> Any:
    """A square DataFrame has the sources in its index."""
    is_square = set(map(str, frame.index)) == set(map(str, frame.columns))
    return frame.rename_axis(index=frame.index.name or "from", columns=None) if is_square else frame


def _end_columns(header: Sequence[str]) -> tuple[int, int] | None:
    tail, head = columns.ends(header, {}) or (
        columns.usual(header, _ROLES["from"]),
        columns.usual(header, _ROLES["to"]),
    )
    return None if tail is None or head is None else (tail, head)


def _demand_column(header: Sequence[str], chosen: str | None) -> int | None:
    if chosen is not None:
        return columns.named(header, chosen)
    units = [column for column, name in enumerate(header) if _is_a_unit(name)]
    usual = columns.usual(header, _ROLES["demand"])
    return units[0] if usual is None and len(units) == 1 else usual


def _is_a_unit(text: str) -> bool:
    return len(text) > 1 and bool(flow_unit(text))  # a lone A is an end, not an ampere


def _has_demands(header: Sequence[str], chosen: str | None) -> bool:
    return bool(_end_columns(header)) and _demand_column(header, chosen) is not None


def _is_header(ends: _Ends, row: Sequence[str]) -> bool:
    return ends.heads_a_matrix(row) or bool(_end_columns(row))


def _is_sure_header(ends: _Ends, chosen: str | None, row: Sequence[str]) -> bool:
    return ends.heads_a_matrix(row) or _has_demands(row, chosen)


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
    corner = matrix.header[0]
    words = (corner, *re.split(r"[\s,:;()\[\]]+", corner))
    unit = next(filter(_is_a_unit, words), columns.unit(corner))
    return replace(
        matrix,
        header=["from", "to", columns.headed("demand", unit)],
        rows=[row for _, row in filled],
        lines=[line for line, _ in filled],
        used={},
        _read=set(),
    )


def _entries(table: Table) -> list[_Entry]:
    table.subject = "traffic"
    ends = _end_columns(table.header)
    assert ends
    sources, sinks = map(partial(_nodes_under, table), ends, ("from", "to"))
    amounts = flow_amounts(table, _demands_in(table, ends), "demand", {})
    if (label := columns.usual(table.header, conventions.TRAFFIC_LABELS)) is not None:
        table.dismiss(label)
    table.close(_ROLES)
    entries: list[_Entry] = []
    for row, amount in enumerate(amounts):
        if amount is None:
            raise InputError(f"{table.where(row)}: the demand is missing. Fill it in, or write 0.")
        entries.append((table.where(row), sources[row], sinks[row], amount))
    return entries


def _demands_in(table: Table, ends: tuple[int, int]) -> int:
    header, chosen = table.header, table.account.demand_column
    others = [column for column in range(len(header)) if column not in ends]
    column = table.find("demand", {"demand": chosen}) if chosen else _demand_column(header, None)
    if column not in others:
        names = listed(filter(None, (header[other] for other in others)))
        advice = f"It could be {names}. Name it with --column demand=NAME."
        raise InputError(
            f"{table.source}: no column is known to hold the demand. "
            + (advice if names else "Add one called demand.")
        )
    # The user has chosen among the columns of amounts, such as one for each hour.
    alarming = conventions.ALARMING_WORDS.difference(_ROLES["demand"].split())
    for other in others if chosen else ():
        is_amount = all(map(cells.is_number, table.spellings(other)))
        if other != column and is_amount and not columns.words(header[other]) & alarming:
            table.dismiss(other)
    if _is_a_unit(header[column]):
        header[column] = columns.headed("demand", header[column])
    return column


def _nodes_under(table: Table, column: int, role: str) -> list[str]:
    names, zones = table.filled_names(column, role), table.account.zones
    if columns.key(table.header[column]) not in conventions.ZONE_ENDS:
        return names
    if not zones:
        table.doubt(
            "its zones are taken as node ids. If they differ, give a table node_id,zone_id with "
            "--nodes FILE."
        )
        return names
    found = [zones.get(name.removesuffix(".0"), []) for name in names]
    for row in (row for row, nodes in enumerate(found) if len(nodes) != 1):
        count = counted(len(found[row]), "node") if found[row] else "no node"
        raise InputError(
            f"{table.where(row)}: the zone {quoted(names[row])} has {count}. In the table of "
            "nodes, give that zone_id to the one where its traffic starts and ends."
        )
    return [nodes[0] for nodes in found]


def _as_table(document: Document, rows: Sequence[tuple[int, list[str]]], unit: str = "") -> Table:
    lines, content = [line for line, _ in rows], [row for _, row in rows]
    header = ["from", "to", columns.headed("demand", unit)]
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
    return _as_table(document, rows, sndlib.unit_of(document))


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
