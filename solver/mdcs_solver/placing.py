"""The order of the diagram oracle's variables. Any order gives the same verdict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mdcs_solver.instance import SINK, SOURCE, Instance


def places(
    instance: Instance, events: Sequence[int], sweep: Sequence[str]
) -> tuple[dict[int, float], dict[int, float]]:
    """A rank for each vertex, and for each of these events and each other that can happen.

    The claim's events keep their order, and a vertex comes just before its first link.
    """
    ends: dict[int, list[int]] = defaultdict(list)
    near: dict[int, list[int]] = defaultdict(list)
    for tail, head, _, element in instance.arcs:
        ends[element] += [tail, head]
        near[tail].append(head)
        near[head].append(tail)
    number = {each.name: i for i, each in reversed(list(enumerate(instance.elements)))}
    swept = [number[name] for name in dict.fromkeys(sweep) if name in number]
    turn = {element: place for place, element in enumerate(swept)}

    vertices: dict[int, float] = {SOURCE: -1, SINK: -1}
    for element in swept:
        for end in ends[element]:
            vertices.setdefault(end, turn[element])
    # What the sweep leaves out, such as a dead end, goes beside its first neighbour.
    for start in list(vertices)[2:]:
        pending = [start]
        while pending:
            fresh = [other for other in dict.fromkeys(near[pending.pop()]) if other not in vertices]
            vertices |= dict.fromkeys(fresh, vertices[start])
            pending += fresh
    for vertex in range(instance.vertex_count):
        vertices.setdefault(vertex, len(swept))

    def earliest(event: int) -> float:
        targets = instance.events[event].targets
        own: list[float] = [turn[each] for each in targets if each in turn]
        own = own or [max(map(vertices.__getitem__, ends[each]), default=0) for each in targets]
        return min(own, default=0) + 0.5

    ranks, latest = {}, 0.0
    for event in events:
        latest = ranks[event] = max(latest, earliest(event))
    for event in instance.failing:
        ranks.setdefault(event, earliest(event))
    return vertices, ranks
