"""Raising the surplus of a case by short augmenting paths. Nothing here is trusted."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from mdcs_solver.case import FREE, INSIDE, OUTSIDE, Case
from mdcs_solver.instance import SINK, SOURCE, Flow, Poll

Way = tuple[int, int, int]  # to a neighbour: the arc that may gain flow, and the one that may lose
_NO_ARC = -1


class Bottleneck(NamedTuple):
    """A minimum cut, by the side that was searched to its end."""

    vertices: list[int]
    is_inside: bool


class Gatherer:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.changed: dict[int, int] = {}  # what each arc had before its first change
        instance = case.instance
        # The two arcs of an undirected link are one way, so that they never both carry flow.
        number = {(a.tail, a.head, a.element): i for i, a in enumerate(instance.arcs)}
        self._out: list[list[Way]] = [[] for _ in range(instance.vertex_count)]
        self._in: list[list[Way]] = [[] for _ in range(instance.vertex_count)]
        for (tail, head, element), arc in number.items():
            twin = number.get((head, tail, element), _NO_ARC)
            self._out[tail].append((head, arc, twin))
            self._in[head].append((tail, arc, twin))
            if twin == _NO_ARC:
                self._out[head].append((tail, _NO_ARC, arc))
                self._in[tail].append((head, _NO_ARC, arc))
        self._events = [instance.events_on[arc.element] for arc in instance.arcs]
        self._left = [event.left for event in instance.events]
        self.terminals = [SOURCE, SINK]
        # A terminal without a limit is on its own side of every short cut.
        self.unlimited = [
            (end, side)
            for terminal, side, ways in ((SOURCE, OUTSIDE, self._out), (SINK, INSIDE, self._in))
            for end, arc, _ in ways[terminal]
            if instance.arcs[arc].weight == instance.demand
        ]

    def changes(self) -> Flow:
        """What has changed since this was last asked."""
        flow, changed, self.changed = self.case.flow, self.changed, {}
        return [(arc, flow[arc]) for arc, before in changed.items() if flow[arc] != before]

    def put(self, arc: int, amount: int) -> None:
        self.changed.setdefault(arc, self.case.flow[arc])
        self.case.carry([(arc, amount)])

    def serve_loads(self, poll: Poll) -> None:
        """Where the demand is the whole load, each is served from near by, and stays served."""
        case = self.case
        if case.load != case.instance.demand:
            return
        for load, arc, _ in self._in[SINK]:
            poll("finding a flow that serves every load")
            self.put(arc, case.limit[arc])
            if self.gather(case.surplus - min(case.excess[load], 0), None, [SOURCE, load]):
                self.put(arc, case.limit[arc] + case.excess[load])
                return
        self.terminals = [SOURCE]

    def room(self, arc: int, cap: int | None) -> int:
        """What the arc can gain without exposing an open event by more than the cap."""
        top = self.case.limit[arc]
        if cap is not None:
            for event in self._events[arc]:
                if event in self.case.open and self._left[event] + cap < top:
                    top = self._left[event] + cap
        return max(top - self.case.flow[arc], 0)

    def gather(self, goal: int, cap: int | None, ends: Iterable[int]) -> Bottleneck | None:
        """Raise the surplus to the goal. `ends` has the vertices that may give or take flow."""
        case, side, excess, flow = self.case, self.case.side, self.case.excess, self.case.flow
        ends = list(dict.fromkeys(ends))
        while case.surplus < goal:
            givers = [v for v in ends if side[v] == OUTSIDE or (not side[v] and excess[v] > 0)]
            takers = [v for v in ends if side[v] == INSIDE or (not side[v] and excess[v] < 0)]
            found = self._path(givers, takers, cap)
            if isinstance(found, Bottleneck):
                return found
            giver, taker, path = found
            amount = min(
                goal - case.surplus,
                *[abs(excess[end]) for end in (giver, taker) if side[end] == FREE],
                *[
                    (arc >= 0 and self.room(arc, cap)) + (twin >= 0 and flow[twin])
                    for _, arc, twin in path
                ],
            )
            for _, arc, twin in path:
                back = min(amount, flow[twin]) if twin >= 0 else 0
                if back:
                    self.put(twin, flow[twin] - back)
                if back < amount:
                    self.put(arc, flow[arc] + amount - back)
        return None

    def _path(
        self, givers: list[int], takers: list[int], cap: int | None
    ) -> tuple[int, int, list[Way]] | Bottleneck:
        """Breadth first from both ends with equal effort, so the smaller side sets the cost."""
        flow, limit, side, room = self.case.flow, self.case.limit, self.case.side, self.room
        queues, ways, barred = (takers, givers), (self._in, self._out), (INSIDE, OUTSIDE)
        trees: list[dict[int, Way | None]] = [dict.fromkeys(takers), dict.fromkeys(givers)]
        done, effort = [0, 0], [0, 0]
        harmless = math.inf if cap is None else cap  # a flow below this exposes no event too much
        while done[0] < len(takers) and done[1] < len(givers):
            inward, outward = self._in[takers[done[0]]], self._out[givers[done[1]]]
            turn = effort[0] + len(inward) > effort[1] + len(outward)
            queue, tree, other, own = queues[turn], trees[turn], trees[not turn], barred[turn]
            # Taking turns costs as much as a vertex does, so they lengthen as the search does.
            stretch = queue[done[turn] : done[turn] + 1 + done[turn] // 4]
            done[turn] += len(stretch)
            for vertex in stretch:
                effort[turn] += len(onward := ways[turn][vertex])
                for end, arc, twin in onward:
                    if end in tree or side[end] == own:
                        continue
                    if (twin >= 0 and flow[twin]) or (
                        arc >= 0
                        and flow[arc] < limit[arc]
                        and (flow[arc] < harmless or room(arc, cap))
                    ):
                        tree[end] = (vertex, arc, twin)
                        if end in other:
                            (taker, first), (giver, second) = (_back(each, end) for each in trees)
                            return giver, taker, first + second
                        queue.append(end)
        is_inside = done[0] == len(takers)
        return Bottleneck(takers if is_inside else givers, is_inside)


def _back(tree: dict[int, Way | None], vertex: int) -> tuple[int, list[Way]]:
    path = []
    while way := tree[vertex]:
        path.append(way)
        vertex = way[0]
    return vertex, path
