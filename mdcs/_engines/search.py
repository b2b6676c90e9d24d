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

    def solve(self) -> Family:
        kernels, run = self.kernels, self.run
        from mdcs._kernels.common.rows import renumber, sort_rows
        from mdcs._kernels.common.worker import Tickets

        teams = []
        for part, numbers in series_parts(self.network):
            run.checkpoint()
            jobs = run.jobs if len(part.arcs) > _ARCS_FOR_THREADS else 1
            team = [kernels.Searcher(part, run)]
            team += [kernels.Searcher(part, run, like=team[0]) for _ in range(jobs - 1)]
            teams.append((team, array("i", numbers)))
        # Each member of a minimal set lowers a component that no other member does.
        for order in range(1, min(self.max_order, self.network.component_count) + 1):
            run.status = f"order {order}, {sum(self.partial().counts.values()):,} sets so far"
            found = bytearray()
            for team, events in teams:
                run.each(methodcaller("search", order, Tickets()), team)
                rows = memoryview(bytearray().join(each.rows() for each in team)).cast("i")
                rows = rows[: sort_rows(rows, order) * order]
                rows = rows[: team[0].keep_mildest(rows, order) * order]
                for searcher in team:
                    searcher.learn(rows, order)
                renumber(rows, events)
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
