"""An answer for a traffic matrix: what still fits after each set, and what holds the rest back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from mdcs._engines.family import Block
from mdcs._engines.run import Run
from mdcs._errors import InputError
from mdcs._model.problem import Demand, system_of, traffic_of
from mdcs._model.system import Component
from mdcs._model.traffic_network import TrafficReduction
from mdcs._numbers import counted
from mdcs._results.headroom import cut_off
from mdcs._results.listing import Listing, rows_of
from mdcs._results.naming import with_unit
from mdcs._text import may_be_missing, of_up_to
from mdcs._traffic.router import Router
from mdcs._traffic.witnesses import Lengths

_BLOCK_ROWS = 32  # each needs a routing, and limits are checked between blocks
_ROWS_FOR_A_THREAD, _MOST_JOBS = 4, 4  # a quarter of the work holds the GIL
_MOST_KEPT = 1 << 16


class Jam(NamedTuple):
    """What a set leaves of the traffic."""

    share: Fraction
    bottleneck: tuple[Component, ...]  # full in every routing of that share; none if it is 0
    demands: tuple[int, ...]  # those that cannot avoid the bottleneck, or that are cut off
    lengths: Lengths


@dataclass
class TrafficListing(Listing):
    reduction: TrafficReduction  # type: ignore[assignment]
    _jams: dict[tuple[int, ...], Jam] = field(default_factory=dict)

    def blocks_of(self, order: int) -> Iterator[Block]:
        step = _BLOCK_ROWS * order
        for block in self.family.blocks(order):
            yield from (block[start : start + step] for start in range(0, len(block), step))

    def jam(self, members: Sequence[int]) -> Jam:
        return self._jams_of([tuple(members)])[0]

    def jams(self, block: Block, order: int) -> list[Jam]:
        return self._jams_of(list(rows_of(block, order)))

    def _jams_of(self, rows: list[tuple[int, ...]]) -> list[Jam]:
        if len(self._jams) >= _MOST_KEPT:
            self._jams.clear()
        new = [row for row in rows if row not in self._jams]
        jobs = min(self.jobs, _MOST_JOBS, 1 + len(new) // _ROWS_FOR_A_THREAD)
        self._routers.extend(
            Router(self.reduction.network) for _ in range(len(self._routers), jobs)
        )

        def work(place: int) -> None:
            for row in new[place::jobs]:
                self._jams[row] = self._jam(self._routers[place], row)

        Run(jobs).each(work, range(jobs))
        return [self._jams[row] for row in rows]

    def severities(self, block: Block, order: int) -> Sequence[Decimal | Fraction]:
        return [jam.share for jam in self.jams(block, order)]

    def residual_flows(self, block: Block, order: int) -> list[Decimal]:
        raise InputError("A traffic matrix has no one flow. Ask a set for its routable_share.")

    def demands_of(self, jam: Jam) -> list[Demand]:
        return [self.reduction.demands[number] for number in jam.demands]

    def to_rows(self, limit: int | None) -> list[dict[str, Any]]:
        return list(map(self._row, self.rows(limit)))

    def _row(self, members: Sequence[int]) -> dict[str, Any]:
        jam, events = self.jam(members), [self.events[member] for member in members]
        levels = {event.component.id: event.capacity for event in events if event.capacity}
        return {
            "order": len(members),
            "components": [event.component.id for event in events],
            **({"levels": levels} if system_of(self.problem).has_levels else {}),
            "residual_flow": None,
            "shortfall": None,
            "names": [self.names[member] for member in members],
            "routable_share": cut_off(jam.share),
            "bottleneck": [part.id for part in jam.bottleneck],
            "crossing_demands": [demand[:2] for demand in self.demands_of(jam)],
        }

    @cached_property
    def shortage(self) -> None:
        return None

    def headline(self) -> str:
        problem, traffic = self.problem, traffic_of(self.problem)
        assert traffic
        text = counted(self.count, "minimal set") + of_up_to(problem.max_order)
        text += f" for {counted(len(traffic.demands), 'demand')} at once"
        text += f" ({with_unit(system_of(problem), problem.demand)} in all, any routing)."
        if self.complete_to_order is None:
            return text
        return f"INCOMPLETE: {text} Sets{may_be_missing(self.complete_to_order)}."

    def _jam(self, router: Router, members: tuple[int, ...]) -> Jam:
        network = self.reduction.network
        share, lengths = router.share(members)
        if share is None or share >= 1:
            names = ", ".join(self.ids[member] for member in members)
            raise InputError(
                f"The traffic fits without {names}: the result was altered. Solve again."
            )
        left, amounts = network.capacities_after(members), network.amounts_after(members)
        parts = {self.reduction.components[r].id: r for r in sorted(lengths) if left[r]}
        demands = sorted([d for d, _ in router.crossings(lengths) if amounts[d]])
        bottleneck = tuple(self.reduction.components[resource] for resource in parts.values())
        return Jam(share, bottleneck, tuple(demands), lengths)

    @cached_property
    def _routers(self) -> list[Router]:
        return []
