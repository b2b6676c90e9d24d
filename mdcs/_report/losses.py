"""What each set costs, where it is felt, and so who is exposed."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from mdcs._engines.family import Block, rows_of
from mdcs._model.problem import Demand, Problem, requirement_of, system_of, with_system
from mdcs._model.system import Event, events_of
from mdcs._model.wiring import loaded_sinks
from mdcs._numbers import total
from mdcs._results.listing import Listing
from mdcs._results.shortage import Shortage


@dataclass(eq=False)
class Area:
    """The nodes behind every minimum cut. Many sets share one."""

    nodes: list[str]
    sinks: list[str]
    rim: set[str]  # the components that lead into it


@dataclass
class SetRow:
    events: list[Event]
    residual_flow: Decimal
    shortfall: Decimal
    area: Area
    demands: Sequence[Demand] = ()  # of a matrix: those that cross the bottleneck, or are cut off
    cut_off: Decimal = Decimal(0)  # of a matrix: the traffic that has no path left

    @property
    def bottleneck(self) -> list[str]:
        return sorted(self.area.rim.difference(*(event.targets for event in self.events)))

    @property
    def probability(self) -> float:
        return math.prod(map(_at_or_below, self.events))


@dataclass
class Exposure:
    """A sink, and the costliest of the smallest sets that leave it short."""

    sink: str
    load: Decimal
    by: SetRow


class Losses:
    def __init__(self, listing: Listing) -> None:
        self.problem = _with_links_as_loads(listing.problem)
        self._listing = listing
        self._shortage = Shortage(self.problem, listing.reduction, None)
        self._sinks = set(loaded_sinks(self.problem))
        self._areas: dict[bytes, Area] = {}
        self._number = {(e.component.id, e.capacity): n for n, e in enumerate(listing.events)}

    def smallest(self, limit: int) -> list[SetRow]:
        """By order, and then the largest loss first."""
        blocks = self._listing.blocks(limit)
        rows = [row for order, block in blocks for row in self._rows(block, order)]
        return sorted(rows, key=lambda row: (len(row.events), row.residual_flow))

    def of(self, events: Sequence[Event]) -> SetRow | None:
        members = array("i", [self._number[e.component.id, e.capacity] for e in events])
        return next(self._rows(memoryview(members), len(members))) if members else None

    def exposed(self, rows: Iterable[SetRow]) -> list[Exposure]:
        """From rows as `smallest` gives them. Among equals, those with most to lose come first."""
        loads = requirement_of(self.problem).sinks
        first: dict[Area, SetRow] = {}
        for row in rows:
            first.setdefault(row.area, row)
        found: dict[str, Exposure] = {}
        for area, row in first.items():
            found |= {s: Exposure(s, loads[s], row) for s in area.sinks if s not in found}
        return sorted(
            found.values(), key=lambda e: (len(e.by.events), -min(e.load, e.by.shortfall), -e.load)
        )

    def _rows(self, block: Block, order: int) -> Iterator[SetRow]:
        listing, outcomes = self._listing, self._shortage.outcomes(block, order)
        for members, (units, packed) in zip(rows_of(block, order), outcomes, strict=True):
            if packed not in self._areas:
                nodes = self._shortage.nodes(packed)
                sinks = [name for name in nodes if name in self._sinks]
                self._areas[packed] = Area(nodes, sinks, self._shortage.rim(packed))
            flow, events = listing.reduction.amount(units), [listing.events[m] for m in members]
            yield SetRow(events, flow, listing.shortfall(flow), self._areas[packed])


def _at_or_below(event: Event) -> float:
    chain = events_of(event.component)
    return math.fsum(each.probability or 0 for each in chain if each.capacity <= event.capacity)


def _with_links_as_loads(problem: Problem) -> Problem:
    """A table often states loads as links into one sink, which cannot fail and must all be full.

    The question is the same with their tails as the sinks, and these are places that can be named.
    """
    system, (sources, sinks) = system_of(problem), requirement_of(problem)
    [(sink, load), *others] = sinks.items()
    links = [part for part in system.components if sink in (part.tail, part.head)]
    loads = {link.tail: link.capacity for link in links}
    grouped = {member for group in system.groups for member in group.members}
    if (
        others
        or load.is_finite()
        or not 1 < len(loads) == len(links)
        or loads.keys() & {sink, *sources}
        or any(link.can_fail or not link.directed or link.id in grouped for link in links)
        or total(loads.values()) != problem.demand
    ):
        return problem
    rest = tuple(part for part in system.components if part.head != sink)
    requirement = requirement_of(problem)._replace(sinks=loads)
    return replace(with_system(problem, components=rest), _requirement=requirement)
