"""The plain form that engines see: one source, one sink, integer capacities."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

SOURCE, SINK = 0, 1
NEVER_FAILS = -1


class Arc(NamedTuple):
    tail: int
    head: int
    capacity: int
    two_way: bool
    # The component, if some event caps it. An undirected link at a split node owns two arcs, of
    # which a minimal cut crosses at most one. No other component has more than one.
    component: int


class Cap(NamedTuple):
    """An event in the plain form: these components keep at most this capacity."""

    owner: int  # a set holds at most one event of an owner
    capacity: int
    components: tuple[int, ...]


@dataclass(frozen=True)
class FlowNetwork:
    """Vertices are 0 (the source), 1 (the sink) and up. No capacity is above the demand.

    An answer's sets are of event numbers. Unless events are stated, event i is the failure of
    component i. Stated ones are in the order of their owners, and each owner's mildest is first.
    """

    vertex_count: int
    arcs: tuple[Arc, ...]
    component_count: int
    demand: int
    # Only a hint: for the second half of each split node, the first.
    inlet_of: Mapping[int, int] = field(default_factory=dict)

    stated_events: tuple[Cap, ...] | None = None

    @property
    def is_plain(self) -> bool:
        return self.stated_events is None

    @cached_property
    def events(self) -> tuple[Cap, ...]:
        if self.stated_events is not None:
            return self.stated_events
        return tuple(Cap(each, 0, (each,)) for each in range(self.component_count))

    @property
    def event_count(self) -> int:
        return self.component_count if self.is_plain else len(self.events)

    @cached_property
    def chains(self) -> list[list[int]]:
        """The events of each owner."""
        numbers = range(self.event_count)
        return [list(chain) for _, chain in groupby(numbers, lambda e: self.events[e].owner)]

    @cached_property
    def has_groups(self) -> bool:
        """Whether an owner caps several components, or a component has several owners."""
        if self.is_plain:
            return False
        capped = [c for chain in self.chains for c in self.events[chain[0]].components]
        return len(capped) > min(len(self.chains), self.component_count)

    def caps(self, events: Iterable[int]) -> dict[int, int]:
        """What these events leave of each component that they cap. The lowest wins."""
        if self.is_plain:
            return dict.fromkeys(events, 0)
        chosen = sorted((self.events[event] for event in events), key=lambda cap: -cap.capacity)
        return {component: cap.capacity for cap in chosen for component in cap.components}

    def assert_invariants(self) -> None:
        """What every engine relies on. A network that breaks it would get a wrong answer."""
        first: dict[int, Arc] = {}
        for arc in self.arcs:
            assert 0 < arc.capacity <= self.demand
            if other := first.get(arc.component):
                ends = [self.inlet_of.get(end, end) for end in (*arc[:2], *other[:2])]
                assert ends[:2] == ends[:1:-1], "a component's second arc is its way back"
                assert arc[2:] == other[2:]
            elif arc.component != NEVER_FAILS:
                first[arc.component] = arc
        assert len(first) == self.component_count
        stated = self.stated_events or ()
        for event in stated:
            assert all(event.capacity < first[each].capacity for each in event.components)
            assert len(event.components) == 1 or not event.capacity
        assert all((a.owner, b.capacity) < (b.owner, a.capacity) for a, b in pairwise(stated))

    def capacities(self) -> list[int]:
        """The capacity of each component."""
        capacities = [0] * self.component_count
        for arc in self.arcs:
            if arc.component != NEVER_FAILS:
                capacities[arc.component] = arc.capacity
        return capacities

    def one_way_arcs(self) -> list[Arc]:
        forward = [arc._replace(two_way=False) for arc in self.arcs]
        backward = [
            Arc(head, tail, capacity, False, component)
            for tail, head, capacity, two_way, component in self.arcs
            if two_way
        ]
        return forward + backward


def max_flow(network: FlowNetwork, events: Iterable[int] = ()) -> tuple[int, set[int]]:
    """The flow up to the demand, and the source side of a minimum cut if it falls short.

    Edmonds and Karp's method on integers of any size. The kernels have a faster twin.
    """
    room: list[dict[int, int]] = [{} for _ in range(network.vertex_count)]
    caps = network.caps(events)
    for tail, head, top, two_way, component in network.arcs:
        capacity = caps.get(component, top)
        room[tail][head] = room[tail].get(head, 0) + capacity
        room[head][tail] = room[head].get(tail, 0) + (capacity if two_way else 0)

    flow = 0
    while flow < network.demand:
        parent = {SOURCE: SOURCE}
        queue = deque([SOURCE])
        while queue and SINK not in parent:
            tail = queue.popleft()
            for head, left in room[tail].items():
                if left and head not in parent:
                    parent[head] = tail
                    queue.append(head)
        if SINK not in parent:
            return flow, set(parent)
        path, head = [], SINK
        while head != SOURCE:
            path.append((parent[head], head))
            head = parent[head]
        step = min(network.demand - flow, *(room[tail][head] for tail, head in path))
        for tail, head in path:
            room[tail][head] -= step
            room[head][tail] += step
        flow += step
    return flow, set()
