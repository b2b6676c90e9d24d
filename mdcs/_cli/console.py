"""Results on standard output or in a file; notices and progress on standard error."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from mdcs._files import write_text
from mdcs._text import format_rows, printable, to_json_page

WRONG_ANSWER, BAD_INPUT, LIMIT_REACHED, INTERRUPTED = 1, 2, 3, 130

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_START = time.monotonic()


class _ProgressLine:
    def __init__(self) -> None:
        self.drawn_at = 0.0
        self.width = 0

    def draw(self, status: str) -> None:
        elapsed = time.monotonic() - _START
        if elapsed < _QUIET_SECONDS or elapsed - self.drawn_at < _REDRAW_SECONDS:
            return
        self.drawn_at = elapsed
        if sys.stderr.isatty():
            text = f"{elapsed:.0f} s  {status}"[: shutil.get_terminal_size().columns - 1]
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(text)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
            self.width = 0


_doubts: list[str] = []
_line = _ProgressLine()
progress = _line.draw
clear_progress = _line.clear


def notice(text: str) -> None:
    clear_progress()
    with reader_may_leave(sys.stderr):
        print("\n".join(map(printable, text.split("\n"))), file=sys.stderr)


def note(text: str) -> None:
    notice(f"Note: {text}")


def doubts(notes: Iterable[str]) -> None:
    """Print, once each, the notes on the input. They also go into the command's JSON."""
    for text in notes:
        if text not in _doubts:
            _doubts.append(text)
            note(text)


def require_verified(verified: bool | None) -> None:
    if verified is False:
        notice("The oracle rejects this answer. See why with mdcs verify.")
        sys.exit(WRONG_ANSWER)


@contextmanager
def reader_may_leave(stream: TextIO | None = None) -> Iterator[None]:
    """A reader such as `head` closes its pipe. The command goes on, to its own exit code."""
    stream = stream or sys.stdout
    try:
        yield
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def emit(text: str, output: str | None) -> None:
    clear_progress()
    if output is None:
        with reader_may_leave():
            sys.stdout.write(text)
    else:
        with reader_may_leave():  # the file may be a pipe too
            write_text(output, text)


def emit_result(
    format: str,
    output: str | None,
    content: Mapping[str, Any],
    text: str,
    rows: Sequence[Mapping[str, Any]] = (),
) -> None:
    """One result in the format asked for: its JSON object, its text, or its rows."""
    if format == "json":
        text = to_json_page({**content, "notes": content.get("notes", _doubts)})
    elif format != "table":
        text = format_rows(rows, format)
    emit(text, output)
