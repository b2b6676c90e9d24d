"""A sweep in the kernels' terms: each vertex as the bit that it holds in the frontier."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from mdcs._model.flow_network import SINK, SOURCE, Arc, FlowNetwork

MOST_SLOTS = 64


class Step(NamedTuple):
    """One component, or one group."""

    arcs: list[tuple[int, int]]  # a cut that crosses any of them pays the capacity
    forbidden: list[tuple[int, int]]  # no minimum cut needs to cross these
    capacities: list[int]  # the top level, and then what each event leaves
    events: Sequence[int]
    groups: int  # the slots of the groups that can take it out, as a mask
    entering: int  # masks of slots too
    leaving: int


class _Unplaced(NamedTuple):
    arcs: list[Arc]
    events: Sequence[int]
    groups: list[int]  # as vertices


def in_slots(network: FlowNetwork, order: Sequence[list[Arc]]) -> list[Step] | None:
    """None if more vertices and groups are open at once than a colouring has bits."""
    unplaced = list(_with_groups(network, order))
    vertices = [
        {end for arc in arcs for end in arc[:2]}.union(groups) for arcs, _, groups in unplaced
    ]
    last_step = {vertex: index for index, own in enumerate(vertices) for vertex in own}
    slot, steps = {SOURCE: SOURCE, SINK: SINK}, []
    for index, (arcs, events, groups) in enumerate(unplaced):
        inner, entering = vertices[index] - {SOURCE, SINK}, 0
        for vertex in sorted(inner - slot.keys()):
            slot[vertex] = next(free for free in count() if free not in slot.values())
            entering |= 1 << slot[vertex]
        if entering >> MOST_SLOTS:
            return None
        forward = [(slot[arc.tail], slot[arc.head]) for arc in arcs]
        backward = [(slot[arc.head], slot[arc.tail]) for arc in arcs if arc.two_way]
        # No minimum cut needs a node's outlet on the source's side without its inlet.
        forbidden = [
            (slot[a.head], slot[a.tail]) for a in arcs if network.inlet_of.get(a.head) == a.tail
        ]
        capacities = [arcs[0].capacity, *(network.events[event].capacity for event in events)]
        mask = sum(1 << slot[group] for group in groups)
        leaving = sum(1 << slot.pop(vertex) for vertex in inner if last_step[vertex] == index)
        steps.append(
            Step(forward + backward, forbidden, capacities, events, mask, entering, leaving)
        )
    return steps


def _with_groups(network: FlowNetwork, order: Sequence[list[Arc]]) -> Iterator[_Unplaced]:
    """Each group comes just before its first member, as a link from the source to a new vertex."""
    own: dict[int, list[int]] = {}
    shared: dict[int, list[int]] = defaultdict(list)
    for chain in network.chains:
        members = network.events[chain[0]].components
        if members[1:] or members[0] in own:
            assert [network.events[event].capacity for event in chain] == [0]
            for member in members:
                shared[member].append(chain[0])
        else:
            own[members[0]] = chain
    placed: set[int] = set()
    for arcs in order:
        component = arcs[0].component
        for event in shared[component]:
            if event not in placed:
                placed.add(event)
                link = Arc(SOURCE, network.vertex_count + event, network.demand, False, component)
                yield _Unplaced([link], [event], [])
        groups = [network.vertex_count + event for event in shared[component]]
        yield _Unplaced(arcs, own.get(component, ()), groups)
