"""The oracle's own reading of a traffic problem, and the arithmetic of its two witnesses.

Certificates refer to the numbers of the vertices, arcs and resources, so these are part of their
format. Events are numbered as in `instance.py`.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mdcs_solver.instance import Flow, Instance

Lengths = Sequence[tuple[int, int]]  # resources, each with its length; the others have none


class Routing(NamedTuple):
    parts: int  # its amounts count this many to the unit, which keeps them whole
    flows: Sequence[tuple[int, Flow]]  # for each vertex at which traffic starts


class Detour(NamedTuple):
    """Whatever an arc carries can go along any other path between its ends."""

    arc: int
    amount: int
    path: Sequence[int]


class Loads(NamedTuple):
    """Some routing of the traffic puts at most these amounts on the arcs, and on the resources."""

    parts: int
    arcs: Sequence[int]
    resources: Sequence[int]


class Matrix:
    """Each arc draws on a resource: the capacity of a component, or of one way of a duplex link."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        self.system = Instance({**problem, "demand": "1", "sources": {}, "sinks": {}})
        traffic, components = problem["traffic"], problem["components"]
        levels = ["0" if isinstance(e.member, str) else e.member[1] for e in self.system.events]
        texts = [*levels, *(c["capacity"] for c in components)]
        texts += [demand["demand"] for demand in traffic["demands"]]
        amounts = {text: Fraction(text) for text in set(texts) if text != "inf"}
        scale = math.lcm(*(amount.denominator for amount in amounts.values()))
        units = {text: int(amount * scale) for text, amount in amounts.items()}

        zones = set(traffic["zones"])
        limiting = {c["from"] for c in components if c["kind"] == "node"}
        vertices: dict[tuple[str, str], int] = {}

        def at(node: str, side: str) -> int:
            """Links come `in` and go `out`. The node's own traffic has a `start` and an `end`."""
            if node not in limiting:
                side = {"start": "out", "end": "in"}.get(side, side) if node in zones else "in"
            elif node not in zones:
                side = {"start": "in", "end": "out"}.get(side, side)
            return vertices.setdefault((node, side), len(vertices))

        self.arcs: list[tuple[int, int, int]] = []  # tail, head and resource
        self.capacities: list[int | None] = []  # None is unlimited
        resources: list[list[int]] = []
        for part in components:
            tail, head, is_node = part["from"], part["to"], part["kind"] == "node"
            if not is_node:
                ways = [(at(tail, "out"), at(head, "in"))] * (tail != head)
                ways += [(at(head, "out"), at(tail, "in"))] * (ways != [] and not part["directed"])
            elif tail in zones:
                ways = [(at(tail, "start"), at(tail, "out")), (at(tail, "in"), at(tail, "end"))]
            else:
                ways = [(at(tail, "in"), at(tail, "out"))]
            capacity = units.get(part["capacity"])
            resources.append([])
            for way in ways if capacity != 0 else ():
                if not resources[-1] or (traffic["duplex"] and not is_node):
                    resources[-1].append(len(self.capacities))
                    self.capacities.append(capacity)
                self.arcs.append((*way, resources[-1][-1]))

        def nodes(parts: Iterable[Mapping[str, Any]]) -> set[str]:
            return {c["from"] for c in parts if c["kind"] == "node" and traffic["skip_failed_ends"]}

        closed = nodes(c for c in components if units.get(c["capacity"]) == 0)
        kept = [d for d in traffic["demands"] if not closed & {d["from"], d["to"]}]
        self.demands = [
            (at(d["from"], "start"), at(d["to"], "end"), units[d["demand"]]) for d in kept
        ]
        self.vertex_count = len(vertices)
        self.leaving: list[list[int]] = [[] for _ in vertices]
        for number, arc in enumerate(self.arcs):
            self.leaving[arc[0]].append(number)

        # By event: the resources that it caps, at what, and the demands that it leaves out.
        self.capped = [[r for t in e.targets for r in resources[t]] for e in self.system.events]
        self.levels = [units[text] for text in levels]
        self.skipped: list[list[int]] = []
        for event, level in zip(self.system.events, self.levels, strict=True):
            gone = set() if level else nodes(components[target] for target in event.targets)
            asking = enumerate(kept if gone else ())
            self.skipped.append([n for n, d in asking if gone & {d["from"], d["to"]}])

    def left(self, events: Iterable[int]) -> list[int | None]:
        left = self.capacities.copy()
        for event in events:
            for resource in self.capped[event]:
                if (before := left[resource]) is None or self.levels[event] < before:
                    left[resource] = self.levels[event]
        return left

    def wanted(self, events: Iterable[int]) -> dict[int, list[tuple[int, int]]]:
        """By source, the sinks and amounts of the demands that still count."""
        skipped = {demand for event in events for demand in self.skipped[event]}
        wanted: dict[int, list[tuple[int, int]]] = {}
        for number, (source, sink, amount) in enumerate(self.demands):
            if number not in skipped:
                wanted.setdefault(source, []).append((sink, amount))
        return wanted

    def bound(self, events: Sequence[int], lengths: Lengths) -> Fraction | None:
        """The metric inequality: no larger share of the traffic fits. None if it shows nothing.

        Each unit of a demand travels at least its distance, and a resource gives at most its
        length times its capacity.
        """
        left, length = self.left(events), dict(lengths)
        if any(each < 0 or left[resource] is None for resource, each in length.items()):
            return None
        need = 0
        for source, sinks in self.wanted(events).items():
            distance: dict[int, int] = {}
            queue = [(0, source)]
            while queue:
                far, vertex = heapq.heappop(queue)
                if vertex not in distance:
                    distance[vertex] = far
                    for _, head, resource in map(self.arcs.__getitem__, self.leaving[vertex]):
                        if left[resource] != 0 and head not in distance:
                            heapq.heappush(queue, (far + length.get(resource, 0), head))
            if any(sink not in distance for sink, _ in sinks):
                return Fraction(0)
            need += sum(amount * distance[sink] for sink, amount in sinks)
        room = sum((left[resource] or 0) * each for resource, each in length.items())
        return Fraction(room, need) if need else None

    def routed(
        self, events: Sequence[int], routing: Routing, share: Fraction | int = 1
    ) -> Loads | None:
        """None unless the routing delivers this share of every demand that still counts."""
        parts, flows = routing[0], dict(routing[1])
        if parts < 1:
            return None
        up, down = (share * parts).as_integer_ratio()
        arcs, resources = [0] * len(self.arcs), [0] * len(self.capacities)
        for source, sinks in self.wanted(events).items():
            kept = [0] * self.vertex_count
            for arc, amount in flows.get(source, ()):
                if amount < 0:
                    return None
                tail, head, resource = self.arcs[arc]
                kept[tail] -= amount * down
                kept[head] += amount * down
                arcs[arc] += amount
                resources[resource] += amount
            for sink, amount in sinks:
                kept[sink] -= amount * up
            kept[source] = 0
            if min(kept) < 0:
                return None
        return Loads(parts, arcs, resources)

    def diverted(self, loads: Loads, detours: Iterable[Detour]) -> Loads | None:
        """None unless each detour joins its arc's ends, and moves no more than is there."""
        arcs, resources = list(loads.arcs), list(loads.resources)
        for arc, amount, path in detours:
            vertex, end, resource = self.arcs[arc]
            if not 0 <= amount <= arcs[arc]:
                return None
            arcs[arc] -= amount
            resources[resource] -= amount
            for step in path:
                tail, head, resource = self.arcs[step]
                if tail != vertex:
                    return None
                vertex = head
                arcs[step] += amount
                resources[resource] += amount
            if vertex != end:
                return None
        return Loads(loads.parts, arcs, resources)

    def holds(self, events: Sequence[int], loads: Loads) -> bool:
        """Whether these events leave room for the loads. A tie fits."""
        parts, pairs = loads.parts, zip(loads.resources, self.left(events), strict=True)
        return all(left is None or load <= left * parts for load, left in pairs)
