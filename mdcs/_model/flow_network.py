"""The plain form that engines see: one source, one sink, integer capacities."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

SOURCE, SINK = 0, 1
NEVER_FAILS = -1


class Arc(NamedTuple):
    tail: int
    head: int
    capacity: int
    two_way: bool
    # Index of the component whose failure removes the arc. An undirected link at a split node
    # owns two arcs, of which a minimal cut crosses at most one.
    component: int


@dataclass(frozen=True)
class FlowNetwork:
    """Vertices are 0 (the source), 1 (the sink) and up. No capacity is above the demand."""

    vertex_count: int
    arcs: tuple[Arc, ...]
    component_count: int
    demand: int
    # Only a hint: for the second half of each split node, the first.
    inlet_of: Mapping[int, int] = field(default_factory=dict)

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


def max_flow(network: FlowNetwork, failed: Collection[int] = ()) -> tuple[int, set[int]]:
    """The flow up to the demand, and the source side of a minimum cut if it falls short.

    Edmonds and Karp's method on integers of any size. The kernels have a faster twin.
    """
    room: list[dict[int, int]] = [{} for _ in range(network.vertex_count)]
    for tail, head, capacity, two_way, component in network.arcs:
        if component not in failed:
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
