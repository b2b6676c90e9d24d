"""What was understood of a network."""

from __future__ import annotations

from itertools import chain, islice, repeat
from operator import attrgetter, is_
from typing import TYPE_CHECKING, Any

from mdcs._arguments import for_caller
from mdcs._errors import InputError
from mdcs._model.assumptions import Assumptions
from mdcs._model.columnar import few_repeats, fields, has_gaps
from mdcs._model.network import Level, Link, Network
from mdcs._model.outages import OutageSpec
from mdcs._model.posing import connect, demand_amount, require_one_kind, unused_figures
from mdcs._model.problem import Demand, system_of
from mdcs._model.system import System
from mdcs._model.terminals import NodeFinder, TerminalSpec
from mdcs._model.traffic_network import reduce_traffic
from mdcs._numbers import INFINITY, Number, tidy, to_amount
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._results.headroom import cut_off, headroom
from mdcs._text import document

if TYPE_CHECKING:
    import networkx as nx

    from mdcs._readers.traffic import TrafficSpec


def info(
    network: Network | nx.Graph[Any],
    source: TerminalSpec = None,
    sink: TerminalSpec = None,
    demand: Number | None = None,
    *,
    capacity: str = "capacity",
    default_capacity: Number | None = None,
    failing: str = "links",
    failure_probability: Number | None = None,
    max_order: int | None = None,
    level_step: Number | None = None,
    scale: Number | None = None,
    out: OutageSpec = None,
    traffic: TrafficSpec | None = None,
    duplex: bool = False,
    skip_failed_ends: bool = False,
) -> dict[str, Any]:
    """The format, counts, columns and defaults of a network, and what was skipped.

    Parameters
    ----------
    network, source, sink, demand
        As in `define_problem`, and so are the others. Terminals and capacities may be missing.

    Returns
    -------
    dict
        What ``mdcs info --format json`` prints. If no problem can be posed yet, ``max_flow`` is
        None and ``needs`` says what has to be added. ``levels`` counts the levels, the top ones
        included, of the ``components_with_levels``. ``headroom`` is the largest factor by which
        the demand and all the loads could grow together, cut off after 17 digits if it has no end.
        With a matrix, ``demands`` counts its demands and ``traffic`` is their sum.

    Raises
    ------
    InputError
        If a terminal is unknown, or an argument cannot be used.

    Examples
    --------
    >>> facts = info(read_network("examples/malinowski.csv"), "s", "t")
    >>> facts["links"], facts["max_flow"]
    (11, Decimal('15'))
    """
    network = as_network(network, capacity)
    assumptions = Assumptions(
        default_capacity, failing, failure_probability, max_order, level_step, scale, out
    )
    has_flow = any(each is not None for each in (source, sink, demand))
    require_one_kind(traffic is not None, has_flow, duplex, skip_failed_ends)
    if traffic is not None:
        from mdcs._readers.traffic import read_traffic

        return traffic_info(*read_traffic(network, traffic), assumptions, duplex, skip_failed_ends)
    facts = _as_read(network, source, sink, assumptions)
    try:
        problem = connect(network, source, sink, assumptions)
    except InputError as error:
        return facts | {"needs": network._capacity_doubt or str(error)}
    facts |= _of_system(system_of(problem), assumptions)
    facts["max_flow"] = problem.max_flow
    if demand is not None or problem.demand.is_finite():
        facts["demand"] = demand_amount(problem, demand)
        facts["headroom"] = headroom(problem, facts["demand"])
        if facts["demand"] > problem.max_flow:
            facts["needs"] = "The demand is above the maximum flow. Give a smaller one."
    return facts


def traffic_info(
    network: Network, demands: list[Demand], assumptions: Assumptions, duplex: bool, skips: bool
) -> dict[str, Any]:
    from mdcs._traffic.posing import pose_traffic, why_no_room
    from mdcs._traffic.router import Router

    facts = _as_read(network, None, None, assumptions)
    facts |= {"sources": [], "sinks": [], "demands": len(demands), "traffic": None}
    try:
        problem = pose_traffic(network, demands, assumptions, duplex, skips)
    except InputError as error:
        return facts | {"needs": network._capacity_doubt or str(error)}
    share = Router(reduce_traffic(problem).network).share().value
    facts |= _of_system(system_of(problem), assumptions)
    facts |= {"traffic": problem.demand, "headroom": INFINITY if share is None else cut_off(share)}
    if facts["headroom"] < 1:
        facts["needs"] = for_caller(why_no_room(problem, assumptions.load_factor) or "")
    return facts


def _of_system(system: System, assumptions: Assumptions) -> dict[str, int]:
    facts = {"can_fail": len(system.failing)}
    if assumptions.level_step is not None:
        counts = [len(part.levels) + 1 for part in system.components if part.levels]
        facts |= {"components_with_levels": len(counts), "levels": sum(counts)}
    return facts


def _as_read(
    network: Network, source: TerminalSpec, sink: TerminalSpec, assumptions: Assumptions
) -> dict[str, Any]:
    default_capacity = assumptions.default_capacity
    failure_probability = assumptions.failure_probability
    finder = NodeFinder(network)
    sources = network._sources if source is None else finder.terminals(source, "source")
    sinks = network._sinks if sink is None else finder.terminals(sink, "sink")
    links, account = network._links, network._account
    capacities, directed, levels, shares = fields(
        Link, links, "capacity directed levels failure_probability"
    )
    different = list(few_repeats(capacities))
    stated = [each for each in different if each is not None]
    default = None if default_capacity is None else to_amount(default_capacity, "The default")
    doubts = [*account.doubts, *finder.notes, *unused_figures(network, assumptions)]
    others = map(attrgetter("levels"), chain(network._generators, network._nodes.values()))
    graded = list(filter(None, chain(levels, others)))
    generators = network._generators if source is None else []  # a transfer leaves them out
    lacking = sum(map(_lacks_probability, levels, shares)) if graded else shares.count(None)
    lacking += sum(_lacks_probability(part.levels, part.failure_probability) for part in generators)
    return document(
        name=network.name,
        format=", ".join(dict.fromkeys(account.formats)),
        nodes=len(network._nodes),
        links=len(links),
        directed_links=sum(directed),
        generators=len(network._generators),
        components_with_levels=len(graded),
        levels=sum(len(each) + 1 for each in graded),
        groups=len(network._groups),
        columns={role: ", ".join(names) for role, names in account.used.items()},
        harmless=_flat(account.harmless),
        not_understood=_flat(account.not_understood),
        unit=account.unit,
        capacity_range=[tidy(min(stated)), tidy(max(stated))] if stated else None,
        missing_capacities=sum(map(is_, capacities, repeat(None))) if has_gaps(different) else 0,
        default_capacity=default,
        missing_probabilities=lacking,
        default_failure_probability=failure_probability and str(failure_probability),
        node_names=[node.label or name for name, node in islice(network._nodes.items(), 8)],
        sources=list(sources),
        sinks=list(sinks),
        can_fail=None,
        max_flow=None,
        demand=None,
        headroom=None,
        notes=list(dict.fromkeys([*doubts, *account.remarks])),
        needs=None,
    )


def _lacks_probability(levels: tuple[Level, ...], share: float | None) -> bool:
    return (levels[0].probability if levels else share) is None


def _flat(by_source: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in by_source.values() for name in names))
