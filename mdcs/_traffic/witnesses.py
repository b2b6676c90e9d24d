"""The two proofs of a verdict: a routing that fits, and lengths under which none can."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.simplex import Exact

# By source, the flow on each arc. Every other vertex gets at least what it keeps and passes on.
Flows = Mapping[int, Mapping[int, Exact]]

# Integers above 0, by resource; the others have length 0. No routing can carry a larger share than
# the sum of length × capacity over the sum of demand × distance: the metric inequality.
Lengths = Mapping[int, int]


class Path(NamedTuple):
    demand: int
    amount: Fraction
    arcs: tuple[int, ...]  # from the demand's source to its sink


def distances(network: TrafficNetwork, lengths: Lengths) -> list[int | None]:
    """Of each demand, over all the arcs, failed or not. None if no path joins its ends."""
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(network.vertex_count)]
    for tail, head, resource in network.arcs:
        leaving[tail].append((head, lengths.get(resource, 0)))
    result: list[int | None] = [None] * len(network.demands)
    for source, numbers in network.demands_from.items():
        settled: dict[int, int] = {}
        queue = [(0, source)]
        while queue:
            distance, vertex = heapq.heappop(queue)
            if vertex not in settled:
                settled[vertex] = distance
                for head, length in leaving[vertex]:
                    if head not in settled:
                        heapq.heappush(queue, (distance + length, head))
        for number in numbers:
            result[number] = settled.get(network.demands[number].sink)
    return result


def paths_of(network: TrafficNetwork, flows: Flows, amounts: Sequence[Exact]) -> list[Path]:
    """Paths that carry exactly these amounts, and together no more than the flows."""
    paths = []
    for source, numbers in network.demands_from.items():
        left = {arc: flow for arc, flow in flows.get(source, {}).items() if flow}
        entering: dict[int, list[int]] = {}
        for arc in left:
            entering.setdefault(network.arcs[arc].head, []).append(arc)
        for number in numbers:
            wanted = amounts[number]
            while wanted:
                arcs, is_cycle = _walk_back(network, number, entering, left)
                step = min(left[arc] for arc in arcs)
                if not is_cycle:
                    step = min(step, wanted)
                    wanted -= step
                    paths.append(Path(number, Fraction(step), tuple(reversed(arcs))))
                for arc in arcs:
                    left[arc] -= step
    return sorted(paths)


def _walk_back(
    network: TrafficNetwork,
    demand: int,
    entering: Mapping[int, list[int]],
    left: Mapping[int, Exact],
) -> tuple[list[int], bool]:
    """Against the flow from the sink, to the source or else round a cycle."""
    source, vertex, _ = network.demands[demand]
    arcs: list[int] = []
    place: dict[int, int] = {}
    while vertex != source:
        if vertex in place:
            return arcs[place[vertex] :], True
        place[vertex] = len(arcs)
        arcs.append(next(arc for arc in entering[vertex] if left[arc]))
        vertex = network.arcs[arcs[-1]].tail
    return arcs, False
