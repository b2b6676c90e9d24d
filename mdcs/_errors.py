"""The errors that callers can catch. Each message names the cause and the remedy."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from typing import Any

from mdcs._arguments import for_caller


class MdcsError(Exception):
    """The base of every error that mdcs raises."""

    def __str__(self) -> str:
        return for_caller(super().__str__())


class InputError(MdcsError, ValueError):
    """A file, a graph or an argument cannot be used as it is."""


class InfeasibleDemandError(InputError):
    """The network cannot carry the demand even when nothing has failed."""


class DatabaseError(MdcsError):
    """The graph database cannot be reached, or refused the request."""


class LimitError(MdcsError):
    """A time or memory limit stopped the run.

    ``partial`` holds the `CutSets` found before that, marked incomplete, or None.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


def warn(notes: Iterable[str]) -> None:
    """Give each note as a UserWarning that points at the first line outside mdcs."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mdcs."):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(for_caller(note), stacklevel=level)


def quoted(text: object) -> str:
    """A user's text for a message, short and with control characters made visible."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [quoted(name) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the names nearest to a mistyped one."""
    import difflib

    by_folded = {other.casefold(): other for other in known}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=3)
    if near:
        return f"Did you mean {listed(by_folded[other] for other in near)}?"
    return f"Choose from {listed(by_folded.values(), 8)}."


def require_choice(option: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise InputError(f"{option} cannot be {quoted(value)}. Choose from {listed(choices, 20)}.")


def require_count(option: str, value: int | None, least: int = 1) -> None:
    if value is not None and (not hasattr(value, "__index__") or value < least):
        raise InputError(f"{option} is {quoted(value)}. Give a whole number from {least} up.")
