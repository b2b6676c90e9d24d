"""A problem's arcs with every node kept, for saying which places go short."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from mdcs import _kernels
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, FlowNetwork, max_flow
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._numbers import EXACT, INFINITY, decimal_places, scaled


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


def minimum_cut(network: FlowNetwork) -> tuple[int, set[int]]:
    """The flow up to the demand, and the components in the cut if it falls short."""
    if kernels := _kernels.for_network(network):
        kernel = kernels.Flow(network)
        flow = kernel.intact()
        return flow, kernel.bottleneck([]) - {NEVER_FAILS} if flow < network.demand else set()
    flow, side = max_flow(network)
    if flow >= network.demand:
        return flow, set()
    crossing = {arc.component for arc in network.arcs if arc.tail in side and arc.head not in side}
    return flow, crossing - {NEVER_FAILS}


def short_when_intact(problem: Problem) -> list[str]:
    """The loaded sinks that some maximum flow leaves short, although nothing has failed."""
    if not (sinks := loaded_sinks(problem)):
        return []
    wiring, enough = Wiring(problem, sinks), EXACT.add(problem.max_flow, 1)
    amounts = {min(wire.capacity, enough) for wire in wiring.wires} | {enough}
    places = decimal_places(amounts)
    units = {amount: scaled(amount, places) for amount in amounts}
    # With all arcs turned round, the cut that is found is the nearest to the loads. A load whose
    # own arc crosses it is served in full by every maximum flow.
    end = {SOURCE: SINK, SINK: SOURCE}
    arcs = tuple(
        Arc(
            end.get(head, head),
            end.get(tail, tail),
            units[min(capacity, enough)],
            False,
            tail if head == SINK else NEVER_FAILS,
        )
        for tail, head, capacity, _ in wiring.wires
    )
    count = wiring.vertex_count
    _, served = minimum_cut(FlowNetwork(count, arcs, count, units[enough]))
    return [name for vertex, name in enumerate(sinks, SINK + 1) if vertex not in served]
