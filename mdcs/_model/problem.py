"""A fully stated question: a network, its events and a requirement, with nothing left open.

`Problem` is public, so it shows only a few figures. The rest of the package reads it through
`system_of`, `requirement_of` and `notes_of`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from mdcs._model.system import Component, System
from mdcs._numbers import counted, spelled

Terminals = Mapping[str, Decimal]  # the supply or load of each; infinite where none was given


class Requirement(NamedTuple):
    """One flow, of the problem's demand."""

    sources: Terminals
    sinks: Terminals


class Outage(NamedTuple):
    """What the user took out. It stays in the system, at capacity 0."""

    ids: tuple[str, ...]
    flow_before: Decimal


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """A network with its terminals and demand, as `define_problem` returns it."""

    name: str
    demand: Decimal
    max_flow: Decimal
    max_order: int | None
    _system: System
    _requirement: Requirement
    _notes: tuple[str, ...] = ()
    _outage: Outage | None = None

    def __repr__(self) -> str:
        size = counted(len(self._system.components), "component")
        return f"<Problem {self.name!r}: {size}, demand {spelled(self.demand)}>"


def system_of(problem: Problem) -> System:
    return problem._system


def requirement_of(problem: Problem) -> Requirement:
    return problem._requirement


def notes_of(problem: Problem) -> tuple[str, ...]:
    """What in the reading and the posing could change the answer."""
    return problem._notes


def outage_of(problem: Problem) -> Outage | None:
    return problem._outage


def with_system(problem: Problem, **changes: Any) -> Problem:
    """The same question, for changes that leave the intact maximum flow as it is."""
    return replace(problem, _system=replace(problem._system, **changes))


def with_notes(problem: Problem, notes: tuple[str, ...]) -> Problem:
    return replace(problem, _notes=notes)


def format_version_of(problem: Problem) -> int:
    """Of the files that hold it. Release 1.0 would misread levels and groups."""
    return 1 if problem._system.is_plain else 2


def plain_data(problem: Problem) -> dict[str, Any]:
    """The problem as JSON values: the oracle's input, and part of every stored result.

    Amounts are strings, so that no JSON library rounds them.
    """
    system, (sources, sinks) = problem._system, problem._requirement
    data = {
        "name": problem.name,
        "demand": spelled(problem.demand),
        "max_order": problem.max_order,
        "sources": {name: spelled(supply) for name, supply in sources.items()},
        "sinks": {name: spelled(load) for name, load in sinks.items()},
        "components": list(map(_component_data, system.components)),
    }
    if system.groups:
        data["groups"] = [
            {"id": g.id, "members": list(g.members), "failure_probability": g.failure_probability}
            for g in system.groups
        ]
    return data


def _component_data(part: Component) -> dict[str, Any]:
    data: dict[str, Any] = {
        "id": part.id,
        "kind": part.kind,
        "from": part.tail,
        "to": part.head,
        "directed": part.directed,
        "capacity": spelled(part.capacity),
        "can_fail": part.can_fail,
        "failure_probability": part.failure_probability,
    }
    if part.levels:
        data["levels"] = [
            {"capacity": spelled(level.capacity), "probability": level.probability}
            for level in part.levels
        ]
    return data
