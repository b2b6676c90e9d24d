"""The rows of a sweep, and what they show together."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from mdcs._numbers import counted
from mdcs._results.notebook import html_table
from mdcs._risk.wording import span
from mdcs._sweep.study import Row
from mdcs._text import document, format_rows, of_up_to

_TOP = 10
_TABLE = (
    "scale source sink demand max_flow count smallest_order single_points_of_failure "
    "unreliability verified status"
)


@dataclass(frozen=True, repr=False)
class Sweep:
    """The outcome of `sweep`: a row for each scenario, in the order given."""

    _rows: list[Row]

    def to_rows(self) -> list[dict[str, Any]]:
        """The scenarios, as ``pandas.DataFrame`` takes them."""
        return [dict(row) for row in self._rows]

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs sweep --format json`` prints."""
        return document(
            complete=all(row["status"] in ("done", "infeasible") for row in self._rows),
            scenarios=self.to_rows(),
            weakest=self._weakest(),
            components=self._components(),
        )

    def __str__(self) -> str:
        parts = [_table(self._rows), "\n".join([self._headline(), *self._caveats(), ""])]
        if len(self._rows) > _TOP and (weakest := self._weakest()):
            parts.append("The weakest:\n" + _table([self._rows[number] for number in weakest]))
        if components := self._components()[:_TOP]:
            heading = "The components that matter most, by the number of scenarios:\n"
            parts.append(heading + format_rows(components, "table"))
        return "\n".join(parts).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Sweep: {self._headline()}>"

    def _repr_html_(self) -> str:
        shown = f" The first {2 * _TOP} are shown." if len(self._rows) > 2 * _TOP else ""
        return html_table(
            " ".join([self._headline() + shown, *self._caveats()]), _brief(self._rows[: 2 * _TOP])
        )

    def _caveats(self) -> list[str]:
        if len({(row["source"], row["sink"]) for row in self._rows}) < 2:
            return []
        return ["Each pair had the network to itself. To carry them all at once, use --traffic."]

    def _headline(self) -> str:
        words = {
            "done": "done",
            "infeasible": "infeasible",
            "refused": "refused",
            "limit": "stopped by a limit",
        }
        tally = Counter(row["status"] for row in self._rows)
        statuses = ", ".join(f"{tally[key]:,} {word}" for key, word in words.items() if tally[key])
        order = self._rows[0]["max_order"]
        reach = f", with sets{of_up_to(order)}" if order else ""
        return f"{counted(len(self._rows), 'scenario')}{reach}: {statuses}."

    def _weakest(self) -> list[int]:
        """Places in the list: the likeliest to fail, or else those with the most smallest sets."""

        def strength(number: int) -> tuple[float, float, int]:
            row = self._rows[number]
            order = row["smallest_order"]
            count = row["count_by_order"].get(order, 0)
            return -(row["unreliability_lower"] or 0), order or math.inf, -count

        solved = (number for number, row in enumerate(self._rows) if row["count"] is not None)
        return heapq.nsmallest(_TOP, solved, key=strength)

    def _components(self) -> list[Row]:
        alone, smallest = (
            Counter(name for row in self._rows for name in row[key] or ())
            for key in ("single_points_of_failure", "in_smallest_sets")
        )
        return [
            {
                "component": name,
                "single_point_in": alone[name],
                "in_smallest_sets_of": smallest[name],
            }
            for name in sorted(smallest, key=lambda name: (-alone[name], -smallest[name]))
        ]


def _brief(rows: list[Row]) -> list[Row]:
    """The columns that fit a screen, without those that are empty throughout."""
    full = [row | {"unreliability": _unreliability(row)} for row in rows]
    keys = [key for key in _TABLE.split() if any(row.get(key) is not None for row in full)]
    return [{key: row[key] for key in keys} for row in full]


def _unreliability(row: Row) -> float | str | None:
    lower, upper = row["unreliability_lower"], row["unreliability_upper"]
    return lower if lower == upper else span(lower, upper, 3, " to ")


def _table(rows: list[Row]) -> str:
    return format_rows(_brief(rows), "table")
