"""Excel workbooks (xlsx), through openpyxl. Formulas are not run: their saved values are read."""

from __future__ import annotations

import html
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError, listed, quoted
from mdcs._numbers import EXACT, counted, spelled
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.cells import UNCOMPUTED, TypedNumber
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.rows import HeaderTest, NumberedRow, under_header
from mdcs._readers.common.table import Table
from mdcs._units import HOURS, KILOMETRES, flow_unit

MAX_UNPACKED = 512 << 20
_MAX_CELLS = 50_000_000
_MAX_ROW = 1 << 20  # Excel's own
# What openpyxl's fast mode does not tell is looked up in the sheet's XML.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)(?:<(?:\w+:)?v>([^<]*))?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^>]* hidden="(?:1|true)"')
_COMMENT = re.compile(r'<(?:\w+:)?(?:comment [^<>]*?\bref="(\w+)"|txBody\b)')
_RUN = re.compile(r"<(?:\w+:)?t(?: [^<>]*)?>([^<]*)")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')  # in a number format


def tables(document: Document, options: ReadOptions, is_header: HeaderTest) -> list[Table]:
    """The tables of the sheets asked for, or of all the visible sheets that have one."""
    options = replace(options, sheets=[document.sheet]) if document.sheet else options
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(document.data)) as archive:
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            return _tables(document, archive, options, is_header)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part makes its parsers raise
        reason = quoted(error) if str(error) else type(error).__name__
        raise document.error(
            None, f"it is no readable workbook ({reason}). Save it as xlsx."
        ) from None


def _tables(
    document: Document, archive: zipfile.ZipFile, options: ReadOptions, is_header: HeaderTest
) -> list[Table]:
    import openpyxl

    # zipfile never unpacks more than the size that a part declares.
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        limit = f"{MAX_UNPACKED >> 20} MB"
        raise document.error(None, f"it unpacks to over {limit}. Save the sheet as CSV.")
    if "xl/workbook.xml" not in (parts := archive.namelist()):
        kind = "an OpenDocument (ods) file" if "content.xml" in parts else "a zip archive"
        raise document.error(None, f"it is {kind}. Give an xlsx or a CSV file.")
    book: Any = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for name in set(options.sheets) - sheets.keys():
        raise document.error(None, f"it has no sheet {quoted(name)}. Choose from {listed(sheets)}.")
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    # A program that cannot calculate saves 0 for each formula, and asks Excel to do it on loading.
    is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))

    found, account = [], document.account
    for name in dict.fromkeys(options.sheets or visible):
        xml = archive.read(sheets[name]._worksheet_path)
        struck: set[int] = set()
        rows = _rows(document, sheets[name], _uncomputed(xml, is_stale), struck)
        source = f"{document.name}, sheet {quoted(name)}"
        table = under_header(source, name, account, rows, is_header, is_sheet=True)
        if table and table.rows:
            table.decimal_mark, table.likely_mark = options.decimal_mark, "."
            _fill_merged(table, xml)
            if hidden := set(map(int, _HIDDEN_ROW.findall(xml))).intersection(table.lines):
                table.doubt(f"read {counted(len(hidden), 'hidden row')} like any other.")
            if struck := struck.intersection(table.lines):
                table.doubt(f"read {counted(len(struck), 'struck-out row')} like any other.")
            for remark in _attached(archive, sheets[name]._worksheet_path):
                table.doubt(remark)
            found.append(table)
        elif options.sheets:
            return []
    # One workbook may hold the links and other tables, and is then read once for each.
    taken = {name for file, name in account.sheets if file == document.name}
    if not options.sheets:
        found = [table for table in found if table.stem not in taken] or found
    used = [table.stem for table in found]
    for name in sheets:
        if name in used:
            account.take_sheet(document.name, name)
        elif not taken:
            is_harmless = bool(options.sheets) or _is_harmless(sheets[name])
            account.pass_over(document.name, f"sheet {name}", is_harmless)
    if len(found) > 1 and not options.sheets:
        account.doubts.append(
            f"{document.name}: joined the sheets {listed(used)}. Choose with --sheet NAME."
        )
    return found


def _is_harmless(sheet: Any) -> bool:
    """Whether a sheet is called like a page of notes, or has nothing under a first row."""
    if columns.key(sheet.title) in conventions.HARMLESS_SHEETS:
        return True
    if re.fullmatch(conventions.HARMLESS_SHEET_FORMS, sheet.title):
        return True
    sheet.reset_dimensions()
    filled = (row for row in sheet.iter_rows(values_only=True) if set(row) - {None})
    return next(filled, None) is None or next(filled, None) is None


def _attached(archive: zipfile.ZipFile, sheet_path: str) -> Iterator[str]:
    """A note on a sheet's comments and one on its text boxes. Either may say "closed till May"."""
    from openpyxl.packaging.relationship import get_dependents

    folder, _, name = sheet_path.rpartition("/")
    parts, relations = archive.namelist(), f"{folder}/_rels/{name}.rels"
    for part in get_dependents(archive, relations) if relations in parts else ():
        if part.Type.endswith(("/comments", "/drawing")) and part.target in parts:
            _, *pieces = _COMMENT.split(archive.read(part.target).decode(errors="replace"))
            texts = (html.unescape("".join(_RUN.findall(piece))) for piece in pieces[1::2])
            # Excel begins a threaded comment with a paragraph of its own.
            said = (re.sub(r"(?s)\A\[Threaded.*?Comment:", "", text).split() for text in texts)
            remarks = [
                " ".join([f"{cell}:", *words] if cell else words)
                for cell, words in zip(pieces[::2], said, strict=True)
                if words
            ]
            if remarks:
                kind = "comments on cells" if pieces[0] else "text boxes"
                yield f"{kind} are not used: {listed(remarks, 3)}."


def _uncomputed(xml: bytes, is_stale: bool) -> dict[int, list[int]]:
    """For each row, the columns whose formula has no value."""
    from openpyxl.utils import coordinate_to_tuple

    places: dict[int, list[int]] = {}
    for attributes, value in _FORMULA.findall(xml):
        is_empty_text = b't="str"' in attributes and not is_stale
        lacks_value = is_stale if value == b"0" else not value and not is_empty_text
        if lacks_value and (cell := re.search(rb'\br="(\w+)"', attributes)):
            row, column = coordinate_to_tuple(cell[1].decode())
            places.setdefault(row, []).append(column - 1)
    return places


def _fill_merged(table: Table, xml: bytes) -> None:
    """A cell that is merged downwards shows its value in each of its rows."""
    from openpyxl.utils import column_index_from_string

    table.rows = rows = list(map(list, table.rows))
    for letters, top, bottom in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        first, end = bisect_left(table.lines, int(top)), bisect_right(table.lines, int(bottom))
        if column < len(table.header) and end - first > 1:
            for row in rows[first + 1 : end]:
                row[column] = table.rows[first][column]
            if not columns.is_harmless(name := table.header[column]):
                table.doubt(f"merged cells under {quoted(name)} hold for each of their rows.")


def _rows(
    document: Document, sheet: Any, uncomputed: dict[int, list[int]], struck: set[int]
) -> Iterator[NumberedRow]:
    """The numbers of the rows with a cell that is struck out are added to `struck`."""
    has_strikes = any(font.strike for font in sheet.parent._fonts)
    sheet.reset_dimensions()  # the declared size is often wrong
    cell_count = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cell_count += len(row)
        if cell_count > _MAX_CELLS or number > _MAX_ROW:
            raise document.error(None, f"it has over {_MAX_CELLS:,} cells. Save the sheet as CSV.")
        texts = [_text(cell) for cell in row]
        if has_strikes and any(cell.value is not None and cell.font.strike for cell in row):
            struck.add(number)
        for column in uncomputed.get(number, ()):
            texts[column] = UNCOMPUTED
        yield number, texts


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    # Excel saves 17 digits, but shows and compares 15: 100 × 0.57 is 57 there.
    number = Decimal(value if type(value) is int else f"{value:.15g}")
    style = cell.number_format.partition(";")[0]
    if "%" in _LITERAL.sub("", style):
        return TypedNumber(spelled(number.scaleb(2, EXACT)) + "%")
    # Quoted text is only shown after the number, so 0.5 under 0.0"%" is half a per cent.
    unit = "".join(map("".join, _LITERAL.findall(style))).strip()
    if unit in ("%", "ppm", *HOURS, *KILOMETRES) or flow_unit(unit):
        return TypedNumber(f"{spelled(number)} {unit}")
    # Under a format such as 000 the cell shows 007, and that is the name its author knows.
    return TypedNumber(spelled(number).zfill(len(style) if set(style) == {"0"} else 0))
