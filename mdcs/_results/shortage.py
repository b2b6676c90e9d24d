"""Who goes short once the members of a set have failed.

Maximum flows differ in whom they serve. Some maximum flow leaves a sink short just if the sink lies
behind every minimum cut, and the nodes that do so are the set's short area.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from mdcs import _kernels
from mdcs._engines.family import Block, rows_of
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._model.reduction import Reduction
from mdcs._numbers import EXACT, INFINITY

Outcome = tuple[int, bytes]  # a flow in the reduction's units, and a packed area


class Wire(NamedTuple):
    tail: int
    head: int
    capacity: Decimal
    component: str | None  # None for a supply or a load


def loaded_sinks(problem: Problem) -> list[str]:
    """Those that can be named as short. A sink with no stated load has none to fall short of."""
    sinks = requirement_of(problem).sinks
    return [name for name, load in sinks.items() if len(sinks) > 1 and 0 < load < INFINITY]


class Wiring:
    """The plain form drops and merges nodes. Here each stays: `names` has them by vertex."""

    def __init__(self, problem: Problem, first: Iterable[str] = ()) -> None:
        system, (sources, sinks) = system_of(problem), requirement_of(problem)
        self.names = ["", "", *dict.fromkeys([*first, *system.nodes])]
        outlet = {name: vertex for vertex, name in enumerate(self.names) if vertex > SINK}
        split = [part.tail for part in system.components if part.is_node]
        inlet = outlet | {name: vertex for vertex, name in enumerate(split, len(self.names))}
        self.vertex_count = len(self.names) + len(split)

        wires = [Wire(SOURCE, inlet[name], supply, None) for name, supply in sources.items()]
        wires += [Wire(outlet[name], SINK, load, None) for name, load in sinks.items()]
        for part in system.components:
            ways = [(outlet[part.tail], inlet[part.head])]
            if part.is_node:
                ways = [(inlet[part.tail], outlet[part.tail])]
            elif part.tail == part.head:
                continue
            elif not part.directed:
                ways.append((outlet[part.head], inlet[part.tail]))
            wires += [Wire(tail, head, part.capacity, part.id) for tail, head in ways]
        self.wires = [wire for wire in wires if wire.capacity]

    @cached_property
    def into(self) -> list[list[Wire]]:
        by_head: list[list[Wire]] = [[] for _ in range(self.vertex_count)]
        for wire in self.wires:
            by_head[wire.head].append(wire)
        return by_head


class Shortage:
    """Of a short area, only the nodes in `watched` are reported, in that order. None is all."""

    def __init__(
        self, problem: Problem, reduction: Reduction, watched: Collection[str] | None
    ) -> None:
        wiring, demand = Wiring(problem, watched or ()), reduction.network.demand

        @cache
        def units(amount: Decimal) -> int:
            return int(EXACT.divide(amount, reduction.unit)) if amount < problem.demand else demand

        targets = dict.fromkeys(name for event in reduction.events for name in event.targets)
        number: dict[str | None, int] = {name: index for index, name in enumerate(targets)}
        arcs = tuple(
            Arc(tail, head, units(capacity), False, number.get(name, NEVER_FAILS))
            for tail, head, capacity, name in wiring.wires
        )
        caps = tuple(
            Cap(index, units(event.capacity), tuple(number[name] for name in event.targets))
            for index, event in enumerate(reduction.events)
        )
        end = wiring.vertex_count if watched is None else SINK + 1 + len(watched)
        self._wiring, self._watched = wiring, range(SINK + 1, end)
        self._network = FlowNetwork(wiring.vertex_count, arcs, len(number), demand, {}, caps)
        kernels = _kernels.for_network(self._network)
        self._kernel = kernels and kernels.ShortSide(self._network, self._watched)

    def outcomes(self, block: Block, order: int) -> list[Outcome]:
        if self._kernel:
            return self._kernel.outcomes(block, order)
        return list(map(self._plain_outcome, rows_of(block, order)))

    def nodes(self, area: bytes) -> list[str]:
        names = self._wiring.names
        return [names[vertex] for vertex in memoryview(area).cast("i") if vertex < len(names)]

    def rim(self, area: bytes) -> set[str]:
        """The components that lead into an area, of which all was watched: a minimum cut."""
        inside = set(memoryview(area).cast("i"))
        wires = (wire for vertex in inside for wire in self._wiring.into[vertex])
        return {wire.component for wire in wires if wire.component and wire.tail not in inside}

    def _plain_outcome(self, members: Iterable[int]) -> Outcome:
        """With all arcs turned round, the side that `max_flow` finds is the sink's."""
        end = {SOURCE: SINK, SINK: SOURCE}
        turned = tuple(
            arc._replace(tail=end.get(arc.head, arc.head), head=end.get(arc.tail, arc.tail))
            for arc in self._network.arcs
        )
        flow, side = max_flow(replace(self._network, arcs=turned), members)
        return flow, array("i", sorted(side.intersection(self._watched))).tobytes()
