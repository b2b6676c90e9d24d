"""The oracle's own reading of a problem: one-way arcs between numbered vertices.

Certificates refer to these numbers, so the numbering is part of their format.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple

SOURCE, SINK = 0, 1

Poll = Callable[[str], None]  # called often with what is going on; it raises to stop the work
Member = str | tuple[str, str]  # an id; with its level, as the problem spells it, if that is not 0
Members = frozenset[int]  # events, by their index
Flow = list[tuple[int, int]]  # arcs, by their index, and what each carries


class Element(NamedTuple):
    """A component, or the limit on a terminal's supply or load."""

    name: str
    capacity: int | None  # None is unlimited
    can_fail: bool


class Event(NamedTuple):
    """A component falls to a level, or a group fails. Sets are made of these."""

    member: Member
    owner: int  # its element; groups are numbered after the elements
    targets: tuple[int, ...]  # the elements that it caps
    left: int  # what each of them can still carry, capped at the demand
    milder: int | None  # the event of the next level up, unless that is the top


class Arc(NamedTuple):
    tail: int
    head: int
    weight: int  # the capacity, capped at the demand
    element: int


class Fault(NamedTuple):
    kind: str
    components: tuple[Member, ...]
    reason: str


def id_of(member: Member) -> str:
    return member if isinstance(member, str) else member[0]


def spelling(member: Member) -> str:
    return member if isinstance(member, str) else "@".join(member)


class Instance:
    """Of a problem that `schema.check_problem` accepts.

    Events follow the order of the elements, the lowest level first, and then come the groups. An
    element without levels has one, even if it cannot fail, so that a claim can name it.
    """

    def __init__(self, problem: Mapping[str, Any]) -> None:
        components = problem["components"]
        ends = [*problem["sources"].items(), *problem["sinks"].items()]
        texts = [problem["demand"], *(c["capacity"] for c in components), *(a for _, a in ends)]
        levels = [[level["capacity"] for level in c.get("levels", ())] for c in components]
        texts += [text for each in levels for text in each]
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
        for node, supply in problem["sources"].items():
            add(f"supply at {node}", supply, False, (SOURCE, inlet(node)))
        for node, load in problem["sinks"].items():
            add(f"load at {node}", load, False, (outlet(node), SINK))
        self.vertex_count = len(vertices) + 2
        self.loads = {
            node: outlet(node) for node, load in problem["sinks"].items() if units.get(load)
        }

        self.events: list[Event] = []
        self.failing: list[int] = []
        for owner, (element, own) in enumerate(zip_longest(self.elements, levels)):
            for above, text in reversed(list(enumerate(own or ["0"]))):
                left = min(units.get(text, 0), self.demand)
                member = (element.name, text) if left else element.name
                milder = len(self.events) + 1 if above else None
                self.failing += [len(self.events)] if element.can_fail else []
                self.events.append(Event(member, owner, (owner,), left, milder))
        # A terminal's limit is no member, though a component may have the same name.
        self.index = {e.member: i for i, e in enumerate(self.events) if e.owner < len(components)}
        place = {part["id"]: owner for owner, part in enumerate(components)}
        for owner, group in enumerate(problem.get("groups", ()), len(self.elements)):
            self.index[group["id"]] = len(self.events)
            self.failing.append(len(self.events))
            targets = tuple(place[name] for name in group["members"])
            self.events.append(Event(group["id"], owner, targets, 0, None))
        self.has_groups = "groups" in problem

        self.events_on: list[list[int]] = [[] for _ in self.elements]
        for number, event in enumerate(self.events):
            for target in event.targets:
                self.events_on[target].append(number)

    def caps(self, members: Iterable[int]) -> dict[int, int]:
        """What these events leave to each element that they touch. The lowest wins."""
        caps: dict[int, int] = {}
        for member in members:
            _, _, targets, left, _ = self.events[member]
            for target in targets:
                caps[target] = min(left, caps.get(target, left))
        return caps

    def obstacles(self, flow: Flow) -> Members:
        """The events that leave too little for this flow."""
        return frozenset(
            event
            for arc, amount in flow
            for event in self.events_on[self.arcs[arc].element]
            if amount > self.events[event].left
        )

    def order(self, members: Members) -> int:
        return len({self.events[member].owner for member in members})

    def members(self, names: Iterable[Member]) -> Members:
        return frozenset(self.index[name] for name in names)

    def name(self, event: int) -> str:
        return spelling(self.events[event].member)

    def surplus(self, event: int) -> str:
        """How to say that a set does not need all of this event."""
        milder = self.events[event].milder
        instead = "" if milder is None else f", as {self.name(milder)} is enough"
        return f"{self.name(event)} is not needed{instead}"

    def fault(self, kind: str, members: Iterable[int], reason: str) -> Fault:
        return Fault(kind, tuple(self.events[each].member for each in sorted(members)), reason)
