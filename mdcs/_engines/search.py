"""The `search` engine, for the N-k question on networks of any size.

It finishes one order before it starts the next, so a run that is stopped is still complete up to
some order.
"""

from __future__ import annotations

from array import array
from operator import methodcaller

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, ListedFamily
from mdcs._model.flow_network import FlowNetwork
from mdcs._model.shrinking import series_parts

_ARCS_FOR_THREADS = 16  # a smaller part is done before a thread has started


class SearchEngine(Engine):
    name = "search"

    def __init__(self, network: FlowNetwork, max_order: int | None, jobs: int) -> None:
        super().__init__(network, max_order, jobs)
        self._rows: dict[int, bytearray] = {}

    @classmethod
    def refusal(cls, network: FlowNetwork) -> str | None:
        return None if network.is_plain else "takes two-state components only"

    def solve(self) -> Family:
        kernels, run = self.kernels, self.run
        from mdcs._kernels.common.rows import renumber, sort_rows
        from mdcs._kernels.common.worker import Tickets

        teams = []
        for part, numbers in series_parts(self.network):
            run.checkpoint()
            jobs = run.jobs if len(part.arcs) > _ARCS_FOR_THREADS else 1
            teams.append(([kernels.Searcher(part, run) for _ in range(jobs)], array("i", numbers)))
        for order in range(1, self.max_order + 1):
            run.status = f"order {order}, {sum(self.partial().counts.values()):,} sets so far"
            found = bytearray()
            for team, components in teams:
                run.each(methodcaller("search", order, Tickets()), team)
                rows = memoryview(bytearray().join(each.rows() for each in team)).cast("i")
                rows = rows[: sort_rows(rows, order) * order]
                for searcher in team:
                    searcher.learn(rows, order)
                renumber(rows, components)
                found += rows
            self._rows[order], self.complete_to_order = found, order
            teams = [team for team in teams if any(each.more_may_exist for each in team[0])]
            if not teams:
                break
        return self.partial()

    def partial(self) -> Family:
        rows, size = dict(self._rows), array("i").itemsize
        counts = {order: len(data) // (order * size) for order, data in rows.items() if data}
        return ListedFamily(counts, lambda order: rows[order].copy())
