"""The search for the witnesses of a traffic answer. The oracle checks all that is found here."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import product

from mdcs._engines.run import Run
from mdcs._model.traffic_network import Lane, Loss, TrafficNetwork, Trip
from mdcs._traffic.router import Router
from mdcs._traffic.scaling import FITS, Scale, new_carrier
from mdcs_solver.instance import Members
from mdcs_solver.routing_tree import Step
from mdcs_solver.traffic import Detour, Lengths, Loads, Matrix, Routing


class Finder:
    """The engine's router, set to work on the oracle's own reading of the problem."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        events = zip(
            matrix.system.events, matrix.levels, matrix.capped, matrix.skipped, strict=True
        )
        self._router = Router(
            TrafficNetwork(
                matrix.vertex_count,
                tuple(Lane(*arc) for arc in matrix.arcs),
                tuple(matrix.capacities),
                tuple(Trip(*demand) for demand in matrix.demands),
                tuple(Loss(e.owner, level, tuple(on), tuple(out)) for e, level, on, out in events),
            )
        )
        self._scale = Scale(self._router.network)
        self._carrier = new_carrier(self._router.network, self._scale, Run(1))
        self._arcs_of: list[list[int]] = [[] for _ in matrix.capacities]
        for arc, (_, _, resource) in enumerate(matrix.arcs):
            self._arcs_of[resource].append(arc)

    def jam(self, members: Collection[int]) -> tuple[Fraction, Lengths] | None:
        """The share that fits and the lengths that show it, or None if all of it fits."""
        share, lengths = self._router.share(members)
        return None if share is None or share >= 1 else (share, sorted(lengths.items()))

    def step(self, members: Sequence[int], loads: Loads | None) -> Step | None:
        detours = None if loads is None else self._detours(members, loads)
        return self.routing(members) if detours is None else detours

    def routing(self, members: Collection[int], share: Fraction = Fraction(1)) -> Routing | None:
        if share and (routing := self._from_kernel(members, share)):
            return routing
        paths = self._router.routing(members, share)
        if paths is None:
            return None
        parts = math.lcm(*{path.amount.denominator for path in paths})
        flows: dict[int, Counter[int]] = {source: Counter() for source in self._matrix.wanted(())}
        for demand, amount, arcs in paths:
            flow = flows[self._matrix.demands[demand][0]]
            whole = amount.numerator * (parts // amount.denominator)
            for arc in arcs:
                flow[arc] += whole
        return Routing(parts, [(source, list(flow.items())) for source, flow in flows.items()])

    def mildest(self, members: Members) -> Members:
        """A minimal set that is no worse than this one, which breaks the traffic."""
        chains = []
        for member in members:
            chain: list[int | None] = [member]
            while (event := chain[-1]) is not None:
                chain.append(self._matrix.system.events[event].milder)
            chains.append(chain[::-1])
        # Each set comes after all that are milder. One step at a time could stop too soon, since
        # with demands left out a set can fit between two that do not.
        milder = (frozenset(e for e in each if e is not None) for each in product(*chains))
        return next((each for each in milder if self.routing(each) is None), members)

    def _from_kernel(self, members: Collection[int], share: Fraction) -> Routing | None:
        """The kernel's flows as they are. Splitting them into paths takes ten times as long."""
        carrier, network = self._carrier, self._router.network
        if not carrier or not any(amounts := network.amounts_after(members)):
            return None
        factor = self._scale.pose(carrier, network.capacities_after(members), amounts, share)
        if carrier.route() != FITS:
            return None
        parts, times = factor.as_integer_ratio()
        flows = [
            (source, [(arc, amount * times) for arc, amount in flow.items() if amount])
            for source, flow in carrier.flows().items()
        ]
        return Routing(parts, flows)

    def _detours(self, members: Sequence[int], loads: Loads) -> list[Detour] | None:
        """Move what no longer fits into spare capacity. Most cases need no more than this."""
        matrix, carried = self._matrix, list(loads.arcs)
        ample = sum(carried)
        spare = [
            ample if left is None else left * loads.parts - load
            for left, load in zip(matrix.left(members), loads.resources, strict=True)
        ]
        detours = []
        for resource in (r for member in members for r in matrix.capped[member]):
            for arc in self._arcs_of[resource]:
                while spare[resource] < 0 and carried[arc] and (path := self._path(arc, spare)):
                    used = [matrix.arcs[step][2] for step in path]
                    amount = min(-spare[resource], carried[arc], *(spare[r] for r in used))
                    carried[arc] -= amount
                    spare[resource] += amount
                    for each in used:
                        spare[each] -= amount
                    detours.append(Detour(arc, amount, path))
            if spare[resource] < 0:
                return None
        return detours

    def _path(self, arc: int, spare: Sequence[int]) -> list[int]:
        arcs, leaving = self._matrix.arcs, self._matrix.leaving
        start, end, _ = arcs[arc]
        reached_by, queue = {start: arc}, [start]
        for vertex in queue:
            for step in leaving[vertex]:
                _, head, resource = arcs[step]
                if spare[resource] > 0 and head not in reached_by:
                    reached_by[head] = step
                    queue.append(head)
            if end in reached_by:
                path = [reached_by[end]]
                while (tail := arcs[path[-1]][0]) != start:
                    path.append(reached_by[tail])
                return path[::-1]
        return []
