"""Where each node is drawn: at the file's coordinates, or where distances in the network put it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np

Point = tuple[float, float]

WIDTH, MAX_HEIGHT, MARGIN = 1000, 900, 60
_PAIRS = 70_000  # of a node and a pivot: in a small network, every node is a pivot
_LEAST_PIVOTS, _ROUNDS, _SIBLINGS = 30, 80, 12


def positions(graph: nx.Graph[str], stated: Mapping[str, Point]) -> tuple[dict[str, Point], int]:
    """Points on the page, and the page's height."""
    is_mapped = len(set(stated.values())) > 1 and len(stated) >= len(graph) / 2
    if len(graph) == 1:
        return dict.fromkeys(graph, (WIDTH / 2, MARGIN)), 2 * MARGIN
    points = _from_coordinates(graph, stated) if is_mapped else _computed(graph)
    xy = np.array([points[node] for node in graph], dtype=float)
    xy -= xy.min(axis=0)
    size = np.maximum(xy.max(axis=0), 1e-12)
    scale = min((WIDTH - 2 * MARGIN) / size[0], (MAX_HEIGHT - 2 * MARGIN) / size[1])
    height = round(size[1] * scale) + 2 * MARGIN
    left = (WIDTH - size[0] * scale) / 2
    return {
        node: (round(left + x * scale, 1), round(height - MARGIN - y * scale, 1))
        for node, (x, y) in zip(graph, xy.tolist(), strict=True)
    }, height


def _from_coordinates(graph: nx.Graph[str], stated: Mapping[str, Point]) -> dict[str, Point]:
    xs, ys = zip(*stated.values(), strict=True)
    is_geographic = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 85
    squeeze = math.cos(math.radians((min(ys) + max(ys)) / 2)) if is_geographic else 1
    largest = max(map(abs, xs + ys))
    points = {node: (x / largest * squeeze, y / largest) for node, (x, y) in stated.items()}
    extent = max(np.ptp(np.array(list(points.values())), axis=0))

    # A node without coordinates goes among its neighbours; nodes at one place fan out.
    for layer in nx.bfs_layers(graph, list(stated)):
        for node in layer:
            if node not in points:
                x, y = np.mean([points[other] for other in graph[node] if other in points], axis=0)
                points[node] = x, y
    taken: Counter[Point] = Counter()
    for node in graph:
        x, y = place = points.get(node, (min(xs) / largest * squeeze, min(ys) / largest))
        radius, angle = 0.035 * extent * math.sqrt(taken[place]), 2.4 * taken[place]
        points[node] = x + radius * math.cos(angle), y + radius * math.sin(angle)
        taken[place] += 1
    return points


def _computed(graph: nx.Graph[str]) -> Any:
    """Stress majorization: nodes move until they are as far apart as they are in links.

    Each node minds only its surroundings and a sample of pivots, so the time is linear.
    """
    number = {name: place for place, name in enumerate(graph)}
    joined: nx.Graph[int] = nx.empty_graph(len(graph))
    joined.add_edges_from((number[one], number[other]) for one, other in graph.edges)
    firsts = [min(part) for part in nx.connected_components(joined)]
    joined.add_edges_from((firsts[0], other) for other in firsts[1:])
    count, rng = len(joined), np.random.default_rng(1)
    pivots = rng.permutation(count)[: max(_PAIRS // count, _LEAST_PIVOTS)]
    lengths = [nx.single_source_shortest_path_length(joined, pivot) for pivot in pivots.tolist()]
    far = np.array([[length[node] for node in range(count)] for length in lengths], np.float32).T

    # A start that is not tangled: the main axes of the distances. Points are complex numbers.
    squares = far[:, :_LEAST_PIVOTS] ** 2
    start = _principal_axes(squares - squares.mean(axis=1, keepdims=True))
    start = start * far.max() / (2 * np.abs(start).max() or 1) + rng.normal(0, 0.1, start.shape)
    at = (start[:, 0] + 1j * start[:, 1]).astype(np.complex64)

    node, other, near = np.array(list(_surroundings(joined))).T
    near = near.astype(np.float32)
    far_weight = (far > 0) / np.maximum(far, 1) ** 2 * math.sqrt(count / len(pivots))
    near_weight = 1 / near**2
    weight = far_weight.sum(axis=1) + np.bincount(node, near_weight, count)
    for _ in range(_ROUNDS):
        wish = (far_weight * (at[pivots] + far * _unit(at[:, None] - at[pivots]))).sum(axis=1)
        np.add.at(wish, node, near_weight * (at[other] + near * _unit(at[node] - at[other])))
        at += 0.9 * (wish / weight - at)  # at a whole step, two nodes can swing for ever
    return dict(zip(graph, _principal_axes(np.column_stack([at.real, at.imag])), strict=True))


def _surroundings(graph: nx.Graph[int]) -> Iterator[tuple[int, int, int]]:
    """Pairs that are one or two links apart, with that distance."""
    for middle, adjacent in graph.adjacency():
        ring = list(adjacent)
        for place, node in enumerate(ring):
            yield node, middle, 1
            for other in ring[place + 1 : place + 1 + _SIBLINGS]:
                if not graph.has_edge(node, other):
                    yield from ((node, other, 2), (other, node, 2))


def _unit(offsets: Any) -> Any:
    return offsets * (1 / (np.abs(offsets) + 1e-9))


def _principal_axes(points: Any) -> Any:
    centred = points - points.mean(axis=0)
    # Without matrix products, whose threads take longer to start than this does to run.
    axes = np.linalg.eigh(np.einsum("ij,ik->jk", centred, centred))[1][:, :-3:-1]
    return np.einsum("ij,jk->ik", centred, axes)
