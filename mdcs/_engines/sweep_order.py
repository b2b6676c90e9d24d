"""The order in which the diagram takes the components. Its size depends on little else.

A beam search places one node at a time and keeps the frontier, the placed nodes that still have
unplaced neighbours, cheap. The weights were fitted to state counts on grids and backbones.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, FlowNetwork

MAX_WIDTH = 16
MAX_VERTICES = 10_000  # neighbours are held as bit sets, which are quadratic

# A frontier node multiplies the work by this for its links on each side: none, one, two, more.
_SIDE_WEIGHT = (1.6, 1.6, 2.2, 2.5)
_APART_WEIGHT = 4  # while one terminal is behind the frontier and the other ahead of it
_LOOK_AHEAD = 12  # steps; a wide frontier takes a while to narrow again
_FIRST_BEAM, _WIDEST_BEAM = 3, 100
_SEARCH_SHARE = 1 / 32  # of the estimated work, what a second and wider search may spend
_TERMINALS = 1 << SOURCE | 1 << SINK


SweepOrder = list[list[Arc]]  # each step has a component's arcs, or one arc that cannot fail


class _Partial(NamedTuple):
    """Some nodes placed. Sets of nodes are bit masks."""

    work: float
    load: float  # the work of one step at this frontier
    placed: int
    frontier: int
    candidates: int
    order: tuple[int, ...]


def sweep_order(network: FlowNetwork, poll: Callable[[], None]) -> SweepOrder | None:
    """None if no order was found with a frontier of at most MAX_WIDTH nodes, or none was sought."""
    if network.vertex_count > MAX_VERTICES:
        return None
    # The halves of a split node are placed together.
    node_of = [network.inlet_of.get(vertex, vertex) for vertex in range(network.vertex_count)]
    neighbours = [0] * network.vertex_count
    for arc in network.arcs:
        if (tail := node_of[arc.tail]) != (head := node_of[arc.head]):
            neighbours[tail] |= 1 << head
            neighbours[head] |= 1 << tail
    everywhere = sum(1 << node for node in set(node_of))

    def search(beam: int) -> _Partial | None:
        found = (_beam_search(neighbours, start, beam, poll) for start in (_TERMINALS, everywhere))
        return min(filter(None, found), default=None)

    best = search(_FIRST_BEAM)
    if best is None:
        return None
    beam = min(int(best.work * _SEARCH_SHARE / len(neighbours) ** 2), _WIDEST_BEAM)
    if beam > _FIRST_BEAM:
        best = min(best, search(beam) or best)
    return _steps(network, node_of, best.order)


def _beam_search(
    neighbours: list[int], starts: int, beam: int, poll: Callable[[], None]
) -> _Partial | None:
    kept = [_Partial(0, 1, 0, 0, starts, ())]
    while kept and kept[0].candidates:
        poll()
        grown: dict[int, tuple[float, float, float, int, int, _Partial]] = {}
        for before in kept:
            for node in _members(before.candidates):
                placed = before.placed | 1 << node
                links = neighbours[node] & before.placed
                frontier = before.frontier | 1 << node
                load = before.load * _weight(neighbours[node], placed)
                for other in _members(links):
                    load *= _weight(neighbours[other], placed)
                    load /= _weight(neighbours[other], before.placed)
                for other in _members(links | 1 << node):
                    if not neighbours[other] & ~placed:
                        frontier ^= 1 << other
                if (frontier & ~_TERMINALS).bit_count() > MAX_WIDTH:
                    continue
                are_apart = (placed & _TERMINALS).bit_count() == 1 and not frontier & _TERMINALS
                factor = _APART_WEIGHT if are_apart else 1
                work = before.work + factor * (load + before.load) / 2 * links.bit_count()
                rank = work + _LOOK_AHEAD * factor * load
                if placed not in grown or rank < grown[placed][0]:
                    grown[placed] = rank, work, load, frontier, node, before
        kept = []
        for placed in heapq.nsmallest(beam, grown, key=lambda placed: grown[placed][0]):
            _, work, load, frontier, node, before = grown[placed]
            candidates = (before.candidates * bool(before.placed) | neighbours[node]) & ~placed
            kept.append(_Partial(work, load, placed, frontier, candidates, (*before.order, node)))
    return kept[0] if kept else None


def _weight(neighbours: int, placed: int) -> float:
    behind = (neighbours & placed).bit_count()
    ahead = neighbours.bit_count() - behind
    return _SIDE_WEIGHT[min(behind, 3)] * _SIDE_WEIGHT[min(ahead, 3)] if ahead else 1


def _steps(network: FlowNetwork, node_of: list[int], order: Sequence[int]) -> list[list[Arc]]:
    place = {node: index for index, node in enumerate(order)}
    groups: dict[int, list[Arc]] = defaultdict(list)
    last_neighbour = dict(place)
    for index, arc in enumerate(network.arcs):
        groups[~index if arc.component == NEVER_FAILS else arc.component].append(arc)
        for here, there in (arc.tail, arc.head), (arc.head, arc.tail):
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
