"""CSV and TSV. The separator is the one under which a row reads as the expected header."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from mdcs._errors import InputError
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.rows import HeaderTest, NumberedRow, under_header
from mdcs._readers.common.table import Table

_SEPARATORS = ",;\t| "
_MAX_CELL = 1 << 24  # a link's geometry can pass the csv module's own limit


def tables(document: Document, options: ReadOptions, is_header: HeaderTest) -> list[Table]:
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL))
    for separator in _SEPARATORS:
        try:
            rows = numbered_rows(document, separator)
            table = under_header(document.name, document.stem, document.account, rows, is_header)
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
        io.StringIO(document.text),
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
