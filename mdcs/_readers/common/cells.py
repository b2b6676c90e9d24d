"""Numbers and flags as spreadsheets in different countries write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from mdcs._errors import InputError, quoted
from mdcs._readers.common.conventions import NO, YES

_FLAGS = dict.fromkeys(YES.split(), True) | dict.fromkeys(NO.split(), False)
NOT_AVAILABLE = "#N/A"
# How tools write "no value". Only cells for numbers and flags are compared with these.
BLANKS = frozenset(
    ["", NOT_AVAILABLE, *"- NA N/A n/a NaN nan NAN NULL null None <NA> NP.FLOAT64(NAN)".split()]  # noqa: SIM905
)
UNCOMPUTED = "#FORMULA"  # our own mark for a formula that was saved without its value
# What a spreadsheet shows in place of a value, also in the CSV files that it saves.
SPOILED = frozenset(
    [NOT_AVAILABLE, UNCOMPUTED, *(f"#{error}!" for error in ("REF", "VALUE", "DIV/0", "NUM"))]
) | {"#NAME?", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!", "#NV", "#BEZUG!", "#WERT!"}

_WITH_UNIT = re.compile(r"(.*?[\d.,])\s*((?![eE][+-]?\d)[^\W\d_].*|%|‰|/.+)")
_NUMPY = re.compile(r"np\.(?:float|u?int)\d+\((.*)\)", re.IGNORECASE)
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


def is_number(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def split_unit(text: str) -> tuple[str, str]:
    """`10 Gbps` as its number and its unit."""
    match = None if text[-1:].isdigit() else _WITH_UNIT.fullmatch(text)
    if not match or not is_number(match[1]):
        return text, ""
    return TypedNumber(match[1]) if isinstance(text, TypedNumber) else match[1], match[2]


def unwrapped(text: str) -> str | None:
    """The number in `np.float64(2.5)`, which NetworkX writes since NumPy 2."""
    match = _NUMPY.fullmatch(text)
    return match[1] if match else None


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
