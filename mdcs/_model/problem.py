"""A fully stated question: a network, its events and a requirement, with nothing left open.

`Problem` is public, so it shows only a few figures. The rest of the package reads it through
`system_of`, `requirement_of` and `notes_of`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from mdcs._errors import InputError
from mdcs._model.system import Component, System
from mdcs._numbers import counted, spelled

Terminals = Mapping[str, Decimal]  # the supply or load of each; infinite where none was given


class Requirement(NamedTuple):
    """One flow, of the problem's demand."""

    sources: Terminals
    sinks: Terminals


class Demand(NamedTuple):
    source: str
    sink: str
    amount: Decimal


class Traffic(NamedTuple):
    """Demands that have to be carried at once, split over any paths."""

    demands: tuple[Demand, ...]  # each above 0, and for a pair of different nodes of its own
    duplex: bool = False  # whether a two-way link has its capacity in each direction
    # Whether a demand is left out while one of its ends stands at capacity 0. If not, it is lost.
    skips_failed_ends: bool = False
    zones: tuple[str, ...] = ()  # ends of demands that carry no through traffic


NO_FLOW = Decimal("NaN")  # the maximum flow of a traffic problem


class Outage(NamedTuple):
    """What the user took out. It stays in the system, at capacity 0."""

    ids: tuple[str, ...]
    flow_before: Decimal


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """A network with its terminals and demand, as `define_problem` returns it.

    For a traffic matrix, ``demand`` is the sum of its demands, and ``max_flow`` is not a number.
    """

    name: str
    demand: Decimal
    max_flow: Decimal
    max_order: int | None
    _system: System
    _requirement: Requirement | Traffic
    _notes: tuple[str, ...] = ()
    _outage: Outage | None = None

    def __repr__(self) -> str:
        size = counted(len(self._system.components), "component")
        if traffic := traffic_of(self):
            return f"<Problem {self.name!r}: {size}, {counted(len(traffic.demands), 'demand')}>"
        return f"<Problem {self.name!r}: {size}, demand {spelled(self.demand)}>"


def require_problem(given: object) -> None:
    if not isinstance(given, Problem):
        raise InputError(
            f"A {type(given).__name__} is no problem. State the question with mdcs.define_problem."
        )


def system_of(problem: Problem) -> System:
    return problem._system


def requirement_of(problem: Problem) -> Requirement:
    """Code that knows only one flow reads it here, and so refuses a traffic matrix."""
    if isinstance(problem._requirement, Traffic):
        raise no_traffic()
    return problem._requirement


def traffic_of(problem: Problem) -> Traffic | None:
    return problem._requirement if isinstance(problem._requirement, Traffic) else None


def amounts_of(problem: Problem) -> dict[str, Any]:
    """What is asked for, as the JSON of a command opens."""
    if not (traffic := traffic_of(problem)):
        return {"max_flow": problem.max_flow, "demand": problem.demand}
    count = len(traffic.demands)
    return {"max_flow": None, "demand": None, "demands": count, "traffic": problem.demand}


def no_traffic() -> InputError:
    return InputError("This does not take a traffic matrix. Ask about one flow, with -s and -t.")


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
    """Of the files that hold it. Release 1.0 would misread levels, groups and traffic."""
    return 1 if problem._system.is_plain and not traffic_of(problem) else 2


def plain_data(problem: Problem) -> dict[str, Any]:
    """The problem as JSON values: the oracle's input, and part of every stored result.

    Amounts are strings, so that no JSON library rounds them.
    """
    system, traffic = problem._system, traffic_of(problem)
    data = {
        "name": problem.name,
        "demand": None if traffic else spelled(problem.demand),
        "max_order": problem.max_order,
        **_requirement_data(problem._requirement),
        "components": list(map(_component_data, system.components)),
    }
    if system.groups:
        data["groups"] = [
            {"id": g.id, "members": list(g.members), "failure_probability": g.failure_probability}
            for g in system.groups
        ]
    return data


def _requirement_data(requirement: Requirement | Traffic) -> dict[str, Any]:
    if isinstance(requirement, Requirement):
        return {
            "sources": {name: spelled(supply) for name, supply in requirement.sources.items()},
            "sinks": {name: spelled(load) for name, load in requirement.sinks.items()},
        }
    return {
        "traffic": {
            "demands": [
                {"from": source, "to": sink, "demand": spelled(amount)}
                for source, sink, amount in requirement.demands
            ],
            "duplex": requirement.duplex,
            "skip_failed_ends": requirement.skips_failed_ends,
            "zones": list(requirement.zones),
        }
    }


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
