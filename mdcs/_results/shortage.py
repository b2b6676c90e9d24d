"""Who goes short once the members of a set have failed.

Maximum flows differ in whom they serve. Some maximum flow leaves a sink short just if the sink lies
behind every minimum cut, and the nodes that do so are the set's short area.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cache

from mdcs import _kernels
from mdcs._engines.family import Block, rows_of
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.problem import Problem
from mdcs._model.reduction import Reduction
from mdcs._model.wiring import Wiring
from mdcs._numbers import EXACT

Outcome = tuple[int, bytes]  # a flow in the reduction's units, and a packed area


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
