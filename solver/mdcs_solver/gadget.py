"""Levels as two-state links, for the Theorem 2 oracle. The engines have a gadget of their own.

A component of capacity c whose next level is b becomes a failing link of c, in parallel with the
gadget for b and below, and all in series with a link of c that never fails. The lowest level is a
link that never fails. So standing at a level is the failure of the links for it and for all the
milder ones, and minimal sets of links match minimal sets of events one to one.
"""

from __future__ import annotations

from collections.abc import Iterable

from mdcs_solver.instance import Arc, Element, Event, Fault, Instance, Members, spelling

WHY_NOT_GROUPS = "the losses that groups cause in a cut overlap, and so do not add up"


class Gadgets(Instance):
    """A two-state network in which element i is the link that event i takes out."""

    def __init__(self, stated: Instance) -> None:
        if stated.has_groups:
            raise ValueError(WHY_NOT_GROUPS)
        vars(self).update(vars(stated))
        self.arcs, self.elements, self.events = [], [], []
        for number, event in enumerate(stated.events):
            element = stated.elements[event.owner]
            above = element.capacity if event.milder is None else stated.events[event.milder].left
            self.elements.append(Element(spelling(event.member), above, element.can_fail))
            self.events.append(event._replace(left=0, targets=(number,)))

        # The two arcs of an undirected link get inner vertices of their own, and share elements.
        firm: dict[str, dict[int, int]] = {"limit": {}, "floor": {}}

        def add_firm(role: str, number: int, tail: int, head: int, weight: int) -> None:
            if firm[role].setdefault(number, len(self.elements)) == len(self.elements):
                name = f"{role} of {self.elements[number].name}"
                self.events.append(Event(name, len(self.elements), (len(self.elements),), 0, None))
                self.elements.append(Element(name, weight, False))
            self.arcs.append(Arc(tail, head, weight, firm[role][number]))

        for tail, head, weight, owner in stated.arcs:
            for number in reversed(stated.events_on[owner]):
                if left := stated.events[number].left:
                    add_firm("limit", number, self.vertex_count, head, weight)
                    head, self.vertex_count = self.vertex_count, self.vertex_count + 1
                self.arcs.append(Arc(tail, head, weight, number))
                weight = left
            if weight:
                add_firm("floor", number, tail, head, weight)

    def links(self, members: Members) -> Members:
        """The links that have failed when these events have happened."""
        failed = set()
        for member in members:
            event: int | None = member
            while event is not None:
                failed.add(event)
                event = self.events[event].milder
        return frozenset(failed)

    def fault(self, kind: str, members: Iterable[int], reason: str) -> Fault:
        """In terms of events again: of each component's failed links, the innermost."""
        links = set(members)
        return super().fault(kind, links - {self.events[link].milder for link in links}, reason)
