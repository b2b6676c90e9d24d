"""A table's failure probabilities, from whichever reliability figures it has."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial

from mdcs._errors import InputError, quoted
from mdcs._numbers import EXACT, HOURS_A_YEAR, to_amount, to_share
from mdcs._readers.common import columns
from mdcs._readers.common.table import Table
from mdcs._units import HOURS, KILOMETRES, SHARES

Figures = list[float | None]

_FIT_HOURS = 1e9  # a FIT is one failure in this many hours
_EVENTS = re.compile(r"f|occ|per|(failure|outage|fault|event|occurrence|cut|break|time)s?")


def failure_probabilities(table: Table, chosen: Mapping[str, str]) -> Figures:
    """Each row's probability, from the most direct figure that the row states."""
    result: Figures = [None] * len(table.rows)

    def offer(values: Figures) -> None:
        result[:] = [new if old is None else old for old, new in zip(result, values, strict=True)]

    if (column := table.find("failure_probability", chosen)) is not None:
        shares = table.measures(column, "failure_probability", partial(share_of, table))
        offer([None if share is None else float(share) for share in shares])
    if (column := table.find("availability", chosen)) is not None:
        shares = table.measures(column, "availability", partial(share_of, table))
        offer([None if share is None else float(EXACT.subtract(1, share)) for share in shares])

    if (repair := table.find("repair_time", chosen)) is None:
        for role in "mtbf", "outage_rate":
            if (column := table.find(role, chosen)) is None:
                continue
            if None not in result:
                table.dismiss(column)
            else:
                table.explain(
                    column,
                    f"ignored {quoted(table.header[column])}, since there is no time to repair. "
                    "Add one, or name it with --column repair_time=NAME.",
                )
        return result
    if (column := table.find("mtbf", chosen)) is not None:
        up, down = _hours(table, column, "mtbf"), _hours(table, repair, "repair_time")
        offer(list(map(_share_down, up, down)))
    if (column := table.find("outage_rate", chosen)) is not None:
        up = _hours_between_outages(table, column, chosen)
        offer(list(map(_share_down, up, _hours(table, repair, "repair_time"))))
    if None not in result:
        table.dismiss(repair)
    return result


def share_of(table: Table, number: str, unit: str, what: str) -> Decimal:
    """A share of the time: plain, in per cent or ppm, or as hours a year."""
    unit = unit.lower()
    if unit in SHARES:
        if SHARES[unit] < -2:
            table.doubt(f"converted {what} from {unit}.")
        if SHARES[unit] in (0, -2):
            return to_share(number + "%" * bool(SHARES[unit]), what)
        return to_share(to_amount(number, what).scaleb(SHARES[unit], EXACT), what)
    match re.split(r"\s*/\s*|[ _](?:per|a|an)[ _]", unit):
        case [part, whole] if part in HOURS and whole in HOURS:
            table.doubt(f"converted {what} from {unit} to a share of the time.")
            return to_share(float(to_amount(number, what)) * HOURS[part] / HOURS[whole], what)
    raise InputError(
        f"{what} is in {quoted(unit)}, which is no share of the time. Use a plain number, %, ppm "
        "or h/yr, or give an outage_rate and a repair_time."
    )


def _hours_between_outages(table: Table, column: int, chosen: Mapping[str, str]) -> Figures:
    rates = table.measures(column, "outage_rate", _rate)
    lengths: Figures = [None] * len(rates)
    if per_length := next((rate[1] for rate in rates if rate and rate[1]), ""):
        name = quoted(table.header[column])
        if (length := table.find("length", chosen)) is None:
            raise InputError(
                f"{table.source}: {name} is per {per_length}, but there is no length. Add one, or "
                "name it with --column length=NAME."
            )
        lengths = table.measures(length, "length", partial(_kilometres, per_length))
        unit = columns.unit(table.header[length]) or per_length
        table.doubt(f"{name} is multiplied by {quoted(table.header[length])}, read in {unit}.")
    hours: Figures = []
    for rate, kilometres in zip(rates, lengths, strict=True):
        if rate is None or (rate[1] and kilometres is None):
            hours.append(None)
        else:
            hourly = rate[0] * (kilometres or 0) if rate[1] else rate[0]
            hours.append(1 / hourly if hourly else float("inf"))
    return hours


def _rate(number: str, unit: str, what: str) -> tuple[float, str]:
    """Outages an hour, and a kilometre if the unit has a length, which is then given too."""
    rate, times, length = float(to_amount(number, what)), 1.0, ""
    has_period = False
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"\^?[-−]1\b|^1\s*/", " ", unit.lower()))
    for word in words:
        if word.isdecimal() and int(word):  # as in "per 100 km"
            times = float(word)
        elif word in KILOMETRES and not length:
            rate, times, length = rate / (times * KILOMETRES[word]), 1.0, word
        elif (word in HOURS or word == "fit") and not has_period:
            rate, times, has_period = rate / (times * HOURS.get(word, _FIT_HOURS)), 1.0, True
        elif word != "and" and not _EVENTS.fullmatch(word):
            break
    else:
        if times == 1:
            return rate if has_period else rate / HOURS_A_YEAR, length
    raise InputError(f"{what} is in {quoted(unit)}, which is unknown. Use 1/yr, 1/km/yr or FIT.")


def _kilometres(default: str, number: str, unit: str, what: str) -> float:
    if (size := KILOMETRES.get(unit.lower() or default)) is None:
        raise InputError(f"{what} is in {quoted(unit)}, which is unknown. Use km, m, mi or ft.")
    return float(to_amount(number, what)) * size


def _share_down(up: float | None, down: float | None) -> float | None:
    if up is None or down is None:
        return None
    if up == float("inf") or not down:
        return 0.0
    return 1.0 if down == float("inf") else down / (up + down)


def _hours(table: Table, column: int, role: str) -> Figures:
    def hours(number: str, unit: str, what: str) -> float:
        if (size := HOURS.get(unit.lower() or "h")) is None:
            raise InputError(
                f"{what} is in {quoted(unit)}, which is unknown. Use minutes, hours, days or years."
            )
        return float(to_amount(number, what)) * size

    return table.measures(column, role, hours)
