"""Rows of text under a header: the form in which most readers hand their content on.

A table knows which of its columns have been read. `close` enters all the others in the account,
so a reader cannot drop one without a word.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import compress
from typing import TypeVar

from mdcs._errors import InputError, listed, quoted
from mdcs._model.account import Account
from mdcs._model.columnar import Coded, distinct, few_repeats
from mdcs._model.columnar import column as cells_under
from mdcs._readers.common import cells, columns, conventions

T = TypeVar("T")

MAX_ROWS = 5_000_000
_LONGEST_REMARK = 200  # longer cells are geometry, which is slow to search
_PLAIN_LINES = re.compile(r"(?:[0-9]{1,99}+(?:\.[0-9]{1,99}+)?+\n)*+")
_EITHER_WAY_LINE = re.compile(r"^[1-9][0-9]{0,2}\.[0-9]{3}$", re.MULTILINE)


@dataclass
class Table:
    source: str  # the file, and the sheet if it has any
    stem: str
    account: Account
    header: list[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    row_word: str = "line"
    decimal_mark: str | None = None  # None: to be told from the cells
    likely_mark: str | None = None  # what to assume where the cells do not tell
    subject: str = ""  # what the rows are, where they are not links: "node"
    used: dict[str, str] = field(default_factory=dict)  # the column found for each role
    _read: set[int] = field(default_factory=set)
    _name_columns: set[int] = field(default_factory=set)

    def where(self, row: int) -> str:
        return f"{self.source}, {self.row_word} {self.lines[row]}"

    def doubt(self, text: str, row: int | None = None) -> None:
        self.account.doubts.append(f"{self.source if row is None else self.where(row)}: {text}")

    def remark(self, text: str) -> None:
        self.account.remarks.append(f"{self.source}: {text}")

    def keep(self, wanted: Sequence[bool]) -> None:
        self.rows, self.lines = (
            list(compress(self.rows, wanted)),
            list(compress(self.lines, wanted)),
        )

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
        names = names or conventions.NAMES[role]
        column = columns.usual(self.header, names)
        if column is not None and columns.key(self.header[column]) in conventions.NEED_NUMBERS:
            numbers = (cells.split_unit(text)[0] for text in self.spellings(column))
            if not any(map(cells.is_number, numbers)):
                others = (name for name in names.split() if name not in conventions.NEED_NUMBERS)
                return columns.usual(self.header, " ".join(others))
        return column

    def under(self, column: int) -> Sequence[str]:
        return cells_under(self.rows, column)

    def different(self, column: int) -> dict[str, None]:
        return distinct(self.under(column))

    def spellings(self, column: int) -> set[str]:
        """The different things that a column's cells say. Looking does not count as using."""
        return self.different(column).keys() - cells.BLANKS

    def texts(self, column: int, role: str) -> list[str]:
        self._use(column, role)
        texts = self.under(column)
        return texts.by_row(texts.different) if isinstance(texts, Coded) else list(texts)

    def names(self, column: int, role: str) -> list[str]:
        self._name_columns.add(column)
        texts = self.texts(column, role)
        if not cells.SPOILED.isdisjoint(few_repeats(self.under(column))):
            raise self._spoiled(column, next(filter(cells.SPOILED.__contains__, texts)))
        return texts

    def filled_names(self, column: int, role: str) -> list[str]:
        names = self.names(column, role)
        if "" in few_repeats(self.under(column)):
            raise InputError(
                f"{self.where(names.index(''))}: the cell under {quoted(self.header[column])} is "
                "empty. Fill it in, or delete the row."
            )
        return names

    def labels(self, chosen: Mapping[str, str], taken: Collection[int | None]) -> list[str | None]:
        """What people call each row. `taken` are the columns that have another role."""
        found = (self.find("label", chosen, name) for name in conventions.LABELS.split())
        column = next((each for each in found if each is not None and each not in taken), None)
        if column is None:
            return [None] * len(self.rows)
        # A label may also hold the missing capacities, or say "planned". `close` then tells.
        may_be_more = self._sounds_alarming(column) or (
            not self.subject and "capacity" not in self.used
        )
        if "label" in chosen or not may_be_more:
            self.texts(column, "label")
        empty = cells.BLANKS | cells.SPOILED
        return [None if text in empty else str(text) for text in self.under(column)]

    def require_distinct(self, ids: Sequence[str]) -> None:
        if len(ids.different if isinstance(ids, Coded) else set(ids)) == len(ids):
            return
        first: dict[str, int] = {}
        for row, name in enumerate(ids):
            if first.setdefault(name, row) != row:
                raise InputError(
                    f"{self.where(row)}: the id {quoted(name)} is repeated from {self.row_word} "
                    f"{self.lines[first[name]]}. Give each its own id."
                )

    def flags(self, column: int | None, role: str) -> list[bool | None]:
        return self.converted(column, role, cells.to_flag)

    def numbers(
        self, column: int | None, role: str, convert: Callable[[str, str], T]
    ) -> list[T | None]:
        return self.converted(column, role, lambda text, what: convert(self.plain(text), what))

    def measures(
        self, column: int | None, role: str, convert: Callable[[str, str, str], T]
    ) -> list[T | None]:
        """`convert` gets a number, and the unit that its cell or else the heading gives."""
        heading = "" if column is None else columns.unit(self.header[column])

        def measure(text: str, what: str) -> T:
            number, unit = cells.split_unit(text)
            return convert(self.plain(number), unit or heading, what)

        return self.converted(column, role, measure)

    def plain_amounts(self, column: int, role: str) -> list[Decimal | None] | None:
        """All at once, which a long table needs. None unless each cell is digits and a point."""
        texts = self.under(column)
        if not isinstance(texts, Coded) or self.decimal_mark == ",":
            return None
        lines = "\n".join([*texts.different, ""])
        if not _PLAIN_LINES.fullmatch(lines):
            return None
        # 1.000 may be a thousand. The table has one decimal mark, so one such cell speaks for all.
        if doubtful := _EITHER_WAY_LINE.search(lines):
            try:
                if self.plain(doubtful[0]) != doubtful[0]:
                    return None
            except InputError:
                return None
        self._use(column, role)
        return texts.by_row(list[Decimal | None](map(Decimal, texts.different)))

    def converted(
        self, column: int | None, role: str, convert: Callable[[str, str], T]
    ) -> list[T | None]:
        if column is None:
            return [None] * len(self.rows)
        texts = self.texts(column, role)
        values: dict[str, T | None] = dict(self.different(column))  # each is converted once
        what = "the " + role.replace("_", " ")
        for text in values:
            if text == cells.NOT_AVAILABLE:
                self.doubt(f"{what} is {text}, and is read as missing.", texts.index(text))
            elif text in cells.SPOILED:
                raise self._spoiled(column, text)
            try:
                values[text] = None if text in cells.BLANKS else convert(text, what)
            except InputError as error:
                raise InputError(f"{self.where(texts.index(text))}: {error}") from None
        return list(map(values.__getitem__, texts))

    def plain(self, text: str) -> str:
        """A number with a decimal point and no grouping."""
        if isinstance(text, cells.TypedNumber) or (
            self.decimal_mark != "," and cells.is_plain(text)
        ):
            return text
        return cells.unwrapped(text) or cells.with_point(text, self._mark_for(text))

    def dismiss(self, column: int) -> None:
        """The reader knows that this column changes nothing here."""
        if column not in self._read:
            self._read.add(column)
            self.account.pass_over(self.source, self._title(column), is_harmless=True)

    def explain(self, column: int, text: str) -> None:
        """The column is not used, and this note says why."""
        self._read.add(column)
        self.doubt(text)

    def close(self, roles: Mapping[str, str]) -> None:
        """Account for every column. `roles` has the usual names of what a column here can be."""
        for role, name in self.used.items():
            self.account.use(f"{self.subject} {role}".strip(), name)
        lacks_capacity = "capacity" in roles and "capacity" not in self.used and not self.subject
        for column in sorted(set(range(len(self.header))) - self._read):
            name = self.header[column]
            is_harmless = self._is_idle(column) or (
                columns.is_harmless(name)
                and not (lacks_capacity and columns.key(name) in conventions.MAYBE_CAPACITY)
                and not self._sounds_alarming(column)
            )
            self.account.pass_over(self.source, self._title(column), is_harmless)
            meant = None if is_harmless else columns.near_miss(name, roles)
            if meant and meant not in self.used:
                self.doubt(f"did you mean {meant} by {quoted(name)}? If so, rename it.")

    def _use(self, column: int, role: str) -> None:
        self.used[role] = self.header[column]
        self._read.add(column)

    def _title(self, column: int) -> str:
        return f"{self.subject} {self.header[column] or f'column {column + 1}'}".strip()

    def _sounds_alarming(self, column: int) -> bool:
        remarks = (
            text
            for text in self.spellings(column)
            if text[0].isalpha() and len(text) <= _LONGEST_REMARK
        )
        return bool(re.search(conventions.ALARMING_CELL, "\n".join(remarks).lower(), re.MULTILINE))

    def _is_idle(self, column: int) -> bool:
        """Whether a column is empty, holds only a default, or is the index that pandas writes."""
        name = self.header[column]
        if column == 0 and columns.key(name) in ("", "unnamed0"):
            return True
        neutral = conventions.NEUTRAL.get(columns.key(name), frozenset())
        return all(text in cells.BLANKS or text.lower() in neutral for text in self.under(column))

    def _spoiled(self, column: int, text: str) -> InputError:
        place = self.where([row[column] for row in self.rows].index(text))
        cell = f"{place}: the cell under {quoted(self.header[column])}"
        if text == cells.UNCOMPUTED:
            return InputError(
                f"{cell} is a formula that was saved without its value. Open the workbook in a "
                "spreadsheet program, recalculate it and save it."
            )
        return InputError(f"{cell} shows the error {text}. Correct it, or delete the row.")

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
        texts = {text for i in others for text in self.under(i)}
        marks = cells.marks_shown(
            cells.split_unit(text)[0] for text in texts if not isinstance(text, cells.TypedNumber)
        )
        # A list such as "1,2" in a comma-separated file is no sign of decimal commas.
        return {"."} if self.likely_mark == "." and len(marks) == 2 else marks


def from_records(
    source: str, stem: str, account: Account, records: Sequence[tuple[int, Mapping[str, str]]]
) -> Table:
    """A table of the attributes of a graph's edges or nodes."""
    header = list({name: None for _, record in records for name in record})
    if len(header) * len(records) > 40 * MAX_ROWS:
        raise InputError(f"{source}: {len(header):,} attributes are too many. Keep those needed.")
    rows = [[record.get(name, "").strip() for name in header] for _, record in records]
    lines = [line for line, _ in records]
    return Table(source, stem, account, header, rows, lines, decimal_mark=".")
