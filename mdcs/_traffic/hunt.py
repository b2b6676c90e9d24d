"""The smallest share of a matrix that so many failures can leave.

The traffic is lowered to the share of the worst set known, until no set breaks it. Among the sets
that leave a share of 0, the worst is the one that cuts most traffic off.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from fractions import Fraction

from mdcs._engines.family import rows_of
from mdcs._errors import LimitError
from mdcs._limits import Limits
from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.router import Router
from mdcs._traffic.search import run_search

_SETS_A_ROUND = 200  # any one would do; the worst of many saves rounds
_MOST_SEARCHES = 300  # for each order; counted and not timed, so that the answer is always the same


class ShareHunt:
    """Keeps the worst set known, from one order to the next. The share is at most 1."""

    def __init__(self, network: TrafficNetwork, limits: Limits) -> None:
        self._network, self._limits, self._router = network, limits, Router(network)
        self.members: tuple[int, ...] = ()
        self.share = Fraction(1)
        self.cut_off = 0  # the traffic that has no path left
        self.is_most = True  # whether no other set cuts more off
        self.stopped_by: LimitError | None = None  # once the share was known

    def reach(self, order: int) -> None:
        while self.share and (sets := self._breaking(_at_share(self._network, self.share), order)):
            with self._limits.enforced():
                self.share, self.members = min(
                    (self._share_after(members), members)
                    for members in sets[:: 1 + len(sets) // _SETS_A_ROUND]
                )
        if not self.share:
            self.is_most = False
            self._weigh(self.members)
            try:
                self._cut_most_off(order)
            except LimitError as error:
                self.stopped_by = error

    def _cut_most_off(self, order: int) -> None:
        """A set that cuts more off than a part of it holds a minimal set for the other demands."""
        network, whole = self._network, sum(demand.amount for demand in self._network.demands)
        queue: list[tuple[int, tuple[int, ...], list[int]]] = [(0, (), [])]
        seen = set()
        for _ in range(_MOST_SEARCHES):
            if not queue or self.cut_off == whole:
                break
            _, start, lost = heapq.heappop(queue)
            rest, numbers = _connections(network, start, lost)
            for more in self._breaking(rest, order - len(start)) if rest.demands else ():
                if (members := tuple(sorted([*start, *(numbers[e] for e in more)]))) in seen:
                    continue
                seen.add(members)
                self._limits.poll(f"weighing what sets of order {len(members)} cut off")
                amount, lost = self._weigh(members)
                if len(members) < order:
                    heapq.heappush(queue, (-amount, members, lost))
        self.is_most = not queue or self.cut_off == whole

    def _weigh(self, members: tuple[int, ...]) -> tuple[int, list[int]]:
        lost = self._router.cut_off(members)
        amount = sum(self._network.demands[demand].amount for demand in lost)
        if amount > self.cut_off:
            self.cut_off, self.members = amount, members
        return amount, lost

    def _share_after(self, members: tuple[int, ...]) -> Fraction:
        self._limits.poll(f"trying sets of order {len(members)}")
        share = self._router.share(members).value
        assert share is not None
        assert share < self.share
        return share

    def _breaking(self, network: TrafficNetwork, order: int) -> list[tuple[int, ...]]:
        outcome = run_search(network, order, self._limits)
        if outcome.stopped_by:
            raise outcome.stopped_by
        family = outcome.family
        return [
            row for k in family.counts for block in family.blocks(k) for row in rows_of(block, k)
        ]


def _connections(
    network: TrafficNetwork, members: tuple[int, ...], lost: list[int]
) -> tuple[TrafficNetwork, list[int]]:
    """After these events, with room for any demand that still has a path. Its events' numbers."""
    amounts, gone = network.amounts_after(members), set(lost)
    kept = [number for number, amount in enumerate(amounts) if amount and number not in gone]
    place = {number: place for place, number in enumerate(kept)}
    numbers = [n for n, e in enumerate(network.events) if not e.capacity and n not in members]
    room = 2 * len(kept)  # a path takes a capacity once, or a zone's twice
    rest = replace(
        network,
        capacities=tuple(0 if each == 0 else room for each in network.capacities_after(members)),
        demands=tuple(network.demands[number]._replace(amount=1) for number in kept),
        events=tuple(
            event._replace(skipped=tuple(place[d] for d in event.skipped if d in place))
            for event in map(network.events.__getitem__, numbers)
        ),
    )
    return rest, numbers


def _at_share(network: TrafficNetwork, share: Fraction) -> TrafficNetwork:
    up, down = share.as_integer_ratio()
    return replace(
        network,
        capacities=tuple(None if each is None else each * down for each in network.capacities),
        demands=tuple(each._replace(amount=each.amount * up) for each in network.demands),
        events=tuple(each._replace(capacity=each.capacity * down) for each in network.events),
    )
