"""An analysis as the rows of a graph. Every id is a digest of content, so rewriting is harmless."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from hashlib import sha256
from typing import Any, NamedTuple

from mdcs._engines.family import Block
from mdcs._errors import InputError, quoted
from mdcs._graph import tables
from mdcs._graph.shared_risks import SharedRisks
from mdcs._graph.tables import LIST_SEPARATOR, Rows, Table
from mdcs._limits import Progress
from mdcs._model.problem import (
    Problem,
    format_version_of,
    plain_data,
    requirement_of,
    system_of,
    traffic_of,
)
from mdcs._model.system import Component, Event, events_of
from mdcs._model.traffic_network import reduce_traffic
from mdcs._model.wiring import loaded_sinks
from mdcs._numbers import EXACT, spelled
from mdcs._results.cut_sets import CutSets, listing_of, require_answer
from mdcs._results.listing import rows_of
from mdcs._text import to_json

MAX_SETS = 1_000_000
_BATCH_SECONDS = 1  # so that a run with a time limit keeps most of its work


class Batch(NamedTuple):
    sets: Rows  # of CUT_SET
    members: list[tuple[int, ...]]  # of each set, as places in `Content.inclusions`


# The ids of sets, each with the ids of the vertices that it leaves short.
Shortages = list[tuple[str, tuple[str, ...]]]


class Content:
    def __init__(self, cut_sets: CutSets) -> None:
        require_answer(cut_sets)
        if cut_sets.count > MAX_SETS:
            raise InputError(
                f"{cut_sets.count:,} sets are too many to be of use in a graph; the limit is "
                f"{MAX_SETS:,}. Export the small ones with --max-order {_order_within(cut_sets)}."
            )
        self.count, self.complete = cut_sets.count, cut_sets.complete
        self._cut_sets = cut_sets
        self._problem = problem = cut_sets.problem
        self._listing = listing = listing_of(cut_sets, takes_traffic=True)
        self._is_traffic = traffic_of(problem) is not None
        if self._is_traffic and not reduce_traffic(problem).network.is_monotone:
            raise InputError(
                "With --skip-failed-ends a failed node can make the rest fit again, so the "
                "questions would mislead. Export without it."
            )
        self.version = format_version_of(problem)
        system = system_of(problem)
        parts = system.components
        ends = (end for part in parts for end in (part.tail, part.head))
        sources, sinks = _terminals(problem)
        self._vertices = list(dict.fromkeys([*ends, *sources, *sinks]))
        for name in [*self._vertices, *(part.id for part in parts + system.groups)]:
            if not name or LIST_SEPARATOR in name:
                raise InputError(f"The name {quoted(name)} cannot be stored. Rename it.")
        levels = {event.id for event in system.events if event.capacity}
        for name in levels.intersection(part.id for part in parts + system.groups):
            raise InputError(f"{quoted(name)} is both a component and a level. Rename the former.")

        links = [(c.id, c.tail, c.head, c.directed, c.capacity) for c in parts if not c.is_node]
        self.network_id = _digest(problem.name, sorted(links))
        self._component_id = {c.id: _digest(self.network_id, c.id, c.capacity) for c in parts}
        self._vertex_id = {name: _digest(self.network_id, name) for name in self._vertices}
        self.loaded_sinks = [] if self._is_traffic else loaded_sinks(problem)
        listed = sha256()
        for row in listing.rows():
            listed.update(repr(row).encode())
        self.analysis_id = _digest(
            plain_data(problem), cut_sets.complete_to_order, listed.hexdigest()
        )[:16]
        # Another analysis may give the same name other members, so a group is not shared.
        for group in system.groups:
            self._component_id[group.id] = group_prefix(self.analysis_id) + _digest(group.id)
        self.set_table = tables.CUT_SET.in_version(self.version)
        self.inclusion_table = tables.INCLUDES.in_version(self.version)
        self.event_ids = listing.ids
        # By event: a row of INCLUDES, without its set.
        self.inclusions = [
            (self._component_id[e.component.id], *(_both(e.capacity) if self.version > 1 else ()))
            for e in listing.events
        ]

    def frame(
        self, verified: bool | None = None, finished: bool = False
    ) -> list[tuple[Table, Rows]]:
        """Everything but the sets. A relationship comes after its two ends."""
        problem, network, analysis = self._problem, self.network_id, self.analysis_id
        system, (sources, sinks) = system_of(problem), _terminals(problem)
        vertex = self._vertex_id
        key, parts, groups = self._component_id, system.components, system.groups
        components: list[tuple[Any, ...]] = [
            (key[c.id], c.id, c.kind, c.directed, *_both(c.capacity), c.failure_probability)
            for c in parts
        ]
        components += [
            (key[g.id], g.id, g.kind, None, None, None, g.failure_probability) for g in groups
        ]
        flow = (None, None) if self._is_traffic else _both(problem.max_flow)
        facts = (
            *(analysis, self.version, sources, sinks),
            *(*_both(problem.demand), *flow, problem.max_order),
            *(self.complete, self._cut_sets.complete_to_order, self.count),
            *(verified, finished),
        )
        failing = [
            (analysis, key[part.id], *(_ways_to_fail(part) if self.version > 1 else ()))
            for part in system.failing
        ]
        taken = [(key[group.id], key[member]) for group in groups for member in group.members]
        return [
            (tables.SCHEMA, [("mdcs", self.version)]),
            (tables.NETWORK, [(network, problem.name)]),
            (tables.VERTEX, [(vertex[name], name) for name in vertex]),
            # Before its groups, so that an interrupted export leaves none that cannot be deleted.
            (tables.ANALYSIS, [facts]),
            (tables.OF_NETWORK, [(analysis, network)]),
            (tables.COMPONENT, components),
            (tables.IN_NETWORK, [(each, network) for each in vertex.values()]),
            (tables.STARTS_AT, [(key[part.id], vertex[part.tail]) for part in parts]),
            (tables.ENDS_AT, [(key[part.id], vertex[part.head]) for part in parts]),
            (tables.LETS_FAIL.in_version(self.version), failing),
            *([(tables.TAKES_OUT, taken)] if taken else []),
        ]

    def wording(self) -> list[tuple[Table, Rows]]:
        """The labels and the unit."""
        system, analysis = system_of(self._problem), self.analysis_id
        vertices = [(key, system.nodes[name].label) for name, key in self._vertex_id.items()]
        parts = [(self._component_id[c.id], c.label) for c in system.components + system.groups]
        return [
            (table, [(analysis, key, words) for key, words in rows if words])
            for table, rows in (
                (tables.NAMES_VERTEX, vertices),
                (tables.NAMES_COMPONENT, parts),
                (tables.MEASURES, [(self.network_id, system.unit)]),
            )
        ]

    def shortages(
        self, links: int, progress: Progress, tally: Counter[str], done: Container[int] = ()
    ) -> Iterator[Shortages]:
        """Batches of about this many LEAVES_SHORT relationships, but for the places in `done`.

        `tally` counts the sets that leave each vertex short, those in `done` too.
        """
        listing = self._listing
        marks = list(map(_mark, listing.events))
        batch: Shortages = []
        place = size = 0
        for order, block in listing.blocks() if self.loaded_sinks else ():
            progress(f"finding who goes short: set {place + 1:,} of {self.count:,}")
            areas = list(map(tuple, listing.short_sinks(block, order)))
            vertices = {area: tuple(map(self._vertex_id.__getitem__, area)) for area in set(areas)}
            for area, count in Counter(areas).items():
                tally.update(dict.fromkeys(vertices[area], count))
            for row, area in zip(rows_of(block, order), areas, strict=True):
                place += 1
                if area and place not in done:
                    signature = signature_of([marks[member] for member in row])
                    batch.append((set_id(self.analysis_id, signature), vertices[area]))
                    if (size := size + len(area)) >= links:
                        yield batch
                        batch, size = [], 0
        if batch:
            yield batch

    def served(self, tally: Counter[str]) -> Rows:
        keys = [self._vertex_id[name] for name in self.loaded_sinks]
        return [(self.analysis_id, key, tally[key]) for key in keys]

    def batches(self, memberships: int, progress: Progress, after: int = 0) -> Iterator[Batch]:
        """The sets after this place, in batches of up to about this many INCLUDES relationships."""
        listing = self._listing
        events, ids = listing.events, listing.ids
        chances = list(map(_chance_at_or_below, events))
        marks = list(map(_mark, events))
        implied = list(map(_implied_by, events))
        risks = SharedRisks(listing)
        sets: list[tuple[Any, ...]] = []
        members: list[tuple[int, ...]] = []
        place = size = 0
        due = time.monotonic() + _BATCH_SECONDS
        for order, whole in listing.blocks():
            skipped = min(max(after - place, 0), len(whole) // order)
            place += skipped
            if not (block := whole[skipped * order :]):
                continue
            progress(f"exporting set {place + 1:,} of {self.count:,}")
            losses = self._losses(block, order)
            for row, (*loss, share) in zip(rows_of(block, order), losses, strict=True):
                signature = signature_of([marks[member] for member in row])
                known = sorted(q for member in row if (q := chances[member]) is not None)
                place += 1
                values: tuple[Any, ...] = (
                    *(set_id(self.analysis_id, signature), signature, place, order),
                    [ids[member] for member in row],
                    *loss,
                    math.prod(known) if len(known) == order else None,
                )
                if self.version > 1:
                    values += (
                        [events[member].component.id for member in row],
                        [name for member in row for name in implied[member]],
                        risks.needed_by(row) or None,
                        share,
                    )
                sets.append(values)
                members.append(row)
                if (size := size + order) >= memberships or time.monotonic() > due:
                    yield Batch(sets, members)
                    sets, members, size = [], [], 0
                    due = time.monotonic() + _BATCH_SECONDS
        if sets:
            yield Batch(sets, members)

    def _losses(self, block: Block, order: int) -> list[tuple[Any, ...]]:
        """Of each set: the residual flow twice, the shortfall, and a matrix's routable share."""
        if self._is_traffic:
            # What does not fit must not be rounded to 1.
            shares = map(float, self._listing.severities(block, order))
            return [(None, None, None, min(share, math.nextafter(1, 0))) for share in shares]
        demand, flows = self._problem.demand, self._listing.residual_flows(block, order)
        return [(*_both(flow), float(EXACT.subtract(demand, flow)), None) for flow in flows]

    def tables_of(self, batch: Batch) -> list[tuple[Table, Rows]]:
        keys = [row[0] for row in batch.sets]
        pairs = zip(keys, batch.members, strict=True)
        inclusions = [(key, *self.inclusions[event]) for key, row in pairs for event in row]
        return [
            (self.set_table, batch.sets),
            (tables.FOUND_BY, [(key, self.analysis_id) for key in keys]),
            (self.inclusion_table, inclusions),
        ]


def links_of(shortages: Shortages) -> Rows:
    return [(key, vertex) for key, vertices in shortages for vertex in vertices]


def signature_of(marks: Iterable[str]) -> str:
    return sha256(LIST_SEPARATOR.join(sorted(marks)).encode()).hexdigest()[:24]


def set_id(analysis_id: str, signature: str) -> str:
    return f"{analysis_id}-{signature}"


def group_prefix(analysis_id: str) -> str:
    """How the ids of an analysis's groups start."""
    return f"{analysis_id}-group-"


def _terminals(problem: Problem) -> tuple[list[str], list[str]]:
    """The sources and the sinks, or where a matrix's demands start and end."""
    if traffic := traffic_of(problem):
        pairs = traffic.demands
        return list({d.source: None for d in pairs}), list({d.sink: None for d in pairs})
    sources, sinks = requirement_of(problem)
    return list(sources), list(sinks)


def _ways_to_fail(part: Component) -> tuple[list[str], list[str] | None]:
    return [event.id for event in events_of(part)], list(part.members) or None


def _implied_by(event: Event) -> list[str]:
    """A component that has fallen to a level has also fallen past each level above it."""
    return [each.id for each in events_of(event.component) if each.capacity >= event.capacity]


def _chance_at_or_below(event: Event) -> float | None:
    """A set is down at its members' levels, and at any that are lower."""
    chances = [e.probability for e in events_of(event.component) if e.capacity <= event.capacity]
    known = [chance for chance in chances if chance is not None]
    return min(math.fsum(known), 1.0) if len(known) == len(chances) else None


def _mark(event: Event) -> str:
    """For signatures, in which level 3 of link `4` has to differ from a link called `4@3`."""
    return LIST_SEPARATOR + event.id if event.capacity else event.id


def _both(amount: Any) -> tuple[float, str]:
    """Databases compare doubles. The text beside each keeps every digit."""
    return float(amount), spelled(amount)


def _digest(*content: object) -> str:
    return sha256(to_json(content).encode()).hexdigest()[:24]


def _order_within(cut_sets: CutSets) -> int:
    count = 0
    for order, more in cut_sets.count_by_order.items():
        if (count := count + more) > MAX_SETS:
            return max(order - 1, 1)
    return max(cut_sets.count_by_order)
