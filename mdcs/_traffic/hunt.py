"""The smallest share of a matrix that so many failures can leave.

The traffic is lowered to the share of the worst set known, until no set breaks it.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from mdcs._engines.family import rows_of
from mdcs._limits import Limits
from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.router import Router
from mdcs._traffic.search import run_search

_SETS_A_ROUND = 200  # any one would do; the worst of many saves rounds


class ShareHunt:
    """Keeps the worst set known, from one order to the next. The share is at most 1."""

    def __init__(self, network: TrafficNetwork, limits: Limits) -> None:
        self._network, self._limits, self._router = network, limits, Router(network)
        self.members: tuple[int, ...] = ()
        self.share = Fraction(1)

    def reach(self, order: int) -> None:
        while self.share and (sets := self._worse(order)):
            with self._limits.enforced():
                self.share, self.members = min(
                    (self._share_after(members), members)
                    for members in sets[:: 1 + len(sets) // _SETS_A_ROUND]
                )

    def _share_after(self, members: tuple[int, ...]) -> Fraction:
        self._limits.poll(f"trying sets of order {len(members)}")
        share = self._router.share(members).value
        assert share is not None
        assert share < self.share
        return share

    def _worse(self, order: int) -> list[tuple[int, ...]]:
        outcome = run_search(_at_share(self._network, self.share), order, self._limits)
        if outcome.stopped_by:
            raise outcome.stopped_by
        family = outcome.family
        return [
            row for k in family.counts for block in family.blocks(k) for row in rows_of(block, k)
        ]


def _at_share(network: TrafficNetwork, share: Fraction) -> TrafficNetwork:
    up, down = share.as_integer_ratio()
    return replace(
        network,
        capacities=tuple(None if each is None else each * down for each in network.capacities),
        demands=tuple(each._replace(amount=each.amount * up) for each in network.demands),
        events=tuple(each._replace(capacity=each.capacity * down) for each in network.events),
    )
