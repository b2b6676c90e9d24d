"""From a network and the user's options to a problem. Every input passes through these checks."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import compress, count
from typing import TypeVar

from mdcs._errors import (
    InfeasibleDemandError,
    InputError,
    listed,
    quoted,
)
from mdcs._model.assumptions import Assumptions
from mdcs._model.columnar import fields, no_collections
from mdcs._model.components import components_of, groups_of
from mdcs._model.network import NODE_PREFIX, Link, Network, Node
from mdcs._model.outages import named_out, with_members
from mdcs._model.problem import (
    Outage,
    Problem,
    Requirement,
    notes_of,
    outage_of,
    system_of,
    with_notes,
)
from mdcs._model.reduction import intact_max_flow
from mdcs._model.system import Component, System, twin_ids
from mdcs._model.terminals import NodeFinder, TerminalSpec, unlimited_by_default
from mdcs._model.wiring import short_when_intact
from mdcs._numbers import (
    EXACT,
    Number,
    spelled,
    tidy,
    to_decimal,
    total,
)

T = TypeVar("T")


def pose(
    network: Network,
    source: TerminalSpec,
    sink: TerminalSpec,
    demand: Number | None,
    assumptions: Assumptions,
) -> Problem:
    return with_demand(connect(network, source, sink, assumptions), demand)


@no_collections()
def connect(
    network: Network, source: TerminalSpec, sink: TerminalSpec, assumptions: Assumptions
) -> Problem:
    """The problem whose demand is still open. It stands at the sum of the loads, maybe infinite."""
    finder = NodeFinder(network)
    named_sources = {} if source is None else finder.terminals(source, "source")
    named_sinks = {} if sink is None else finder.terminals(sink, "sink")
    sources = unlimited_by_default(named_sources or _without(network._sources, named_sinks))
    sinks = unlimited_by_default(named_sinks or _without(network._sinks, named_sources))
    for terminals, role, option in (sources, "source", "-s"), (sinks, "sink", "-t"):
        if not terminals:
            raise InputError(f"No {role} is given. Name one with {option} NODE.")
    for name in sources.keys() & sinks.keys():
        raise InputError(f"{quoted(name)} is both a source and a sink. Choose different nodes.")

    sinks = _scaled(sinks, assumptions)
    for role, named, flag in ("supply", named_sources, "-s"), ("load", named_sinks, "-t"):
        if named and f"terminal {role}" in network._account.used:
            finder.notes.append(
                f"The {role} column of --terminals is not used, as {flag} is given."
            )

    links = network._links if named_sources else network._links + network._generators
    out, outage = named_out(network, assumptions.out), None
    components = tuple(components_of(network, links, sources | sinks, assumptions, out))
    groups = groups_of(network, components, assumptions)
    finder.notes += twin_ids(components)
    if out:
        outage = Outage(tuple(out), intact_max_flow(components, sources, sinks))
        present = {part.id for part in components + groups}
        if absent := [name for name in out if name not in present]:
            finder.notes.append(
                f"Taking out {listed(absent, 3)} changes nothing: it is not in use."
            )
        components, groups = during_outage(network, components, groups, out)
    nodes = network._nodes | {name: Node(name) for name in sources.keys() - network._nodes}
    return Problem(
        name=network.name,
        demand=tidy(total(sinks.values())),
        max_flow=intact_max_flow(components, sources, sinks),
        max_order=assumptions.max_order,
        _system=System(components, nodes, groups, network._account.unit),
        _requirement=Requirement(sources, sinks),
        _notes=(*network._account.notes, *finder.notes, *unused_figures(network, assumptions)),
        _outage=outage,
    )


def require_one_kind(has_traffic: bool, has_flow: bool, duplex: bool, skips: bool) -> None:
    """Options that would be ignored are refused."""
    if has_traffic and has_flow:
        raise InputError("--traffic takes the place of -s, -t and -d. Leave those out.")
    for flag, is_given in ("--duplex", duplex), ("--skip-failed-ends", skips):
        if is_given and not has_traffic:
            raise InputError(f"{flag} is for a traffic matrix. Give one with --traffic FILE.")


def system_for_traffic(
    network: Network, zones: Collection[str], assumptions: Assumptions
) -> tuple[System, tuple[str, ...], list[str]]:
    """The system, what is out, and notes. No node is spared for being the end of a demand.

    The traffic's own `zones` keep their capacity, which the traffic that ends there needs.
    """
    opened = {name: network._nodes[name]._replace(carries_through=True) for name in zones}
    out, notes = named_out(network, assumptions.out), list(unused_figures(network, assumptions))
    open_network = replace(network, _nodes=network._nodes | opened)
    components = tuple(components_of(open_network, network._links, (), assumptions, out))
    groups = groups_of(network, components, assumptions)
    present = {part.id for part in components + groups}
    if absent := [name for name in out if name not in present]:
        notes.append(f"Taking out {listed(absent, 3)} changes nothing: it is not in use.")
    components, groups = during_outage(network, components, groups, out)
    return System(components, network._nodes, groups, network._account.unit), tuple(out), notes


def during_outage(
    network: Network,
    components: tuple[Component, ...],
    groups: tuple[Component, ...],
    out: Collection[str],
) -> tuple[tuple[Component, ...], tuple[Component, ...]]:
    """What is out carries nothing and cannot fail. A group that is out has no more to do."""
    down = with_members(network, out)
    left = (
        part._replace(capacity=Decimal(0), can_fail=False, levels=()) if part.id in down else part
        for part in components
    )
    return tuple(left), tuple(group for group in groups if group.id not in down)


def _scaled(loads: dict[str, Decimal], assumptions: Assumptions) -> dict[str, Decimal]:
    if (factor := assumptions.load_factor) == 1:
        return loads
    if not any(load.is_finite() for load in loads.values()):
        raise InputError(
            "--scale multiplies loads, and no sink has one. Give them with --terminals FILE, "
            "or change the demand."
        )
    return {name: tidy(EXACT.multiply(load, factor)) for name, load in loads.items()}


def unused_figures(network: Network, assumptions: Assumptions) -> Iterator[str]:
    """Probabilities that the file states for what the options do not let fail."""
    idle = [
        node.name
        for node in network._nodes.values()
        if node.failure_probability and node.can_fail is None and assumptions.failing == "links"
    ]
    if idle:
        yield (
            f"Nodes do not fail, so the failure probability of {listed(idle, 3)} is not used. "
            "Pass --failing all to let them."
        )
    links_fail = assumptions.failing in ("links", "all")
    links = network._links + network._generators
    graded = (links[place] for place in compress(count(), *fields(Link, links, "levels")))
    firm = [link.id for link in graded if not (link.can_fail and links_fail)] + [
        NODE_PREFIX + node.name
        for node in network._nodes.values()
        if node.levels and (not node.can_fail or assumptions.failing == "groups")
    ]
    if firm:
        yield f"The levels of {listed(firm, 3)} are not used: by can_fail or --failing, none fails."


def with_demand(problem: Problem, demand: Number | None) -> Problem:
    amount = demand_amount(problem, demand)
    if (outage := outage_of(problem)) and problem.max_flow < outage.flow_before:
        during = f"While {listed(outage.ids)} {'are' if outage.ids[1:] else 'is'} out"
        fall = f"falls from {spelled(outage.flow_before)} to {spelled(problem.max_flow)}"
        if amount > problem.max_flow or not problem.max_flow:
            raise InfeasibleDemandError(
                f"{during}, the network cannot carry the demand"
                f"{f' of {spelled(amount)}' if amount else ''}: its maximum flow {fall}."
                f"{_who_goes_short(problem)} Ask for less, or take less out."
            )
        if demand is not None and read_demand(demand)[1]:
            note = f"{during}, the maximum flow {fall}. The demand is a share of what is left."
            problem = with_notes(problem, (*notes_of(problem), note))
    if not problem.max_flow:
        raise InfeasibleDemandError(
            f"The maximum flow of the intact network is 0: in {problem.name} nothing leads from "
            "the source to the sink. Check the terminals, the directions and the capacities."
        )
    if amount > problem.max_flow:
        flow = spelled(problem.max_flow)
        raise InfeasibleDemandError(
            f"The demand {spelled(amount)} is above the maximum flow of the intact network, "
            f"which is {flow}.{_who_goes_short(problem)} Ask for {flow} or less, or for a share "
            "such as -d 60%."
        )
    return replace(problem, demand=amount)


def _who_goes_short(problem: Problem) -> str:
    nodes = system_of(problem).nodes
    names = [nodes[sink].label or sink for sink in short_when_intact(problem)]
    return f" That leaves {listed(names, 6)} short." if names else ""


def demand_amount(problem: Problem, demand: Number | None) -> Decimal:
    """The number that a demand stands for, whether or not the network can carry it."""
    if demand is None:
        if not problem.demand.is_finite():
            raise InputError("No demand is given. Pass -d 10, -d 60%, or a load for every sink.")
        demand = problem.demand
    amount, is_share = read_demand(demand)
    if is_share and not problem.max_flow.is_finite():
        raise InputError("The maximum flow is unlimited, so it has no share. Give -d as a number.")
    return tidy(EXACT.multiply(amount, problem.max_flow).scaleb(-2, EXACT) if is_share else amount)


def read_demand(demand: Number) -> tuple[Decimal, bool]:
    """The number, and whether it is a percentage."""
    is_share = isinstance(demand, str) and demand.strip().endswith("%")
    amount = to_decimal(str(demand).strip()[:-1] if is_share else demand, "The demand")
    if amount <= 0 or not amount.is_finite():
        raise InputError(f"The demand is {quoted(demand)}. It must be finite and above 0.")
    return amount, is_share


def check_assumptions(network: Network, assumptions: Assumptions) -> None:
    """Refuse what would be refused whatever the terminals are."""
    groups_of(network, components_of(network, network._links, (), assumptions), assumptions)
    named_out(network, assumptions.out)


def _without(terminals: dict[str, T], named: Collection[str]) -> dict[str, T]:
    return {name: amount for name, amount in terminals.items() if name not in named}
