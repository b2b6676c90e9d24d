"""How components, nodes and amounts are worded wherever a person reads them."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mdcs._model.system import Component, Event, System
from mdcs._numbers import spelled


def node_name(system: System, node: str) -> str:
    return system.nodes[node].label or node


def description(system: System, part: Component) -> str:
    """Its label, or else where it lies. Empty if the id says it all."""
    if part.label and part.label != part.id:
        return part.label
    if part.is_group:
        return ""
    tail, head = node_name(system, part.tail), node_name(system, part.head)
    if part.is_node:
        return "" if head == part.head else head
    if part.kind == "generator":
        return f"at {head}"
    return f"{tail} {'→' if part.directed else '–'} {head}"


def name_of(system: System, member: Component | Event) -> str:
    """`7 (Arne – Bode)`, or `7@3 (Arne – Bode)`. The id stays, since options ask for it."""
    words = description(system, member.component if isinstance(member, Event) else member)
    return f"{member.id} ({words})" if words else member.id


def with_unit(system: System, amount: Decimal) -> str:
    if not amount.is_finite():
        return "unlimited"
    return f"{spelled(amount)} {system.unit}" if system.unit else spelled(amount)


def heading(system: System, title: str) -> str:
    """Of a column of amounts."""
    return f"{title} ({system.unit})" if system.unit else title


def some(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" if names[most:] else ""
    return ", ".join(names[:most]) + more


def leaving_short(system: System, sinks: Sequence[str]) -> str:
    """What follows a set's members."""
    return f"; leaves {some([node_name(system, sink) for sink in sinks])} short" if sinks else ""
