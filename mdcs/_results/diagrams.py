"""An answer as a zero-suppressed diagram in the user's own names, however it was found."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mdcs import _kernels
from mdcs._engines.diagram import DiagramFamily
from mdcs._engines.family import Block
from mdcs._engines.sweep_order import sweep_order
from mdcs._engines.sweep_steps import in_slots
from mdcs._errors import InputError
from mdcs._model.flow_network import NEVER_FAILS
from mdcs._model.reduction import Reduction
from mdcs._results.listing import Listing
from mdcs._results.members import Roster, member_of
from mdcs._results.statement import Statement
from mdcs_solver.diagram import Diagram
from mdcs_solver.instance import Member, id_of

_ROWS_AT_ONCE = 1 << 18


@dataclass
class Unlisted(Statement):
    """A claim whose `sets` stay empty. They are in a file's diagram, or in an engine's answer."""

    diagram: Diagram | None = None
    answer: Listing | None = None


class Sweep(NamedTuple):
    """The diagram engine's way through a network, or the file's order if it has none."""

    events: list[int]
    ids: list[str]
    width: int | None  # the most vertices and groups that are open at once


def sweep_of(reduction: Reduction) -> Sweep:
    order = sweep_order(reduction.network, lambda: None)
    steps = None if order is None else in_slots(reduction.network, order)
    if order is None or steps is None:
        ids = [part.id for part in reduction.components]
        return Sweep(list(range(len(reduction.events))), ids, None)
    owners = [arcs[0].component for arcs in order if arcs[0].component != NEVER_FAILS]
    return Sweep(
        [event for step in steps for event in step.events],
        [reduction.components[owner].id for owner in owners],
        max((step.entering >> 2 for step in steps), default=0).bit_length(),  # past the terminals
    )


def diagram_of(listing: Listing, sweep: Sweep) -> Diagram:
    _require_kernels()
    members, family = list(map(member_of, listing.events)), listing.family
    if isinstance(family, DiagramFamily):
        root, nodes = family.sets.export()
        return Diagram([members[event] for event in family.events], nodes, root, sweep.ids)
    blocks = ((order, block) for order in family.counts for block in family.blocks(order))
    return _gathered(blocks, members, sweep.events, sweep.ids)


def diagram_of_sets(sets: Iterable[list[Member]], reduction: Reduction, sweep: Sweep) -> Diagram:
    """A claim may name what the reduction has dropped, and that comes last."""
    _require_kernels()
    number = {member_of(event): index for index, event in enumerate(reduction.events)}
    rows: dict[int, array[int]] = defaultdict(lambda: array("i"))
    for members in filter(None, sets):
        rows[len(members)].extend([number.setdefault(each, len(number)) for each in members])
    events = [*sweep.events, *range(len(reduction.events), len(number))]
    blocks = ((order, memoryview(numbers)) for order, numbers in rows.items())
    return _gathered(blocks, list(number), events, sweep.ids)


def family_of(diagram: Diagram, events: Sequence[int], max_order: int | None) -> DiagramFamily:
    """`events` has a number for each level. The diagram has to be well formed."""
    _require_kernels()
    from mdcs._kernels.diagram.zdd import Zdd

    sets = Zdd.of(events, diagram.root, diagram.nodes)
    return DiagramFamily(sets, events, diagram.counts(max_order))


def renamed(diagram: Diagram, known: Roster) -> Diagram:
    """With its events as this problem spells them. Raises InputError if it lacks one."""
    events = [
        known.from_json([id_of(each)], {id_of(each): 0 if isinstance(each, str) else each[1]})[0]
        for each in diagram.events
    ]
    return diagram._replace(events=events)


def _gathered(
    blocks: Iterable[tuple[int, Block]], members: list[Member], events: list[int], ids: list[str]
) -> Diagram:
    from mdcs._kernels.common.rows import renumber, sort_rows
    from mdcs._kernels.diagram.zdd import Gatherer

    gatherer = Gatherer(events)
    level_of = array("i", sorted(range(len(events)), key=events.__getitem__))
    for order, rows in _in_batches(blocks):
        renumber(rows, level_of)
        gatherer.add(rows[: sort_rows(rows, order) * order], order)
    root, nodes = gatherer.result().export()
    return Diagram([members[event] for event in events], nodes, root, ids)


def _in_batches(blocks: Iterable[tuple[int, Block]]) -> Iterator[tuple[int, memoryview]]:
    """Copies, with many blocks in each, since every batch leaves dead nodes behind."""
    held, batch = 0, bytearray()
    for order, block in blocks:
        if batch and (order != held or len(batch) >= _ROWS_AT_ONCE * order * block.itemsize):
            yield held, memoryview(batch).cast("i")
            batch = bytearray()
        held = order
        batch += block
    if batch:
        yield held, memoryview(batch).cast("i")


def _require_kernels() -> None:
    if not _kernels.available():
        raise InputError(
            "Diagrams need the compiled kernels, which this install lacks. Install mdcs from a "
            "wheel, or where there is a C++ compiler."
        )
