"""One case of a proof by cases: what is assumed of a set and its short cut, and a flow.

The flow keeps to the capacities, and need not be conserved. What crosses a cut is at least the
excess of the vertices on the sink's side. So each cut that fits the case carries at least the
excess of those known to be there, less the deficits of those that may be.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable

from mdcs_solver.instance import SINK, SOURCE, Flow, Instance

FREE, OUTSIDE, INSIDE = range(3)  # of a vertex; inside is the sink's side of the cut


class Case:
    """Each change goes on a trail, so that the next case costs only its difference from this."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.entering: list[list[int]] = [[] for _ in range(instance.vertex_count)]
        self.leaving: list[list[int]] = [[] for _ in range(instance.vertex_count)]
        self.arcs_of: list[list[int]] = [[] for _ in instance.events]
        for number, (tail, head, _, element) in enumerate(instance.arcs):
            self.leaving[tail].append(number)
            self.entering[head].append(number)
            for event in instance.events_on[element]:
                self.arcs_of[event].append(number)
        self.load = sum(instance.arcs[arc].weight for arc in self.entering[SINK])

        self.limit = [arc.weight for arc in instance.arcs]
        self.flow = [0] * len(instance.arcs)
        self.excess = [0] * instance.vertex_count
        self.side = [FREE] * instance.vertex_count
        self.side[SOURCE], self.side[SINK] = OUTSIDE, INSIDE
        self.inside: list[int] = []  # without the sink
        self.surplus = -instance.demand  # every cut that fits carries at least d and this
        self.happened: list[int] = []
        self.open = set(instance.failing)  # neither happened nor ruled out
        self.trail: list[tuple[Callable[..., object], tuple[int, ...]]] = []
        self._exposures = [0] * len(instance.events)
        self._ranking = [(0, event) for event in range(len(instance.events))]
        self._stale: set[int] = set()

    def undo(self, mark: int) -> None:
        """Go back to when the trail had this length."""
        while len(self.trail) > mark:
            action, arguments = self.trail.pop()
            action(*arguments)

    def carry(self, changes: Flow) -> bool:
        """Give these arcs these amounts. False if one does not fit."""
        for arc, amount in changes:
            if not 0 <= amount <= self.limit[arc]:
                return False
            self.trail.append((self._carry, (arc, self.flow[arc])))
            self._carry(arc, amount)
        return True

    def place(self, vertex: int, side: int) -> bool:
        """False if the vertex is on the other side already."""
        if self.side[vertex] == FREE:
            self.trail.append((self._place, (vertex, FREE)))
            self._place(vertex, side)
            if side == INSIDE:
                self.inside.append(vertex)
                self.trail.append((self.inside.pop, ()))
        return self.side[vertex] == side

    def rule_out(self, event: int) -> None:
        if event in self.open:
            self.open.remove(event)
            self._stale.add(event)
            self.trail += [(self.open.add, (event,)), (self._stale.add, (event,))]

    def happen(self, event: int) -> None:
        _, owner, targets, left, _ = self.instance.events[event]
        self.happened.append(event)
        self.trail.append((self.happened.pop, ()))
        self.rule_out(event)
        if targets == (owner,):  # a component stands at one level
            for other in self.instance.events_on[owner]:
                if self.instance.events[other].owner == owner:
                    self.rule_out(other)
        for arc in self.arcs_of[event]:
            self.trail.append((self.limit.__setitem__, (arc, self.limit[arc])))
            self.limit[arc] = min(left, self.limit[arc])
            self.carry([(arc, min(left, self.flow[arc]))])

    def implied(self) -> set[int]:
        """The events that have happened, and the milder ones of their components."""
        events: set[int | None] = set(self.happened)
        while milder := {self.instance.events[e].milder for e in events if e is not None} - events:
            events |= milder
        return {event for event in events if event is not None}

    def exposure(self, event: int, arcs: Iterable[int]) -> int:
        """The most flow that the event can yet take from these arcs of its own."""
        left = self.instance.events[event].left
        return sum([max(self.flow[arc] - left, 0) for arc in arcs]) if event in self.open else 0

    def ranking(self) -> list[tuple[int, int]]:
        """Every event after its exposure, the largest last."""
        while self._stale:
            event = self._stale.pop()
            del self._ranking[bisect_left(self._ranking, (self._exposures[event], event))]
            self._exposures[event] = self.exposure(event, self.arcs_of[event])
            insort(self._ranking, (self._exposures[event], event))
        return self._ranking

    def _carry(self, arc: int, amount: int) -> None:
        tail, head, _, element = self.instance.arcs[arc]
        self.surplus -= self._worth(tail) + self._worth(head)
        self.excess[tail] -= amount - self.flow[arc]
        self.excess[head] += amount - self.flow[arc]
        self.surplus += self._worth(tail) + self._worth(head)
        self.flow[arc] = amount
        self._stale.update(self.instance.events_on[element])

    def _place(self, vertex: int, side: int) -> None:
        self.surplus -= self._worth(vertex)
        self.side[vertex] = side
        self.surplus += self._worth(vertex)

    def _worth(self, vertex: int) -> int:
        side, excess = self.side[vertex], self.excess[vertex]
        return excess if side == INSIDE or (side == FREE and excess < 0) else 0
