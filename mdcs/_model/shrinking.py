"""Dropping the arcs that lie on no path from source to sink, and splitting what is in series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork


def useful_arcs(arcs: Iterable[Arc]) -> list[Arc]:
    """The arcs that a flow without cycles might use, in their given order."""
    arcs = [
        arc
        for arc in arcs
        if arc.capacity
        and arc.tail != arc.head
        and (arc.two_way or (arc.head != SOURCE and arc.tail != SINK))
    ]
    steps = [(arc.tail, arc.head) for arc in arcs]
    steps += [(arc.head, arc.tail) for arc in arcs if arc.two_way]
    between = reachable(steps, SOURCE) & reachable([(b, a) for a, b in steps], SINK)
    arcs = [arc for arc in arcs if arc.tail in between and arc.head in between]
    return [arcs[index] for index in sorted(i for *_, block in _blocks(arcs) for i in block)]


class Part(NamedTuple):
    network: FlowNetwork
    events: Sequence[int]  # for each of its own events, the number in the whole


def series_parts(network: FlowNetwork) -> Iterator[Part]:
    """The parts between bridges and articulation nodes.

    All the flow passes through each part, so the minimal d-cut-sets are those of the parts. A group
    can reach into several, so a network with groups stays whole.
    """
    if network.has_groups:
        yield Part(network, range(network.event_count))
        return
    chains = [] if network.is_plain else network.chains
    chain_of = {network.events[chain[0]].components[0]: chain for chain in chains}
    for ends, block in _blocks(network.arcs):
        arcs = [network.arcs[index] for index in block]
        components = sorted({arc.component for arc in arcs} - {NEVER_FAILS})
        if not components:
            continue
        own = {component: index for index, component in enumerate(components)}
        arcs = [Arc(*arc[:4], own.get(arc.component, NEVER_FAILS)) for arc in arcs]
        part = renumbered(arcs, len(components), network.demand, ends)
        if network.is_plain:
            yield Part(part, components)
            continue
        events = [(own[c], event) for c in components for event in chain_of[c]]
        caps = tuple(Cap(c, network.events[event].capacity, (c,)) for c, event in events)
        yield Part(replace(part, stated_events=caps), [event for _, event in events])


def renumbered(
    arcs: Iterable[Arc], component_count: int, demand: int, ends: tuple[int, int] = (SOURCE, SINK)
) -> FlowNetwork:
    """The network of these arcs, with no gaps in its vertex numbers."""
    number = {ends[0]: SOURCE, ends[1]: SINK}
    compact = tuple(
        Arc(
            number.setdefault(arc[0], len(number)), number.setdefault(arc[1], len(number)), *arc[2:]
        )
        for arc in arcs
    )
    return FlowNetwork(len(number), compact, component_count, demand)


def reachable(steps: Iterable[tuple[int, int]], start: int) -> set[int]:
    heads = defaultdict(list)
    for tail, head in steps:
        heads[tail].append(head)
    reached, pending = {start}, [start]
    while pending:
        for head in heads[pending.pop()]:
            if head not in reached:
                reached.add(head)
                pending.append(head)
    return reached


def _blocks(arcs: Sequence[Arc]) -> list[tuple[tuple[int, int], list[int]]]:
    """The biconnected blocks between source and sink: entry and exit, and arc indices.

    Hopcroft and Tarjan's search. NetworkX has it too, but takes longer to import than most
    problems take to solve.
    """
    incident = defaultdict(list)
    for index, arc in enumerate(arcs):
        incident[arc.tail].append((arc.head, index))
        incident[arc.head].append((arc.tail, index))
    depth, low = {SOURCE: 0}, {SOURCE: 0}
    stack = [(SOURCE, -1, 0, iter(incident[SOURCE]))]
    seen_arcs: list[int] = []
    blocks = []
    exit_vertex, on_path = SINK, {SINK}
    while stack:
        vertex, entered_by, first_arc, neighbours = stack[-1]
        for other, index in neighbours:
            if other not in depth:
                depth[other] = low[other] = len(stack)
                stack.append((other, index, len(seen_arcs), iter(incident[other])))
                seen_arcs.append(index)
                break
            if index != entered_by and depth[other] < depth[vertex]:
                seen_arcs.append(index)
                low[vertex] = min(low[vertex], depth[other])
        else:
            stack.pop()
            if not stack:
                break
            parent = stack[-1][0]
            low[parent] = min(low[parent], low[vertex])
            if vertex in on_path:
                on_path.add(parent)
            if low[vertex] >= depth[parent]:
                if vertex in on_path:
                    blocks.append(((parent, exit_vertex), sorted(seen_arcs[first_arc:])))
                    exit_vertex = parent
                del seen_arcs[first_arc:]
    return blocks[::-1]
