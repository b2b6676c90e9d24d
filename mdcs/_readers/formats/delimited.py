"""CSV and TSV. The separator is the one under which a row reads as the expected header."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, starmap

from mdcs import _kernels
from mdcs._errors import InputError
from mdcs._limits import pause
from mdcs._model.columnar import Coded, Columns, few_repeats
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.rows import HeaderTest, NumberedRow, under_header
from mdcs._readers.common.table import MAX_ROWS, Table

_SEPARATORS = ",;\t| "
_PIECE = 1 << 16  # characters
_MAX_CELL = 1 << 24  # a link's geometry can pass the csv module's own limit


def tables(document: Document, options: ReadOptions, is_header: HeaderTest) -> list[Table]:
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL))
    for separator in _SEPARATORS:
        try:
            rows = numbered_rows(document, separator)
            at_once = partial(_regular_rows, document, separator)
            table = under_header(
                document.name, document.stem, document.account, rows, is_header, at_once=at_once
            )
        except _QuoteError:
            if not _has_header(document, separator, is_header):
                continue
            raise
        if table:
            table.decimal_mark = options.decimal_mark
            # Where the comma is the decimal mark, spreadsheets separate with something else.
            table.likely_mark = "." if separator == "," else None
            return [table]
    return []


def numbered_rows(document: Document, separator: str) -> Iterator[NumberedRow]:
    reader = csv.reader(
        chain.from_iterable(map(io.StringIO, _pieces(document.text, 0))),
        delimiter=separator,
        quotechar=_quote_in(document.text, separator),
        skipinitialspace=True,
    )
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and reader.line_num >= document.line_count:
                _require_closed_quotes(document, line)
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise _unclosed(document, line) from None


def _regular_rows(
    document: Document, separator: str, line: int, header: list[str]
) -> Columns[tuple[str, ...]] | None:
    """The rows under the header, if each is one line, as wide as the header, and plainly data."""
    text, start = document.text, 0
    if "" in header or text.count("\n") > MAX_ROWS + line or any("\n" in name for name in header):
        return None
    for _ in range(line):
        start = text.find("\n", start) + 1 or len(text)
    if any(text[text.rfind("\n", 0, max(start - 1, 0)) + 1 : start].count(q) % 2 for q in "\"'"):
        return None  # the header may go on in the next line
    quote, width = _quote_in(document.text, separator), len(header)
    columns: Sequence[Sequence[str]] | None = None
    if _kernels.available() and separator != " ":  # several spaces count as one
        from mdcs._kernels.model.texts import split

        with suppress(UnicodeError):  # half of a surrogate pair, which some encodings can spell
            place = len(text[:start].encode())
            coded = split(text, place, ord(separator), ord(quote), width, pause)
            columns = list(starmap(Coded, coded or ()))
    columns = columns or _columns(text.rstrip("\n"), start, separator, quote, width)
    if not columns or not 0 < len(columns[0]) <= MAX_ROWS:
        return None
    first = list(few_repeats(columns[0]))
    is_suspect = "" in first or header[0] in first or "#" in "".join(first)
    for row in zip(*columns, strict=True) if is_suspect else ():
        if not any(row) or list(row) == header or row[0].startswith("#"):
            return None
    return Columns(tuple, *columns)


def _columns(
    text: str, start: int, separator: str, quote: str, width: int
) -> list[list[str]] | None:
    columns: list[list[str]] = [[] for _ in range(width)]
    for piece in _pieces(text, start):
        if not (found := _cells_by_column(piece, separator, quote, width)):
            return None
        for column, texts in zip(columns, found, strict=True):
            column += texts
    return columns


def _cells_by_column(piece: str, separator: str, quote: str, width: int) -> list[list[str]] | None:
    lines = piece.removesuffix("\n").split("\n")
    try:
        rows = list(
            csv.reader(
                lines, delimiter=separator, quotechar=quote, skipinitialspace=True, strict=True
            )
        )
    except csv.Error:
        return None
    if len(rows) != len(lines) or set(map(len, rows)) != {width}:
        return None
    return [list(map(str.strip, texts)) for texts in zip(*rows, strict=True)]


def _pieces(text: str, start: int) -> Iterator[str]:
    """Whole lines, as many as stay in the processor's cache while they are taken apart."""
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _quote_in(text: str, separator: str) -> str:
    """Single quotes, as PyPSA-Eur writes, if every cell that opens with one closes with one."""
    if "'" not in text:
        return '"'
    start = rf"(?:^|(?<=[{separator}])) *"
    whole = re.compile(rf"{start}'(?:[^'\n]|'')*' *(?=[{separator}]|$)", re.MULTILINE)
    rest, count = whole.subn("", text)
    return "'" if count and not re.search(rf"{start}['\"]", rest, re.MULTILINE) else '"'


class _QuoteError(InputError):
    pass


def _require_closed_quotes(document: Document, line: int) -> None:
    """An open quote swallows the rest of the file, and the csv module lets that pass."""
    if document.text.split("\n", line - 1)[-1].count('"') % 2:
        raise _unclosed(document, line)


def _unclosed(document: Document, line: int) -> _QuoteError:
    return _QuoteError(document.error(line, "a quote is never closed. Close or remove it."))


def _has_header(document: Document, separator: str, is_header: HeaderTest) -> bool:
    try:
        return any(is_header(row) for _, row in numbered_rows(document, separator))
    except _QuoteError:
        return False
