"""Numbers and flags as spreadsheets in different countries write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from mdcs._errors import InputError, quoted

_FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "ja", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0", "falsch", "faux", "nein", "non"], False),
}
# How tools write "no value". Only cells for numbers and flags are compared with these.
BLANKS = frozenset(["", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"])

_NUMERIC = re.compile(r"([+-]?)([\d.,'’ \u00a0\u202f\u2009]*\d[.,]?)([eE][+-]?\d+)?\s*(%?)")
_SPACERS = "'’ \u00a0\u202f\u2009"
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(
        rf"[1-9]\d{{0,2}}(?:([{other}{_SPACERS}])\d{{3}})(?:\1\d{{3}})*(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


class TypedNumber(str):
    """The text of a cell that a workbook holds as a number, so that its point is a decimal one."""

    def strip(self, chars: str | None = None) -> str:
        return self


def to_flag(value: object, what: str) -> bool:
    flag = _FLAGS.get(str(value).strip().lower())
    if flag is None:
        raise InputError(f"{what} {quoted(value)} is neither yes nor no. Write true or false.")
    return flag


def is_flag(text: str) -> bool:
    return text.lower() in _FLAGS


def is_plain(text: str) -> bool:
    """The common case, which needs no closer look: digits, and maybe a point that cannot group."""
    whole, _, fraction = text.partition(".")
    return len(fraction) != 3 and (whole + fraction).isdigit()


def reads_either_way(text: str) -> bool:
    """Whether this is like 1,000: one or a thousand, depending on the country."""
    return bool(_EITHER_WAY.fullmatch(text))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for text in texts:
        match = ("," in text or "." in text) and _NUMERIC.fullmatch(text)
        if not match or reads_either_way(text):
            continue
        digits = match[2]
        last = max(".,", key=digits.rfind)
        other = "," if last == "." else "."
        if digits.count(last) == 1:
            marks.add(last)
        elif _GROUPED[other].fullmatch(digits):
            marks.add(other)
    return marks


def with_point(text: str, mark: str) -> str:
    """The number with a decimal point and no grouping. What is no such number is left alone."""
    match = _NUMERIC.fullmatch(text.replace("−", "-"))
    if not match:
        return text
    sign, digits, exponent, percent = match.groups("")
    if _GROUPED[mark].fullmatch(digits):
        digits = "".join(c for c in digits if c.isdigit() or c == mark)
    elif mark == "," and "." in digits:
        raise InputError(
            f"{quoted(text)} has a decimal point, but the table has decimal commas. Use one mark."
        )
    return sign + digits.replace(mark, ".") + exponent + percent
