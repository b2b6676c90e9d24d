"""Which groups of a set do harm that no one of their members could.

The stored sets cannot decide this for a member that never fails on its own, so flows do.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence

from mdcs._graph.tables import LIST_SEPARATOR
from mdcs._model.components import group_of
from mdcs._model.problem import Problem, system_of, traffic_of, with_system
from mdcs._model.reduction import reduce_problem
from mdcs._model.system import Event
from mdcs._model.traffic_network import reduce_traffic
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
        events, self._any_breaks = _judge(with_system(listing.problem, groups=groups + alone))
        self._number = {event.id: number for number, event in enumerate(events)}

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
        rows = [sorted([*rest, each]) for each in stand_ins]
        return bool(rows) and self._any_breaks(rows)


def _judge(problem: Problem) -> tuple[Sequence[Event], Callable[[list[list[int]]], bool]]:
    """The events, and a test of whether any of some sets of one size breaks the demand."""
    if traffic_of(problem):
        from mdcs._traffic.router import Router

        traffic = reduce_traffic(problem)
        router = Router(traffic.network)
        return traffic.events, lambda rows: not all(map(router.fits, rows))
    reduction = reduce_problem(problem)
    residuals = Residuals(reduction.network)

    def any_breaks(rows: list[list[int]]) -> bool:
        block = memoryview(array("i", [event for row in rows for event in row]))
        return min(residuals.flows(block, len(rows[0]))) < reduction.network.demand

    return reduction.events, any_breaks


def _alone(member: str) -> str:
    """A name that no stored component has."""
    return LIST_SEPARATOR + member
