"""Messages are written with the command line's flags. Python's callers get its arguments."""

from __future__ import annotations

import re

_RENAMED = {
    "-s": "source",
    "-t": "sink",
    "-d": "demand",
    "--sheet": "sheets",
    "--family": "families",
    "--input-format": "format",
}
_SWITCHES = {
    "--directed",
    "--undirected",
    "--all-pairs",
    "--verify",
    "--duplex",
    "--skip-failed-ends",
}
_VALUE = r"[A-Z]+(?:=[A-Z]+)?\b|[a-z_]+=[A-Z]+|\d+%?|[.,](?= )|cp\d+|bolt://\w+"
_CHOICE = r"all|both|search|reference|definition"
_FLAG = re.compile(
    # First what has to stay: the user's own text, and whole commands.
    r"""(?<!\w)'[^'\n]*'|"[^"\n]*"|\b(?:mdcs [a-z]+|verify|export) -[^.,]*"""
    rf"|(?<![^\s(])(--[a-z][a-z-]+|-[stdp]\b)(?: ({_VALUE}|(?:{_CHOICE})\b))?"
)

_speaks_of_flags = False


def speak_of_flags(wanted: bool = True) -> None:
    global _speaks_of_flags
    _speaks_of_flags = wanted


def speaks_of_flags() -> bool:
    return _speaks_of_flags


def for_caller(message: str) -> str:
    return message if _speaks_of_flags else _FLAG.sub(_as_argument, message)


def _as_argument(match: re.Match[str]) -> str:
    flag, value = match.groups()
    if flag is None:
        return match[0]
    if flag in ("--column", "-p"):
        key, _, name = (value or "ROLE=NAME").partition("=")
        return f'{"parameters" if flag == "-p" else "columns"}={{"{key}": {name}}}'
    if flag == "--count":
        return "the answer's count"
    name = _RENAMED.get(flag, flag.lstrip("-").replace("-", "_"))
    if flag in _SWITCHES:
        return f"{name}=True" + (f" {value}" if value else "")
    if value is None:
        return name
    return f"{name}={value}" if value.isupper() or value.isdigit() else f'{name}="{value}"'
