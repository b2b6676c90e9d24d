"""Dropping the arcs that lie on no path from source to sink, and splitting what is in series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, count
from typing import NamedTuple

from mdcs import _kernels
from mdcs._model.columnar import Columns, distinct, fields, in_columns, no_collections, records
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork


def useful_arcs(arcs: Iterable[Arc]) -> Columns[Arc]:
    """The arcs that a flow without cycles might use, in their given order."""
    kept = in_columns(Arc, arcs)
    kept = kept.where(
        [
            capacity and tail != head and (two_way or (head != SOURCE and tail != SINK))
            for tail, head, capacity, two_way, _ in zip(*kept.columns, strict=True)
        ]
    )
    kept = kept.where(_between(*fields(Arc, kept, "tail head two_way")))
    on_the_way = [False] * len(kept)
    for _, block in _blocks(*kept.columns[:2]):
        for index in block:
            on_the_way[index] = True
    return kept.where(on_the_way)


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
    chain_of = {network.events[each[0]].components[0]: each for each in chains}
    whole = in_columns(Arc, network.arcs)
    for ends, block in _blocks(*whole.columns[:2]):
        if len(block) == len(whole) and network.is_plain and network.component_count:
            yield Part(replace(network, inlet_of={}), range(network.component_count))
            return
        arcs, components = with_own_components(whole.at(block))
        if not components:
            continue
        part = renumbered(arcs, len(components), network.demand, ends)
        if network.is_plain:
            yield Part(part, components)
            continue
        events = [(own, event) for own, c in enumerate(components) for event in chain_of[c]]
        caps = tuple(Cap(c, network.events[event].capacity, (c,)) for c, event in events)
        yield Part(replace(part, stated_events=caps), [event for _, event in events])


def with_own_components(arcs: Columns[Arc]) -> tuple[Columns[Arc], list[int]]:
    """The arcs with no gaps in their component numbers, and the old number of each component."""
    *others, owners = arcs.columns
    components = sorted(set(owners) - {NEVER_FAILS})
    number = dict(zip(components, count()))
    number[NEVER_FAILS] = NEVER_FAILS
    return Columns(Arc, *others, list(map(number.__getitem__, owners))), components


@no_collections()
def renumbered(
    arcs: Iterable[Arc], component_count: int, demand: int, ends: tuple[int, int] = (SOURCE, SINK)
) -> FlowNetwork:
    """The network of these arcs, with no gaps in its vertex numbers."""
    tails, heads, *others = in_columns(Arc, arcs).columns
    vertices = dict.fromkeys(ends) | distinct(tails, heads)
    number = dict(zip(vertices, count()))
    new = number.__getitem__
    compact = tuple(records(Arc, map(new, tails), map(new, heads), *others))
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


def _between(tails: Sequence[int], heads: Sequence[int], two_way: Sequence[bool]) -> list[bool]:
    """By arc: whether both its ends are reached from the source, and reach the sink."""
    if _kernels.available():
        from mdcs._kernels.model.paths import between

        return between(tails, heads, two_way)
    ends = list(zip(tails, heads, strict=True))
    steps = ends + [(head, tail) for tail, head in compress(ends, two_way)]
    inner = reachable(steps, SOURCE) & reachable([(b, a) for a, b in steps], SINK)
    return list(map(inner.issuperset, ends))


def _blocks(tails: Sequence[int], heads: Sequence[int]) -> list[tuple[tuple[int, int], list[int]]]:
    """The biconnected blocks between source and sink: entry and exit, and arc indices.

    Hopcroft and Tarjan's search. NetworkX has it too, but takes longer to import than most
    problems take to solve.
    """
    if _kernels.available():
        from mdcs._kernels.model import paths

        return paths.blocks(tails, heads)
    incident = defaultdict(list)
    for index, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        incident[tail].append((head, index))
        incident[head].append((tail, index))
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
