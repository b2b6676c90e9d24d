"""Witnesses that the claimed sets are minimal d-cut-sets, and their check by arithmetic alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mdcs_solver.instance import SINK, SOURCE, Fault, Flow, Instance, Members, Poll


@dataclass
class Witnesses:
    """`cuts` and `spares` have an entry for each claimed set. Many sets share a flow."""

    flows: list[Flow] = field(default_factory=list)
    cuts: list[list[int]] = field(default_factory=list)  # the vertices on the source's side
    # For each member in increasing order: a flow that fits once that member is one level higher.
    spares: list[list[int]] = field(default_factory=list)


def formal_faults(instance: Instance, claim: Sequence[Members]) -> Iterator[tuple[int, Fault]]:
    """What is wrong with the claim's sets before any flow is looked at, with each set's place."""
    failing, seen = frozenset(instance.failing), set()
    for place, members in enumerate(claim):
        if members in seen:
            yield place, instance.fault("repeated", members, "is given twice")
        elif not members:
            yield place, instance.fault("carries_demand", members, "is empty")
        elif not members <= failing:
            name = instance.name(min(members - failing))
            yield place, instance.fault("cannot_fail", members, f"holds {name}, which cannot fail")
        elif instance.max_order is not None and instance.order(members) > instance.max_order:
            reason = f"has more than {instance.max_order} component{'s' * (instance.max_order > 1)}"
            yield place, instance.fault("above_max_order", members, reason)
        seen.add(members)


def unsupported(
    instance: Instance, claim: Sequence[Members], witnesses: Witnesses, poll: Poll
) -> Iterator[Fault]:
    """The sets whose witnesses do not hold."""
    obstacles = []
    for flow in witnesses.flows:
        poll("checking the witnesses")
        obstacles.append(instance.obstacles(flow) if _meets_demand(instance, flow) else None)
    for members, side, spares in zip(claim, witnesses.cuts, witnesses.spares, strict=True):
        poll("checking the witnesses")
        if not _falls_short(instance, members, set(side)):
            yield instance.fault("bad_witness", members, "has no cut that falls short of d")
        for member, spare in zip(sorted(members), spares, strict=True):
            barred, milder = obstacles[spare], instance.events[member].milder
            if barred is None or not barred & members <= {member} or milder in barred:
                reason = f"has no flow to show that {instance.name(member)} is needed"
                yield instance.fault("bad_witness", members, reason)


def _falls_short(instance: Instance, failed: Members, side: set[int]) -> bool:
    caps = instance.caps(failed)
    crossing = [
        caps.get(element, weight)
        for tail, head, weight, element in instance.arcs
        if tail in side and head not in side
    ]
    return SOURCE in side and SINK not in side and sum(crossing) < instance.demand


def _meets_demand(instance: Instance, flow: Flow) -> bool:
    """Whether this is a flow of d from source to sink within the capacities."""
    surplus = Counter({SOURCE: instance.demand, SINK: -instance.demand})
    for index, amount in dict(flow).items():
        arc = instance.arcs[index]
        if not 0 <= amount <= arc.weight:
            return False
        surplus[arc.tail] -= amount
        surplus[arc.head] += amount
    return not any(surplus.values())
