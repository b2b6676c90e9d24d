"""The network as shapes for the page: a path for each link, and a mark for each node."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

import networkx as nx

from mdcs._model.problem import Problem, requirement_of, system_of, traffic_of
from mdcs._model.system import Component
from mdcs._report.layout import WIDTH, Point, positions

MAX_NODES = 3000
_FEEDS_OF_A_HUB = 12
_BOW = 26  # how far apart parallel links are drawn, in a small network


@dataclass
class Stroke:
    index: int  # of the component
    path: str
    middle: Point
    angle: float | None  # of its arrow, if it is directed


@dataclass
class Mark:
    name: str
    label: str
    at: Point
    role: str  # "source", "sink" or nothing
    index: int | None  # of the component, if the node is one


@dataclass
class Drawing:
    width: int
    height: int
    strokes: list[Stroke]
    marks: list[Mark]
    left_out: int  # nodes


def draw(problem: Problem, of_interest: Collection[Component]) -> Drawing:
    """A network too large to draw whole is drawn around its terminals and these components."""
    parts = system_of(problem).components
    terminals = _terminals(problem)
    graph: nx.Graph[str] = nx.Graph()
    hubs = _hubs(problem)
    graph.add_nodes_from(name for name in terminals if name not in hubs)
    graph.add_nodes_from(part.head for part in parts)
    graph.add_edges_from((p.tail, p.head) for p in parts if p.tail not in {p.head, *hubs})
    node_count = len(graph)
    if node_count > MAX_NODES:
        seeds = [end for part in of_interest for end in (part.tail, part.head)] + list(terminals)
        layers = nx.bfs_layers(graph, [seed for seed in dict.fromkeys(seeds) if seed in graph])
        graph = nx.Graph(graph.subgraph(islice((n for layer in layers for n in layer), MAX_NODES)))
    stated = {name: at for name in graph if (at := system_of(problem).nodes[name].position)}
    points, height = positions(graph, stated)

    bundles = defaultdict(list)
    for index, part in enumerate(parts):
        tail = part.head if part.tail in hubs else part.tail
        if not part.is_node and tail in points and part.head in points:
            bundles[min(tail, part.head), max(tail, part.head)].append(index)
    bow = _BOW * min(1, math.sqrt(30 / len(graph)))
    strokes = [
        _stroke(index, parts[index], points[first], points[second], place, len(bundle), bow)
        for (first, second), bundle in bundles.items()
        for place, index in enumerate(bundle)
    ]
    node_index = {part.tail: index for index, part in enumerate(parts) if part.is_node}
    marks = [
        Mark(
            name,
            system_of(problem).nodes[name].label or name,
            at,
            terminals.get(name, ""),
            node_index.get(name),
        )
        for name, at in points.items()
    ]
    return Drawing(WIDTH, height, strokes, marks, node_count - len(graph))


def _terminals(problem: Problem) -> dict[str, str]:
    """Their roles. The ends of a matrix's demands have none, since most are both."""
    if traffic := traffic_of(problem):
        return {end: "" for demand in traffic.demands for end in demand[:2]}
    sources, sinks = requirement_of(problem)
    return dict.fromkeys(sources, "source") | dict.fromkeys(sinks, "sink")


def _hubs(problem: Problem) -> set[str]:
    """Imaginary sources, from which generators hang. Each would pull the whole drawing together."""
    system = system_of(problem)
    feeds = Counter(part.tail for part in system.components if part.directed)
    real = {
        end for part in system.components for end in (part.head, part.tail)[: 2 - part.directed]
    }
    return {part.tail for part in system.components if part.kind == "generator"} | {
        name
        for name in {name for name, role in _terminals(problem).items() if role == "source"} - real
        if feeds[name] >= _FEEDS_OF_A_HUB and not system.nodes[name].position
    }


def _stroke(
    index: int, part: Component, start: Point, end: Point, place: int, count: int, bow: float
) -> Stroke:
    """The `place`-th of `count` links between two points, which are in the order of their names."""
    (x, y), (dx, dy) = start, (end[0] - start[0], end[1] - start[1])
    if start is end:  # a spoke
        turn = -2 + 2 * math.pi * place / max(count, 8)
        tip = round(x + 1.8 * bow * math.cos(turn), 1), round(y + 1.8 * bow * math.sin(turn), 1)
        return Stroke(index, f"M{x} {y}L{tip[0]} {tip[1]}", tip, None)
    shift = (place - (count - 1) / 2) * bow * min(1, 5 / count) / (math.hypot(dx, dy) or 1)
    middle = round(x + dx / 2 - dy * shift, 1), round(y + dy / 2 + dx * shift, 1)
    control = f"{x + dx / 2 - 2 * dy * shift:.1f} {y + dy / 2 + 2 * dx * shift:.1f}"
    angle = round(math.degrees(math.atan2(dy, dx))) + 180 * (part.tail > part.head)
    return Stroke(
        index, f"M{x} {y}Q{control} {end[0]} {end[1]}", middle, angle if part.directed else None
    )
