"""What was understood of a network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mdcs._errors import InputError
from mdcs._model.network import Link, Network, Node
from mdcs._model.outages import OutageSpec
from mdcs._model.posing import Assumptions, connect, demand_amount, unused_figures
from mdcs._model.problem import system_of
from mdcs._model.terminals import NodeFinder, TerminalSpec
from mdcs._numbers import Number, tidy, to_amount
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._results.headroom import headroom
from mdcs._text import document

if TYPE_CHECKING:
    import networkx as nx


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
    finder = NodeFinder(network)
    sources = network._sources if source is None else finder.terminals(source, "source")
    sinks = network._sinks if sink is None else finder.terminals(sink, "sink")
    links, account = network._links, network._account
    stated = [link.capacity for link in links if link.capacity is not None]
    default = None if default_capacity is None else to_amount(default_capacity, "The default")
    doubts = [*account.doubts, *finder.notes, *unused_figures(network, assumptions)]
    parts: list[Link | Node] = [*links, *network._generators, *network._nodes.values()]
    graded = [part for part in parts if part.levels]
    facts = document(
        name=network.name,
        format=", ".join(dict.fromkeys(account.formats)),
        nodes=len(network._nodes),
        links=len(links),
        directed_links=sum(link.directed for link in links),
        generators=len(network._generators),
        components_with_levels=len(graded),
        levels=sum(len(part.levels) + 1 for part in graded),
        groups=len(network._groups),
        columns={role: ", ".join(names) for role, names in account.used.items()},
        harmless=_flat(account.harmless),
        not_understood=_flat(account.not_understood),
        unit=account.unit,
        capacity_range=[tidy(min(stated)), tidy(max(stated))] if stated else None,
        missing_capacities=len(links) - len(stated),
        default_capacity=default,
        missing_probabilities=sum(map(_lacks_probability, links)),
        default_failure_probability=failure_probability and str(failure_probability),
        node_names=[node.label or name for name, node in network._nodes.items()][:8],
        sources=list(sources),
        sinks=list(sinks),
        can_fail=None,
        max_flow=None,
        demand=None,
        headroom=None,
        notes=list(dict.fromkeys([*doubts, *account.remarks])),
        needs=None,
    )
    try:
        problem = connect(network, source, sink, assumptions)
    except InputError as error:
        return facts | {"needs": network._capacity_doubt or str(error)}
    system = system_of(problem)
    facts["can_fail"] = len(system.failing)
    if level_step is not None:
        counts = [len(part.levels) + 1 for part in system.components if part.levels]
        facts |= {"components_with_levels": len(counts), "levels": sum(counts)}
    facts["max_flow"] = problem.max_flow
    if demand is not None or problem.demand.is_finite():
        facts["demand"] = demand_amount(problem, demand)
        facts["headroom"] = headroom(problem, facts["demand"])
        if facts["demand"] > problem.max_flow:
            facts["needs"] = "The demand is above the maximum flow. Give a smaller one."
    return facts


def _lacks_probability(link: Link) -> bool:
    return (link.levels[0].probability if link.levels else link.failure_probability) is None


def _flat(by_source: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in by_source.values() for name in names))
