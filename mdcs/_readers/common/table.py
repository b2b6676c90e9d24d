"""Rows of text under a header: the form in which most readers hand their content on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TypeVar

from mdcs._errors import InputError, listed, quoted
from mdcs._readers.common import cells, columns

T = TypeVar("T")
NumberedRow = tuple[int, list[str]]
HeaderTest = Callable[[Sequence[str]], bool]

HEADER_ROWS = 50  # how far down a header is looked for
MAX_ROWS = 5_000_000


@dataclass
class Table:
    source: str  # the file, and the sheet if it has any
    stem: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    row_word: str = "line"
    decimal_mark: str | None = None  # None: to be told from the cells
    likely_mark: str | None = None  # what to assume where the cells do not tell
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: dict[str, str] = field(default_factory=dict)  # the column found for each role
    _name_columns: set[int] = field(default_factory=set)

    def where(self, row: int) -> str:
        return f"{self.source}, {self.row_word} {self.lines[row]}"

    def find(self, role: str, chosen: Mapping[str, str], names: str = "") -> int | None:
        """The column that the user chose for a role, or else the one with a usual name."""
        if role in chosen:
            column = columns.named(self.header, chosen[role])
            if column is None:
                raise InputError(
                    f"{self.source}: no single column is called {quoted(chosen[role])}. "
                    f"Choose from {listed(filter(None, self.header), 30)}."
                )
            return column
        return columns.usual(self.header, names or columns.NAMES[role])

    def names(self, column: int, role: str) -> list[str]:
        self.used[role] = self.header[column]
        self._name_columns.add(column)
        return [row[column] for row in self.rows]

    def flags(self, column: int | None, role: str) -> list[bool | None]:
        return self._converted(column, role, cells.to_flag)

    def numbers(
        self, column: int | None, role: str, convert: Callable[[str, str], T]
    ) -> list[T | None]:
        # Under a heading such as "availability (%)" every cell is a percentage.
        in_percent = column is not None and columns.unit(self.header[column]) in ("%", "percent")

        def number(text: str, what: str) -> T:
            is_plain = self.decimal_mark != "," and cells.is_plain(text)
            if not is_plain and not isinstance(text, cells.TypedNumber):
                text = cells.with_point(text, self._mark_for(text))
            return convert(text + "%" * (in_percent and not text.endswith("%")), what)

        return self._converted(column, role, number)

    def _converted(
        self, column: int | None, role: str, convert: Callable[[str, str], T]
    ) -> list[T | None]:
        if column is None:
            return [None] * len(self.rows)
        self.used[role] = self.header[column]
        texts = [row[column] for row in self.rows]
        values: dict[str, T | None] = dict.fromkeys(texts)  # each spelling is converted once
        what = "the " + role.replace("_", " ")
        for text in values:
            try:
                values[text] = None if text in cells.BLANKS else convert(text, what)
            except InputError as error:
                raise InputError(f"{self.where(texts.index(text))}: {error}") from None
        return [values[text] for text in texts]

    def _mark_for(self, text: str) -> str:
        if self.decimal_mark:
            return self.decimal_mark
        if not cells.reads_either_way(text):
            return max(cells.marks_shown([text]), default=".")
        if len(self._marks_shown) == 1:
            return max(self._marks_shown)
        if self.likely_mark == "." and "." in text and not self._marks_shown:
            return "."
        whole = text.replace(",", "").replace(".", "")
        raise InputError(
            f"{quoted(text)} is ambiguous: it could be {whole} or {text.replace(',', '.')}. "
            "Pass --decimal-mark . or --decimal-mark , to say which mark is the decimal one."
        )

    @cached_property
    def _marks_shown(self) -> set[str]:
        others = [i for i in range(len(self.header)) if i not in self._name_columns]
        texts = {row[i] for row in self.rows for i in others}
        marks = cells.marks_shown(t for t in texts if not isinstance(t, cells.TypedNumber))
        # A list such as "1,2" in a comma-separated file is no sign of decimal commas.
        return {"."} if self.likely_mark == "." and len(marks) == 2 else marks


def under_header(
    source: str, stem: str, rows: Iterable[NumberedRow], is_header: HeaderTest
) -> Table | None:
    """The table that begins at the first header, past any title and without empty rows."""
    filled = _filled(rows)
    for skipped, (line, header) in enumerate(islice(filled, HEADER_ROWS)):
        if is_header(header):
            table = Table(source, stem, header, [], [])
            if skipped:
                table.notes.append(f"{source}: skipped what stands above the header, line {line}")
            _fill(table, filled)
            return table
    return None


def from_records(source: str, stem: str, records: Sequence[tuple[int, Mapping[str, str]]]) -> Table:
    """A table of the attributes of a graph's edges or nodes."""
    header = list({name: None for _, record in records for name in record})
    if len(header) * len(records) > 40 * MAX_ROWS:
        raise InputError(f"{source}: {len(header):,} attributes are too many. Keep those needed.")
    rows = [[record.get(name, "").strip() for name in header] for _, record in records]
    return Table(source, stem, header, rows, [line for line, _ in records], decimal_mark=".")


def _filled(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    for line, row in rows:
        stripped = [cell.strip() for cell in row]
        if any(stripped):
            yield line, stripped


def _fill(table: Table, rows: Iterable[NumberedRow]) -> None:
    header = table.header
    while not header[-1]:
        header.pop()
    width = len(header)
    for line, row in rows:
        if row[0].startswith("#") and width > 1 and not any(row[1:]):
            table.notes.append(f"{table.source}, line {line}: skipped a comment")
            continue
        if len(row) != width:
            if any(row[width:]):
                raise InputError(
                    f"{table.source}, line {line}: the row has more cells than the header's "
                    f"{width}. Name every column, and put quotes around a cell with a separator."
                )
            row = (row + [""] * width)[:width]
        if row == header:
            table.notes.append(f"{table.source}, line {line}: skipped a repeat of the header")
            continue
        table.rows.append(row)
        table.lines.append(line)
        if len(table.rows) > MAX_ROWS:
            raise InputError(f"{table.source}: it has over {MAX_ROWS:,} rows. Use a part of it.")
