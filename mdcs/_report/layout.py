"""Where each node is drawn: at the file's coordinates, or where NetworkX's layouts put it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

Point = tuple[float, float]

WIDTH, MAX_HEIGHT, MARGIN = 1000, 900, 60
_KAMADA_KAWAI_NODES = 400  # it draws best, but its time is cubic
_PIVOTS = 60


def positions(graph: nx.Graph[str], stated: Mapping[str, Point]) -> tuple[dict[str, Point], int]:
    """Points on the page, and the page's height."""
    is_mapped = len(set(stated.values())) > 1 and len(stated) >= len(graph) / 2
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
    joined = nx.Graph(graph)
    firsts = [min(part) for part in nx.connected_components(graph)]
    joined.add_edges_from((firsts[0], other) for other in firsts[1:])
    start = dict(zip(joined, _by_distances(joined), strict=True))
    if len(joined) <= _KAMADA_KAWAI_NODES:
        points = nx.kamada_kawai_layout(joined, pos=start)
    else:
        spacing = 1 / math.sqrt(len(joined))
        points = nx.spring_layout(joined, spacing, start, iterations=40, seed=1, method="force")
    xy = np.array([points[node] for node in graph])
    return dict(zip(graph, _principal_axes(xy), strict=True))


def _by_distances(graph: nx.Graph[str]) -> Any:
    """A start that is not tangled: the main axes of the distances to a sample of nodes."""
    rng = np.random.default_rng(1)
    nodes = list(graph)
    pivots = rng.permutation(len(nodes))[:_PIVOTS]
    lengths = [nx.single_source_shortest_path_length(graph, nodes[pivot]) for pivot in pivots]
    squares = np.array([[length[node] ** 2 for length in lengths] for node in nodes], dtype=float)
    xy = _principal_axes(squares - squares.mean(axis=1, keepdims=True))
    return xy / np.abs(xy).max() + rng.normal(0, 0.01, xy.shape)


def _principal_axes(points: Any) -> Any:
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
