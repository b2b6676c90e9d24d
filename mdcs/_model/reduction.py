"""The one step that turns every variety of problem into the plain form."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count

from mdcs import _kernels
from mdcs._model.columnar import Columns, distinct, fields, in_columns, no_collections
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.problem import Problem, Terminals, requirement_of, system_of
from mdcs._model.shrinking import renumbered, useful_arcs, with_own_components
from mdcs._model.system import Component, Event, failures_of
from mdcs._numbers import EXACT, INFINITY, decimal_places, scaled, tidy


@dataclass(frozen=True)
class Reduction:
    """A plain form, and the way back to the user's terms."""

    network: FlowNetwork
    components: tuple[Component, ...]  # the network's: those that can be capped and can matter
    events: Sequence[Event]  # likewise, in the file's order
    unit: Decimal  # the flow that an integer 1 stands for

    def amount(self, units: int) -> Decimal:
        return tidy(EXACT.multiply(units, self.unit))


@no_collections()
def reduce_problem(problem: Problem, capped: bool = True) -> Reduction:
    """Capping at the demand changes no answer. Only a trace keeps the capacities above it."""
    system, (sources, sinks) = system_of(problem), requirement_of(problem)
    parts = system.components
    amounts = _amounts(parts, sources, sinks)
    if system.has_levels:
        amounts |= {level.capacity for part in parts for level in part.levels}
    kept = {a for a in amounts if a < problem.demand or (not capped and a.is_finite())}
    places = decimal_places([*kept, problem.demand])
    exact = {amount: scaled(amount, places) for amount in kept}
    step = math.gcd(*exact.values(), 0 if capped else scaled(problem.demand, places)) or 1
    # Sums of capacities are multiples of the step, so the demand can be rounded up to one.
    demand = -(-scaled(problem.demand, places) // step) if any(exact.values()) or not capped else 1
    units = {amount: exact[amount] // step if amount in kept else demand for amount in amounts}

    if system.is_plain:
        (exposed,) = fields(Component, parts, "can_fail")
    else:
        # A level that still carries the demand is as good as the top.
        events = [e for e in system.events if not e.capacity or units[e.capacity] < demand]
        targets = {name for event in events for name in event.targets}
        exposed = [part.id in targets for part in parts]
    arcs = in_columns(Arc, _arcs(parts, sources, sinks, units, exposed))
    arcs, owners = with_own_components(arcs)
    network = renumbered(arcs, len(owners), demand)
    (heads,) = fields(Arc, arcs, "head")
    inlet_of = {new.head: new.tail for new, old in zip(network.arcs, heads, strict=True) if old < 0}
    network, components = replace(network, inlet_of=inlet_of), tuple(map(parts.__getitem__, owners))
    if system.is_plain:
        events = failures_of(components)
    else:
        network, events = _with_events(network, components, events, units)
    if capped:
        network.assert_invariants()
    return Reduction(network, components, events, Decimal(step).scaleb(-places, EXACT))


def _with_events(
    network: FlowNetwork,
    components: Sequence[Component],
    events: Sequence[Event],
    units: Mapping[Decimal, int],
) -> tuple[FlowNetwork, list[Event]]:
    """The network with the events that touch it, and those events."""
    number = {part.id: index for index, part in enumerate(components)}
    owners: dict[str, int] = {}
    kept, caps = [], []
    for event in events:
        if capped := tuple(sorted(number[name] for name in event.targets if name in number)):
            owner = owners.setdefault(event.component.id, len(owners))
            caps.append(Cap(owner, units[event.capacity] if event.capacity else 0, capped))
            kept.append(event)
    if tuple(caps) == network.events:
        return network, kept
    return replace(network, stated_events=tuple(caps)), kept


@no_collections()
def intact_max_flow(
    components: Sequence[Component], sources: Terminals, sinks: Terminals
) -> Decimal:
    amounts = _amounts(components, sources, sinks)
    places = decimal_places(amounts)
    units = {amount: scaled(amount, places) for amount in amounts if amount.is_finite()}
    arc_count = 2 * len(components) + len(sources) + len(sinks)
    unlimited = units[INFINITY] = max(units.values(), default=0) * arc_count + 1
    arcs = _arcs(components, sources, sinks, units, [False] * len(components), shrink=False)
    network = renumbered(arcs, 0, unlimited)
    kernels = _kernels.for_network(network)
    flow = kernels.Flow(network).intact() if kernels else max_flow(network)[0]
    return INFINITY if flow == unlimited else tidy(Decimal(flow).scaleb(-places, EXACT))


def _amounts(components: Sequence[Component], sources: Terminals, sinks: Terminals) -> set[Decimal]:
    return {part.capacity for part in components} | {*sources.values(), *sinks.values()}


def _arcs(
    components: Sequence[Component],
    sources: Terminals,
    sinks: Terminals,
    units: Mapping[Decimal, int],
    exposed: Sequence[bool],
    shrink: bool = True,
) -> Sequence[Arc]:
    """Arcs whose `component` is an index into `components`. Outlets have negative numbers."""
    kinds, tails, heads, directed, capacities = fields(
        Component, components, "kind tail head directed capacity"
    )
    is_link = [kind != "node" for kind in kinds]
    limiting = {tails[i]: i for i, flag in enumerate(is_link) if not flag}
    vertex = dict(zip({**distinct(tails, heads), **sources, **sinks}, count(SINK + 1)))
    # Terminals without a limit merge into the common source or sink. The others hang from it.
    for terminals, end in (sources, SOURCE), (sinks, SINK):
        for name, amount in terminals.items():
            if not amount.is_finite() and name not in limiting:
                vertex[name] = end
    owners = [index if flag else NEVER_FAILS for index, flag in enumerate(exposed)]
    arcs = Columns(
        Arc,
        list(map(vertex.__getitem__, tails)),
        list(map(vertex.__getitem__, heads)),
        list(map(units.__getitem__, capacities)),
        [not flag for flag in directed],
        owners,
    ).where(is_link)
    feeds = [Arc(SOURCE, vertex[n], units[a], False, NEVER_FAILS) for n, a in sources.items()]
    drains = [Arc(vertex[n], SINK, units[a], False, NEVER_FAILS) for n, a in sinks.items()]
    arcs = arcs + (feeds + drains)
    if shrink:
        # Before nodes are split, while a dead end still hangs from a single vertex.
        arcs = useful_arcs(arcs)
    if not limiting:
        return arcs

    # A node becomes an arc from where its links come in to where they go out.
    nodes = [(vertex[name], index) for name, index in limiting.items()]
    outlet = {inlet: -inlet for inlet, _ in nodes}
    split = [Arc(v, outlet[v], units[capacities[i]], False, owners[i]) for v, i in nodes]
    for arc in arcs:
        tail, head, capacity, two_way, component = arc
        if tail not in outlet and head not in outlet:
            split.append(arc)
            continue
        split.append(Arc(outlet.get(tail, tail), head, capacity, False, component))
        if two_way:
            split.append(Arc(outlet.get(head, head), tail, capacity, False, component))
    return useful_arcs(split) if shrink else split
