"""Seeded random networks for validation, as tables that can be shrunk and saved."""

from __future__ import annotations

import random
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, combinations, pairwise
from pathlib import Path
from typing import Any, TypeVar

from mdcs._files import write_text
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import GROUP_PREFIX, NODE_PREFIX, Group, Level, Link, Network, Node
from mdcs._model.posing import pose
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._numbers import INFINITY, spelled
from mdcs._text import csv_cell

Pairs = list[tuple[str, str]]
T = TypeVar("T")
Part = TypeVar("Part", Link, Node)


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
    groups: tuple[Group, ...] = ()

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
                Link(c.id, c.tail, c.head, c.capacity, c.directed, c.can_fail, levels=c.levels)
                for c in parts
                if not c.is_node
            ),
            tuple(
                Node(c.tail, capacity=c.capacity, can_fail=c.can_fail, levels=c.levels)
                for c in parts
                if c.is_node
            ),
            sources,
            sinks,
            spelled(problem.demand),
            problem.max_order,
            tuple(
                Group(group.id.removeprefix(GROUP_PREFIX), group.members)
                for group in system_of(problem).groups
            ),
        )

    def problem(self) -> Problem:
        network = Network(self.name, list(self.links))
        network._nodes |= {node.name: node for node in self._linked_nodes()}
        network._groups = self._present_groups()
        assumptions = Assumptions(max_order=self.max_order)
        return pose(network, self.sources, self.sinks, self.demand, assumptions)

    def simpler(self) -> Iterator[Specimen]:
        for links in _one_less(self.links):
            yield replace(self, links=links)
        for nodes in _one_less(self.nodes):
            yield replace(self, nodes=nodes)
        for groups in chain(_one_less(self.groups), _one_less_in(self.groups, "members")):
            yield replace(self, groups=groups)
        for links in _one_less_in(self.links, "levels"):
            yield replace(self, links=links)
        for nodes in _one_less_in(self.nodes, "levels"):
            yield replace(self, nodes=nodes)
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
        nodes = self._linked_nodes()
        levels = {link.id: link.levels for link in self.links}
        levels |= {NODE_PREFIX + node.name: node.levels for node in nodes}
        tables: dict[str, tuple[str, Sequence[Sequence[object]]]] = {
            "nodes": ("id,capacity,can_fail", [(n.name, n.capacity, n.can_fail) for n in nodes]),
            "levels": ("id,capacity", [(n, each.capacity) for n in levels for each in levels[n]]),
            "groups": (
                "group,component",
                [(group.name, each) for group in self._present_groups() for each in group.members],
            ),
        }
        for option, (header, rows) in tables.items():
            if rows:
                words += [f"--{option}", str(path.with_suffix(f".{option}.csv"))]
                _write_table(Path(words[-1]), header, rows)
        words += [word for name in self.sources for word in ("-s", name)]
        words += [word for name in self.sinks for word in ("-t", name)]
        words += ["-d", self.demand]
        if self.max_order is not None:
            words += ["--max-order", str(self.max_order)]
        return shlex.join(words)

    def _linked_nodes(self) -> list[Node]:
        linked = _ends(self.links)
        return [node for node in self.nodes if node.name in linked]

    def _present_groups(self) -> list[Group]:
        """Without the members that shrinking has taken away."""
        ids = {link.id for link in self.links} | {NODE_PREFIX + n for n in _ends(self.links)}
        return [
            group._replace(members=members)
            for group in self.groups
            if (members := tuple(member for member in group.members if member in ids))
        ]


def _ends(links: Sequence[Link]) -> set[str]:
    return {end for link in links for end in (link.tail, link.head)}


def _one_less(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    return (items[:index] + items[index + 1 :] for index in range(len(items)))


def _one_less_in(records: tuple[Any, ...], field: str) -> Iterator[tuple[Any, ...]]:
    for index, record in enumerate(records):
        for fewer in _one_less(getattr(record, field)):
            yield (*records[:index], record._replace(**{field: fewer}), *records[index + 1 :])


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


_PLAIN = {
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


# These add to a network of any of the plain families.
WITH_GROUPS = ("groups", "levels-and-groups")
_WITH_LEVELS = ("levels", "levels-and-groups")
FAMILIES = (*_PLAIN, "levels", *WITH_GROUPS)
TRAFFIC = "traffic"  # a family that is drawn only on request, as it has an engine of its own
_MOST_LINKS = 9  # with levels or groups, so that brute force reaches most of the networks


def random_specimen(family_name: str, seed: int) -> Specimen:
    rng, name = random.Random(f"{family_name} {seed}"), f"{family_name}-{seed}"
    if family_name in _PLAIN:
        return _plain(name, _PLAIN[family_name], rng)
    family = rng.choice(list(_PLAIN.values()))
    while len((specimen := _plain(name, family, rng)).links) > _MOST_LINKS:
        pass
    if family_name in _WITH_LEVELS:
        share = rng.choice([0.3, 0.6, 1])
        links = tuple(_with_levels(link, family, share, rng) for link in specimen.links)
        nodes = tuple(_with_levels(node, family, share, rng) for node in specimen.nodes)
        specimen = replace(specimen, links=links, nodes=nodes)
    if family_name in WITH_GROUPS:
        ids = [link.id for link in specimen.links]
        ids += [NODE_PREFIX + node for node in sorted(_ends(specimen.links)) if rng.random() < 0.3]
        groups = tuple(
            Group(f"g{number}", tuple(rng.sample(ids, rng.randint(1, 4))))
            for number in range(1, rng.randint(2, 5))
        )
        specimen = replace(specimen, groups=groups)
    return specimen


def _with_levels(part: Part, family: _Family, share: float, rng: random.Random) -> Part:
    """Uneven levels, among which 0 may be missing."""
    if not part.can_fail or not part.capacity or rng.random() >= share:
        return part
    amounts: list[Decimal] = [Decimal(0), Decimal(1), *map(Decimal, family.capacities.split())]
    below: list[Decimal] = [amount for amount in amounts if amount < part.capacity]
    chosen = {*rng.choices(below, k=rng.randint(1, 3)), *amounts[: rng.randint(0, 1)]}
    return part._replace(levels=tuple(Level(amount, None) for amount in sorted(chosen)))


def _plain(title: str, family: _Family, rng: random.Random) -> Specimen:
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
    names = sorted(_ends(links))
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
        title,
        tuple(links),
        tuple(nodes),
        tuple(terminals["s"]),
        tuple(terminals["t"]),
        max_order=rng.choice([None, None, None, 2, 3]),
    )
