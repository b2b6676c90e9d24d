"""A claim in the form of a zero-suppressed diagram: what it means, and when it is well formed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mdcs_solver.instance import Member


class Diagram(NamedTuple):
    """Nodes are numbered from 2. Terminal 0 has no set, and terminal 1 the empty set.

    A node (level, low, high) has the sets of `low`, and those of `high` with the level's event
    added. The claim is the root's sets of up to the problem's `max_order` members.
    """

    events: Sequence[Member]  # by level, from the root down
    nodes: Sequence[Sequence[int]]
    root: int
    sweep: Sequence[str]  # ids in an order that keeps neighbours close. It bears only on speed.

    def levels(self) -> list[int]:
        """Of each node, the terminals first. Raises ValueError unless the diagram is ordered."""
        if len(set(self.events)) < len(self.events):
            raise ValueError("an event has two levels")
        levels = [len(self.events)] * 2
        for level, low, high in self.nodes:
            if not all(0 <= child < len(levels) for child in (low, high)):
                raise ValueError(f"node {len(levels)} does not come after its children")
            if not 0 <= level < min(levels[low], levels[high]):
                raise ValueError(f"node {len(levels)} is not on a level above its children")
            levels.append(level)
        if not 0 <= self.root < len(levels):
            raise ValueError("the root is no node")
        return levels

    def counts(self, max_order: int | None) -> dict[int, int]:
        """The number of sets of each order that has any."""
        # They are the digits of one integer, in a base that none of them can reach.
        base = self._weight(1) + 1
        rest, counts = self._weight(base), list[int]()
        while rest and (max_order is None or len(counts) <= max_order):
            rest, count = divmod(rest, base)
            counts.append(count)
        return {order: count for order, count in enumerate(counts) if count}

    def _weight(self, base: int) -> int:
        """The sum over the sets of base ** order."""
        weights = [0, 1]
        for _, low, high in self.nodes:
            weights.append(weights[low] + weights[high] * base)
        return weights[self.root]
