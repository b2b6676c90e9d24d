"""From a network and a question to a checked plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from mdcs._engines.choice import ENGINES
from mdcs._errors import (
    InfeasibleDemandError,
    InputError,
    LimitError,
    require_choice,
    require_count,
    warn,
)
from mdcs._harden import wording
from mdcs._harden.catalogue import Catalogue
from mdcs._harden.options import to_cost
from mdcs._harden.plan import Plan
from mdcs._harden.reading import read_options
from mdcs._harden.search import Outcome, Search
from mdcs._limits import Limits, Progress
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Network
from mdcs._model.outages import OutageSpec
from mdcs._model.posing import connect, demand_amount, require_one_kind, with_demand
from mdcs._model.problem import Problem, notes_of, system_of, traffic_of
from mdcs._model.terminals import TerminalSpec
from mdcs._numbers import EXACT, Number, counted, spelled
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._readers.reading import Rows, Source
from mdcs._readers.traffic import TrafficSpec, read_traffic
from mdcs._solving import solve_within
from mdcs._traffic.posing import pose_traffic, why_no_room

if TYPE_CHECKING:
    import networkx as nx


def harden(
    network: Network | nx.Graph[Any],
    source: TerminalSpec = None,
    sink: TerminalSpec = None,
    demand: Number | None = None,
    *,
    survive: int | None = None,
    budget: Number | None = None,
    options: Source | Rows | None = None,
    verify: bool = False,
    capacity: str = "capacity",
    default_capacity: Number | None = None,
    failing: str = "links",
    level_step: Number | None = None,
    scale: Number | None = None,
    out: OutageSpec = None,
    traffic: TrafficSpec | None = None,
    duplex: bool = False,
    skip_failed_ends: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find the cheapest purchases after which no `survive` failures break the demand.

    Parameters
    ----------
    network, source, sink, demand, capacity, default_capacity, failing, level_step, scale, out
        As in `define_problem`, but the demand may be above today's maximum flow.
    traffic, duplex, skip_failed_ends
        Likewise, and the traffic need not fit today.
    survive
        The number of failures. With 0, the plan only has to carry the demand.
    budget
        Find the most failures that this much can buy, up to `survive` if that is given too.
    options
        A table ``action,id,from,to,capacity,cost`` as a path, a DataFrame or a list of
        dictionaries, or an SNDlib file with modules. The actions are ``protect``, ``upgrade`` and
        ``build``. By default, protecting any component or group costs 1.
    verify
        Have the oracle prove that the plan works.
    engine, jobs, time_limit, max_memory, progress
        As in `solve`.

    Returns
    -------
    Plan
        The purchases, each with a set that it mends, and the hardened network.

    Raises
    ------
    InputError
        If an option is wrong, with its file and line.
    InfeasibleDemandError
        If no plan can do it, with a set that no option mends.
    LimitError
        If a limit stops the search. Its ``partial`` is the best `Plan` known to work, or None.

    Examples
    --------
    >>> plan = harden(read_network("examples/malinowski.csv"), "s", "t", 10, survive=1)
    >>> plan.cost, [row["id"] for row in plan.purchases]
    (Decimal('2'), ['1', '6'])
    """
    limits = Limits(jobs, time_limit, max_memory, progress)
    assumptions = Assumptions(
        default_capacity, failing, level_step=level_step, scale=scale, out=out
    )
    aim, network = Aim(survive, budget, verify), as_network(network, capacity)
    has_flow = any(each is not None for each in (source, sink, demand))
    require_one_kind(traffic is not None, has_flow, duplex, skip_failed_ends)
    told, demands = set(network._account.notes), None

    def tell(notes: Iterable[str]) -> None:
        notes = [note for note in notes if note not in told]
        told.update(notes)
        warn(notes)

    if traffic is not None:
        network, demands = read_traffic(network, traffic)
    catalogue = catalogue_of(
        network,
        lambda each: (
            pose_traffic(each, demands, assumptions, duplex, skip_failed_ends)
            if demands
            else connect(each, source, sink, assumptions)
        ),
        demand,
        assumptions.load_factor,
        options,
        ReadOptions(),
        tell,
    )
    return plan_within(catalogue, aim, engine, limits)


@dataclass(frozen=True)
class Aim:
    survive: int | None
    budget: Number | None
    verify: bool

    def __post_init__(self) -> None:
        require_count("--survive", self.survive, least=0)
        if self.survive is None and self.budget is None:
            raise InputError("Say how many failures with --survive K, or give a --budget B.")
        if self.budget is not None:
            to_cost(self.budget, "The budget")


def catalogue_of(
    network: Network,
    connected: Callable[[Network], Problem],
    demand: Number | None,
    scale: Decimal,
    table: Source | Rows | None,
    settings: ReadOptions,
    tell: Callable[[Iterable[str]], None],
) -> Catalogue:
    """A demand that is a share is one of today's maximum flow, whatever is bought."""
    network = replace(network, _account=deepcopy(network._account))  # it takes the table's notes
    today = connected(network)
    tell(notes_of(today))
    options = None if table is None else read_options(network, system_of(today), table, settings)
    tell(network._account.notes)
    amount = demand_amount(today, demand)
    if not traffic_of(today) and amount <= today.max_flow:
        tell(notes_of(with_demand(today, demand))[len(notes_of(today)) :])
    catalogue = Catalogue(
        network, lambda each: replace(connected(each), demand=amount), options, scale
    )
    tell(catalogue.notes)
    return catalogue


def plan_within(catalogue: Catalogue, aim: Aim, engine: str, limits: Limits) -> Plan:
    require_choice("--engine", engine, ["auto", *ENGINES])
    search = Search(catalogue, engine, limits)
    budget = None if aim.budget is None else to_cost(aim.budget, "The budget")
    if budget is None:
        assert aim.survive is not None
        curve = [search.run(aim.survive)]
    else:
        most = len(catalogue.floor) if aim.survive is None else aim.survive
        curve = search.within(int(EXACT.divide_int(budget, catalogue.cost_unit)), most)
    outcome = _best(catalogue, curve, budget)
    assert outcome.choice is not None

    network, problem = catalogue.applied(outcome.choice)
    stopped_by, verified = curve[-1].stopped_by, None
    try:
        if not stopped_by:
            verified = _check(problem, outcome.survive, aim.verify, engine, limits)
    except LimitError as error:
        stopped_by = error
    rows = [
        wording.purchase_row(catalogue, n, search.mended_by(n, outcome.choice, outcome.survive))
        for n in sorted(outcome.choice)
    ]
    more: dict[str, Any] = {
        "demand": problem.demand,
        "unit": system_of(problem).unit,
        "solver": outcome.solver,
        "verified": verified,
        "complete": not stopped_by,
    }
    words = wording.words(catalogue, outcome, rows, verified, curve, budget)
    if budget is not None:
        more |= {"budget": budget, "curve": [wording.curve_row(catalogue, each) for each in curve]}
    cost, bound = catalogue.price(catalogue.cost(outcome.choice)), catalogue.price(outcome.bound)
    plan = Plan(outcome.survive, cost, bound, cost == bound, rows, network, problem, more, words)
    if stopped_by:
        raise LimitError(f"{stopped_by} The plan is the best so far that is known to work.", plan)
    return plan


def _best(catalogue: Catalogue, curve: list[Outcome], budget: Decimal | None) -> Outcome:
    """The plan for the most failures that the budget allows."""
    for outcome in reversed(curve):
        if outcome.choice is not None and (
            budget is None or catalogue.price(catalogue.cost(outcome.choice)) <= budget
        ):
            return outcome
    last = curve[-1]
    if last.stopped_by:
        raise LimitError(f"{last.stopped_by} No plan is known to work yet. Raise the limit.")
    if last.beyond_help is not None:
        advice = "Offer more with --options FILE, or ask for less."
        if traffic_of(catalogue.problem) and not last.beyond_help:
            advice = "Or offer more with --options FILE."
        raise InfeasibleDemandError(f"{wording.why_no_plan(catalogue, last)} {advice}")
    raise InfeasibleDemandError(
        f"It costs at least {spelled(catalogue.price(last.bound))} to carry the demand with no "
        "failure at all. Raise the budget, or ask for less."
    )


def _check(
    problem: Problem, survive: int, verify: bool, engine: str, limits: Limits
) -> bool | None:
    """Solve the hardened network as `mdcs solve` would. Returns the oracle's verdict, if asked."""
    falls_short = (
        why_no_room(problem, Decimal(1))
        if traffic_of(problem)
        else problem.max_flow < problem.demand
    )
    cut_sets = solve_within(replace(problem, max_order=max(survive, 1)), engine, limits)
    if falls_short or (survive and cut_sets.count):
        raise AssertionError(f"The plan does not survive {counted(survive, 'failure')}.")
    if not verify:
        return None
    from mdcs._proof.verification import verdict

    return verdict(cut_sets, True, limits)
