"""What the report says about the components, worked out before any is laid out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mdcs._model.problem import Problem, system_of
from mdcs._model.system import Component
from mdcs._report.losses import SetRow
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._risk.reliability import Reliability

TALLIED_SETS = 1_000_000
# The classes in which components are drawn, the most important first.
BY_SHARE = {"10% or more": 0.1, "1% to 10%": 0.01, "0.1% to 1%": 0.001}
_THINNEST, _THICKEST = 1.3, 9.0


@dataclass
class ComponentRow:
    part: Component
    smallest_order: int | None
    loss: Decimal | None  # the largest among its sets of that order
    sets: int
    measures: dict[str, Any]
    grade: int  # 1 is the most important, 4 the least, and 5 is in no set


def parts_of(problem: Problem) -> tuple[Component, ...]:
    """All that the page can name. It refers to each by its index here."""
    system = system_of(problem)
    return system.components + system.groups


def indices_of(problem: Problem) -> dict[str, int]:
    return {part.id: index for index, part in enumerate(parts_of(problem))}


def has_shares(risk: Reliability | None) -> bool:
    return risk is not None and any(row["shortfall_share"] for row in risk.importance)


def component_rows(
    cut_sets: CutSets, sets: Iterable[SetRow], risk: Reliability | None
) -> list[ComponentRow]:
    """The components and groups that can fail, the most important first."""
    listing = listing_of(cut_sets, takes_traffic=True)
    by_order: dict[int, Counter[str]] = {}
    for order, block in listing.blocks(TALLIED_SETS):
        counts = by_order.setdefault(order, Counter())
        for member, count in Counter(block).items():
            counts[listing.events[member].component.id] += count
    totals: Counter[str] = Counter()
    smallest: dict[str, tuple[int, int]] = {}
    for order, counts in by_order.items():
        totals.update(counts)
        for name, count in counts.items():
            smallest.setdefault(name, (order, -count))
    losses: dict[str, Decimal] = {}
    cut_off: dict[str, Decimal] = {}
    for row in sets:  # by order, and then by loss
        for event in row.events:
            losses.setdefault(event.component.id, row.shortfall)
            cut_off.setdefault(event.component.id, row.cut_off)
    measures = {row["component"]: row for row in risk.importance} if risk else {}

    least_order, by_share = graded_orders(cut_sets)[0], has_shares(risk)
    rows = []
    for part in system_of(cut_sets.problem).failing:
        first = smallest[part.id][0] if part.id in smallest else None
        own = measures.get(part.id, {})
        grade = 5 if first is None else min(first - least_order + 1, 4)
        if by_share:
            share = own["shortfall_share"]
            grade = 1 + sum(share < least for least in BY_SHARE.values()) if share or first else 5
        rows.append(ComponentRow(part, first, losses.get(part.id), totals[part.id], own, grade))
    return sorted(
        rows,
        key=lambda row: (
            -round(row.measures.get("shortfall_share") or 0, 10),
            row.smallest_order or math.inf,
            -(row.loss or 0),
            -cut_off.get(row.part.id, 0),
            smallest.get(row.part.id, (0, 0)),
        ),
    )


def drawn_styles(rows: list[ComponentRow]) -> dict[str, tuple[int, float]]:
    """By id, a grade and a width. A group has no shape, so its members stand in for it."""
    largest = max((row.loss or 0 for row in rows), default=0)
    styles: dict[str, tuple[int, float]] = {}
    for row in rows:
        width = _THINNEST + (_THICKEST - _THINNEST) * float(row.loss / largest if row.loss else 0)
        for name in row.part.members or [row.part.id]:
            grade, other = styles.get(name, (row.grade, width))
            styles[name] = min(row.grade, grade), round(max(width, other), 1)
    return styles


def graded_orders(cut_sets: CutSets) -> range:
    """Without probabilities, the classes are the three smallest orders."""
    smallest = min(cut_sets.count_by_order, default=1)
    return range(smallest, smallest + 3)
