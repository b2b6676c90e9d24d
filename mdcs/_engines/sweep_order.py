"""The order in which the diagram takes the components. Its size depends on little else.

A beam search places one node at a time and keeps the frontier, the placed nodes that still have
unplaced neighbours, narrow.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, FlowNetwork

MAX_WIDTH = 16
_GROWTH = 4  # by about this much, one more node in the frontier multiplies the work
_SEARCH_SHARE = 1 / 16  # of the estimated work, what is spent on a wider beam
_WIDEST_BEAM = 400

Placing = tuple[int, "Placing"] | None  # the last node, and those before it


@dataclass(frozen=True)
class SweepOrder:
    steps: list[list[Arc]]  # a component's arcs, or one arc that cannot fail
    width: int
    work: float

    @property
    def components(self) -> list[int]:
        return [arcs[0].component for arcs in self.steps]


def sweep_order(network: FlowNetwork, poll: Callable[[], None]) -> SweepOrder | None:
    """None if no order was found with a frontier of at most MAX_WIDTH nodes."""
    # The halves of a split node are placed together.
    node_of = [network.inlet_of.get(vertex, vertex) for vertex in range(network.vertex_count)]
    neighbours = [0] * network.vertex_count
    for arc in network.arcs:
        if (tail := node_of[arc.tail]) != (head := node_of[arc.head]):
            neighbours[tail] |= 1 << head
            neighbours[head] |= 1 << tail
    best = _beam_search(neighbours, 4, poll)
    if best is None:
        return None
    beam = min(int(best[0] * _SEARCH_SHARE / len(neighbours) ** 2), _WIDEST_BEAM)
    if beam > 4:
        best = min(best, _beam_search(neighbours, beam, poll) or best)
    work, width, placed = best
    return SweepOrder(_steps(network, node_of, placed), width, work)


def _beam_search(
    neighbours: list[int], beam: int, poll: Callable[[], None]
) -> tuple[float, int, list[int]] | None:
    """The work, the width and the nodes' order."""
    # Starting at a terminal keeps the other out of the states for longest.
    kept: list[tuple[float, float, int, int, int, int, Placing]] = [
        (0, 0, 1, 1 << end, 1 << end, neighbours[end], (end, None)) for end in (SOURCE, SINK)
    ]
    while kept and kept[0][5]:
        poll()
        grown: dict[int, tuple[float, float, int, int, int, int, Placing]] = {}
        for _, work, width, placed, frontier, candidates, placing in kept:
            for node in _members(candidates):
                now_placed = placed | 1 << node
                unplaced = ~now_placed
                links = neighbours[node] & placed
                after = frontier | 1 << node
                for other in _members(links | 1 << node):
                    if not neighbours[other] & unplaced:
                        after ^= 1 << other
                size = after.bit_count()
                if (after >> 2).bit_count() > MAX_WIDTH:
                    continue
                peak = max(size, frontier.bit_count())
                total = work + _GROWTH**peak * links.bit_count()
                # A wide frontier takes several steps to narrow again.
                rank = total + 6 * _GROWTH**size
                if now_placed not in grown or rank < grown[now_placed][0]:
                    reachable = (candidates | neighbours[node]) & unplaced
                    grown[now_placed] = (
                        *(rank, total, max(width, size)),
                        *(now_placed, after, reachable, (node, placing)),
                    )
        kept = heapq.nsmallest(beam, grown.values(), key=lambda entry: entry[0])
    if not kept:
        return None
    _, work, width, *_, placing = kept[0]
    order = []
    while placing:
        node, placing = placing
        order.append(node)
    return work, width, order[::-1]


def _steps(network: FlowNetwork, node_of: list[int], order: list[int]) -> list[list[Arc]]:
    place = {node: index for index, node in enumerate(order)}
    groups: dict[int, list[Arc]] = defaultdict(list)
    last_neighbour = dict(place)
    for index, arc in enumerate(network.arcs):
        groups[~index if arc.component == NEVER_FAILS else arc.component].append(arc)
        for here, there in (arc[:2], arc[1::-1]):
            node = node_of[here]
            last_neighbour[node] = max(last_neighbour[node], place[node_of[there]])

    def turn(arcs: list[Arc]) -> tuple[int, bool, bool, int]:
        """With its later node: first the node itself, then the links that retire a neighbour."""
        earlier, later = sorted(place[node_of[end]] for end in arcs[0][:2])
        return later, earlier != later, last_neighbour[order[earlier]] != later, earlier

    return sorted(groups.values(), key=turn)


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
