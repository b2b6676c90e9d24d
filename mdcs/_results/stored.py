"""Reading answers back: mdcs's own result files, and any tool's list of sets."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from mdcs._engines.family import Family, TupleFamily
from mdcs._errors import InputError, MdcsError, quoted, warn
from mdcs._files import FilePath
from mdcs._model.account import Account
from mdcs._model.problem import Problem, traffic_of, with_notes, with_system
from mdcs._model.reduction import reduce_problem
from mdcs._model.restoring import restored
from mdcs._model.traffic_network import reduce_traffic
from mdcs._readers.common import columns
from mdcs._readers.common.document import Document
from mdcs._readers.formats.delimited import numbered_rows
from mdcs._results.appearance import with_appearance
from mdcs._results.cut_sets import CutSets
from mdcs._results.diagram_file import diagram_in
from mdcs._results.diagrams import Unlisted, family_of
from mdcs._results.members import Roster, member_of
from mdcs._results.statement import Statement
from mdcs._results.summary import INCOMPLETE
from mdcs._text import from_csv_cell, require_known_version
from mdcs_solver.schema import without_repeats

_SNIFFED = 1 << 12
_MAX_BYTES = 1 << 30
_CSV_HEADER = re.compile(
    r"""^[^\n]*?\bcomponent[ _]?1["']? *([,;\t|])|^[^\n]*?([,;\t|])[ "']*component[ _]?1\b""",
    re.IGNORECASE | re.MULTILINE,
)
_CSV_FIGURES = ("order", "residualflow", "formatversion", "routableshare")
_JAM = ("routable_share", "routable_fraction", "bottleneck", "crossing_demands")
_VECTOR = "capacity:"  # and an id: a column of the sets as capacity vectors
_TOTALS = (
    "demand",
    "max_flow",
    "max_order",
    "count",
    "count_by_order",
    "listed",
    "complete_to_order",
)
_TRAFFIC_TOTALS = ("demands", "traffic")


class Entry(NamedTuple):
    place: str  # where the set stands in the file
    names: list[str]
    order: Any = None
    residual_flow: Any = None
    levels: dict[str, Any] | None = None  # None in a table or text, where a name holds its level
    vector: Any = None
    short_sinks: Any = None
    jam: dict[str, Any] | None = None


@dataclass
class Claim:
    """A file that lists sets, as JSON, JSON Lines, CSV or plain text."""

    document: Document
    result: Any  # the whole JSON value, if the file is one

    @classmethod
    def read(cls, path: FilePath) -> Claim:
        document = Document(path, Account(), most=_MAX_BYTES)
        text = document.text.strip()
        result = None
        if re.match(r'\{\s*"|\[\s*[\[{\]]', text):
            try:
                result = _parsed(text)
            except RecursionError:
                raise document.error(1, "it is nested too deeply to be a list of sets.") from None
            except json.JSONDecodeError as error:
                if error.msg != "Extra data":
                    raise _not_json(document, error.lineno, error) from None
            except ValueError as error:
                raise _not_json(document, None, error) from None
        if isinstance(result, dict):
            _require_version(result.get("format_version", 1), document.name)
            if "components" in result or result.keys() == {"format_version", "complete", "listed"}:
                result = None  # JSON Lines, of a single line
        return cls(document, result)

    @cached_property
    def problem(self) -> Problem:
        if not self.document.text.strip():
            raise self.document.error(None, "it is empty. Save the result again, as JSON.")
        if not isinstance(self.result, dict) or "problem" not in self.result:
            raise self.document.error(
                None,
                "it does not hold its network. Give the network and the problem options, or a "
                "result saved by mdcs solve --format json without --count.",
            )
        problem = restored(self.result["problem"], self.document.name)
        problem = with_appearance(problem, self.result, self.document.name)
        unit, notes = self.result.get("unit"), self.result.get("notes")
        notes = tuple(map(str, notes)) if isinstance(notes, list) else ()
        return with_notes(with_system(problem, unit=unit and str(unit)), notes)

    def caveat(self, max_order: int | None) -> str | None:
        """What the file itself says that would explain missing or surplus sets."""
        result = self.result if isinstance(self.result, dict) else {}
        if not self.document.text.strip():  # as is an answer of no sets in JSON Lines
            return f"{self.document.name} is empty, so it claims that there are no sets."
        if result.get("complete") is False:
            return f"{self.document.name} is marked as incomplete."
        if (own := result.get("max_order")) and own != str(max_order):
            return f"{self.document.name} was saved with --max-order {own}. Give the same here."
        return None

    def statement(self, known: Roster) -> Statement:
        stated = Statement()
        if isinstance(self.result, dict):
            _note_totals(stated, self.result)
            stated.problem = self.problem if "problem" in self.result else None
            if "diagram" in self.result:
                diagram = diagram_in(self.result, known, self.document.name)
                return Unlisted(**vars(stated), diagram=diagram)
        for place, names, order, flow, levels, vector, short, jam in self._entries(known, stated):
            try:
                if not names:
                    raise InputError("the set has no components. Fill them in, or delete it.")
                members = (
                    known.from_text(names) if levels is None else known.from_json(names, levels)
                )
            except InputError as error:
                origin = (
                    f" It was saved for {quoted(stated.problem.name)}." if stated.problem else ""
                )
                raise InputError(f"{self.document.name}, {place}: {error}{origin}") from None
            if vector is not None:
                stated.vectors[len(stated.sets)] = vector
            if short is not None:
                stated.short_sinks[len(stated.sets)] = short
            if jam:
                stated.jams[len(stated.sets)] = jam
            stated.sets.append(members)
            stated.orders.append(order)
            stated.residual_flows.append(flow)
        warn(self.document.account.notes)
        return stated

    def _entries(self, known: Roster, stated: Statement) -> Iterator[Entry]:
        if self.result is not None:
            listed = self.result.get("cut_sets") if isinstance(self.result, dict) else self.result
            if not isinstance(listed, list):
                raise self.document.error(None, "it lists no cut_sets. Solve without --count.")
            return (self._entry(f"set {n}", entry) for n, entry in enumerate(listed, 1))
        header = _CSV_HEADER.search(self.document.text[:_SNIFFED])
        if header and not all(name in known for name in _names_in(header[0], known)):
            return self._csv_entries(header[1] or header[2])
        return self._line_entries(known, stated)

    def _entry(self, place: str, entry: Any) -> Entry:
        names = entry.get("components") if isinstance(entry, dict) else entry
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(
                f'{self.document.name}, {place}: this is no set. Write it like ["1", "2"].'
            )
        figures = entry if isinstance(entry, dict) else {}
        levels = {} if figures.get("levels") is None else figures["levels"]
        if not isinstance(levels, dict):
            raise InputError(
                f'{self.document.name}, {place}: these are no levels. Write them like {{"4": 3}}.'
            )
        order, flow, vector = map(figures.get, ("order", "residual_flow", "vector"))
        jam = {key: figures[key] for key in _JAM if figures.get(key) is not None}
        return Entry(place, names, order, flow, levels, vector, figures.get("short_sinks"), jam)

    def _csv_entries(self, separator: str) -> Iterator[Entry]:
        document, mark = self.document, "." if separator == "," else ","
        rows = (
            (line, [cell.strip() for cell in row])
            for line, row in numbered_rows(document, separator)
        )
        header = next((row for _, row in rows if "component1" in map(columns.key, row)), [])
        keys = [name if name.startswith(_VECTOR) else columns.key(name) for name in header]
        vector_keys = [key for key in keys if key.startswith(_VECTOR)]
        for name, key in zip(header, keys, strict=True):
            if key and key not in _CSV_FIGURES and not re.match(rf"component\d+$|{_VECTOR}", key):
                document.account.pass_over(document.name, name, columns.is_harmless(name))
            elif key and keys.count(key) > 1:
                raise document.error(None, f"two columns are named {quoted(name)}. Rename one.")
        for line, row in rows:
            if any(row[len(header) :]):
                raise document.error(line, "the row has more cells than the header. Name them all.")
            cells = dict(zip(keys, row, strict=False))
            _require_version(cells.get("formatversion") or 1, document.name)
            names = [c for key, c in cells.items() if c and re.fullmatch(r"component\d+", key)]
            order, flow = cells.get("order", ""), cells.get("residualflow", "")
            if any(row) and row != header and (names or order.lower() != INCOMPLETE):
                flow = flow.replace(mark, ".")
                vector = {
                    key.removeprefix(_VECTOR): cells.get(key, "").replace(mark, ".")
                    for key in vector_keys
                }
                names = [from_csv_cell(name) for name in names]
                share = cells.get("routableshare", "").replace(mark, ".")
                yield Entry(
                    f"line {line}", names, order or None, flow or None, None, vector or None
                )._replace(jam={"routable_share": share} if share else None)

    def _line_entries(self, known: Roster, stated: Statement) -> Iterator[Entry]:
        for number, line in enumerate(map(str.strip, self.document.text.split("\n")), 1):
            if line in known:
                yield Entry(f"line {number}", [line])
            elif re.match(r'\{\s*"\w+"\s*:', line):
                try:
                    entry = _parsed(line)
                except (ValueError, RecursionError) as error:
                    raise _not_json(self.document, number, error) from None
                _require_version(entry.get("format_version", 1), self.document.name)
                _note_totals(stated, entry)
                if "components" in entry or "listed" not in entry:
                    yield self._entry(f"line {number}", entry)
            elif line:
                names = _names_in(line, known)
                if not line.startswith("#") or names[0] in known:
                    yield Entry(f"line {number}", names)


def read_result(file: FilePath) -> CutSets:
    """Open a result that was saved as JSON or as a diagram. Nothing is solved or verified.

    Parameters
    ----------
    file
        Written by ``mdcs solve`` or `CutSets.write`, of this or an earlier release.

    Returns
    -------
    CutSets
        Its members are ids. It is incomplete if the file's list was cut short.

    Raises
    ------
    InputError
        If the file does not hold its problem, is damaged, or comes from a later release.

    Examples
    --------
    >>> import mdcs
    >>> problem = mdcs.define_problem(mdcs.read_network("examples/malinowski.csv"), "s", "t", 10)
    >>> mdcs.solve(problem).write("sets.json")
    >>> mdcs.read_result("sets.json")
    <CutSets: 14 minimal d-cut-sets>
    """
    claim = Claim.read(file)
    problem = claim.problem
    reduction = reduce_traffic(problem) if traffic_of(problem) else reduce_problem(problem)
    number = {member_of(event): index for index, event in enumerate(reduction.events)}
    stated = claim.statement(Roster(problem))
    result = claim.result
    try:
        family: Family
        if isinstance(stated, Unlisted) and stated.diagram:
            events = [number[member] for member in stated.diagram.events]
            family = family_of(stated.diagram, events, problem.max_order)
            listed = result["count"]
        else:
            family = TupleFamily([number[member] for member in members] for members in stated.sets)
            listed = result["listed"]
        if sum(family.counts.values()) != int(listed):
            raise ValueError
        reached = None if result["complete"] is True else _complete_to(result, int(listed))
        cut_sets = CutSets(problem, reduction, family, str(result["engine"]), reached)
    except MdcsError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise claim.document.error(None, "the result has been altered. Solve again.") from None
    cut_sets._stated = stated
    return cut_sets


def _require_version(version: object, what: str) -> None:
    """A spreadsheet may save 1 as 1.0, or as 1,00."""
    require_known_version(re.sub(r"(?<=\d)[.,]0+$", "", str(version)), what)


def _parsed(text: str) -> Any:
    """Numbers stay text, so that none is rounded."""
    return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=without_repeats)


def _note_totals(stated: Statement, record: dict[str, Any]) -> None:
    stated.totals += [(key, record[key]) for key in _TOTALS + _TRAFFIC_TOTALS if key in record]
    stated.is_partial |= record.get("complete") is False


def _complete_to(result: dict[str, Any], listed: int) -> int:
    """A list can be short because its run was stopped, or because it was cut at a limit."""
    orders = []
    if result["complete_to_order"] is not None:
        orders.append(int(result["complete_to_order"]))
    for order, count in result["count_by_order"].items():
        listed -= int(count)
        if listed < 0:
            orders.append(int(order) - 1)
    return min(orders)


def _names_in(line: str, known: Roster) -> list[str]:
    if line[0] + line[-1] in ("{}", "[]", "()"):
        line = line[1:-1]
    pieces = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else [line]
    if len(pieces) == 1 and line.strip() not in known:
        pieces = line.split()
    stripped = (piece.strip() for piece in pieces)
    return [name if name in known else name.strip("\"'") for name in stripped if name]


def _not_json(document: Document, line: int | None, error: Exception) -> InputError:
    is_deep = isinstance(error, RecursionError)
    reason = "it is nested too deeply" if is_deep else getattr(error, "msg", error)
    return document.error(line, f"this is not valid JSON ({reason}). Save the result again.")
