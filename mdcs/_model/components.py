"""From a network's links, nodes and groups to components, with every default filled in."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import compress, count, pairwise, repeat, takewhile

from mdcs._errors import (
    InputError,
    quoted,
)
from mdcs._model.assumptions import Assumptions, to_positive
from mdcs._model.columnar import fields, has_gaps, records
from mdcs._model.network import GROUP_PREFIX, NODE_PREFIX, Level, Link, Network
from mdcs._model.system import Component
from mdcs._numbers import (
    EXACT,
    INFINITY,
    spelled,
    tidy,
    to_amount,
    to_probability,
)

MOST_LEVELS = 1000  # of one component


def components_of(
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


def _multiples(part: Component, step: Decimal | None) -> list[Level]:
    assert step
    if part.capacity > EXACT.multiply(step, MOST_LEVELS):
        raise InputError(
            f"{part.origin or part.id}: {quoted(part.id)} would have over {MOST_LEVELS:,} levels. "
            "Give a larger --level-step X, and a finite capacity."
        )
    multiples = (tidy(EXACT.multiply(step, times)) for times in range(MOST_LEVELS))
    return [Level(each, None) for each in takewhile(part.capacity.__gt__, multiples)]


def groups_of(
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
