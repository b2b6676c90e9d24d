"""Maximum flows.

The definition oracle does not trust them, as `witnesses` checks what they give. The Theorem 2
oracle does, to find minimal cuts, and so does the check of a claim's residual flows
and short sinks.
"""

from __future__ import annotations

from collections.abc import Iterable

from mdcs_solver.instance import SINK, SOURCE, Flow, Instance


class Router:
    """A residual network is a list: entry 2i is the room on arc i, and entry 2i + 1 its flow."""

    def __init__(self, instance: Instance) -> None:
        self.demand = instance.demand
        self._caps = instance.caps
        self._empty = [room for arc in instance.arcs for room in (arc.weight, 0)]
        self._tails = [end for arc in instance.arcs for end in (arc.tail, arc.head)]
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in range(instance.vertex_count)]
        self._arcs_of: list[list[int]] = [[] for _ in instance.elements]
        for index, arc in enumerate(instance.arcs):
            self._leaving[arc.tail].append((2 * index, arc.head))
            self._leaving[arc.head].append((2 * index + 1, arc.tail))
            self._arcs_of[arc.element].append(2 * index)

    def without(self, failed: Iterable[int]) -> list[int]:
        room = self._empty.copy()
        for element, left in self._caps(failed).items():
            for arc in self._arcs_of[element]:
                room[arc] = left
        return room

    def load(self, room: list[int], flow: Flow) -> int:
        """Put a flow into an empty residual network, and return its value."""
        for arc, amount in flow:
            room[2 * arc] -= amount
            room[2 * arc + 1] = amount
        return sum(room[half + 1] for half, _ in self._leaving[SOURCE])

    def repaired(self, room: list[int], elements: Iterable[int], still: Iterable[int]) -> list[int]:
        """The same flow, with all the room on these elements that the events in `still` leave."""
        room, caps = room.copy(), self._caps(still)
        for element in elements:
            for arc in self._arcs_of[element]:
                room[arc] = caps.get(element, self._empty[arc]) - room[arc + 1]
        return room

    def augment(
        self, room: list[int], wanted: int, start: int = SOURCE, goal: int = SINK
    ) -> tuple[int, list[int]]:
        """Add flow. Returns what is still wanted and, if any, the source side of a minimum cut."""
        leaving, tails = self._leaving, self._tails
        while wanted:
            entered_by = {start: -1}
            queue = [start]
            for vertex in queue:
                for arc, head in leaving[vertex]:
                    if room[arc] and head not in entered_by:
                        entered_by[head] = arc
                        queue.append(head)
                if goal in entered_by:
                    break
            else:
                return wanted, queue
            path, arc = [], entered_by[goal]
            while arc >= 0:
                path.append(arc)
                arc = entered_by[tails[arc]]
            step = min(wanted, *[room[arc] for arc in path])
            for arc in path:
                room[arc] -= step
                room[arc ^ 1] += step
            wanted -= step
        return 0, []

    def after(self, intact: list[int], failed: Iterable[int]) -> tuple[int, list[int]]:
        """Mends a flow after these events. Returns how much of it is lost, and what is left."""
        room, lost = intact.copy(), 0
        for element, left in self._caps(failed).items():
            for arc in self._arcs_of[element]:
                kept = min(room[arc + 1], left)
                displaced, room[arc], room[arc + 1] = room[arc + 1] - kept, left - kept, kept
                tail, head = self._tails[arc : arc + 2]
                stranded, _ = self.augment(room, displaced, tail, head)
                self.augment(room, stranded, tail, SOURCE)
                self.augment(room, stranded, SINK, head)
                lost += stranded
        return self.augment(room, lost)[0], room

    def reaching_sink(self, room: list[int]) -> set[int]:
        """The vertices from which more could flow to the sink."""
        found, queue = {SINK}, [SINK]
        for vertex in queue:
            for arc, other in self._leaving[vertex]:
                if room[arc ^ 1] and other not in found:
                    found.add(other)
                    queue.append(other)
        return found

    def carries(self, failed: Iterable[int]) -> bool:
        return not self.augment(self.without(failed), self.demand)[0]


def flow_of(room: list[int]) -> Flow:
    return [(arc, amount) for arc, amount in enumerate(room[1::2]) if amount]
