"""Probabilities in words. A bound is rounded outwards, so that it stays a bound."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

from mdcs._numbers import HOURS_A_YEAR

TOO_SMALL = 1e-300  # below this a double starts to lose digits, and soon reads 0
_UNITS = (("days", 24.0, 3), ("hours", 1.0, 1), ("minutes", 1 / 60, 1), ("seconds", 1 / 3600, 0))


def probability_sentences(demand: str, lower: float, upper: float, exact: bool) -> list[str]:
    opening = f"The probability of missing the demand of {demand} is"
    downtime = downtime_sentence(lower, upper, exact)
    if not exact and upper <= TOO_SMALL:
        return [f"{opening} above 0 but below {TOO_SMALL:g}, too small to compute."]
    if not exact:
        return [
            f"{opening} between {span(lower, upper, 4, ' and ')} (guaranteed bounds).",
            downtime,
        ]
    # Below this, eleven digits of the reliability would all be nines.
    rest = f", so the reliability is {1 - lower:.11g}" if 1e-9 < lower < 1 - 1e-4 else ""
    return [f"{opening} {lower:.11g} (exact){rest}.", downtime]


def downtime_sentence(lower: float, upper: float, exact: bool) -> str:
    time = downtime_text(lower, upper, exact)
    return f"If the demand stands all year, that is an expected downtime of {time} a year."


def estimate_sentence(estimate: Mapping[str, Any]) -> str:
    between = span(estimate["low"], estimate["high"], 4, " to ")
    return (
        f"Sampling estimates it at {estimate['value']:.4g}: {between} with "
        f"{estimate['confidence']:.0%} confidence, from {estimate['samples']:,} samples."
    )


def shortfall_sentence(shortfall: Mapping[str, Any], unit: str) -> str:
    mean = f"On average the flow falls short of the demand by {shortfall['value']:.4g}{unit}"
    if shortfall["exact"]:
        return f"{mean}."
    return f"{mean} (an estimate: {span(shortfall['low'], shortfall['high'], 3, ' to ')})."


def measure_text(row: Mapping[str, Any], name: str) -> Any:
    """A measure of importance, or else its bounds if it has any."""
    if margin := row.get(f"{name}_margin"):
        return f"{row[name]:.3g} ± {_rounded(margin, 2, ROUND_CEILING)}"
    bounds = row.get("bounds", {}).get(name)
    return span(bounds[0], bounds[1], 2, " to ") if row[name] is None and bounds else row[name]


def downtime_text(lower: float, upper: float, exact: bool) -> str:
    unit, hours, _ = next(each for each in _UNITS if upper * HOURS_A_YEAR >= each[1] * each[2])
    low, high = (bound * HOURS_A_YEAR / hours for bound in (lower, upper))
    return f"{_rounded(low, 3, ROUND_HALF_EVEN) if exact else span(low, high, 3, ' to ')} {unit}"


def span(lower: float, upper: float, digits: int, between: str) -> str:
    return _rounded(lower, digits, ROUND_FLOOR) + between + _rounded(upper, digits, ROUND_CEILING)


def _rounded(value: float, digits: int, rounding: str) -> str:
    return f"{float(Context(digits, rounding).create_decimal(repr(value))):.{digits}g}"
