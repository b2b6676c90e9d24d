"""Finding the component that a side table names: `7`, `gen:3` or `node:Paris`."""

from __future__ import annotations

from typing import Any
from unicodedata import normalize

from mdcs._errors import InputError, quoted, suggestion
from mdcs._model.network import NODE_PREFIX, Link, Network, Node
from mdcs._model.terminals import NodeFinder
from mdcs._readers.common.table import Table
from mdcs._text import from_csv_cell


def spellings(text: str) -> tuple[str, ...]:
    """What a cell may mean. A keyboard composes accents that a file may hold decomposed."""
    return text, from_csv_cell(text), normalize("NFC", text), normalize("NFD", text)


class ComponentFinder:
    """Looks up the links, generators and nodes of a network by id, and changes them."""

    def __init__(self, network: Network) -> None:
        self._network = network
        network._links = list(network._links)  # which are changed one by one
        self._nodes = NodeFinder(network)
        self._places = {
            link.id: (links, place)
            for links in (network._links, network._generators)
            for place, link in enumerate(links)
        }

    def knows(self, text: str) -> bool:
        return self._spelling(text) is not None

    def has(self, link_id: str) -> bool:
        return link_id in self._places

    def find(self, text: str, table: Table, row: int) -> str | None:
        """The id that a cell means. None for what the network's file puts out of service."""
        name = self._spelling(text)
        if name is None:
            raise InputError(
                f"{table.where(row)}: {quoted(text)} is not a component of {self._network.name}. "
                + self._advice(text)
            )
        if name in self._places:
            return name
        if name in self._network._account.skipped:
            table.remark(f"passed over {quoted(name)}, which is out of service")
            return None
        try:
            node = self._nodes.find(name.removeprefix(NODE_PREFIX), "node")
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
        table.account.doubts += self._nodes.notes
        self._nodes.notes.clear()
        return NODE_PREFIX + node

    def get(self, name: str) -> Link | Node:
        if name not in self._places:
            return self._network._nodes[name.removeprefix(NODE_PREFIX)]
        links, place = self._places[name]
        return links[place]

    def change(self, name: str, **fields: Any) -> None:
        part = self.get(name)._replace(**fields)
        if isinstance(part, Node):
            self._network._nodes[part.name] = part
        else:
            links, place = self._places[name]
            links[place] = part

    def _spelling(self, text: str) -> str | None:
        for name in spellings(text):
            if name in self._places or name in self._network._account.skipped:
                return name
            if name.startswith(NODE_PREFIX) and self._nodes.knows(name.removeprefix(NODE_PREFIX)):
                return name
        return None

    def _advice(self, text: str) -> str:
        if self._nodes.knows(text):
            return f"For the node, write {quoted(NODE_PREFIX + text)}."
        nodes = self._network._nodes.values()
        names = (name for node in nodes for name in (node.name, node.label) if name)
        return suggestion(text, [*self._places, *(NODE_PREFIX + name for name in names)])
