"""The barriers to one flow."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence

from mdcs import _kernels
from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.needs import Barrier, Failures
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.wiring import Wiring


class Cuts:
    """Minimum cuts, with all that crosses them or would once it is built."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._wiring = catalogue, Wiring(catalogue.largest)
        self._fixed = {
            wire: catalogue.units(wire.capacity)
            for wire in self._wiring.wires
            if wire.component is None
        }
        # For the network and for its mirror image: each wire's tail and head.
        swap = {SOURCE: SINK, SINK: SOURCE}
        wires = self._wiring.wires
        self._views = [
            [(wire.tail, wire.head) for wire in wires],
            [(swap.get(w.head, w.head), swap.get(w.tail, w.tail)) for w in wires],
        ]
        self._entering: list[dict[int, list[int]]] = [{}, {}]
        for ends, entering in zip(self._views, self._entering, strict=True):
            for index, (_, head) in enumerate(ends):
                entering.setdefault(head, []).append(index)

    def broken(
        self, choice: Choice, sets: Sequence[Failures]
    ) -> Iterator[tuple[Failures, Barrier]]:
        """For each set that breaks the demand, the minimum cuts nearest to either end."""
        for view in 0, 1:
            known: dict[frozenset[int], Barrier] = {}
            for failed, side in zip(sets, self._sink_sides(view, choice, sets), strict=True):
                if side:
                    if side not in known:
                        known[side] = self._barrier(view, side)
                    yield failed, known[side]

    def _barrier(self, view: int, side: frozenset[int]) -> Barrier:
        ends, entering = self._views[view], self._entering[view]
        crossing = [i for v in side for i in entering.get(v, ()) if ends[i][0] not in side]
        wires = [self._wiring.wires[index] for index in sorted(crossing)]
        lengths = Counter(wire.component for wire in wires if wire.component is not None)
        fixed = sum(self._fixed[wire] for wire in wires if wire.component is None)
        return Barrier(lengths, self._catalogue.demand - fixed)

    def _sink_sides(
        self, view: int, choice: Choice, sets: Sequence[Failures]
    ) -> Iterator[frozenset[int]]:
        """Of a minimum cut after each set. Empty where the demand is carried."""
        events = {name: n for n, name in enumerate({name: 0 for each in sets for name in each})}
        network = self._network(view, choice, list(events))
        kernels = _kernels.for_network(network)
        inner = range(SINK + 1, network.vertex_count)
        # The kernel starts from a flow of the whole demand, which only the empty set may lack.
        sides = kernels.ShortSide(network, inner) if kernels and events else None
        for failed in sets:
            numbers = array("i", map(events.__getitem__, failed))
            if sides:
                [(flow, packed)] = sides.outcomes(memoryview(numbers), len(numbers))
                side = {SINK, *memoryview(packed).cast("i")}
            elif kernels and kernels.Flow(network).intact() >= network.demand:
                flow, side = network.demand, set()
            else:
                flow, reached = max_flow(network, numbers)
                side = {SINK, *inner} - reached
            yield frozenset(side if flow < network.demand else ())

    def _network(self, view: int, choice: Choice, owners: list[str]) -> FlowNetwork:
        catalogue, number = self._catalogue, dict[str | None, int]()
        targets = [catalogue.parts[name].members or (name,) for name in owners]
        capped = {name for names in targets for name in names}
        arcs = []
        for wire, ends in zip(self._wiring.wires, self._views[view], strict=True):
            name = wire.component
            if capacity := self._fixed[wire] if name is None else catalogue.capacity(name, choice):
                own = number.setdefault(name, len(number)) if name in capped else NEVER_FAILS
                arcs.append(Arc(*ends, capacity, False, own))
        caps = tuple(
            Cap(index, catalogue.floor[owner], tuple(number[n] for n in names if n in number))
            for index, (owner, names) in enumerate(zip(owners, targets, strict=True))
        )
        vertices = self._wiring.vertex_count
        return FlowNetwork(vertices, tuple(arcs), len(number), catalogue.demand, {}, caps)
