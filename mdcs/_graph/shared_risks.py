"""Which groups of a set do harm that no one of their members could.

The stored sets cannot decide this for a member that never fails on its own, so flows do.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from mdcs._graph.tables import LIST_SEPARATOR
from mdcs._model.posing import group_of
from mdcs._model.problem import system_of, with_system
from mdcs._model.reduction import reduce_problem
from mdcs._results.listing import Listing
from mdcs._results.residuals import Residuals


class SharedRisks:
    def __init__(self, listing: Listing) -> None:
        self._events = listing.events
        groups = system_of(listing.problem).groups
        if not groups:
            return
        # A group of one takes a member out alone, whatever its levels and its `can_fail`.
        members = dict.fromkeys(member for group in groups for member in group.members)
        alone = tuple(group_of(_alone(member), (member,), None) for member in members)
        reduction = reduce_problem(with_system(listing.problem, groups=groups + alone))
        self._number = {event.id: number for number, event in enumerate(reduction.events)}
        self._residuals, self._demand = Residuals(reduction.network), reduction.network.demand

    def needed_by(self, row: Sequence[int]) -> list[str]:
        """The groups of this set in whose place any one member would leave the demand met."""
        events = [self._events[member] for member in row]
        return [
            event.id
            for event in events
            if event.component.is_group
            and not self._one_would_do(event.targets, [e.id for e in events if e is not event])
        ]

    def _one_would_do(self, members: Sequence[str], others: list[str]) -> bool:
        # What has no number cannot change the flow.
        rest = [self._number[name] for name in others if name in self._number]
        stand_ins = [self._number[name] for name in map(_alone, members) if name in self._number]
        rows = array("i", [event for each in stand_ins for event in sorted([*rest, each])])
        flows = self._residuals.flows(memoryview(rows), len(rest) + 1) if rows else []
        return any(flow < self._demand for flow in flows)


def _alone(member: str) -> str:
    """A name that no stored component has."""
    return LIST_SEPARATOR + member
