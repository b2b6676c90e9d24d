"""What each way of breaking the network demands of every plan: a linear inequality in integers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from mdcs._harden.catalogue import Catalogue, Choice

Failures = tuple[str, ...]  # the ids of components and groups, each at its lowest level


class Barrier(NamedTuple):
    """The demand is carried only if the sum of length × capacity reaches `least`.

    In a cut, the components that cross it have length 1.
    """

    lengths: Mapping[str, int]
    least: int


class Need(NamedTuple):
    """The gains of what is bought have to make up what the barrier lacks after these failures."""

    gains: Mapping[int, int]  # by option; none is above the shortfall
    shortfall: int
    barrier: Barrier
    failed: Failures

    def lack(self, choice: Collection[int]) -> int:
        return self.shortfall - sum(gain for n, gain in self.gains.items() if n in choice)

    @property
    def is_clause(self) -> bool:
        """Whether any one of its options meets it."""
        return min(self.gains.values()) == self.shortfall


def need_of(catalogue: Catalogue, barrier: Barrier, failed: Failures) -> Need:
    """True of every plan that works, and exact for those that protect none of `failed`.

    A protection is credited with all that it could give back, upgrades included. Where that is too
    much, the other failures still break the barrier, and give a need of their own.
    """
    gains: dict[int, int] = {}
    shortfall = barrier.least
    for name, length in barrier.lengths.items():
        causes = [owner for owner in catalogue.owners[name] if owner in failed]
        if not causes:
            base = catalogue.base[name]
            for number, size in catalogue.sizes.get(name, {}).items():
                gains[number] = length * (size - base)
        else:
            base = min(catalogue.floor[owner] for owner in causes)
            for owner in filter(catalogue.protection.__contains__, causes):
                number = catalogue.protection[owner]
                gains[number] = gains.get(number, 0) + length * (catalogue.top[name] - base)
        shortfall -= length * base
    # No purchase can do more than meet the need. Saying so tightens the linear relaxation.
    capped = {number: min(gain, shortfall) for number, gain in sorted(gains.items()) if gain}
    return Need(capped, shortfall, barrier, failed)


def margin(catalogue: Catalogue, barrier: Barrier, failed: Collection[str], choice: Choice) -> int:
    """What is left across the barrier, beyond the least. Below 0, the demand is not carried."""
    left = -barrier.least
    for name, length in barrier.lengths.items():
        caps = (catalogue.floor[owner] for owner in catalogue.owners[name] if owner in failed)
        left += length * min([catalogue.capacity(name, choice), *caps])
    return left


def losses(catalogue: Catalogue, barrier: Barrier, choice: Choice) -> dict[str, int]:
    """What each failure alone takes from the barrier, the largest first."""
    lost: dict[str, int] = {}
    for name, length in barrier.lengths.items():
        capacity = catalogue.capacity(name, choice)
        for owner in catalogue.owners[name]:
            if capacity > catalogue.floor[owner] and catalogue.can_fail(owner, choice):
                lost[owner] = lost.get(owner, 0) + length * (capacity - catalogue.floor[owner])
    return dict(sorted(lost.items(), key=lambda item: -item[1]))


def culprits(catalogue: Catalogue, need: Need, choice: Choice) -> Failures:
    """Of the failures behind a need that a choice does not meet, as few as break its barrier."""
    failed = [name for name in need.failed if catalogue.can_fail(name, choice)]
    for name in reversed(failed.copy()):
        others = [other for other in failed if other != name]
        if margin(catalogue, need.barrier, others, choice) < 0:
            failed = others
    return tuple(failed)
