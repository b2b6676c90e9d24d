"""What each row of a table of options costs in all."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from mdcs._errors import InputError, quoted
from mdcs._harden.options import to_cost
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.capacities import scaled_by
from mdcs._readers.common.table import Table
from mdcs._units import HOURS, KILOMETRES, flow_unit


def costs_of(table: Table) -> list[Decimal | None]:
    header = table.header
    found = [i for i, name in enumerate(header) if columns.key(name) in conventions.COSTS.split()]
    column = min(
        found, key=lambda i: (bool(_divisors(header[i])), columns.key(header[i]) != "cost")
    )
    name = quoted(header[column])
    for other, title in enumerate(header):
        is_cost = columns.words(title) & conventions.COST_WORDS
        if is_cost and other != column and any(map(cells.is_number, table.spellings(other))):
            table.explain(other, f"{quoted(title)} is not counted, only {name}.")
    costs = table.numbers(column, "cost", to_cost)
    if not (divisors := _divisors(header[column])):
        return costs

    *count, unit = divisors
    if unit not in KILOMETRES or not re.fullmatch(r"([1-9]\d*)?", " ".join(count)):
        raise InputError(
            f"{table.source}: {name} is a rate, not the whole cost. Give what each row costs in "
            "all, in a column cost."
        )
    if (length := table.find("length", {}, conventions.OPTION_LENGTHS)) is None:
        raise InputError(
            f"{table.source}: {name} is per {unit}, but there is no length. Add a column length, "
            "or give what each row costs in all, in a column cost."
        )
    lengths = table.measures(length, "length", partial(_kilometres, unit))
    read_in = columns.unit(header[length]) or unit
    table.doubt(f"{name} is multiplied by {quoted(header[length])}, read in {read_in}.")
    step = _kilometres(unit, "".join(count) or "1", "", name)
    for row, (cost, kilometres) in enumerate(zip(costs, lengths, strict=True)):
        if cost and kilometres is None:
            raise InputError(f"{table.where(row)}: the length is missing. Fill it in.")
        costs[row] = cost and scaled_by(table, cost, (kilometres or 0) / step)
    return costs


def _divisors(name: str) -> Sequence[str]:
    """What a cost is per. One per year or per link is still that of the whole row."""
    whole, *parts = re.split(r"/|(?<![a-z])(?:per)(?![a-z])", name.casefold())
    # `cost_km` has no word for it. The m of `cost (m)` is a million.
    words = re.findall(r"[^\W\d_]+", whole)
    words = [word for word in words if word != "m" and (word in KILOMETRES or flow_unit(word))]
    words += re.findall(r"\d+|[^\W\d_]+", " ".join(parts))
    return [word for word in words if word not in HOURS and word not in conventions.WHOLE_OPTION]


def _kilometres(default: str, number: str, unit: str, what: str) -> Fraction:
    if (size := KILOMETRES.get(unit.lower() or default)) is None:
        raise InputError(f"{what} is in {quoted(unit)}, which is unknown. Use km, m, mi or ft.")
    return Fraction(to_cost(number, what)) * Fraction(str(size))
