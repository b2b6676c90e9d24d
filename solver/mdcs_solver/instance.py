"""The oracle's own reading of a problem: one-way arcs between numbered vertices.

Certificates refer to these numbers, so the numbering is part of their format.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

SOURCE, SINK = 0, 1

Poll = Callable[[str], None]  # called often with what is going on; it raises to stop the work
Members = frozenset[int]  # elements, by their index
Flow = list[tuple[int, int]]  # arcs, by their index, and what each carries


class Element(NamedTuple):
    """A component, or the limit on a terminal's supply or load."""

    name: str
    capacity: int | None  # None is unlimited
    can_fail: bool


class Arc(NamedTuple):
    tail: int
    head: int
    weight: int  # the capacity, capped at the demand
    element: int


class Fault(NamedTuple):
    kind: str
    components: tuple[str, ...]
    reason: str


class Instance:
    """Of a problem that `schema.check_problem` accepts."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        components = problem["components"]
        ends = [*problem["sources"].items(), *problem["sinks"].items()]
        texts = [problem["demand"], *(c["capacity"] for c in components), *(a for _, a in ends)]
        amounts = {text: Fraction(text) for text in set(texts) if text != "inf"}
        self.scale = math.lcm(*(amount.denominator for amount in amounts.values()))
        units = {text: int(amount * self.scale) for text, amount in amounts.items()}
        self.demand = units[problem["demand"]]
        self.max_order: int | None = problem["max_order"]

        self.elements: list[Element] = []
        self.arcs: list[Arc] = []
        split = {c["from"] for c in components if c["kind"] == "node"}
        vertices: dict[tuple[str, bool], int] = {}

        def inlet(node: str) -> int:
            return vertices.setdefault((node, False), len(vertices) + 2)

        def outlet(node: str) -> int:
            return vertices.setdefault((node, node in split), len(vertices) + 2)

        def add(name: str, amount: str, can_fail: bool, *pairs: tuple[int, int]) -> None:
            weight = min(units.get(amount, self.demand), self.demand)
            self.arcs += [
                Arc(tail, head, weight, len(self.elements))
                for tail, head in pairs
                if weight and tail != head
            ]
            self.elements.append(Element(name, units.get(amount), can_fail))

        for part in components:
            tail, head = part["from"], part["to"]
            if part["kind"] == "node":
                pairs = [(inlet(tail), outlet(tail))]
            else:
                pairs = [(outlet(tail), inlet(head))]
                pairs += [] if part["directed"] else [(outlet(head), inlet(tail))]
            add(part["id"], part["capacity"], part["can_fail"], *pairs)
        self.index = {element.name: i for i, element in enumerate(self.elements)}
        for node, supply in problem["sources"].items():
            add(f"supply at {node}", supply, False, (SOURCE, inlet(node)))
        for node, load in problem["sinks"].items():
            add(f"load at {node}", load, False, (outlet(node), SINK))
        self.vertex_count = len(vertices) + 2
        self.failing = [i for i, element in enumerate(self.elements) if element.can_fail]

    def members(self, names: Iterable[str]) -> Members:
        return frozenset(self.index[name] for name in names)

    def names(self, members: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.elements[member].name for member in sorted(members))

    def fault(self, kind: str, members: Iterable[int], reason: str) -> Fault:
        return Fault(kind, self.names(members), reason)
