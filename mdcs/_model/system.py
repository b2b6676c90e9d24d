"""What can happen to a network, apart from what it is asked to carry.

An event caps some components at a capacity. A plain failure caps one at 0, and a shared-risk group
several. A component with levels has an event for each level below its top, and a set of events
holds at most one of these.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

from mdcs._errors import quoted
from mdcs._model.columnar import fields, records
from mdcs._model.network import Level, Node
from mdcs._numbers import spelled

_NOTHING = Decimal(0)


class Component(NamedTuple):
    """A link; a node, whose `tail` and `head` are both that node; or a group, which has neither."""

    id: str
    kind: str  # link, generator, node or group
    tail: str
    head: str
    directed: bool
    capacity: Decimal  # the top level
    can_fail: bool
    failure_probability: float | None  # of standing below the top level
    key: Hashable  # what stands for it in results
    origin: str = ""  # the file and line, for messages
    levels: tuple[Level, ...] = ()  # those below the top, highest first; none if 0 is the only one
    members: tuple[str, ...] = ()  # of a group: the ids of what it takes out
    label: str | None = None

    @property
    def is_node(self) -> bool:
        return self.kind == "node"

    @property
    def is_group(self) -> bool:
        return self.kind == "group"


class Event(NamedTuple):
    """A component that stands at a level below its top. This is what a cut set is made of."""

    component: Component
    capacity: Decimal
    probability: float | None  # of exactly this level

    @property
    def id(self) -> str:
        """`4`, or `4@3` if it keeps some capacity."""
        own = self.component.id
        return f"{own}@{spelled(self.capacity)}" if self.capacity else own

    @property
    def key(self) -> Hashable:
        part = self.component
        # A node goes by its id here, or node 1 at level 2 would equal the edge (1, 2).
        return (part.id if part.is_node else part.key, self.capacity) if self.capacity else part.key

    @property
    def targets(self) -> tuple[str, ...]:
        """The ids of the components that it caps."""
        return self.component.members if self.component.is_group else (self.component.id,)


def events_of(part: Component) -> list[Event]:
    """The mildest first."""
    if not part.can_fail:
        return []
    levels = part.levels or [Level(_NOTHING, part.failure_probability)]
    return [Event(part, *level) for level in levels]


def failures_of(parts: Sequence[Component]) -> list[Event]:
    """The one event of each of these, which have no levels and can fail."""
    (probabilities,) = fields(Component, parts, "failure_probability")
    return list(records(Event, parts, repeat(_NOTHING), probabilities))


def twin_ids(components: Sequence[Component]) -> Iterator[str]:
    """Only JSON tells the component `4@3` from component 4 at level 3."""
    graded = {e.id: e for part in components if part.levels for e in events_of(part) if e.capacity}
    for part in components if graded else ():
        if part.id in graded:
            yield (
                f"{part.origin or part.id}: the id {quoted(part.id)} is also a level of "
                f"{quoted(graded[part.id].component.id)}. Rename one, or read the answer as JSON."
            )


@dataclass(frozen=True, eq=False)
class System:
    """A network with its events."""

    components: tuple[Component, ...]  # the links, and the nodes that limit or can fail
    nodes: Mapping[str, Node]
    groups: tuple[Component, ...] = ()
    unit: str | None = None  # of the capacities

    @cached_property
    def failing(self) -> list[Component]:
        """All that has an event, with the groups last."""
        return [part for part in self.components + self.groups if part.can_fail]

    @cached_property
    def events(self) -> list[Event]:
        return [event for part in self.failing for event in events_of(part)]

    @cached_property
    def has_levels(self) -> bool:
        return any(part.levels for part in self.components)

    @property
    def is_plain(self) -> bool:
        """Whether each event is one component's total failure, as in the paper."""
        return not self.groups and not self.has_levels
