"""Seeded random networks for validation, as tables that can be shrunk and saved."""

from __future__ import annotations

import random
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations, pairwise
from pathlib import Path

from mdcs._files import write_text
from mdcs._model.network import Link, Network, Node
from mdcs._model.posing import Assumptions, pose
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._numbers import INFINITY, spelled
from mdcs._text import csv_cell

Pairs = list[tuple[str, str]]


@dataclass(frozen=True)
class Specimen:
    """A problem in the form in which a user would type it."""

    name: str
    links: tuple[Link, ...]
    nodes: tuple[Node, ...] = ()
    sources: tuple[str, ...] = ("s",)
    sinks: tuple[str, ...] = ("t",)
    demand: str = "100%"
    max_order: int | None = None

    @classmethod
    def of(cls, problem: Problem) -> Specimen:
        parts = system_of(problem).components
        sources, sinks = (
            tuple(f"{name}={spelled(a)}" if a.is_finite() else name for name, a in ends.items())
            for ends in (requirement_of(problem).sources, requirement_of(problem).sinks)
        )
        return cls(
            problem.name,
            tuple(
                Link(c.id, c.tail, c.head, c.capacity, c.directed, c.can_fail)
                for c in parts
                if not c.is_node
            ),
            tuple(
                Node(c.tail, capacity=c.capacity, can_fail=c.can_fail) for c in parts if c.is_node
            ),
            sources,
            sinks,
            spelled(problem.demand),
            problem.max_order,
        )

    def problem(self) -> Problem:
        network = Network(self.name, list(self.links))
        network._nodes |= {node.name: node for node in self._linked_nodes()}
        assumptions = Assumptions(max_order=self.max_order)
        return pose(network, self.sources, self.sinks, self.demand, assumptions)

    def simpler(self) -> Iterator[Specimen]:
        for index in range(len(self.links)):
            yield replace(self, links=self.links[:index] + self.links[index + 1 :])
        for index in range(len(self.nodes)):
            yield replace(self, nodes=self.nodes[:index] + self.nodes[index + 1 :])
        if self.max_order is not None:
            yield replace(self, max_order=None)

    def save(self, path: Path) -> str:
        """Write the tables, and return the problem options that read them."""
        links = [
            (link.id, link.tail, link.head, link.capacity, link.directed, link.can_fail)
            for link in self.links
        ]
        _write_table(path, "id,from,to,capacity,directed,can_fail", links)
        words = [str(path)]
        if nodes := [(node.name, node.capacity, node.can_fail) for node in self._linked_nodes()]:
            words += ["--nodes", str(path.with_suffix(".nodes.csv"))]
            _write_table(Path(words[-1]), "id,capacity,can_fail", nodes)
        words += [word for name in self.sources for word in ("-s", name)]
        words += [word for name in self.sinks for word in ("-t", name)]
        words += ["-d", self.demand]
        if self.max_order is not None:
            words += ["--max-order", str(self.max_order)]
        return shlex.join(words)

    def _linked_nodes(self) -> list[Node]:
        linked = {end for link in self.links for end in (link.tail, link.head)}
        return [node for node in self.nodes if node.name in linked]


def _write_table(path: Path, header: str, rows: Sequence[Sequence[object]]) -> None:
    lines = (",".join(csv_cell(cell, guard=False) for cell in row) for row in rows)
    write_text(path, "\n".join([header, *lines, ""]))


def _sparse(rng: random.Random) -> Pairs:
    names = ["s", *map(str, range(rng.randint(1, 5))), "t"]
    spine = list(pairwise(names))
    return spine + [(rng.choice(names), rng.choice(names)) for _ in range(rng.randint(2, 7))]


def _grid(rng: random.Random) -> Pairs:
    rows, columns = rng.choice([(2, 3), (2, 4), (3, 3), (2, 5)])
    names = ["s", *map(str, range(1, rows * columns - 1)), "t"]
    across = [(names[i], names[i + 1]) for i in range(len(names)) if (i + 1) % columns]
    return across + list(zip(names, names[columns:], strict=False))


def _dense(rng: random.Random) -> Pairs:
    return list(combinations(["s", *map(str, range(rng.randint(2, 4))), "t"], 2))


@dataclass(frozen=True)
class _Family:
    shape: Callable[[random.Random], Pairs] = _sparse
    capacities: str = "1 2 3 4 5 6 7 8 9 10"
    directed: float = 0  # the share of links that are
    sturdy: float = 0  # the share of links that cannot fail
    listed_nodes: float = 0
    several_terminals: bool = False


FAMILIES = {
    "grid": _Family(_grid),
    "dense": _Family(_dense),
    "directed": _Family(directed=1),
    "mixed": _Family(directed=0.5, sturdy=0.2),
    "failing-nodes": _Family(directed=0.2, sturdy=0.4, listed_nodes=0.7),
    "terminals": _Family(directed=0.2, listed_nodes=0.2, several_terminals=True),
    "ties": _Family(capacities="2 2 2 4"),
    "large-capacities": _Family(capacities="0 2 3 5 300 70000 inf"),
    "decimals": _Family(
        capacities="0.1 0.2 0.3 0.7 0.30000000000000004 0.29999999999999993 1234.5000000000002"
    ),
}


def random_specimen(family_name: str, seed: int) -> Specimen:
    rng = random.Random(f"{family_name} {seed}")
    family = FAMILIES[family_name]
    amounts = [Decimal(text) for text in family.capacities.split()]
    links = [
        Link(
            str(number),
            *ends,
            rng.choice(amounts),
            rng.random() < family.directed,
            rng.random() >= family.sturdy,
        )
        for number, ends in enumerate(family.shape(rng), 1)
    ]
    names = sorted({end for link in links for end in (link.tail, link.head)})
    nodes = [
        Node(name, capacity=rng.choice([INFINITY, 2 * rng.choice(amounts)]), can_fail=can_fail)
        for name in names
        for can_fail in [rng.random() < 0.8]
        if rng.random() < family.listed_nodes
    ]
    terminals = {"s": ["s"], "t": ["t"]}
    for name in names[:-2][:2] if family.several_terminals else ():
        terminals[rng.choice("st")].append(rng.choice([name, f"{name}={rng.choice(amounts)}"]))
    return Specimen(
        f"{family_name}-{seed}",
        tuple(links),
        tuple(nodes),
        tuple(terminals["s"]),
        tuple(terminals["t"]),
        max_order=rng.choice([None, None, None, 2, 3]),
    )
