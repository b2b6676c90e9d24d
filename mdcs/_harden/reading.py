"""The table of options."""

from __future__ import annotations

import os
from collections.abc import Sequence
from decimal import Decimal

from mdcs._errors import InputError, quoted, suggestion
from mdcs._harden.costs import costs_of
from mdcs._harden.modules import module_options
from mdcs._harden.options import ACTIONS, BUILD, PROTECT, UPGRADE, Option
from mdcs._model.network import GROUP_PREFIX, NODE_PREFIX, Link, Network
from mdcs._model.system import System
from mdcs._model.terminals import NodeFinder
from mdcs._numbers import EXACT, INFINITY
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.capacities import flow_amounts
from mdcs._readers.common.components import ComponentFinder
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.groups import names_in, sounds_shared
from mdcs._readers.common.probabilities import failure_probabilities
from mdcs._readers.common.table import Table
from mdcs._readers.detection import detect, read_table
from mdcs._readers.reading import Rows, Source, side_table
from mdcs._text import from_csv_cell

FORM = "action,id,from,to,capacity,cost"
_ROLES = {
    "action": "action",
    "id": f"id {conventions.COMPONENT_IDS}",
    "capacity": "capacity newcapacity " + conventions.NAMES["capacity"],
    "cost": conventions.COSTS,
}


def read_options(
    network: Network, system: System, source: Source | Rows, settings: ReadOptions
) -> list[Option]:
    """`system` has today's capacities. Notes go into the network's account."""
    if isinstance(source, str | os.PathLike):
        document = Document(source, network._account, settings.encoding)
        if detect(document) == "sndlib":
            return module_options(document, system)
        table = read_table(document, settings, _is_header, FORM)
    else:
        table = side_table(source, settings, network._account, _is_header, FORM)
    return _OptionTable(network, system, table, settings).options()


def _is_header(row: Sequence[str]) -> bool:
    return all(columns.usual(row, _ROLES[role]) is not None for role in ("action", "cost"))


class _OptionTable:
    def __init__(
        self, network: Network, system: System, table: Table, settings: ReadOptions
    ) -> None:
        table.subject = "option"
        self._network, self._table = network, table
        self._components, self._nodes = ComponentFinder(network), NodeFinder(network)
        self._groups = {GROUP_PREFIX + group.name for group in network._groups}
        self._directions = {link.directed for link in network._links}
        self._is_undirected = settings.undirected
        self._today = {part.id: part.capacity for part in system.components}

        column = {role: table.find(role, {}, names) for role, names in _ROLES.items()}
        ends = columns.ends(table.header, {}) or (None, None)
        self._actions = [text.casefold() for text in self._names(column["action"], "action")]
        self._ids = self._names(column["id"], "id")
        self._ends = list(zip(*map(self._names, ends, ("from", "to")), strict=True))
        self._capacities = flow_amounts(table, column["capacity"], "capacity", {})
        self._written = self._names(column["capacity"], "capacity")
        self._has_plus = False
        self._costs = costs_of(table)
        self._joins = [
            table.names(each, "groups")
            for each, name in enumerate(table.header)
            if self._groups and (columns.key(name) == "group" or sounds_shared(name))
        ]
        self._directed = table.flags(table.find("directed", {}), "directed")
        self._can_fail = table.flags(table.find("can_fail", {}), "can_fail")
        self._probabilities = failure_probabilities(table, {})
        self._labels = table.labels({}, (*column.values(), *ends))
        table.close(_ROLES)

    def options(self) -> list[Option]:
        """New links are read first, so that any row can protect one."""
        rows = range(len(self._actions))
        for row in (row for row in rows if self._actions[row] not in ACTIONS):
            action = self._actions[row]
            raise self._error(row, f"{quoted(action)} is no action. {suggestion(action, ACTIONS)}")
        for row in (row for row in rows if self._costs[row] is None):
            raise self._error(row, "the cost is missing. Fill it in, with 0 if it is free.")
        links: dict[str, Link] = {}
        found = {row: self._build(row, links) for row in rows if self._actions[row] == BUILD}
        for row in (row for row in rows if self._actions[row] != BUILD):
            if option := self._change(row, links):
                found[row] = option
        self._table.account.doubts += self._nodes.notes
        return [found[row] for row in sorted(found)]

    def _build(self, row: int, links: dict[str, Link]) -> Option:
        name = from_csv_cell(self._ids[row]) or f"new-{row + 1}"
        is_taken = self._components.knows(name) or name.startswith((NODE_PREFIX, GROUP_PREFIX))
        if is_taken or name in links:
            raise self._error(row, f"the id {quoted(name)} is taken. Give the new link its own.")
        if not all(self._ends[row]):
            raise self._error(row, "a new link needs two ends. Give them under from and to.")
        tail, head = (self._node(text, row) for text in self._ends[row])
        directed = self._directed[row]
        if directed is None and len(self._directions) > 1:
            self._table.doubt(
                "only some of the network's links are directed, and new ones are taken as "
                "two-way. Say which are not in a column directed."
            )
        links[name] = link = Link(
            name,
            tail,
            head,
            self._capacity(row),
            not self._is_undirected
            and (self._directions == {True} if directed is None else directed),
            self._can_fail[row] is not False,
            self._probabilities[row],
            self._table.where(row),
            label=self._labels[row],
        )
        groups = [self._group(each, row) for cells in self._joins for each in names_in(cells[row])]
        return self._option(row, name, link.capacity, link)._replace(groups=tuple(groups))

    def _change(self, row: int, links: dict[str, Link]) -> Option | None:
        """None for what the network's file puts out of service."""
        text, action = self._ids[row], self._actions[row]
        if not text:
            raise self._error(row, f"the id is missing. Say which component to {action}.")
        name: str | None = from_csv_cell(text)
        if name in self._groups or name in links:
            if action == UPGRADE:
                raise self._error(
                    row,
                    f"{quoted(text)} is a {'new link' if name in links else 'group'}, which cannot "
                    "be upgraded. Upgrade links that exist, or build a larger one.",
                )
        elif not self._components.knows(text) and GROUP_PREFIX + text in self._groups:
            raise self._error(row, f"for the group, write {quoted(GROUP_PREFIX + text)}.")
        elif not self._components.knows(text) and text.startswith(GROUP_PREFIX):
            name = self._group(text.removeprefix(GROUP_PREFIX), row)
        else:
            name = self._components.find(text, self._table, row)
        if name is None:
            self._table.doubt(f"{quoted(text)} is out of service, so this row is not used.", row)
            return None
        if action == PROTECT and self._capacities[row] is not None:
            self._table.doubt("the capacity in a row that protects is not used.")
        if any(names_in(cells[row]) for cells in self._joins):
            self._table.doubt("only a row that builds can join a group, so others' are not used.")
        return self._option(row, name, self._upgraded(row, name) if action == UPGRADE else None)

    def _upgraded(self, row: int, name: str) -> Decimal:
        capacity = self._capacity(row)
        if not self._written[row].startswith("+"):
            return capacity
        if not self._has_plus:
            self._has_plus = True
            self._table.doubt(
                "a capacity with a + is added to today's. Of one component's upgrades, at most one "
                "is bought.",
                row,
            )
        stated = self._components.get(name).capacity
        return EXACT.add(self._today.get(name, INFINITY) if stated is None else stated, capacity)

    def _group(self, name: str, row: int) -> str:
        if GROUP_PREFIX + name in self._groups:
            return GROUP_PREFIX + name
        advice = "The network has no groups. Give them with --groups FILE or --column groups=NAME."
        if self._groups:
            advice = suggestion(name, (group.name for group in self._network._groups))
        raise self._error(row, f"{quoted(name)} is no group. {advice}")

    def _option(
        self, row: int, name: str, capacity: Decimal | None, link: Link | None = None
    ) -> Option:
        cost = self._costs[row]
        assert cost is not None
        return Option(self._actions[row], name, cost, capacity, link, self._table.where(row))

    def _capacity(self, row: int) -> Decimal:
        if (capacity := self._capacities[row]) is None:
            raise self._error(row, "the capacity is missing. Give the one that it will have.")
        return capacity

    def _node(self, text: str, row: int) -> str:
        finder = self._nodes
        if not finder.knows(text):
            text = from_csv_cell(text)
        # A graph's own nodes may be numbers or tuples, which a table holds as text.
        if not finder.knows(text) and text in self._network._nodes:
            return text
        try:
            return finder.find(text, "end")
        except InputError as error:
            raise self._error(row, str(error)) from None

    def _names(self, column: int | None, role: str) -> list[str]:
        if column is None:
            return [""] * len(self._table.rows)
        return self._table.names(column, role)

    def _error(self, row: int, text: str) -> InputError:
        return InputError(f"{self._table.where(row)}: {text}")
