"""The plain form of a traffic problem: one-way arcs, the capacities that they share, and demands.

Every arc draws on one resource. A two-way link is two arcs on one resource, or on two if it is
duplex. A node that limits or can fail is an arc from where its links come in to where they go out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from mdcs._model.problem import Demand, Problem, system_of, traffic_of
from mdcs._model.system import Component, Event
from mdcs._numbers import EXACT, decimal_places, scaled


class Lane(NamedTuple):
    """A one-way arc."""

    tail: int
    head: int
    resource: int


class Trip(NamedTuple):
    """A demand between two different vertices."""

    source: int
    sink: int
    amount: int


class Loss(NamedTuple):
    """An event: these resources keep at most this capacity, and these demands are left out."""

    owner: int  # a set holds at most one event of an owner
    capacity: int
    resources: tuple[int, ...]
    skipped: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class TrafficNetwork:
    """Events are in the order of their owners, and each owner's mildest is first."""

    vertex_count: int
    arcs: tuple[Lane, ...]
    capacities: tuple[int | None, ...]  # by resource; None is unlimited
    demands: tuple[Trip, ...]
    events: tuple[Loss, ...]

    def capacities_after(self, events: Iterable[int]) -> list[int | None]:
        left = list(self.capacities)
        for event in sorted((self.events[e] for e in events), key=lambda e: -e.capacity):
            for resource in event.resources:
                left[resource] = event.capacity
        return left

    def amounts_after(self, events: Iterable[int]) -> list[int]:
        """What each demand still asks for."""
        amounts = self._amounts.copy()
        for event in events:
            for demand in self.events[event].skipped:
                amounts[demand] = 0
        return amounts

    @property
    def is_monotone(self) -> bool:
        """False if a failure takes demands away, and so can make the rest fit again."""
        return not any(event.skipped for event in self.events)

    @cached_property
    def _amounts(self) -> list[int]:
        return [demand.amount for demand in self.demands]

    @cached_property
    def demands_from(self) -> dict[int, list[int]]:
        """The demands' numbers, by source."""
        numbers: dict[int, list[int]] = {}
        for number, demand in enumerate(self.demands):
            numbers.setdefault(demand.source, []).append(number)
        return numbers


@dataclass(frozen=True)
class TrafficReduction:
    """A plain form, and the way back to the user's terms."""

    network: TrafficNetwork
    events: Sequence[Event]  # by event number: those that cap something, in the file's order
    components: Sequence[Component]  # by resource; a duplex link has two, its own way first
    demands: Sequence[Demand]  # by demand number
    vertices: Sequence[str]  # the node that each vertex is a part of
    unit: Decimal  # the traffic that an integer 1 stands for


def reduce_traffic(problem: Problem) -> TrafficReduction:
    system, traffic = system_of(problem), traffic_of(problem)
    assert traffic
    closed = {part.tail for part in system.components if part.is_node and not part.capacity}
    demands = [
        demand
        for demand in traffic.demands
        if not (traffic.skips_failed_ends and closed.intersection(demand[:2]))
    ]
    amounts = {part.capacity for part in system.components} | {d.amount for d in demands}
    amounts |= {event.capacity for event in system.events}
    places = decimal_places(amounts)
    exact = {amount: scaled(amount, places) for amount in amounts if amount.is_finite()}
    step = math.gcd(*exact.values()) or 1
    units = {amount: value // step for amount, value in exact.items()}

    layout = _Layout(system.components, traffic.zones, traffic.duplex)
    trips = [Trip(layout.start(d.source), layout.end(d.sink), units[d.amount]) for d in demands]
    resources_of: dict[str, list[int]] = {}
    for resource, part in enumerate(layout.components):
        resources_of.setdefault(part.id, []).append(resource)
    ending_at: dict[str, list[int]] = {}
    for number, demand in enumerate(demands if traffic.skips_failed_ends else ()):
        for node in demand[:2]:
            ending_at.setdefault(node, []).append(number)

    owners: dict[str, int] = {}
    events, losses = [], []
    for event in system.events:
        if capped := sorted(r for name in event.targets for r in resources_of.get(name, ())):
            parts = [] if event.capacity else [layout.components[r] for r in capped]
            skipped = {d for part in parts if part.is_node for d in ending_at.get(part.tail, ())}
            owner = owners.setdefault(event.component.id, len(owners))
            losses.append(Loss(owner, units[event.capacity], tuple(capped), tuple(sorted(skipped))))
            events.append(event)
    network = TrafficNetwork(
        len(layout.vertices),
        tuple(layout.arcs),
        tuple(units.get(part.capacity) for part in layout.components),
        tuple(trips),
        tuple(losses),
    )
    vertices = [node for node, _ in layout.vertices]
    unit = Decimal(step).scaleb(-places, EXACT)
    return TrafficReduction(network, events, layout.components, demands, vertices, unit)


class _Layout:
    """The vertices, arcs and resources. A node's capacity also counts the traffic that ends there.

    Nothing leads from a zone's inlet to its outlet. If it has a capacity, its own traffic starts
    and ends at two more vertices, whose arcs share that capacity.
    """

    def __init__(self, parts: Sequence[Component], zones: Iterable[str], duplex: bool) -> None:
        self._zones = set(zones)
        self._limiting = {part.tail for part in parts if part.is_node}
        self.vertices: dict[tuple[str, str], int] = {}
        self.arcs: list[Lane] = []
        self.components: list[Component] = []
        for part in parts:
            tail, head = part.tail, part.head
            if not part.capacity or (tail == head and not part.is_node):
                continue
            if not part.is_node:
                ways = [(self._outlet(tail), self._inlet(head))]
                ways += [] if part.directed else [(self._outlet(head), self._inlet(tail))]
            elif tail in self._zones:
                ways = [(self.start(tail), self._outlet(tail)), (self._inlet(tail), self.end(tail))]
            else:
                ways = [(self._inlet(tail), self._outlet(tail))]
            for index, way in enumerate(ways):
                if not index or (duplex and not part.is_node):
                    self.components.append(part)
                self.arcs.append(Lane(*way, len(self.components) - 1))

    def start(self, node: str) -> int:
        if node not in self._zones:
            return self._inlet(node)
        return self._vertex(node, "start") if node in self._limiting else self._outlet(node)

    def end(self, node: str) -> int:
        if node not in self._zones:
            return self._outlet(node)
        return self._vertex(node, "end") if node in self._limiting else self._inlet(node)

    def _inlet(self, node: str) -> int:
        return self._vertex(node, "in")

    def _outlet(self, node: str) -> int:
        return self._vertex(node, "out" if node in self._limiting or node in self._zones else "in")

    def _vertex(self, node: str, side: str) -> int:
        return self.vertices.setdefault((node, side), len(self.vertices))
