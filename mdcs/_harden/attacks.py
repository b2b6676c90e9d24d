"""Finding how a choice of purchases can still be broken. The engines supply the sets."""

from __future__ import annotations

import random
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from mdcs import _kernels
from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.needs import Barrier, Need, losses, need_of
from mdcs._limits import Limits
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.problem import Problem, system_of
from mdcs._results.cut_sets import listing_of
from mdcs._results.shortage import Wiring
from mdcs._solving import solve_or_stop

Failures = tuple[str, ...]  # the ids of components and groups, each at its lowest level

_SETS_A_ROUND = 150  # or one for each component, if those are more
_SETS_TO_DRAW_FROM = 20_000


class Attacker:
    def __init__(self, catalogue: Catalogue, engine: str, limits: Limits) -> None:
        self._catalogue, self._engine, self._limits = catalogue, engine, limits
        self._barriers = Cuts(catalogue)
        self._random = random.Random(0)

    def unmet(self, choice: Choice, survive: int) -> list[Need]:
        """Needs that a choice does not meet. None only if it survives any so many failures."""
        catalogue = self._catalogue
        with self._limits.enforced():
            found = list(self._barriers.broken(choice, [()]))
        if not found and survive:
            sets = self._breaking_sets(catalogue.at_worst(choice), survive)
            with self._limits.enforced():
                found = list(self._barriers.broken(choice, sets))
            assert bool(found) == bool(sets)
        needs = []
        for failed, barrier in found:
            # A smaller set leaves failures to spare, and using them asks for more capacity.
            if catalogue.sizes:
                more = (name for name in losses(catalogue, barrier, choice) if name not in failed)
                failed = (*failed, *islice(more, survive - len(failed)))
            needs.append(need_of(catalogue, barrier, failed))
        assert all(need.lack(choice) > 0 for need in needs)
        return needs

    def is_unbreakable(self, choice: Choice) -> bool:
        """Whether a choice that works carries the demand even when all has failed that can."""
        failed = tuple(n for n in self._catalogue.floor if self._catalogue.can_fail(n, choice))
        with self._limits.enforced():
            return not any(self._barriers.broken(choice, [failed]))

    def _breaking_sets(self, problem: Problem, survive: int) -> list[Failures]:
        """Some of the smallest. High orders cost most, so they wait until the low ones are few."""
        wanted = max(_SETS_A_ROUND, len(system_of(problem).components))
        highest = min(survive, len(system_of(problem).failing))
        for order in range(1, highest + 1):
            cut_sets, stopped_by = solve_or_stop(
                replace(problem, max_order=order), self._engine, self._limits
            )
            if stopped_by:
                self._limits.check()
                raise stopped_by
            if cut_sets.count >= wanted or order == highest:
                listing = listing_of(cut_sets)
                rows = list(listing.rows(max(wanted, _SETS_TO_DRAW_FROM)))
                rows = self._random.sample(rows, min(wanted, len(rows)))
                return [tuple(listing.events[e].component.id for e in row) for row in rows]
        return []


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
