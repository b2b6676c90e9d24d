"""A fully stated question: components, terminals and a demand, with nothing left open."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from mdcs._model.network import Node
from mdcs._numbers import counted, spelled

Terminals = Mapping[str, Decimal]  # the supply or load of each; infinite where none was given


class Component(NamedTuple):
    """A link, or a node (then `tail` and `head` are both that node)."""

    id: str
    kind: str
    tail: str
    head: str
    directed: bool
    capacity: Decimal
    can_fail: bool
    failure_probability: float | None
    key: Hashable  # what stands for it in results
    origin: str = ""  # the file and line, for messages

    @property
    def is_node(self) -> bool:
        return self.kind == "node"


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """A network with its terminals and demand, as `define_problem` returns it."""

    name: str
    demand: Decimal
    max_flow: Decimal
    max_order: int | None
    _components: tuple[Component, ...]
    _sources: Terminals
    _sinks: Terminals
    _nodes: Mapping[str, Node] = field(default_factory=dict)
    _unit: str | None = None  # of the capacities
    _notes: tuple[str, ...] = ()  # what in the reading and the posing could change the answer

    def __repr__(self) -> str:
        size = counted(len(self._components), "component")
        return f"<Problem {self.name!r}: {size}, demand {spelled(self.demand)}>"


def plain_data(problem: Problem) -> dict[str, Any]:
    """The problem as JSON values: the oracle's input, and part of every stored result.

    Amounts are strings, so that no JSON library rounds them.
    """
    return {
        "name": problem.name,
        "demand": spelled(problem.demand),
        "max_order": problem.max_order,
        "sources": {name: spelled(supply) for name, supply in problem._sources.items()},
        "sinks": {name: spelled(load) for name, load in problem._sinks.items()},
        "components": [
            {
                "id": part.id,
                "kind": part.kind,
                "from": part.tail,
                "to": part.head,
                "directed": part.directed,
                "capacity": spelled(part.capacity),
                "can_fail": part.can_fail,
                "failure_probability": part.failure_probability,
            }
            for part in problem._components
        ],
    }
