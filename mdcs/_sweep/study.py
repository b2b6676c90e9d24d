"""One scenario from start to finish. This is all that a worker runs, wherever it is."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mdcs._arguments import speak_of_flags, speaks_of_flags
from mdcs._errors import InfeasibleDemandError, InputError, LimitError
from mdcs._graph.content import MAX_SETS
from mdcs._limits import Limits
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Network
from mdcs._model.posing import connect, demand_amount, with_demand
from mdcs._model.problem import Problem, traffic_of
from mdcs._model.terminals import exact_name
from mdcs._numbers import spelled
from mdcs._proof.verification import verdict
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._risk.reliability import DEFAULT_SECONDS, reliability_within, without_probability
from mdcs._solving import solve_or_stop
from mdcs._sweep.matrix import Matrix, scale_of
from mdcs._sweep.scenarios import Scenario, Terminals

Row = dict[str, Any]

COLUMNS = (
    "source sink demand max_flow max_order status complete complete_to_order count count_by_order "
    "smallest_order single_points_of_failure in_smallest_sets unreliability_lower "
    "unreliability_upper verified analysis message"
)
_SMALLEST_SETS = 100_000  # that are read for `in_smallest_sets`


class Finished(NamedTuple):
    row: Row
    sets: list[tuple[int, ...]] | None  # for the graph database, which one process writes


@dataclass(frozen=True)
class Study:
    network: Network
    assumptions: Assumptions
    engine: str
    verify: bool
    keeps_sets: bool
    time_limit: float | None
    max_memory: int | None
    matrix: Matrix | None = None
    speaks_of_flags: bool = field(default_factory=speaks_of_flags)  # as the caller's process does

    def connected(self, scenario: Scenario) -> Problem:
        if self.matrix:
            return self.matrix.posed(self.network, self.assumptions, scenario)
        nodes = self.network._nodes
        source, sink = (
            {exact_name(self.network, nodes[name]): a for name, a in ends} or None
            for ends in (scenario.sources, scenario.sinks)
        )
        return connect(self.network, source, sink, self.assumptions)

    def blank_row(self, scenario: Scenario) -> Row:
        row: Row = dict.fromkeys(COLUMNS.split())
        row |= {"source": _named(scenario.sources), "sink": _named(scenario.sinks)}
        if self.matrix:
            from mdcs._traffic.posing import DEFAULT_ORDER

            order = self.assumptions.max_order or DEFAULT_ORDER
            return {"scale": scale_of(self.assumptions, scenario)} | row | {"max_order": order}
        return row | {"max_order": self.assumptions.max_order}

    def run(self, scenario: Scenario) -> Finished:
        speak_of_flags(self.speaks_of_flags)
        row = self.blank_row(scenario)
        limits = Limits(1, self.time_limit, self.max_memory)
        try:
            with limits.enforced():
                problem = self.connected(scenario)
            if traffic_of(problem):
                from mdcs._traffic.posing import require_room

                row["demand"] = problem.demand
                with limits.enforced():
                    require_room(problem, row["scale"])
            else:
                row["max_flow"] = problem.max_flow
                row["demand"] = demand_amount(problem, scenario.demand)
                problem = with_demand(problem, scenario.demand)
            cut_sets, stopped_by = solve_or_stop(problem, self.engine, limits)
        except InfeasibleDemandError as error:
            return unsolved(row, "infeasible", str(error))
        except InputError as error:
            return unsolved(row, "refused", str(error))
        except LimitError as error:
            return unsolved(row, "limit", str(error))
        row |= _counts(cut_sets)
        sets = None
        try:
            if stopped_by:
                raise stopped_by
            row["verified"] = verdict(cut_sets, self.verify, limits)
            if not without_probability(problem):
                limits.time_limit = limits.time_limit or DEFAULT_SECONDS
                risk = reliability_within(cut_sets, limits, sets=0, with_shortfall=False)
                row["unreliability_lower"] = risk.unreliability_lower
                row["unreliability_upper"] = risk.unreliability_upper
                if risk._stopped_by:
                    raise risk._stopped_by
        except (LimitError, InputError) as error:
            row |= {"status": "limit", "message": str(error)}
        if self.keeps_sets and cut_sets.count <= MAX_SETS:
            sets = list(listing_of(cut_sets, takes_traffic=True).rows())
        elif self.keeps_sets:
            row |= {"status": "limit", "message": "Too many sets to export. Use --max-order K."}
        return Finished(row, sets)


def unsolved(row: Row, status: str, message: str) -> Finished:
    return Finished(row | {"status": status, "complete": False, "message": message}, None)


def _named(terminals: Terminals) -> str | None:
    words = [name if a is None else f"{name}={spelled(a)}" for name, a in terminals]
    return " ".join(words) or None


def _counts(cut_sets: CutSets) -> Row:
    listing = listing_of(cut_sets, takes_traffic=True)
    smallest = min(cut_sets.count_by_order, default=None)
    count = min(cut_sets.count_by_order.get(smallest or 0, 0), _SMALLEST_SETS)
    members = {member for _, block in listing.blocks(count) for member in block}
    # By component, so that its levels add up over the scenarios.
    names = list({listing.events[member].component.id: None for member in sorted(members)})
    return {
        "status": "done",
        "complete": cut_sets.complete,
        "complete_to_order": cut_sets.complete_to_order,
        "count": cut_sets.count,
        "count_by_order": cut_sets.count_by_order,
        "smallest_order": smallest,
        "single_points_of_failure": names if smallest == 1 else [],
        "in_smallest_sets": names,
    }
