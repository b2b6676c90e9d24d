"""The rows finished so far, a line each, so that a sweep that was killed can go on."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from mdcs._errors import InputError
from mdcs._files import FilePath, write_text
from mdcs._sweep.study import Row
from mdcs._text import document, require_known_version, to_json

Save = Callable[[int, Row], None]


@contextmanager
def checkpoint(
    path: FilePath | None, study: dict[str, list[str]]
) -> Iterator[tuple[dict[int, Row], Save]]:
    """The saved rows by their numbers, and the way to save another.

    `study` has a digest of each thing that must not have changed, and after it the digests that
    earlier releases gave the same thing.
    """
    if path is None:
        yield {}, lambda _number, _row: None
        return
    path = Path(path)
    if not path.exists():
        write_text(path, to_json(document(study={what: d[0] for what, d in study.items()})) + "\n")
    with path.open("r+b") as stream:
        _require_same(path, stream.readline(), study)
        rows, end = {}, stream.tell()
        for line in stream:
            try:
                number, row = _parsed(line)
            except (ValueError, LookupError, TypeError, ArithmeticError):
                break  # the kill came in the middle of this line
            rows[number], end = row, end + len(line)
        stream.seek(end)
        stream.truncate()

        def save(number: int, row: Row) -> None:
            stream.write(to_json({"number": number, "row": row}).encode() + b"\n")
            stream.flush()

        yield rows, save


def _require_same(path: Path, header: bytes, study: dict[str, list[str]]) -> None:
    try:
        content = json.loads(header)
        version, saved = content["format_version"], dict(content["study"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path} is no checkpoint of a sweep. Name another file.") from None
    require_known_version(version, str(path))
    if changed := [what for what in study if saved.get(what) not in study[what]]:
        raise InputError(
            f"{path} belongs to another sweep: the {' and the '.join(changed)} changed. "
            "Undo that to resume, or delete the file to start again."
        )


def _parsed(line: bytes) -> tuple[int, Row]:
    if not line.endswith(b"\n"):
        raise ValueError
    entry = json.loads(line, parse_float=Decimal)
    row = entry["row"]
    for keys, kind in (
        ("demand max_flow scale", Decimal),
        ("unreliability_lower unreliability_upper", float),
    ):
        row |= {key: kind(row[key]) for key in keys.split() if row.get(key) is not None}
    if row["count_by_order"]:
        row["count_by_order"] = {int(order): n for order, n in row["count_by_order"].items()}
    return entry["number"], row
