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
from mdcs._model.network import Level
from mdcs._model.problem import Problem, system_of, with_system
from mdcs._model.reduction import reduce_problem
from mdcs._model.system import Component, Event, events_of
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._risk.reliability import Reliability

TALLIED_SETS = 1_000_000
# The classes in which components are drawn, the most important first.
BY_CRITICALITY = {"10% or more": 0.1, "1% to 10%": 0.01, "0.1% to 1%": 0.001}


@dataclass
class SetRow:
    members: list[int]  # indices into `parts_of`
    levels: list[Decimal]  # what each of them keeps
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


def parts_of(problem: Problem) -> tuple[Component, ...]:
    """All that the page can name. It refers to each by its index here."""
    system = system_of(problem)
    return system.components + system.groups


def indices_of(problem: Problem) -> dict[str, int]:
    return {part.id: index for index, part in enumerate(parts_of(problem))}


def set_rows(cut_sets: CutSets, limit: int, with_probabilities: bool) -> list[SetRow]:
    listing, index_of = listing_of(cut_sets), indices_of(cut_sets.problem)
    bottleneck = _bottleneck_finder(cut_sets.problem)
    rows = []
    for members in listing.rows(limit):
        events = [listing.events[member] for member in members]
        rows.append(
            SetRow(
                [index_of[event.component.id] for event in events],
                [event.capacity for event in events],
                sorted(index_of[name] for name in bottleneck(events)),
                listing.residual_flow(members),
                math.prod(map(_at_or_below, events)) if with_probabilities else None,
            )
        )
    return rows


def _at_or_below(event: Event) -> float:
    chain = events_of(event.component)
    return math.fsum(each.probability or 0 for each in chain if each.capacity <= event.capacity)


def single_points(cut_sets: CutSets) -> list[Event]:
    listing = listing_of(cut_sets)
    return [listing.events[row[0]] for row in listing.rows(cut_sets.count_by_order.get(1, 0))]


def component_rows(cut_sets: CutSets, risk: Reliability | None) -> list[ComponentRow]:
    """The components and groups that can fail, the most important first."""
    listing = listing_of(cut_sets)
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
    measures = {row["component"]: row for row in risk.importance} if risk else {}
    place = {name: place for place, name in enumerate(measures)}

    least_order = graded_orders(cut_sets)[0]
    rows = []
    for index, part in enumerate(parts_of(cut_sets.problem)):
        if part.can_fail:
            first = smallest[part.id][0] if part.id in smallest else None
            own = measures.get(part.id, {})
            grade = 5 if first is None else min(first - least_order + 1, 4)
            if own:
                share = own["criticality"] or (own.get("bounds", {}).get("criticality") or [0])[0]
                below = sum(share < least for least in BY_CRITICALITY.values())
                grade = 1 + below if share or first else 5
            rows.append(ComponentRow(index, part, first, totals[part.id], own, grade))
    return sorted(
        rows, key=lambda row: (place.get(row.part.id, 0), smallest.get(row.part.id, (math.inf, 0)))
    )


def drawn_grades(problem: Problem, rows: Iterable[ComponentRow]) -> dict[int, int]:
    """A group has no shape, so its members are drawn as at least as important as it is."""
    index_of, grades = indices_of(problem), dict[int, int]()
    for row in rows:
        for index in map(index_of.__getitem__, row.part.members or [row.part.id]):
            grades[index] = min(row.grade, grades.get(index, row.grade))
    return grades


def graded_orders(cut_sets: CutSets) -> range:
    """Without probabilities, the classes are the three smallest orders."""
    smallest = min(cut_sets.count_by_order, default=1)
    return range(smallest, smallest + 3)


def _bottleneck_finder(problem: Problem) -> Callable[[Iterable[Event]], set[str]]:
    """For a set's events, the components that they leave alone in the cut that falls short."""
    # As if all could fail outright, since only those keep their names in the plain form.
    everything = tuple(map(_able_to_fail, system_of(problem).components))
    reduction = reduce_problem(with_system(problem, components=everything, groups=()))
    network, ids = reduction.network, [part.id for part in reduction.components]
    number = {(e.component.id, e.capacity): index for index, e in enumerate(reduction.events)}
    kernels = _kernels.for_network(network)
    flow = kernels and kernels.Flow(network)

    def bottleneck(events: Iterable[Event]) -> set[str]:
        caps = [(name, event.capacity) for event in events for name in event.targets]
        failed = [number[cap] for cap in caps if cap in number]  # a group may hold a dead end
        if flow:
            crossing = flow.bottleneck(failed)
        else:
            side = max_flow(network, failed)[1]
            arcs = network.one_way_arcs()
            crossing = {a.component for a in arcs if a.tail in side and a.head not in side}
        return {ids[each] for each in crossing if each >= 0} - {name for name, _ in caps}

    return bottleneck


def _able_to_fail(part: Component) -> Component:
    lacks_zero = part.levels and part.levels[-1].capacity
    levels = (*part.levels, Level(Decimal(0), None)) if lacks_zero else part.levels
    return part._replace(can_fail=True, levels=levels)
