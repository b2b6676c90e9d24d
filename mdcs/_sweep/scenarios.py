"""Where scenarios come from: a table, a range of demands, or all pairs of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import combinations, permutations
from typing import Any, NamedTuple

from mdcs._errors import InputError, quoted
from mdcs._model.account import Account
from mdcs._model.network import Network
from mdcs._model.posing import read_demand
from mdcs._model.terminals import NodeFinder, TerminalSpec, exact_name
from mdcs._numbers import EXACT, Number, spelled
from mdcs._readers.common import columns
from mdcs._readers.common.capacities import conversion, scaled_by, units_beside
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.table import Table
from mdcs._readers.reading import Source, side_table

MAX_SCENARIOS = 1_000_000
_NOTES = 3  # on ambiguous names; a long table would repeat them
_NAMES = {
    "source": "source from origin s src",
    "sink": "sink to target destination t dst dest",
    "demand": "demand d",
}

Terminals = tuple[tuple[str, Decimal | None], ...]
Stated = tuple[TerminalSpec, TerminalSpec, Number | None, str]  # the last says where it stands


class Scenario(NamedTuple):
    """Nodes by their names. No terminals, or no demand, means the file's own."""

    sources: Terminals
    sinks: Terminals
    demand: str | None


def checked(network: Network, stated: Iterable[Stated], account: Account) -> list[Scenario]:
    """A mistyped scenario is refused before any is run."""
    finder, scenarios = NodeFinder(network), []
    for source, sink, demand, place in stated:
        try:
            sources, sinks = (
                () if spec is None else tuple(finder.terminals(spec, role).items())
                for spec, role in ((source, "source"), (sink, "sink"))
            )
            if not (sources or network._sources) or not (sinks or network._sinks):
                raise InputError("A source or a sink is missing. Give both.")
            if demand is None and None in (dict(sinks) or network._sinks).values():
                raise InputError("No demand is given. Add one, or pass -d.")
            scenarios.append(Scenario(sources, sinks, None if demand is None else _spelled(demand)))
        except InputError as error:
            raise InputError(f"{place}: {error}" if place else str(error)) from None
        _require_few(len(scenarios))
    account.doubts += finder.notes[:_NOTES]
    if not scenarios:
        raise InputError("There are no scenarios. Give at least one.")
    return scenarios


def from_table(path: Source, options: ReadOptions, account: Account) -> list[Stated]:
    """A column that is missing, or a cell that is empty, gives None."""
    table = side_table(
        path,
        options,
        account,
        lambda row: columns.usual(row, "demand") is not None or _has_both_ends(row),
        "source,sink,demand",
    )
    ends: list[Sequence[str | None]] = []
    for role in "source", "sink":
        column = table.find(role, {}, _NAMES[role])
        names = [""] * len(table.rows) if column is None else table.names(column, role)
        ends.append([name or None for name in names])
    column = table.find("demand", {}, _NAMES["demand"])

    demands = [None] * len(table.rows) if column is None else _demands(table, column)
    if (title := columns.usual(table.header, "scenario case")) is not None:
        table.dismiss(title)
    table.subject = "scenario"
    table.close(_NAMES)
    return list(zip(*ends, demands, map(table.where, range(len(demands))), strict=True))


def _demands(table: Table, column: int) -> Sequence[str | None]:
    def measure(number: str, unit: str, _what: str) -> tuple[str, str]:
        return (_spelled(number + unit) if unit == "%" else _spelled(number)), unit

    heading = columns.unit(table.header[column])
    stated = units_beside(table, column, {}) or [""] * len(table.rows)
    demands: list[str | None] = []
    for row, found in enumerate(table.measures(column, "demand", measure)):
        amount, unit = found or (None, "")
        if amount and stated[row] and unit == heading != "%":
            unit = stated[row]
            amount += "%" * (unit == "%")
        if amount and unit not in ("", "%"):
            amount = spelled(scaled_by(table, read_demand(amount)[0], conversion(table, unit, row)))
        demands.append(amount)
    return demands


def all_pairs(network: Network) -> list[tuple[Any, Any]]:
    """Both ways round only if some link is directed."""
    nodes = [exact_name(network, node) for node in network._nodes.values()]
    is_directed = any(link.directed for link in network._links)
    _require_few(len(nodes) * (len(nodes) - 1) // (1 if is_directed else 2))
    return list(permutations(nodes, 2) if is_directed else combinations(nodes, 2))


def demand_range(text: str) -> list[str]:
    """`5,10,60%`, or `FIRST:LAST:STEP` with the last included."""
    if ":" not in text:
        return [_spelled(part) for part in text.split(",")]
    parts = [read_demand(part) for part in text.split(":")]
    is_share = parts[0][1]
    first, last, step, *rest = [*(amount for amount, _ in parts), Decimal(1)]
    if len(rest) > 1 or parts[1][1] != is_share or last < first:
        raise InputError(f"{quoted(text)} is no range. Write it like 5:20:5 or 10%:90%:10%.")
    count = int(EXACT.divide_int(EXACT.subtract(last, first), step)) + 1
    _require_few(count)
    return [spelled(EXACT.fma(step, place, first)) + "%" * is_share for place in range(count)]


def _spelled(demand: Number) -> str:
    amount, is_share = read_demand(demand)
    return spelled(amount) + "%" * is_share


def _has_both_ends(row: Sequence[str]) -> bool:
    return all(columns.usual(row, _NAMES[role]) is not None for role in ("source", "sink"))


def _require_few(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(f"That makes over {MAX_SCENARIOS:,} scenarios. Split the study.")
