"""The one step that turns every variety of problem into the plain form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import compress, count

from mdcs import _kernels
from mdcs._model.columnar import Columns, distinct, fields, in_columns, no_collections
from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, Arc, Cap, FlowNetwork, max_flow
from mdcs._model.problem import Problem, Terminals, requirement_of, system_of
from mdcs._model.shrinking import renumbered, useful_arcs, with_own_components
from mdcs._model.system import Component, Event, failures_of
from mdcs._numbers import EXACT, INFINITY, as_integers, tidy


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
    levels = {each.capacity for part in parts for each in part.levels} if system.has_levels else ()
    others = [*sources.values(), *sinks.values(), *levels]
    # Lists, because a decimal is slower to hash than to convert.
    amounts = [*fields(Component, parts, "capacity")[0], *others]
    is_kept = list(map(problem.demand.__gt__ if capped else Decimal.is_finite, amounts))
    (*exact, wanted), places = as_integers([*compress(amounts, is_kept), problem.demand])
    step = math.gcd(*exact, 0 if capped else wanted) or 1
    # Sums of capacities are multiples of the step, so the demand can be rounded up to one.
    demand = -(-wanted // step) if any(exact) or not capped else 1
    sizes = _filled(map(step.__rfloordiv__, exact), is_kept, demand)
    units = dict(zip(others, sizes[len(parts) :], strict=True))
    del sizes[len(parts) :]

    if system.is_plain:
        (exposed,) = fields(Component, parts, "can_fail")
    else:
        # A level that still carries the demand is as good as the top.
        events = [e for e in system.events if not e.capacity or units[e.capacity] < demand]
        targets = {name for event in events for name in event.targets}
        exposed = [part.id in targets for part in parts]
    arcs = in_columns(Arc, _arcs(parts, sizes, sources, sinks, units, exposed))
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
    others = [*sources.values(), *sinks.values()]
    amounts = [*fields(Component, components, "capacity")[0], *others]
    is_finite = list(map(Decimal.is_finite, amounts))
    exact, places = as_integers(list(compress(amounts, is_finite)))
    unlimited = 2 * sum(exact) + 1
    sizes = _filled(exact, is_finite, unlimited)
    units = dict(zip(others, sizes[len(components) :], strict=True))
    del sizes[len(components) :]
    arcs = _arcs(components, sizes, sources, sinks, units, [False] * len(sizes), shrink=False)
    network = renumbered(arcs, 0, unlimited)
    kernels = _kernels.for_network(network)
    flow = kernels.Flow(network).intact() if kernels else max_flow(network)[0]
    return INFINITY if flow == unlimited else tidy(Decimal(flow).scaleb(-places, EXACT))


def _filled(values: Iterable[int], is_given: Sequence[bool], otherwise: int) -> list[int]:
    given = iter(values)
    return [next(given) if flag else otherwise for flag in is_given]


def _arcs(
    components: Sequence[Component],
    sizes: Sequence[int],
    sources: Terminals,
    sinks: Terminals,
    units: Mapping[Decimal, int],
    exposed: Sequence[bool],
    shrink: bool = True,
) -> Sequence[Arc]:
    """Arcs whose `component` is an index into `components`. Outlets have negative numbers.

    `sizes` has the components' capacities in whole units, and `units` the supplies and the loads.
    """
    kinds, tails, heads, directed = fields(Component, components, "kind tail head directed")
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
        sizes,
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
    split = [Arc(v, outlet[v], sizes[i], False, owners[i]) for v, i in nodes]
    for arc in arcs:
        tail, head, capacity, two_way, component = arc
        if tail not in outlet and head not in outlet:
            split.append(arc)
            continue
        split.append(Arc(outlet.get(tail, tail), head, capacity, False, component))
        if two_way:
            split.append(Arc(outlet.get(head, head), tail, capacity, False, component))
    return useful_arcs(split) if shrink else split
