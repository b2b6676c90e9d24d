"""A table's failure probabilities, from whichever reliability figures it has."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from mdcs._errors import InputError, quoted
from mdcs._numbers import EXACT, HOURS_A_YEAR, to_amount, to_share
from mdcs._readers.common import columns
from mdcs._readers.common.table import Table

_HOURS = {
    **dict.fromkeys(["", "h", "hr", "hrs", "hour", "hours"], 1.0),
    **dict.fromkeys(["min", "minutes"], 1 / 60),
    **dict.fromkeys(["d", "day", "days"], 24.0),
    **dict.fromkeys(["a", "y", "yr", "year", "years"], float(HOURS_A_YEAR)),
}


def failure_probabilities(table: Table, chosen: Mapping[str, str]) -> list[float | None]:
    """Each row's probability, from the most direct figure that the row states."""
    result: list[float | None] = [None] * len(table.rows)

    def offer(values: list[float | None]) -> None:
        result[:] = [new if old is None else old for old, new in zip(result, values, strict=True)]

    if (column := table.find("failure_probability", chosen)) is not None:
        shares = table.numbers(column, "failure_probability", to_share)
        offer([None if share is None else float(share) for share in shares])
    if (column := table.find("availability", chosen)) is not None:
        shares = table.numbers(column, "availability", to_share)
        offer([None if share is None else float(EXACT.subtract(1, share)) for share in shares])
    if (repair := table.find("repair_time", chosen)) is None:
        for role in "mtbf", "outage_rate":
            if None in result and (column := table.find(role, chosen)) is not None:
                table.warnings.append(
                    f"{table.source}: ignored {quoted(table.header[column])}, since there is no "
                    "time to repair. Add one, or name it with --column repair_time=NAME."
                )
        return result
    if (column := table.find("mtbf", chosen)) is not None:
        up, down = _hours(table, column, "mtbf"), _hours(table, repair, "repair_time")
        offer(list(map(_share_down, up, down)))
    if (column := table.find("outage_rate", chosen)) is not None:
        period = columns.unit(table.header[column]).rpartition("/")[2].removeprefix("per ")
        hours = _hours_in(period or "year", table, column)
        rates = table.numbers(column, "outage_rate", to_amount)
        up = [None if rate is None else _between_outages(rate, hours) for rate in rates]
        offer(list(map(_share_down, up, _hours(table, repair, "repair_time"))))
    return result


def _between_outages(rate: Decimal, period: float) -> float:
    return period / float(rate) if float(rate) else float("inf")


def _share_down(up: float | None, down: float | None) -> float | None:
    if up is None or down is None:
        return None
    if up == float("inf") or not down:
        return 0.0
    return 1.0 if down == float("inf") else down / (up + down)


def _hours(table: Table, column: int, role: str) -> list[float | None]:
    factor = _hours_in(columns.unit(table.header[column]), table, column)
    times = table.numbers(column, role, to_amount)
    return [None if time is None else float(time) * factor for time in times]


def _hours_in(unit: str, table: Table, column: int) -> float:
    if unit not in _HOURS:
        raise InputError(
            f"{table.source}: the unit of the column {quoted(table.header[column])} is unknown. "
            "Use minutes, hours, days or years, or rename the column."
        )
    return _HOURS[unit]
