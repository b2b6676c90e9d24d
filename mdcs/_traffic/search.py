"""The `traffic` engine. It finishes one order before it starts the next.

A set is minimal if it breaks the traffic and no milder set does: none that leaves out members or
raises their levels. That is more than "no member can be spared" only where the demands of failed
nodes are left out, since one more failure can then make the rest fit again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, product
from operator import le, methodcaller
from typing import ClassVar

from mdcs._engines.choice import Outcome
from mdcs._engines.family import Family, TupleFamily
from mdcs._engines.run import Run
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits
from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.router import Router

Members = tuple[int, ...]

_EVENTS_FOR_THREADS = 16  # with fewer, the search is done before a thread has started


def run_search(network: TrafficNetwork, max_order: int | None, limits: Limits) -> Outcome:
    """The intact network has to carry the traffic."""
    engine = TrafficEngine(network, max_order, limits.jobs)
    attempt = Attempt(engine, limits)
    try:
        attempt.advance()
    except LimitError as error:
        attempt.stop(patient=False)
        reached = engine.complete_to_order
        return Outcome(engine.name, engine.partial(reached), error, reached)
    finally:
        attempt.stop(patient=False)
    assert attempt.family is not None
    return Outcome(engine.name, attempt.family)


class TrafficEngine:
    name: ClassVar[str] = "traffic"

    def __init__(self, network: TrafficNetwork, max_order: int | None, jobs: int) -> None:
        self.network, self.run = network, Run(jobs)
        events = network.events
        self._chains = [list(c) for _, c in groupby(range(len(events)), lambda e: events[e].owner)]
        self._max_order = min(max_order or len(events), len(self._chains))
        self._sets: list[Members] = []
        self.complete_to_order = 0

    def solve(self) -> Family:
        orders = self._orders()
        for order in range(1, self._max_order + 1):
            self.run.status = f"order {order}, {len(self._sets):,} sets so far"
            if (found := next(orders, None)) is None:
                break
            self._sets += found
            self.complete_to_order = order
        return TupleFamily(self._sets)

    def partial(self, order: int) -> Family:
        return TupleFamily(members for members in list(self._sets) if len(members) <= order)

    def _orders(self) -> Iterator[list[Members]]:
        """The minimal sets of each order, until no larger one can exist."""
        network, run = self.network, self.run
        router = Router(network, run)
        sequence = self._busiest_first(router)
        first = router.carrier(sequence)
        if first is None:
            yield from self._orders_in_python(router)
            return
        from mdcs._kernels.common.worker import Tickets

        jobs = min(run.jobs, 1 + len(sequence) // _EVENTS_FOR_THREADS)
        others = (Router(network, run).carrier(sequence) for _ in range(jobs - 1))
        team = [first, *filter(None, others)]
        for order in range(1, self._max_order + 1):
            run.each(methodcaller("search", order, Tickets()), team)
            rows = [row for each in team for row in zip(*[iter(each.found())] * order, strict=True)]
            rows = self._mildest(rows, sequence)
            yield [tuple(sequence[place] for place in row) for row in rows]
            if not any(each.has_survivors for each in team):
                return
            for each in team:
                each.learn(rows)

    def _busiest_first(self, router: Router) -> list[int]:
        """The last event of a set is mended most often, so it should be the easiest to mend."""
        loads = router.loads()

        def burden(chain: list[int]) -> int:
            return sum(loads[resource] for resource in self.network.events[chain[0]].resources)

        return [e for chain in sorted(self._chains, key=burden, reverse=True) for e in chain]

    def _mildest(self, rows: list[Members], sequence: Sequence[int]) -> list[Members]:
        """Among sets of the same components, those that are nowhere below another."""
        kept: dict[Members, list[Members]] = {}
        for row in sorted(rows):
            self.run.checkpoint()
            alike = kept.setdefault(tuple(self.network.events[sequence[e]].owner for e in row), [])
            if not any(all(map(le, other, row)) for other in alike):
                alike.append(row)
        return [row for alike in kept.values() for row in alike]

    def _orders_in_python(self, router: Router) -> Iterator[list[Members]]:
        """Without a compiler: a linear program for each set whose milder neighbours all survive."""
        survivors: set[Members] = {()}
        mildest = {chain[0] for chain in self._chains}
        for order in range(1, self._max_order + 1):
            found = []
            for chains in combinations(self._chains, order):
                for members in product(*chains):
                    self.run.checkpoint()
                    raised = (
                        members[:i] + (() if e in mildest else (e - 1,)) + members[i + 1 :]
                        for i, e in enumerate(members)
                    )
                    if not survivors.issuperset(raised):
                        continue
                    if router.fits(members):
                        survivors.add(members)
                    else:
                        found.append(members)
            yield found
