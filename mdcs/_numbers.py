"""Exact decimals: reading, scaling to integers, and writing without rounding."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal, Inexact, localcontext
from fractions import Fraction
from itertools import repeat

from mdcs._errors import InputError, quoted

Number = int | float | Decimal | Fraction | str

INFINITY = Decimal("inf")
HOURS_A_YEAR = 8760
MAX_DIGITS = 400  # on each side of the point: room for every double

# The default context rounds to 28 digits, so all arithmetic on amounts goes through this one.
EXACT = Context(prec=10 * MAX_DIGITS, traps=[Inexact])

_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,6})?", re.ASCII)
_UNLIMITED = {"inf", "+inf", "infinity", "∞", "unlimited"}


def to_decimal(value: object, what: str) -> Decimal:
    """The decimal that was typed. A float counts as its shortest spelling, so 0.1 is a tenth."""
    if isinstance(value, Fraction):
        try:
            value = EXACT.divide(value.numerator, value.denominator)
        except Inexact:
            raise InputError(f"{what} {value} has no finite decimal form. Round it.") from None
    if isinstance(value, int) and value.bit_length() > 4 * MAX_DIGITS:
        raise InputError(f"{what} has over {MAX_DIGITS} digits. Use inf for no limit.")
    text = str(value).strip()
    if not _DECIMAL.fullmatch(text):
        if text.lower() in _UNLIMITED:
            return INFINITY
        raise InputError(f"{what} {quoted(text)} is not a number. Write it like 12 or 0.5.")
    number = Decimal(text)
    if abs(number.adjusted()) + len(text) > MAX_DIGITS:
        raise InputError(f"{what} {quoted(text)} has over {MAX_DIGITS} digits. Round it.")
    return number


def to_amount(value: object, what: str) -> Decimal:
    amount = to_decimal(value, what)
    if amount < 0:
        raise InputError(f"{what} {quoted(value)} is negative. Use 0 or more, or inf.")
    return amount.copy_abs()


def to_share(value: object, what: str) -> Decimal:
    """A number from 0 to 1, or a percentage."""
    text = str(value).strip()
    if text.endswith("%"):
        share = to_decimal(text[:-1], what).scaleb(-2, EXACT)
    else:
        share = to_decimal(value, what)
    if not 0 <= share <= 1:
        like = f"{text}%" if 1 < share <= 100 and "%" not in text else "0.05 or 5%"
        raise InputError(f"{what} {quoted(text)} is not from 0 to 1. Write it like {like}.")
    return share.copy_abs()


def to_probability(value: object, what: str) -> float:
    """What is too small for a double stays above 0, so that it is not taken for impossible."""
    share = to_share(value, what)
    return max(float(share), math.ulp(0)) if share else 0.0


def nearest_decimal(number: Fraction) -> tuple[Decimal, bool]:
    """The number and True, or else its first 17 digits and False."""
    try:
        return EXACT.divide(number.numerator, number.denominator), True
    except Inexact:
        return Context(prec=17).divide(number.numerator, number.denominator), False


def total(amounts: Iterable[Decimal]) -> Decimal:
    result = Decimal(0)
    for amount in amounts:
        result = EXACT.add(result, amount)
    return result


def decimal_places(amounts: Iterable[Decimal]) -> int:
    """The fewest places that hold all the finite amounts."""
    return _places_of_sum(map(EXACT.normalize, filter(Decimal.is_finite, amounts)))


def as_integers(amounts: Sequence[Decimal]) -> tuple[list[int], int]:
    """Finite amounts as whole numbers of one decimal place, and that place."""
    places = _places_of_sum(amounts)
    return list(map(int, map(EXACT.multiply, amounts, repeat(Decimal(10**places))))), places


def _places_of_sum(amounts: Iterable[Decimal]) -> int:
    """An exact sum has as many places as the longest of its terms, and is quick to take."""
    with localcontext(EXACT):
        return -int(sum(amounts, Decimal(0)).as_tuple().exponent)


def scaled(amount: Decimal, places: int) -> int:
    return int(amount.scaleb(places, EXACT))


def spelled(amount: Decimal) -> str:
    """Every digit, with no exponent and no trailing zeros."""
    return format(amount.normalize(EXACT), "f") if amount.is_finite() else "inf"


def tidy(amount: Decimal) -> Decimal:
    """The same number in the form that prints best: 1500, not 1.5E+3 or 1500.00."""
    return Decimal(spelled(amount))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
