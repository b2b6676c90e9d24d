"""The `diagram` engine, for sparse and narrow networks, which most backbones are.

It sweeps the network once, and builds a zero-suppressed diagram of the minimal sets. It lists no
cuts, and counts without listing sets.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from mdcs._engines.engine import Engine
from mdcs._engines.family import BLOCK_ROWS, SORTED_ROWS, Block, Family, sorted_blocks
from mdcs._engines.run import Run
from mdcs._engines.sweep_order import sweep_order
from mdcs._engines.sweep_steps import Step, in_slots
from mdcs._limits import MemoryLimitError
from mdcs._model.flow_network import FlowNetwork

if TYPE_CHECKING:
    from mdcs._kernels.diagram.narrow import Frontier, Unfolding
    from mdcs._kernels.diagram.zdd import Zdd


class TooWideError(MemoryLimitError):
    def __init__(self) -> None:
        super().__init__("The network is too wide or too large for a decision diagram.")


class DiagramFamily:
    """With a `max_order`, `sets` holds some larger ones too, which `counts` leaves out."""

    def __init__(self, sets: Zdd, events: Sequence[int], counts: dict[int, int]) -> None:
        self.sets = sets
        self.events = events  # by level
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


class Sweeping(Engine):
    """What the diagram of the sets and the sweep for probability share."""

    @cached_property
    def steps(self) -> list[Step]:
        self.run.status = "ordering the components"
        steps = sweep_steps(self.network, self.run.checkpoint)
        if steps is None:
            raise TooWideError
        return steps

    def share_steps(self, other: Sweeping) -> None:
        """Take another attempt's order of the same network, if it has one yet."""
        if "steps" in vars(other):
            self.steps = other.steps

    def frontier(self) -> Frontier:
        steps, run = self.steps, self.run
        run.status = "comparing frontier states"
        frontier = self.kernels.Frontier(steps, self.network.demand, run)
        if frontier.is_too_wide:
            raise TooWideError
        run.each(frontier.simulate, range(run.jobs))
        return frontier

    def unfold(self, states: Unfolding) -> None:
        self.run.status = lambda: (
            f"step {states.step + 1:,} of {len(self.steps):,}, {states.state_count:,} states"
        )
        try:
            self.run.each(states.unfold, range(self.run.jobs))
        finally:
            self.run.status = "summing up"  # which lets go of the states


class DiagramEngine(Sweeping):
    name = "diagram"

    def solve(self) -> Family:
        states = self.kernels.MinimalSets(self.frontier(), self.max_order)
        self.unfold(states)
        events = [event for step in self.steps for event in step.events]
        sets = states.family(events)
        del states
        return DiagramFamily(
            sets, events, _exact_counts(sets, self.max_order, len(events), self.run)
        )


def sweep_steps(network: FlowNetwork, poll: Callable[[], None]) -> list[Step] | None:
    order = sweep_order(network, poll)
    return None if order is None else in_slots(network, order)


def _exact_counts(sets: Zdd, max_order: int, event_count: int, run: Run) -> dict[int, int]:
    """Counts of any size, from their remainders by coprime numbers that fit a machine word."""
    orders = min(max_order, sets.largest_order())
    rough = sets.rough_count()
    bound = 2 * int(rough) if math.isfinite(rough) else 2**event_count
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
