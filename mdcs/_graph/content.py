"""An analysis as the rows of a graph. Every id is a digest of content, so rewriting is harmless."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from mdcs._errors import InputError, quoted
from mdcs._limits import Progress
from mdcs._model.problem import plain_data, requirement_of, system_of
from mdcs._numbers import EXACT, spelled
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._results.listing import rows_of
from mdcs._text import FORMAT_VERSION, to_json

MAX_SETS = 1_000_000
_BATCH_SECONDS = 1  # so that a run with a time limit keeps most of its work
LIST_SEPARATOR = "\x1f"  # between the names of a list, in the CSV files that databases load


class Table(NamedTuple):
    """A label, or a relationship type whose rows are the ids of its two ends."""

    name: str
    columns: dict[str, str]  # with their types, as Neo4j's import spells them
    ends: tuple[str, str] | None = None


def _nodes(label: str, columns: str) -> Table:
    typed = (column.partition(":") for column in f"id {columns}".split())
    return Table(label, {name: kind or "string" for name, _, kind in typed})


def _edges(name: str, start: Table, end: Table) -> Table:
    return Table(name, {"tail": "string", "head": "string"}, (start.name, end.name))


SCHEMA = _nodes("MdcsSchema", "format_version:long")
NETWORK = _nodes("Network", "name")
VERTEX = _nodes("Vertex", "name")
COMPONENT = _nodes(
    "Component",
    "name kind directed:boolean capacity:double capacity_exact failure_probability:double",
)
ANALYSIS = _nodes(
    "Analysis",
    "format_version:long sources:string[] sinks:string[] demand:double demand_exact "
    "max_flow:double max_flow_exact max_order:long complete:boolean complete_to_order:long "
    "set_count:long verified:boolean finished:boolean",
)
CUT_SET = _nodes(
    "CutSet",
    "signature place:long size:long components:string[] residual_flow:double residual_flow_exact "
    "shortfall:double probability:double",
)
IN_NETWORK = _edges("IN_NETWORK", VERTEX, NETWORK)
STARTS_AT = _edges("STARTS_AT", COMPONENT, VERTEX)
ENDS_AT = _edges("ENDS_AT", COMPONENT, VERTEX)
OF_NETWORK = _edges("OF_NETWORK", ANALYSIS, NETWORK)
LETS_FAIL = _edges("LETS_FAIL", ANALYSIS, COMPONENT)
FOUND_BY = _edges("FOUND_BY", CUT_SET, ANALYSIS)
INCLUDES = _edges("INCLUDES", CUT_SET, COMPONENT)

Rows = Sequence[Sequence[Any]]


class Batch(NamedTuple):
    sets: Rows  # of CUT_SET
    members: list[list[str]]  # the ids of each set's components


class Content:
    def __init__(self, cut_sets: CutSets) -> None:
        if cut_sets.count > MAX_SETS:
            raise InputError(
                f"{cut_sets.count:,} sets are too many to be of use in a graph; the limit is "
                f"{MAX_SETS:,}. Export the small ones with --max-order {_order_within(cut_sets)}."
            )
        self.count, self.complete = cut_sets.count, cut_sets.complete
        self._cut_sets = cut_sets
        self._problem = problem = cut_sets.problem
        parts = system_of(problem).components
        ends = (end for part in parts for end in (part.tail, part.head))
        self._vertices = list(
            dict.fromkeys([*ends, *requirement_of(problem).sources, *requirement_of(problem).sinks])
        )
        for name in [*self._vertices, *(part.id for part in parts)]:
            if not name or LIST_SEPARATOR in name:
                raise InputError(f"The name {quoted(name)} cannot be stored. Rename it.")

        links = [(c.id, c.tail, c.head, c.directed, c.capacity) for c in parts if not c.is_node]
        self.network_id = _digest(problem.name, sorted(links))
        self._component_id = {c.id: _digest(self.network_id, c.id, c.capacity) for c in parts}
        listed = sha256()
        for row in listing_of(cut_sets).rows():
            listed.update(repr(row).encode())
        self.analysis_id = _digest(
            plain_data(problem), cut_sets.complete_to_order, listed.hexdigest()
        )[:16]

    def frame(
        self, verified: bool | None = None, finished: bool = False
    ) -> list[tuple[Table, Rows]]:
        """Everything but the sets: nodes first, then relationships."""
        problem, network, analysis = self._problem, self.network_id, self.analysis_id
        vertex = {name: _digest(network, name) for name in self._vertices}
        parts = [(self._component_id[part.id], part) for part in system_of(problem).components]
        components = [
            (key, c.id, c.kind, c.directed, *_both(c.capacity), c.failure_probability)
            for key, c in parts
        ]
        facts = (
            *(
                analysis,
                FORMAT_VERSION,
                list(requirement_of(problem).sources),
                list(requirement_of(problem).sinks),
            ),
            *(*_both(problem.demand), *_both(problem.max_flow), problem.max_order),
            *(self.complete, self._cut_sets.complete_to_order, self.count),
            *(verified, finished),
        )
        return [
            (SCHEMA, [("mdcs", FORMAT_VERSION)]),
            (NETWORK, [(network, problem.name)]),
            (VERTEX, [(key, name) for name, key in vertex.items()]),
            (COMPONENT, components),
            (ANALYSIS, [facts]),
            (OF_NETWORK, [(analysis, network)]),
            (IN_NETWORK, [(key, network) for key in vertex.values()]),
            (STARTS_AT, [(key, vertex[part.tail]) for key, part in parts]),
            (ENDS_AT, [(key, vertex[part.head]) for key, part in parts]),
            (LETS_FAIL, [(analysis, key) for key, part in parts if part.can_fail]),
        ]

    def batches(self, memberships: int, progress: Progress, after: int = 0) -> Iterator[Batch]:
        """The sets after this place, in batches of up to about this many INCLUDES relationships."""
        listing, demand = listing_of(self._cut_sets), self._problem.demand
        keys = [self._component_id[name] for name in listing.ids]
        chances = [part.failure_probability for part in listing.reduction.components]
        sets: list[tuple[Any, ...]] = []
        members: list[list[str]] = []
        place = size = 0
        due = time.monotonic() + _BATCH_SECONDS
        for order, whole in listing.blocks():
            skipped = min(max(after - place, 0), len(whole) // order)
            place += skipped
            if not (block := whole[skipped * order :]):
                continue
            progress(f"exporting set {place + 1:,} of {self.count:,}")
            flows = listing.residual_flows(block, order)
            for row, flow in zip(rows_of(block, order), flows, strict=True):
                names = [listing.ids[member] for member in row]
                signature = sha256(LIST_SEPARATOR.join(sorted(names)).encode()).hexdigest()[:24]
                known = sorted(q for member in row if (q := chances[member]) is not None)
                place += 1
                sets.append(
                    (
                        *(f"{self.analysis_id}-{signature}", signature, place, order, names),
                        *(*_both(flow), float(EXACT.subtract(demand, flow))),
                        math.prod(known) if len(known) == order else None,
                    )
                )
                members.append([keys[member] for member in row])
                if (size := size + order) >= memberships or time.monotonic() > due:
                    yield Batch(sets, members)
                    sets, members, size = [], [], 0
                    due = time.monotonic() + _BATCH_SECONDS
        if sets:
            yield Batch(sets, members)

    def tables_of(self, batch: Batch) -> list[tuple[Table, Rows]]:
        keys = [row[0] for row in batch.sets]
        pairs = zip(keys, batch.members, strict=True)
        return [
            (CUT_SET, batch.sets),
            (FOUND_BY, [(key, self.analysis_id) for key in keys]),
            (INCLUDES, [(key, member) for key, members in pairs for member in members]),
        ]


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
