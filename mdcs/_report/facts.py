"""What the report says about the sets and the components, worked out before any is laid out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mdcs import _kernels
from mdcs._model.flow_network import max_flow
from mdcs._model.problem import Problem, system_of, with_system
from mdcs._model.reduction import reduce_problem
from mdcs._model.system import Component
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._risk.reliability import Reliability

TALLIED_SETS = 1_000_000
# The classes in which components are drawn, the most important first.
BY_CRITICALITY = {"10% or more": 0.1, "1% to 10%": 0.01, "0.1% to 1%": 0.001}


@dataclass
class SetRow:
    members: list[int]  # indices of the problem's components
    bottleneck: list[int]
    residual_flow: Decimal
    probability: float | None


@dataclass
class ComponentRow:
    index: int
    part: Component
    smallest_order: int | None
    sets: int
    measures: dict[str, Any]
    grade: int  # 1 is the most important, 4 the least, and 5 is in no set


def set_rows(cut_sets: CutSets, limit: int, with_probabilities: bool) -> list[SetRow]:
    problem = cut_sets.problem
    index_of = {part.id: index for index, part in enumerate(system_of(problem).components)}
    bottleneck = _bottleneck_finder(problem)
    rows = []
    for row in cut_sets.to_rows(limit):
        members = [index_of[name] for name in row["components"]]
        chances = (
            system_of(problem).components[member].failure_probability or 0 for member in members
        )
        rows.append(
            SetRow(
                members,
                sorted(index_of[name] for name in bottleneck(row["components"])),
                row["residual_flow"],
                math.prod(chances) if with_probabilities else None,
            )
        )
    return rows


def component_rows(cut_sets: CutSets, risk: Reliability | None) -> list[ComponentRow]:
    """The components that can fail, the most important first."""
    listing = listing_of(cut_sets)
    tally: Counter[int] = Counter()
    by_order: dict[int, Counter[int]] = {}
    for order, block in listing.blocks(TALLIED_SETS):
        by_order.setdefault(order, Counter()).update(block)
    smallest: dict[str, tuple[int, int]] = {}
    for order, counts in by_order.items():
        tally.update(counts)
        for member, count in counts.items():
            smallest.setdefault(listing.ids[member], (order, -count))
    totals = {listing.ids[member]: count for member, count in tally.items()}
    measures = {row["component"]: row for row in risk.importance} if risk else {}
    place = {name: place for place, name in enumerate(measures)}

    least_order = graded_orders(cut_sets)[0]
    rows = []
    for index, part in enumerate(system_of(cut_sets.problem).components):
        if part.can_fail:
            first = smallest[part.id][0] if part.id in smallest else None
            own = measures.get(part.id, {})
            grade = 5 if first is None else min(first - least_order + 1, 4)
            if own:
                share = own["criticality"] or (own.get("bounds", {}).get("criticality") or [0])[0]
                below = sum(share < least for least in BY_CRITICALITY.values())
                grade = 1 + below if share or first else 5
            rows.append(ComponentRow(index, part, first, totals.get(part.id, 0), own, grade))
    return sorted(
        rows, key=lambda row: (place.get(row.part.id, 0), smallest.get(row.part.id, (math.inf, 0)))
    )


def graded_orders(cut_sets: CutSets) -> range:
    """Without probabilities, the classes are the three smallest orders."""
    smallest = min(cut_sets.count_by_order, default=1)
    return range(smallest, smallest + 3)


def _bottleneck_finder(problem: Problem) -> Callable[[Iterable[str]], set[str]]:
    """For failed components, those that still work in the cut that falls short."""
    # As if all could fail, since only those keep their names in the plain form.
    everything = tuple(part._replace(can_fail=True) for part in system_of(problem).components)
    reduction = reduce_problem(with_system(problem, components=everything))
    network, ids = reduction.network, [part.id for part in reduction.components]
    number = {name: index for index, name in enumerate(ids)}
    kernels = _kernels.for_network(network)
    flow = kernels and kernels.Flow(network)

    def bottleneck(names: Iterable[str]) -> set[str]:
        failed = [number[name] for name in names]
        if flow:
            crossing = flow.bottleneck(failed)
        else:
            side = max_flow(network, failed)[1]
            arcs = network.one_way_arcs()
            crossing = {a.component for a in arcs if a.tail in side and a.head not in side}
        return {ids[component] for component in crossing - set(failed) if component >= 0}

    return bottleneck
