"""The `diagram` engine, for sparse and narrow networks, which most backbones are.

It builds a decision diagram of the states in which the network fails, and from that a
zero-suppressed diagram of the minimal ones. It lists no cuts, and counts without listing sets.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from mdcs._engines.engine import Engine
from mdcs._engines.family import BLOCK_ROWS, SORTED_ROWS, Block, Family, sorted_blocks
from mdcs._engines.run import Run
from mdcs._engines.sweep_order import SweepOrder, sweep_order
from mdcs._limits import MemoryLimitError
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, FlowNetwork

if TYPE_CHECKING:
    from mdcs._kernels.diagram.bdd import Bdd
    from mdcs._kernels.diagram.narrow import Step
    from mdcs._kernels.diagram.zdd import Zdd


class TooWideError(MemoryLimitError):
    def __init__(self) -> None:
        super().__init__("The network is too wide or too large for a decision diagram.")


class DiagramFamily:
    """`failures` describes every state only if the engine had no `max_order`."""

    def __init__(
        self, failures: Bdd, sets: Zdd, components: Sequence[int], counts: dict[int, int]
    ) -> None:
        self.failures = failures
        self.sets = sets
        self.components = components  # by level
        self.counts = counts

    def blocks(self, order: int) -> Iterator[Block]:
        from mdcs._kernels.common.rows import sort_within_rows
        from mdcs._kernels.diagram.zdd import Lister

        lister = Lister(self.sets, order)
        if self.counts[order] <= SORTED_ROWS:
            yield from sorted_blocks(lister.take(self.counts[order]), order)
        while rows := memoryview(lister.take(BLOCK_ROWS)).cast("i"):
            sort_within_rows(rows, order)
            yield rows


class DiagramEngine(Engine):
    name = "diagram"

    @classmethod
    def refusal(cls, network: FlowNetwork) -> str | None:
        return None if network.is_plain else "takes two-state components only"

    @cached_property
    def sweep(self) -> SweepOrder | None:
        self.run.status = "ordering the components"
        return sweep_order(self.network, self.run.checkpoint)

    def solve(self) -> Family:
        from mdcs._kernels.diagram.minimising import Minimiser

        if self.sweep is None:
            raise TooWideError
        run, components = self.run, self.sweep.components
        failures = self._failure_diagram(self.sweep)
        minimiser = Minimiser(failures)
        run.status = lambda: f"minimal sets, node {minimiser.done:,} of {len(failures):,}"
        run.each(minimiser.minimise, range(run.jobs))
        run.status = "counting"
        sets = minimiser.result(components)
        counts = _exact_counts(sets, self.max_order, self.network.component_count, run)
        return DiagramFamily(failures, sets, components, counts)

    def _failure_diagram(self, sweep: SweepOrder) -> Bdd:
        run, threads = self.run, range(self.run.jobs)
        run.status = "comparing frontier states"
        frontier = self.kernels.Frontier(_in_slots(self.network, sweep), self.network.demand, run)
        if frontier.is_too_wide:
            raise TooWideError
        run.each(frontier.simulate, threads)
        unfolding = self.kernels.Unfolding(frontier, self.max_order)
        run.status = lambda: (
            f"step {unfolding.step + 1:,} of {len(sweep.steps):,}, {unfolding.state_count:,} states"
        )
        run.each(unfolding.unfold, threads)
        run.status = "reducing"
        unfolding.bdd.reduce()
        return unfolding.bdd


def _in_slots(network: FlowNetwork, sweep: SweepOrder) -> Iterator[Step]:
    """The steps, with each vertex as the bit that it holds while it is in the frontier."""
    last_step = {end: i for i, arcs in enumerate(sweep.steps) for arc in arcs for end in arc[:2]}
    slot = {SOURCE: SOURCE, SINK: SINK}
    for index, arcs in enumerate(sweep.steps):
        ends = {end for arc in arcs for end in arc[:2]} - {SOURCE, SINK}
        entering = 0
        for vertex in sorted(ends - slot.keys()):
            slot[vertex] = next(free for free in count() if free not in slot.values())
            entering |= 1 << slot[vertex]
        crossings = []
        for tail, head, capacity, two_way, component in arcs:
            can_fail = component != NEVER_FAILS
            crossings.append((slot[tail], slot[head], capacity, can_fail))
            if two_way:
                crossings.append((slot[head], slot[tail], capacity, can_fail))
            elif network.inlet_of.get(head) == tail:
                # No minimum cut needs an outlet on the source's side without its inlet.
                crossings.append((slot[head], slot[tail], network.demand, False))
        yield crossings, entering, sum(1 << slot.pop(v) for v in ends if last_step[v] == index)


def _exact_counts(sets: Zdd, max_order: int, component_count: int, run: Run) -> dict[int, int]:
    """Counts of any size, from their remainders by coprime numbers that fit a machine word."""
    orders = min(max_order, sets.largest_order())
    rough = sets.rough_count()
    bound = 2 * int(rough) if math.isfinite(rough) else 2**component_count
    counts, product, modulus = [0] * (orders + 1), 1, 2**63
    while product <= bound:
        modulus -= 1
        if math.gcd(modulus, product) == 1:
            remainders = sets.count_by_order(orders, modulus, run)
            inverse = pow(product, -1, modulus)
            counts = [
                known + product * ((remainder - known) * inverse % modulus)
                for known, remainder in zip(counts, remainders, strict=True)
            ]
            product *= modulus
    return {order: number for order, number in enumerate(counts) if number}
