"""A tree of routings, which shows that a list of sets that break the traffic is the whole answer.

A case says that some events have happened and that some have not. It is closed if it is at least
as bad as a listed set. Otherwise it needs a routing, which also serves every further combination
of the events that leave room for it. Each of the other events opens a new case.

So every set up to the order either fits or is at least as bad as a listed one. If no listed set is
as bad as another, all that is milder than a listed set fits, and so each is minimal. Neither step
assumes that more failures are worse, which is false where failed nodes' demands are left out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from mdcs_solver.instance import Fault, Members, Poll
from mdcs_solver.traffic import Detour, Lengths, Loads, Matrix, Routing

Step = Routing | list[Detour]  # anew, or as changes to the loads of the case before
Prover = Callable[[Sequence[int], Loads | None], Step | None]


class Listed:
    """Sets, for finding those that are no worse than a given one."""

    def __init__(self, matrix: Matrix, sets: Iterable[Members]) -> None:
        self._events = matrix.system.events
        self._by_first: dict[int, list[Members]] = {}
        for members in sets:
            self.add(members)

    def add(self, members: Members) -> None:
        self._by_first.setdefault(min(members), []).append(members)

    def within(self, members: Iterable[int]) -> Iterator[Members]:
        implied = self.implied(members)
        for first in implied:
            yield from filter(implied.issuperset, self._by_first.get(first, ()))

    def implied(self, members: Iterable[int]) -> set[int]:
        """What has fallen to a level has also passed those above it."""
        implied = set()
        for member in members:
            event: int | None = member
            while event is not None:
                implied.add(event)
                event = self._events[event].milder
        return implied


def gaps(matrix: Matrix, listed: Listed, prover: Prover, poll: Poll) -> Iterator[Members]:
    """The cases for which the prover has no routing that holds. Nothing it says is trusted."""
    events, most = matrix.system.events, matrix.system.max_order
    # Each has its event by owner, the events that have not happened as bits, and earlier loads.
    cases: list[tuple[dict[int, int], int, Loads | None]] = [({}, 0, None)]
    count = 0
    while cases:
        chosen, barred, loads = cases.pop()
        if not count % 64:
            poll(f"proving that no set is missing, case {count:,}")
        count += 1
        members = tuple(chosen.values())
        if any(listed.within(members)):
            continue
        step = prover(members, loads)
        if isinstance(step, Routing):
            loads = matrix.routed(members, step)
        else:
            loads = None if step is None or loads is None else matrix.diverted(loads, step)
        if loads is None or not matrix.holds(members, loads):
            yield frozenset(members)
            continue
        if len(chosen) == most:  # only a member's lower levels remain
            candidates = [e for m in members for e in _lower_levels(matrix, m)]
        else:
            candidates = matrix.system.failing
        opened = []
        for event in _obstacles(matrix, candidates, loads):
            if not any(barred >> each & 1 for each in listed.implied([event])):
                opened.append((chosen | {events[event].owner: event}, barred, loads))
                barred |= 1 << event
        cases += reversed(opened)


def _lower_levels(matrix: Matrix, event: int) -> Iterator[int]:
    while event and matrix.system.events[event - 1].milder == event:
        event -= 1
        yield event


def _obstacles(matrix: Matrix, candidates: Iterable[int], loads: Loads) -> list[int]:
    """Of each owner, the mildest event that leaves too little. The heaviest loss is first."""
    losses = {}
    for event in candidates:
        load = max(map(loads.resources.__getitem__, matrix.capped[event]), default=0)
        if (loss := load - matrix.levels[event] * loads.parts) > 0:
            losses[event] = loss
    mildest = (event for event in losses if matrix.system.events[event].milder not in losses)
    return sorted(mildest, key=lambda event: (-losses[event], event))


def unbroken(matrix: Matrix, members: Members, lengths: Lengths) -> Fault | None:
    share = matrix.bound(sorted(members), lengths)
    if share is not None and share < 1:
        return None
    return matrix.system.fault("bad_witness", members, "has lengths that the traffic fits under")


def not_minimal(matrix: Matrix, claim: Iterable[Members], listed: Listed) -> Iterator[Fault]:
    for members in claim:
        if milder := next((each for each in listed.within(members) if each != members), None):
            surplus = matrix.system.surplus(min(members - milder))
            yield matrix.system.fault("not_minimal", members, f"is not minimal: {surplus}")
