"""A set as the capacity of every component, which is how the literature on levels writes it."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

from mdcs._model.problem import system_of
from mdcs._results.listing import Listing


class Vectors:
    """A group has no place of its own: its members stand at 0."""

    def __init__(self, listing: Listing) -> None:
        components = system_of(listing.problem).components
        self.ids = [part.id for part in components]
        self.intact = [part.capacity for part in components]
        place = {name: place for place, name in enumerate(self.ids)}
        self._caps = [
            [(place[target], event.capacity) for target in event.targets]
            for event in listing.events
        ]

    def lowered(self, members: Iterable[int]) -> dict[int, Decimal]:
        """By place, the capacities that these events change."""
        capacities: dict[int, Decimal] = {}
        for member in members:
            for place, capacity in self._caps[member]:
                capacities[place] = min(capacity, capacities.get(place, capacity))
        return capacities

    def of(self, members: Iterable[int]) -> list[Decimal]:
        lowered = self.lowered(members)
        return [lowered.get(place, top) for place, top in enumerate(self.intact)]
