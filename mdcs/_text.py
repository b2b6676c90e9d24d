"""The pieces of every output format: exact JSON, CSV that is safe to open, and aligned text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError
from mdcs._numbers import counted, spelled

FORMAT_VERSION = 1  # of all that release 1.0 can read
NEWEST_FORMAT = 2

# What a spreadsheet would run as a formula. A leading apostrophe is escaped too, so that
# removing one apostrophe always gives the name back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, default=str)


def document(**content: Any) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, **content}


def require_known_version(version: object, what: str) -> None:
    if str(version) not in map(str, range(FORMAT_VERSION, NEWEST_FORMAT + 1)):
        raise InputError(
            f"{what} has format version {version}, and this mdcs reads up to version "
            f"{NEWEST_FORMAT}. Upgrade mdcs."
        )


def to_json(value: Any) -> str:
    """One line of JSON. Decimals keep every digit, and infinity, which JSON lacks, is "inf"."""
    if isinstance(value, Decimal):
        return spelled(value) if value.is_finite() else '"inf"'
    if isinstance(value, float) and value - value != 0:
        return f'"{value}"'
    if isinstance(value, Mapping):
        pairs = (f"{to_json(str(key))}: {to_json(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(to_json, value)) + "]"
    return _ENCODER.encode(value)


def to_json_page(content: Mapping[str, Any]) -> str:
    """JSON with a line for each key, and for each object in a list."""

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[\n    " + ",\n    ".join(map(to_json, value)) + "\n  ]"
        return to_json(value)

    lines = (f"  {to_json(key)}: {laid_out(value)}" for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def csv_cell(value: Any, guard: bool = True) -> str:
    """`guard` is for files that people open; those that programs load need the bare text."""
    if isinstance(value, list | tuple | Mapping):
        text = to_json(value)
    elif isinstance(value, str):
        text = "'" + value if guard and _FORMULA.match(value) else value
    else:
        text = "" if value is None else to_json(value).strip('"')
    # Semicolons and tabs are quoted too: some spreadsheets split on them.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text


def from_csv_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def printable(text: str) -> str:
    """Names come from files, and must not send commands to a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def braces(names: Iterable[str]) -> str:
    return "{" + ", ".join(map(printable, names)) + "}"


def of_up_to(max_order: int | None) -> str:
    """What follows "sets" where they end at an order."""
    return f" of up to {counted(max_order, 'component')}" if max_order else ""


def may_be_missing(complete_to_order: int) -> str:
    """What follows "sets" where an answer is incomplete."""
    known = f" above order {complete_to_order}" if complete_to_order else ""
    return f"{known} may be missing"


def shown(value: Any) -> str:
    """A value as a person reads it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, Decimal):
        return spelled(value)
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, list | tuple):
        return braces(map(shown, value))
    if isinstance(value, Mapping):
        return ", ".join(f"{shown(key)}: {shown(item)}" for key, item in value.items())
    return "-" if value is None else printable(str(value))


def aligned(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    """Lines of a table, with numbers to the right and text to the left."""
    columns = []
    for index, heading in enumerate(headings):
        values = [row[index] for row in rows]
        numeric = any(type(value) in (int, float, Decimal) for value in values)
        cells = [printable(heading), *map(shown, values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def format_rows(rows: Sequence[Mapping[str, Any]], format: str) -> str:
    """Rows that share their keys, as a table, JSON Lines or CSV."""
    if format == "jsonl":
        return "".join(to_json(document() | dict(row)) + "\n" for row in rows)
    if not rows:
        return ""
    if format == "csv":
        stamped = [{**row, **document()} for row in rows]
        lines = [list(stamped[0]), *(list(row.values()) for row in stamped)]
        return "".join(",".join(map(csv_cell, line)) + "\n" for line in lines)
    headings = [key.replace("_", " ") for key in rows[0]]
    return "\n".join(aligned(headings, [list(row.values()) for row in rows])) + "\n"
