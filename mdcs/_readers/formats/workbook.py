"""Excel workbooks (xlsx), through openpyxl. Formulas are not run: their saved values are read."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError, listed, quoted
from mdcs._numbers import EXACT, spelled
from mdcs._readers.common.cells import TypedNumber
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.table import HeaderTest, NumberedRow, Table, under_header

MAX_UNPACKED = 512 << 20
_MAX_CELLS = 50_000_000
_MAX_ROW = 1 << 20  # Excel's own


def tables(document: Document, options: ReadOptions, is_header: HeaderTest) -> list[Table]:
    """The tables of the sheets asked for, or of all the visible sheets that have one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            return _tables(document, options, is_header)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part makes its parsers raise
        reason = quoted(error) if str(error) else type(error).__name__
        raise document.error(
            None, f"it is no readable workbook ({reason}). Save it as xlsx."
        ) from None


def _tables(document: Document, options: ReadOptions, is_header: HeaderTest) -> list[Table]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            limit = f"{MAX_UNPACKED >> 20} MB"
            raise document.error(None, f"it unpacks to over {limit}. Save the sheet as CSV.")
    book = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for name in set(options.sheets) - sheets.keys():
        raise document.error(None, f"it has no sheet {quoted(name)}. Choose from {listed(sheets)}.")
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]

    found = []
    for name in dict.fromkeys(options.sheets or visible):
        source = f"{document.name}, sheet {quoted(name)}"
        table = under_header(source, name, _rows(document, sheets[name]), is_header)
        if table and table.rows:
            table.row_word, table.decimal_mark, table.likely_mark = "row", options.decimal_mark, "."
            found.append(table)
        elif options.sheets:
            return []
    if found:
        used = [table.stem for table in found]
        if skipped := [name for name in sheets if name not in used]:
            found[0].notes.append(f"{document.name}: skipped the sheets {listed(skipped)}")
        if len(found) > 1 and not options.sheets:
            document.warnings.append(
                f"{document.name}: joined the sheets {listed(used)}. Choose with --sheet NAME."
            )
    return found


def _rows(document: Document, sheet: Any) -> Iterator[NumberedRow]:
    sheet.reset_dimensions()  # the declared size is often wrong
    cell_count = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cell_count += len(row)
        if cell_count > _MAX_CELLS or number > _MAX_ROW:
            raise document.error(None, f"it has over {_MAX_CELLS:,} cells. Save the sheet as CSV.")
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    number = Decimal(repr(value))
    if "%" in cell.number_format:
        return TypedNumber(spelled(number.scaleb(2, EXACT)) + "%")
    # Under a format such as 000 the cell shows 007, and that is the name its author knows.
    width = len(cell.number_format) if set(cell.number_format) == {"0"} else 0
    return TypedNumber(spelled(number).zfill(width))
