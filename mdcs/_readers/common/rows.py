"""Finding a table among the rows of a file or a sheet, past titles, comments and remarks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import methodcaller

from mdcs._errors import InputError, quoted
from mdcs._model.account import Account
from mdcs._numbers import counted
from mdcs._readers.common import cells, columns
from mdcs._readers.common.table import MAX_ROWS, Table
from mdcs._units import is_unit

NumberedRow = tuple[int, list[str]]
HeaderTest = Callable[[Sequence[str]], bool]

HEADER_ROWS = 50  # how far down a header is looked for


def under_header(
    source: str,
    stem: str,
    account: Account,
    rows: Iterable[NumberedRow],
    is_header: HeaderTest,
    is_sheet: bool = False,
    at_once: Callable[[int, list[str]], Sequence[Sequence[str]] | None] | None = None,
) -> Table | None:
    """The table that begins at the first header, without empty rows.

    `at_once` gives all the rows under a header on some line, unless one needs a closer look.
    """
    filled = _filled(rows, is_sheet)
    above: list[list[str]] = []
    for line, header in islice(filled, HEADER_ROWS):
        if not is_header(header):
            above.append(header)
            continue
        table = Table(source, stem, account, header, [], [], "row" if is_sheet else "line")
        if regular := at_once and at_once(line, header):
            table.rows, table.lines = regular, range(line + 1, line + 1 + len(regular))
        else:
            _fill(table, filled, is_sheet)
        like_rows = [row for row in above if _is_like_a_row(row, header)]
        if _is_a_link(header, chain(table.rows, like_rows), bool(like_rows)):
            return None
        if _may_be_a_link(header, table.rows):
            table.doubt(
                f"line {line} is read as the header, though it names two nodes. If it is a link, "
                "put a header such as from,to above it."
            )
        _lift_units(table)
        _drop_footnotes(table)
        if any(cells.is_number(cell) for row in like_rows for cell in row):
            table.doubt(f"skipped {counted(len(like_rows), 'row')} above the header.")
        elif above:
            table.remark(f"skipped what stands above the header, line {line}")
        if not regular:
            _drop_comments(table)
        return table
    return None


def _filled(rows: Iterable[NumberedRow], is_sheet: bool) -> Iterator[NumberedRow]:
    strip = methodcaller("strip") if is_sheet else str.strip  # a sheet's numbers keep their type
    for line, row in rows:
        stripped = list(map(strip, row))
        if any(stripped):
            yield line, stripped


def _is_like_a_row(row: list[str], header: list[str]) -> bool:
    return sum(map(bool, row)) == sum(map(bool, header)) > 1 and not row[0].startswith("#")


def _is_a_link(header: list[str], others: Iterable[Sequence[str]], has_rows_above: bool) -> bool:
    """In a table with no header, a link from `source` to `sink` looks like one."""
    ends = columns.ends(header, {})
    if ends is None or not (has_rows_above or any(map(cells.is_number, header))):
        return False
    return any(row[end] == header[end] for row in others for end in ends if end < len(row))


def _may_be_a_link(header: list[str], rows: Sequence[Sequence[str]]) -> bool:
    """With no other known name in it, only the nodes tell against a header `source,sink`."""
    ends = columns.ends(header, {})
    if ends is None or any(map(columns.is_harmless, header)) or columns.capacity_candidates(header):
        return False
    return all(any(row[end] == header[end] for row in rows) for end in ends)


def _lift_units(table: Table) -> None:
    """A first row of nothing but units belongs to the header."""
    units = [cell.strip("()[]") for cell in table.rows[0]] if table.rows else []
    ends = columns.ends(table.header, {}) or (0,)
    stated = set(units) - cells.BLANKS
    if stated and all(units[end] in cells.BLANKS for end in ends) and all(map(is_unit, stated)):
        for column, unit in enumerate(units):
            if unit in stated and unit != columns.unit(table.header[column]):
                table.header[column] += f" ({unit})"
        table.remark(f"{table.row_word} {table.lines[0]} gives the units")
        table.rows, table.lines = table.rows[1:], table.lines[1:]


def _drop_footnotes(table: Table) -> None:
    """Lone cells that stand under a table of links, past an empty row, are not links."""
    end = len(table.rows)
    while end and sum(map(bool, table.rows[end - 1])) == 1:
        end -= 1
    is_apart = 0 < end < len(table.rows) and table.lines[end] > table.lines[end - 1] + 1
    if is_apart and columns.ends(table.header, {}):
        for row in table.rows[end:]:
            _pass_over_remark(table, max(row))
        table.rows, table.lines = table.rows[:end], table.lines[:end]


def _fill(table: Table, rows: Iterable[NumberedRow], is_sheet: bool) -> None:
    header = table.header
    while not header[-1]:
        header.pop()
    width = len(header)
    named = [column for column, name in enumerate(header) if name] if "" in header else []
    kept: list[list[str]] = []
    lines: list[int] = []
    table.rows, table.lines = kept, lines
    restart = 0  # the number of rows above the last repeat of the header
    for line, row in rows:
        is_comment = "#" in row[0] and row[0][0] == "#" and row[0] not in cells.SPOILED
        if is_comment and width > 1 and not any(row[1:]):
            table.account.remarks.append(f"{table.source}, line {line}: skipped a comment")
            continue
        if len(row) != width:
            # In a text file, a cell just past the last is the sign of a stray separator.
            if not is_sheet and not is_comment and any(row[width : width + 1]):
                raise InputError(
                    f"{table.source}, line {line}: the row has more cells than the header's "
                    f"{width}. Name every column, and put quotes around a cell with a separator."
                )
            for remark in filter(None, row[width:]):
                _pass_over_remark(table, remark)
            row = (row + [""] * width)[:width]
            if not any(row):
                continue
        if named and not any(row[column] for column in named):
            _pass_over_remark(table, max(row))
        elif row == header:
            restart = len(table.rows)
            table.account.remarks.append(
                f"{table.source}, line {line}: skipped a repeat of the header"
            )
        else:
            kept.append(row)
            lines.append(line)
            if len(table.rows) > MAX_ROWS:
                raise InputError(
                    f"{table.source}: it has over {MAX_ROWS:,} rows. Use a part of it."
                )
    again = table.rows[restart:] if restart else []
    if again and set(map(tuple, table.rows[:restart])).issuperset(map(tuple, again)):
        table.doubt(
            "the rows under this second header repeat earlier ones, so each counts twice. If it is "
            "the same table, give it once.",
            restart,
        )


def _pass_over_remark(table: Table, remark: str) -> None:
    source = f"{table.source}, beside the table"
    if len(table.account.not_understood.get(source, ())) < HEADER_ROWS:
        table.account.pass_over(source, remark, is_harmless=False)


def _drop_comments(table: Table) -> None:
    """A row that starts with # is commented out, unless that is how the table names things."""
    marked = [
        place
        for place, text in enumerate(table.under(0))
        if "#" in text and text[0] == "#" and text not in cells.SPOILED
    ]
    if not marked:
        return
    elsewhere = {cell for row in table.rows for cell in row[1:]}
    are_all = len(marked) == len(table.rows)
    comments = {
        place
        for place in marked
        if table.rows[place][0] not in elsewhere
        and (not are_all or table.rows[place][0].startswith("# "))
    }
    if comments:
        first = min(comments)
        table.doubt(
            f"skipped {counted(len(comments), 'row')} that a # comments out, from "
            f"{quoted(table.rows[first][0])} on.",
            first,
        )
        table.keep([place not in comments for place in range(len(table.rows))])
