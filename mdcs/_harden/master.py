"""The master problem: the cheapest choice that meets the needs found so far.

RC2 works in integers, so its optimum is exact. It takes clauses, which is all that protection alone
gives. HiGHS is far faster once capacities add up, but works in floats. It gets each need rounded
in the plan's favour to small integers, so that no plan is lost, and its choice is then checked
against the true ones.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import accumulate, combinations
from typing import Any, TypeVar

from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.ledger import helpful
from mdcs._harden.needs import Need
from mdcs._limits import Limits

T = TypeVar("T")

RC2, HIGHS = "RC2", "HiGHS"
_STEPS = 10_000  # of a need's shortfall. One step is then far above HiGHS's tolerances
_DEAREST = 10**9  # of all options together, in cost units; beyond it floats may miss a unit
_PATIENCE = 5.0  # seconds. RC2 nearly always ends at once, and otherwise HiGHS does better
_POLL_SECONDS = 0.02
_SETTINGS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_improving_solution_save": True,
    # HiGHS starts from a good plan, and its nodes are cheap. These would cost more than they save.
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Master:
    def __init__(self, catalogue: Catalogue, limits: Limits) -> None:
        self._catalogue, self._limits = catalogue, limits
        self._clauses: list[list[int]] = []  # each cuts off a choice that a solver got wrong
        self._rivals = [list(sizes) for sizes in catalogue.sizes.values() if len(sizes) > 1]
        self.bound = 0  # no choice that meets the needs costs less; it holds after a limit too
        self.solver = RC2  # the least exact one that `bound` rests on
        self.met_on_the_way: list[Choice] = []

    def cheapest(self, needs: Sequence[Need], known: Choice) -> Choice:
        """`known` meets the needs."""
        catalogue = self._catalogue
        floats_serve = sum(catalogue.costs) <= _DEAREST
        while True:
            self.met_on_the_way, choice = [], None
            if not floats_serve:
                choice = self._by_rc2(needs, math.inf)
            elif self.solver == RC2 and all(need.is_clause for need in needs):
                choice = self._by_rc2(needs, _PATIENCE)
            if choice is None:
                choice = self._by_highs(needs, known)
            if choice is None or catalogue.cost(choice) > catalogue.cost(known):
                floats_serve = False
                continue
            self.bound = max(self.bound, catalogue.cost(choice))
            unmet = [need for need in needs if need.lack(choice) > 0]
            if not unmet:
                return choice
            self._clauses += [helpful(catalogue, need, choice) for need in unmet]

    def _by_rc2(self, needs: Sequence[Need], seconds: float) -> Choice | None:
        from pysat.examples.rc2 import RC2 as Plain
        from pysat.examples.rc2 import RC2Stratified
        from pysat.formula import WCNF

        clauses = [*(need.gains for need in needs), *self._clauses]
        formula, costs = WCNF(), self._catalogue.costs
        formula.extend([number + 1 for number in clause] for clause in clauses)
        for rivals in self._rivals:
            formula.extend([-a - 1, -b - 1] for a, b in combinations(rivals, 2))
        used = {number for clause in clauses for number in clause}
        for number in sorted(filter(costs.__getitem__, used)):
            formula.append([-number - 1], weight=costs[number])
        kind = RC2Stratified if len(set(formula.wght)) > 1 else Plain
        with kind(formula, adapt=True, exhaust=True, minz=True) as solver:
            # Read before the first interruption, after which RC2 may count a core that is none.
            bounds: list[int] = []

            def stop() -> None:
                bounds.append(solver.cost)
                self.bound = max(self.bound, bounds[0])
                solver.interrupt()

            model = self._watched(lambda: solver.compute(True), stop, seconds)
        return None if bounds else frozenset(used.intersection(literal - 1 for literal in model))

    def _by_highs(self, needs: Sequence[Need], known: Choice) -> Choice | None:
        import highspy

        highs, count = self._model(needs), len(self._catalogue.costs)
        highs.setSolution(count, list(range(count)), [float(n in known) for n in range(count)])
        stop = threading.Event()
        highs.cbMipInterrupt += lambda event: event.interrupt(stop.is_set())
        self.solver = HIGHS
        try:
            self._watched(highs.run, stop.set)
        finally:
            if math.isfinite(bound := highs.getInfo().mip_dual_bound):
                self.bound = max(self.bound, math.floor(bound * (1 - 1e-9) + 0.5))
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        self.met_on_the_way = [_chosen(each.col_value) for each in highs.getSavedMipSolutions()]
        return _chosen(highs.getSolution().col_value)

    def _model(self, needs: Sequence[Need]) -> Any:
        import highspy

        rows = list(map(_coarse, needs))
        rows += [(dict.fromkeys(clause, 1), 1) for clause in self._clauses]
        rows += [(dict.fromkeys(rivals, -1), -1) for rivals in self._rivals]
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _SETTINGS.items():
            highs.setOptionValue(name, value)
        count = len(costs := self._catalogue.costs)
        highs.addCols(count, costs, [0] * count, [1] * count, 0, [0] * count, [], [])
        highs.changeColsIntegrality(count, list(range(count)), [1] * count)
        starts = list(accumulate((len(gains) for gains, _ in rows), initial=0))
        highs.addRows(
            len(rows),
            [least for _, least in rows],
            [math.inf] * len(rows),
            starts.pop(),
            starts,
            [number for gains, _ in rows for number in gains],
            [gain for gains, _ in rows for gain in gains.values()],
        )
        return highs

    def _watched(
        self, work: Callable[[], T], stop: Callable[[], None], seconds: float = math.inf
    ) -> T:
        """The solver works in a thread of its own, so that this one sees limits and Ctrl-C."""
        with ThreadPoolExecutor(1) as pool:
            task, deadline = pool.submit(work), self._limits.elapsed + seconds
            try:
                while not wait([task], _POLL_SECONDS).done and self._limits.elapsed < deadline:
                    self._limits.check()
            finally:
                while not task.done():
                    stop()
                    wait([task], _POLL_SECONDS)
        return task.result()


def _coarse(need: Need) -> tuple[dict[int, int], int]:
    least = min(need.shortfall, _STEPS)
    return {n: -(-gain * least // need.shortfall) for n, gain in need.gains.items()}, least


def _chosen(values: Sequence[float]) -> Choice:
    return frozenset(number for number, value in enumerate(values) if value > 0.5)
