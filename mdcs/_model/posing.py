"""From a network and the user's options to a problem. Every input passes through these checks."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import compress, count, pairwise, repeat, takewhile
from typing import TypeVar

from mdcs._errors import (
    InfeasibleDemandError,
    InputError,
    listed,
    quoted,
    require_choice,
    require_count,
)
from mdcs._model.columnar import fields, has_gaps, no_collections, records
from mdcs._model.network import GROUP_PREFIX, NODE_PREFIX, Level, Link, Network, Node
from mdcs._model.outages import OutageSpec, named_out, with_members
from mdcs._model.problem import Outage, Problem, Requirement, notes_of, outage_of, with_notes
from mdcs._model.reduction import intact_max_flow
from mdcs._model.system import Component, System, twin_ids
from mdcs._model.terminals import NodeFinder, TerminalSpec, unlimited_by_default
from mdcs._numbers import (
    EXACT,
    INFINITY,
    Number,
    spelled,
    tidy,
    to_amount,
    to_decimal,
    to_probability,
    total,
)

T = TypeVar("T")

FAILING = ("links", "nodes", "all", "groups")
MOST_LEVELS = 1000  # of one component


@dataclass(frozen=True)
class Assumptions:
    """The options that hold whatever the terminals and the demand are."""

    default_capacity: Number | None = None
    failing: str = "links"
    failure_probability: Number | None = None
    max_order: int | None = None
    level_step: Number | None = None
    scale: Number | None = None
    out: OutageSpec = None

    def __post_init__(self) -> None:
        require_choice("--failing", self.failing, FAILING)
        require_count("--max-order", self.max_order)
        if self.scale is not None:
            to_positive(self.scale, "The scale")
        if isinstance(self.out, Iterator):  # it is read more than once
            object.__setattr__(self, "out", list(self.out))

    @property
    def load_factor(self) -> Decimal:
        return Decimal(1) if self.scale is None else to_positive(self.scale, "The scale")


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
    components = tuple(_components(network, links, sources | sinks, assumptions, out))
    groups = _groups(network, components, assumptions)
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
    components = tuple(_components(open_network, network._links, (), assumptions, out))
    groups = _groups(network, components, assumptions)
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
                f"{f' of {spelled(amount)}' if amount else ''}: its maximum flow {fall}. "
                "Ask for less, or take less out."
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
            f"which is {flow}. Ask for {flow} or less, or for a share such as -d 60%."
        )
    return replace(problem, demand=amount)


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
    _groups(network, _components(network, network._links, (), assumptions), assumptions)
    named_out(network, assumptions.out)


def _without(terminals: dict[str, T], named: Collection[str]) -> dict[str, T]:
    return {name: amount for name, amount in terminals.items() if name not in named}


def _components(
    network: Network,
    links: Sequence[Link],
    terminals: Collection[str],
    assumptions: Assumptions,
    out: Collection[str] = (),
) -> list[Component]:
    parts = _of_links(links, _default_capacity(network, assumptions), assumptions)
    default, failing = _default_probability(assumptions), assumptions.failing
    return [*parts, *_of_nodes(network, parts, terminals, out, default, failing)]


def _of_links(
    links: Sequence[Link], default_capacity: Decimal, assumptions: Assumptions
) -> list[Component]:
    default, stated_step = _default_probability(assumptions), assumptions.level_step
    step = None if stated_step is None else to_positive(stated_step, "The level step")
    ids, capacities, can_fail, probabilities, keys, origins, levels, labels = fields(
        Link, links, "id capacity can_fail failure_probability key origin levels label"
    )
    ids = list(ids)
    parts = list(
        records(
            Component,
            ids,
            *fields(Link, links, "kind tail head directed"),
            [default_capacity if each is None else each for each in capacities],
            can_fail if assumptions.failing in ("links", "all") else repeat(False),
            [default if each is None else each for each in probabilities],
            [name if key is None else key for name, key in zip(ids, keys, strict=True)],
            origins,
            repeat(()),
            repeat(()),
            labels,
        )
    )
    for place in range(len(parts)) if step else compress(count(), levels):
        if (part := parts[place]).can_fail:
            parts[place] = with_levels(part, levels[place] or _multiples(part, step))
    return parts


def _of_nodes(
    network: Network,
    links: Sequence[Component],
    terminals: Collection[str],
    out: Collection[str],
    default: float | None,
    failing: str,
) -> Iterator[Component]:
    """Those that limit, can fail, are in a group or are out."""
    taken = {link.id for link in links if link.id.startswith(NODE_PREFIX)}
    grouped = {member for group in network._groups for member in group.members} | set(out)
    for name, node in network._nodes.items():
        capacity = INFINITY if node.capacity is None else node.capacity
        if not node.carries_through and name not in terminals:
            capacity = Decimal(0)
        can_fail = node.can_fail
        if can_fail is None:
            can_fail = failing != "links" and name not in terminals and capacity > 0
        can_fail = can_fail and failing != "groups"
        if not can_fail and not capacity.is_finite() and NODE_PREFIX + name not in grouped:
            continue
        if (node_id := NODE_PREFIX + name) in taken:
            raise InputError(f"The link id {quoted(node_id)} is also a node's. Rename the link.")
        probability = default if node.failure_probability is None else node.failure_probability
        key = node_id if node.key is None else node.key
        part = Component(node_id, "node", name, name, False, capacity, can_fail, probability, key)
        yield with_levels(part, node.levels) if can_fail and capacity and node.levels else part


def with_levels(part: Component, levels: Sequence[Level]) -> Component:
    """A component whose only other level is 0 is a plain one."""
    # A default capacity was not known when the levels were read, so the top may be among them.
    below = [level for level in levels if level != (part.capacity, None)]
    if levels and not below:
        return part._replace(can_fail=False)
    ordered = tuple(sorted(below, key=lambda level: level.capacity, reverse=True))
    capacities = [part.capacity, *(level.capacity for level in ordered)]
    if not all(higher > lower for higher, lower in pairwise(capacities)):
        raise InputError(
            f"{part.origin or part.id}: the levels of {quoted(part.id)} have to differ, and to lie "
            f"below its capacity of {spelled(part.capacity)}. Correct them."
        )
    known = [level.probability for level in ordered if level.probability is not None]
    probability = min(math.fsum(known), 1.0) if len(known) == len(ordered) else None
    if capacities[1:] in ([], [0]):
        return part._replace(failure_probability=probability) if known else part
    return part._replace(levels=ordered, failure_probability=probability)


def to_positive(stated: Number, what: str) -> Decimal:
    number = to_amount(stated, what)
    if not number or not number.is_finite():
        raise InputError(f"{what} is {quoted(stated)}. It must be finite and above 0.")
    return number


def _multiples(part: Component, step: Decimal | None) -> list[Level]:
    assert step
    if part.capacity > EXACT.multiply(step, MOST_LEVELS):
        raise InputError(
            f"{part.origin or part.id}: {quoted(part.id)} would have over {MOST_LEVELS:,} levels. "
            "Give a larger --level-step X, and a finite capacity."
        )
    multiples = (tidy(EXACT.multiply(step, times)) for times in range(MOST_LEVELS))
    return [Level(each, None) for each in takewhile(part.capacity.__gt__, multiples)]


def _groups(
    network: Network, components: Sequence[Component], assumptions: Assumptions
) -> tuple[Component, ...]:
    """Generators play no part in a transfer, and so leave their groups there."""
    if not network._groups:
        if assumptions.failing == "groups":
            raise InputError("--failing groups needs groups. Give them with --groups FILE.")
        return ()
    present, default = {part.id for part in components}, _default_probability(assumptions)
    groups = []
    for name, members, probability, origin in network._groups:
        if (group_id := GROUP_PREFIX + name) in present:
            raise InputError(f"The link id {quoted(group_id)} is also a group's. Rename the link.")
        kept = tuple(member for member in dict.fromkeys(members) if member in present)
        groups.append(
            group_of(group_id, kept, default if probability is None else probability, origin)
        )
    return tuple(groups)


def group_of(
    name: str, members: tuple[str, ...], probability: float | None, origin: str = ""
) -> Component:
    return Component(
        name, "group", "", "", False, INFINITY, True, probability, name, origin, (), members
    )


def _default_probability(assumptions: Assumptions) -> float | None:
    stated = assumptions.failure_probability
    return None if stated is None else to_probability(stated, "The failure probability")


def _default_capacity(network: Network, assumptions: Assumptions) -> Decimal:
    if network._capacity_doubt:
        raise InputError(network._capacity_doubt)
    if assumptions.default_capacity is not None:
        return to_amount(assumptions.default_capacity, "The default capacity")
    if has_gaps(*fields(Link, network._links, "capacity")):
        missing = [link for link in network._links if link.capacity is None]
        others = f" ({len(missing):,} links have none)" if missing[1:] else ""
        raise InputError(
            f"{missing[0].origin}: link {quoted(missing[0].id)} has no capacity{others}. "
            f"{network._capacity_remedy}, or pass --default-capacity X."
        )
    return INFINITY
