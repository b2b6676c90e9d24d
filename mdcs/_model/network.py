"""A network as it was read: what its file states, with None for what it leaves open."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import filterfalse, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from mdcs._model.account import Account
from mdcs._model.columnar import Columns, few_repeats, fields, records

if TYPE_CHECKING:
    import networkx as nx

NODE_PREFIX, GROUP_PREFIX = "node:", "group:"


class Level(NamedTuple):
    capacity: Decimal
    probability: float | None


class Group(NamedTuple):
    """A shared risk. When it fails, all its members carry nothing."""

    name: str
    members: tuple[str, ...]  # components' ids, such as 7, gen:3 and node:Paris
    failure_probability: float | None = None
    origin: str = ""


class Link(NamedTuple):
    id: str
    tail: str
    head: str
    capacity: Decimal | None
    directed: bool = False
    can_fail: bool = True
    failure_probability: float | None = None
    origin: str = ""  # the file and line, for messages
    kind: str = "link"
    key: Hashable = None  # the caller's own edge
    levels: tuple[
        Level, ...
    ] = ()  # those below `capacity`; if there are any, 0 is one only if listed
    label: str | None = None  # what people call it, if not by its id


class Node(NamedTuple):
    name: str
    label: str | None = None
    position: tuple[float, float] | None = None
    capacity: Decimal | None = None
    can_fail: bool | None = None
    failure_probability: float | None = None
    carries_through: bool = True
    key: Hashable = None  # the caller's own node
    levels: tuple[Level, ...] = ()


@dataclass(repr=False)
class Network:
    """Nodes and links, as `read_network` returns them. Pass it to `define_problem` or `info`."""

    name: str
    _links: list[Link] | Columns[Link]
    _nodes: dict[str, Node] = field(default_factory=dict)
    # The terminals that the file names, used where the user names none.
    _sources: dict[str, Decimal | None] = field(default_factory=dict)
    _sinks: dict[str, Decimal | None] = field(default_factory=dict)
    _generators: list[Link] = field(default_factory=list)  # links that feed the file's own sources
    _groups: list[Group] = field(default_factory=list)
    _account: Account = field(default_factory=Account)
    _capacity_doubt: str = ""  # why the capacities cannot be chosen without the user
    _capacity_remedy: str = "Fill it in, say where it stands with --capacity NAME"
    _spares: dict[str, Link] = field(default_factory=dict)  # out of service, by id
    # The nodes that are out of service, and for each whether it is a source when it is not.
    _idle_nodes: dict[str, bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ends = few_repeats(*fields(Link, self._links, "tail head"))
        names = list(filterfalse(self._nodes.__contains__, ends) if self._nodes else ends)
        plain = records(Node, names, *map(repeat, Node._field_defaults.values()))
        self._nodes.update(zip(names, plain, strict=True))

    def to_networkx(self) -> nx.MultiGraph[Any]:
        """The network as a graph, which gives the same answers when it is passed back.

        Returns
        -------
        MultiGraph or MultiDiGraph
            Each edge's key is its link's id. The graph is directed if any link is, and a two-way
            link is then one edge with ``directed=False``, which NetworkX's own algorithms take for
            one-way. The file's terminals are in ``G.graph["sources"]`` and ``G.graph["sinks"]``.

        Examples
        --------
        >>> read_network("examples/malinowski.csv").to_networkx().number_of_edges()
        11
        """
        from mdcs._model.as_graph import as_graph

        return as_graph(self, NODE_PREFIX)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self._nodes)} nodes, {len(self._links)} links>"
