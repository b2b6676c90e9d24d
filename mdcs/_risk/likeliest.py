"""The minimal sets that are likeliest to be down."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from mdcs._engines.choice import run_engine
from mdcs._engines.diagram import DiagramFamily
from mdcs._engines.family import Family, rows_of
from mdcs._limits import Limits
from mdcs._model.reduction import Reduction

_SEARCH_SECONDS = 1.0


def most_probable_sets(
    reduction: Reduction,
    known: Family | None,
    has_diagram: bool,
    count: int,
    max_order: int | None,
    limits: Limits,
) -> tuple[list[dict[str, Any]], int | None]:
    """The rows, and the order up to which all sets were considered, or None for every order."""
    if not count:
        return [], max_order
    network, events, reached = reduction.network, reduction.events, max_order
    # A member counts as down at its level or any lower one.
    q = [event.probability or 0.0 for event in events]
    for chain in () if network.is_plain else network.chains:
        q[chain[0] : chain[-1] + 1] = [*accumulate(q[event] for event in reversed(chain))][::-1]

    def chance(members: Sequence[int]) -> float:
        return math.prod(sorted(q[member] for member in members))

    family = known
    if has_diagram and not isinstance(family, DiagramFamily):
        family = run_engine("diagram", network, max_order, limits).family
    if isinstance(family, DiagramFamily):
        from mdcs._kernels.diagram.likeliest import most_probable

        levels, most = [q[event] for event in family.events], min(max_order or len(q), len(q))
        sets: Sequence[Sequence[int]] = most_probable(
            family.sets, levels, min(count, 1 << 30), most
        )
    else:
        seconds = min(_SEARCH_SECONDS, (limits.with_grace().remaining or math.inf) / 4)
        brief = Limits(limits.jobs, seconds, limits.max_memory, limits.progress)
        _, found, stopped_by, order = run_engine("search", network, max_order, brief)
        reached = order if stopped_by else max_order
        every = (
            row for k in found.counts for block in found.blocks(k) for row in rows_of(block, k)
        )
        sets = heapq.nlargest(count, every, key=chance)

    rows = []
    for members in sorted(sets, key=lambda members: (-chance(members), len(members), members)):
        own = [events[member] for member in members]
        row: dict[str, Any] = {"components": [event.component.id for event in own]}
        if any(event.capacity for event in events):
            row["levels"] = {event.component.id: event.capacity for event in own if event.capacity}
        rows.append(row | {"probability": chance(members)})
    return rows, reached
