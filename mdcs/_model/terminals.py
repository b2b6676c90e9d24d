"""Finding the nodes that a user names as sources and sinks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from unicodedata import normalize

from mdcs._errors import InputError, listed, quoted, suggestion
from mdcs._model.network import Network, Node
from mdcs._numbers import INFINITY, Number, to_amount

TerminalSpec = Hashable | Iterable[Hashable] | Mapping[Hashable, Number | None]


class NodeFinder:
    """Looks a node up as the caller's own object, by id, or by a label that is unique.

    `id:NAME` and `label:NAME` choose, where a name is one node's id and another's label.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self.notes: list[str] = []
        nodes = network._nodes.values()
        self._by_key = {node.key: node.name for node in nodes if node.key is not None}
        self._by_label: dict[str, list[str]] = {}
        for node in nodes:
            if node.label:
                self._by_label.setdefault(node.label, []).append(node.name)

    def find(self, wanted: object, role: str) -> str:
        if not self.knows(wanted) and isinstance(wanted, str):
            # A keyboard composes accents that a file may hold decomposed.
            forms = (normalize("NFC", wanted), normalize("NFD", wanted))
            wanted = next(filter(self.knows, forms), wanted)
        if not self.knows(wanted):
            if twins := [key for key in self._by_key if str(key) == str(wanted)]:
                raise InputError(
                    f"The {role} {wanted!r} is not a node. The graph has {twins[0]!r}."
                )
            known = [*self._network._nodes, *self._by_label]
            raise InputError(
                f"The {role} {quoted(wanted)} is not a node of {self._network.name}. "
                + suggestion(str(wanted), known)
            )
        if self._by_key:
            return self._by_key[wanted]
        prefix, name = self._prefixed(str(wanted))
        bearers = self._by_label.get(name, [])
        if prefix != "label" and name in self._network._nodes:
            if not prefix and bearers and name not in bearers:
                self.notes.append(
                    f"The {role} {quoted(name)} is taken as an id, but it is also the label of "
                    f"node {quoted(bearers[0])}. Write id:{name} or label:{name} to choose."
                )
            return name
        if len(bearers) > 1:
            raise InputError(
                f"{len(bearers)} nodes of {self._network.name} have the label {quoted(name)}. "
                f"Name the {role} by its id: {listed(bearers)}."
            )
        return bearers[0]

    def terminals(self, spec: TerminalSpec, role: str) -> dict[str, Decimal | None]:
        """Each named node with its supply or load, or None where none is given."""
        what = "The supply" if role == "source" else "The load"
        found: dict[str, Decimal | None] = {}
        for wanted, amount in self._entries(spec):
            name = self.find(wanted, role)
            if name in found:
                raise InputError(f"The {role} {quoted(wanted)} is given twice. Give it once.")
            found[name] = None if amount is None else to_amount(amount, what)
        return found

    def _entries(self, spec: TerminalSpec) -> list[tuple[object, Number | None]]:
        if isinstance(spec, Mapping):
            return list(spec.items())
        if isinstance(spec, Iterable) and not isinstance(spec, str) and not self.knows(spec):
            return [self._split(entry) for entry in spec]
        return [self._split(spec)]

    def _split(self, entry: object) -> tuple[object, str | None]:
        if isinstance(entry, str) and "=" in entry and not self.knows(entry):
            name, _, amount = entry.rpartition("=")
            return name, amount
        return entry, None

    def _prefixed(self, text: str) -> tuple[str, str]:
        prefix, _, name = text.partition(":")
        known = (
            self._network._nodes if prefix == "id" else self._by_label if prefix == "label" else ()
        )
        is_own_name = text in self._network._nodes or text in self._by_label
        return (prefix, name) if name in known and not is_own_name else ("", text)

    def knows(self, wanted: object) -> bool:
        if not self._by_key:
            _, name = self._prefixed(str(wanted))
            return name in self._network._nodes or name in self._by_label
        try:
            return wanted in self._by_key
        except TypeError:
            return False


def unlimited_by_default(terminals: Mapping[str, Decimal | None]) -> dict[str, Decimal]:
    return {name: INFINITY if amount is None else amount for name, amount in terminals.items()}


def exact_name(network: Network, node: Node) -> Hashable:
    """What `NodeFinder` takes for this node and no other."""
    if node.key is not None:
        return node.key
    return node.name if (by_id := f"id:{node.name}") in network._nodes else by_id
