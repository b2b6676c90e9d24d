"""The probability that a traffic matrix does not fit: the likeliest states are decided exactly.

What is left undecided is the gap between the bounds, and is all that sampling draws from.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from mdcs._engines.family import Family, rows_of
from mdcs._errors import LimitError
from mdcs._limits import Limits
from mdcs._model.system import events_of
from mdcs._model.traffic_network import TrafficReduction
from mdcs._risk.figures import UNKNOWN, Estimate, Span
from mdcs._risk.sampling import Sampled, binomial
from mdcs._risk.wording import TOO_SMALL
from mdcs._traffic.router import Router

# Work is counted in branches and not timed, so that the figures are the same everywhere.
_FIRST_ROUND, _GROWTH = 256, 1.5
_PATIENCE = 5_000  # for the exact figure, though the bounds are close enough
_MOST_BRANCHES = 2_000_000
_FEWEST_SAMPLES, _BRANCHES_A_SAMPLE = 200, 8
_ROUNDING = 1e-9


class _Branch(NamedTuple):
    """The states with these events and no other before chain `start`, and some from there on."""

    priority: float  # minus their probability
    start: int
    events: tuple[int, ...]
    weight: float  # the probability of what is settled


def weigh(
    reduction: TrafficReduction, tolerance: float, takes_estimate: bool, limits: Limits
) -> tuple[Estimate, Sampled | None]:
    found, sampled, done, goal = Estimate(UNKNOWN, []), None, 0, _FIRST_ROUND
    try:
        # A limit may strike anywhere, so only the figures of whole rounds are kept.
        with limits.enforced():
            tree = _Tree(reduction, limits)
            while done < _MOST_BRANCHES:
                tree.grow(goal - done)
                found = Estimate(tree.bounds(), [], is_exact=not tree.open)
                tree.status = f"between {found.risk.low:.3g} and {found.risk.high:.3g}; "
                done, goal = goal, min(int(goal * _GROWTH), _MOST_BRANCHES)
                is_close = found.within(tolerance) or found.risk.high <= TOO_SMALL
                if found.is_exact or (is_close and done >= _PATIENCE):
                    return found, None
                if not is_close:
                    sampled = tree.sample(max(done // _BRANCHES_A_SAMPLE, _FEWEST_SAMPLES))
                    if takes_estimate and sampled.within(tolerance):
                        return found, sampled
        stopped_by = LimitError(f"The {done:,} likeliest states were decided, and no more are.")
    except LimitError as error:
        stopped_by = error
    if found.within(tolerance):
        return found, None
    return Estimate(found.risk, [], stopped_by=stopped_by), sampled


def likeliest(reduction: TrafficReduction, family: Family, count: int) -> list[dict[str, Any]]:
    """The most probable of these sets. A member counts as down at its level or any lower one."""
    events = reduction.events
    down = [
        math.fsum(
            e.probability or 0 for e in events_of(own.component) if e.capacity <= own.capacity
        )
        for own in events
    ]

    def chance(members: tuple[int, ...]) -> float:
        return math.prod(sorted(down[member] for member in members))

    def described(members: tuple[int, ...]) -> dict[str, Any]:
        own = [events[member] for member in members]
        row: dict[str, Any] = {"components": [event.component.id for event in own]}
        if any(event.capacity for event in events):
            row["levels"] = {event.component.id: event.capacity for event in own if event.capacity}
        return row | {"probability": chance(members)}

    rows = (row for k in family.counts for block in family.blocks(k) for row in rows_of(block, k))
    return list(map(described, heapq.nlargest(count, rows, key=chance)))


class _Tree:
    def __init__(self, reduction: TrafficReduction, limits: Limits) -> None:
        losses = reduction.network.events
        self._router, self._limits = Router(reduction.network), limits
        self._is_monotone = reduction.network.is_monotone
        self._p = p = [event.probability or 0.0 for event in reduction.events]
        possible = (event for event, chance in enumerate(p) if chance)
        chains = [list(chain) for _, chain in groupby(possible, lambda e: losses[e].owner)]
        self._chains = sorted(chains, key=lambda chain: -math.fsum(p[e] for e in chain))
        self._q = [min(math.fsum(p[e] for e in chain), 1.0) for chain in self._chains]
        # From each chain on: the probability of some event, and of none.
        self._some, self._none = [0.0], [1.0]
        for q in reversed(self._q):
            self._some.append(q + (1 - q) * self._some[-1])
            self._none.append((1 - q) * self._none[-1])
        self._some.reverse()
        self._none.reverse()
        self._failing: list[float] = []
        self._random = random.Random(0)
        self.status = ""  # the bounds so far, for the line of progress
        self.open: list[_Branch] = []
        self._add(0, (), 1.0)

    def grow(self, branches: int) -> None:
        for _ in range(branches):
            if not self.open:
                return
            self._limits.poll(f"{self.status}deciding the likeliest states")
            _, start, events, weight = heapq.heappop(self.open)
            if self._q[start] < 1:
                self._add(start + 1, events, weight * (1 - self._q[start]))
            for event in self._chains[start]:
                state, chance = (*events, event), weight * self._p[event]
                if self._router.fits(state):
                    self._add(start + 1, state, chance)
                elif self._is_monotone:
                    self._failing.append(chance)
                else:
                    if self._q[start + 1 : start + 2] != [1.0]:
                        self._failing.append(chance * self._none[start + 1])
                    self._add(start + 1, state, chance)

    def bounds(self) -> Span:
        low = min(math.fsum(self._failing), 1.0)
        high = low - math.fsum(branch.priority for branch in self.open)
        if high < TOO_SMALL and (self._failing or self.open):
            return Span(0.0, TOO_SMALL)
        return Span(low, high).widened(_ROUNDING) if self.open else Span(low, low)

    def sample(self, count: int) -> Sampled:
        masses, hits = [-branch.priority for branch in self.open], 0
        known, undecided = math.fsum(self._failing), math.fsum(masses)
        for branch in self._random.choices(self.open, masses, k=count) if undecided else ():
            self._limits.poll(f"{self.status}sampling")
            hits += not self._router.fits([*branch.events, *self._drawn(branch.start)])
        interval = Span(*(known + undecided * end for end in binomial(hits, count)))
        return Sampled(known + undecided * hits / count, interval, 0.0, UNKNOWN, [], count)

    def _drawn(self, start: int) -> Iterator[int]:
        """Events of the chains from `start` on, given that there is at least one."""
        is_owed = True
        for place in range(start, len(self._chains)):
            if self._random.random() * (self._some[place] if is_owed else 1) < self._q[place]:
                chain, is_owed = self._chains[place], False
                yield from self._random.choices(chain, [self._p[event] for event in chain])

    def _add(self, start: int, events: tuple[int, ...], weight: float) -> None:
        if start < len(self._chains):
            heapq.heappush(self.open, _Branch(-weight * self._some[start], start, events, weight))
