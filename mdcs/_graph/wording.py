"""A question's rows as a person reads them: with names, units, losses and who goes short."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal

from mdcs._graph import tables
from mdcs._graph.content import set_id, signature_of
from mdcs._graph.store import LOSSES, Row, Store
from mdcs._model.network import Node
from mdcs._model.system import Component, Event, System
from mdcs._results.naming import heading, name_of, node_name, some

_MEMBERS = ("components", "component", "first", "second", "shared_risks")
_AMOUNTS = ("residual_flow", "shortfall", "shortfall_at_least", "capacity")
_PLACED = (
    "MATCH (:Analysis {id: $key})-[:OF_NETWORK]->(:Network)<-[:IN_NETWORK]-(tail:Vertex)"
    "<-[:STARTS_AT]-(c:Component)-[:ENDS_AT]->(head:Vertex) "
    "RETURN c.name AS name, c.kind AS kind, tail.name AS tail, head.name AS head, "
    "c.directed AS directed"
)
_SETS = "UNWIND $ids AS id MATCH (s:CutSet {id: id}) "
_SETS_WITHIN = (
    "WITH $events AS events MATCH (:Analysis {id: $key})<-[:FOUND_BY]-(s:CutSet) "
    "WHERE s.size <= $most UNWIND s.components AS event "
    "WITH s, count(CASE WHEN NOT event IN events THEN 1 END) AS outside WHERE outside = 0 "
    "RETURN s.components AS components, s.shortfall AS shortfall"
)


def worded(store: Store, rows: list[Row], values: Row) -> list[Row]:
    """`values` are the question's parameters."""
    if not rows:
        return rows
    if "analysis" not in values:
        units = [store.unit(row["analysis"]) for row in rows]
        return [_with_unit(*each) for each in zip(rows, units, strict=True)] if any(units) else rows
    owners = [values["other" if row.get("change") == "added" else "analysis"] for row in rows]
    analyses = {key: _Analysis(store, key) for key in dict.fromkeys(owners)}
    names_sinks = any(len(each.sinks) > 1 and not each.is_traffic for each in analyses.values())
    rows = [dict(row) for row in rows]
    for key, analysis in analyses.items():
        own = [row for row, owner in zip(rows, owners, strict=True) if owner == key]
        if analysis.is_traffic:
            if "exhaustive" not in rows[0] and rows[0].keys() & {"components", "shortfall"}:
                analysis.add_shares(own)
        elif "exhaustive" in rows[0]:
            analysis.add_least_losses(own, values["out"])
        elif rows[0].keys() & {"components", "shortfall"}:
            analysis.add_losses(own, names_sinks)
    if any(each.is_traffic for each in analyses.values()):
        keys = {key: None for row in rows for key in row}
        kept = [k for k in keys if k not in _AMOUNTS or any(r.get(k) is not None for r in rows)]
        rows = [{key: row.get(key) for key in kept} for row in rows]
    systems = [analyses[owner].system for owner in owners]
    rows = [analyses[owner].named(row) for row, owner in zip(rows, owners, strict=True)]
    if len({system.unit for system in systems}) > 1:
        return [_with_unit(row, system.unit) for row, system in zip(rows, systems, strict=True)]
    return [
        {heading(systems[0], key) if key in _AMOUNTS else key: cell for key, cell in row.items()}
        for row in rows
    ]


def with_shares(store: Store, analysis: str, rows: list[Row]) -> list[Row]:
    """Each row is a stored set of a traffic matrix."""
    rows = [dict(row) for row in rows]
    _Analysis(store, analysis).add_shares(rows)
    return rows


def _with_unit(row: Row, unit: str | None) -> Row:
    """For a table whose rows differ in their unit: it follows the last amount."""
    cells = list(row.items())
    after = 1 + next((list(row).index(k) for k in ("max_flow", "shortfall") if k in row), len(row))
    return dict([*cells[:after], ("unit", unit), *cells[after:]])


class _Analysis:
    """As much of a stored analysis as its wording takes."""

    def __init__(self, store: Store, key: str) -> None:
        self._store, self._key, self.sinks = store, key, store.sinks(key)
        self.is_traffic = store.is_traffic(key)
        self._losses = store.answer(LOSSES, key=key)
        rows = store.read(_PLACED, key=key)
        names = [*self.sinks, *(row[end] for row in rows for end in ("tail", "head"))]
        labels = store.labels(tables.NAMES_VERTEX, key)
        nodes = {name: Node(name, label=labels.get(name)) for name in names}
        self.system = System((), nodes, unit=store.unit(key))

        labels = store.labels(tables.NAMES_COMPONENT, key)
        group = Component("", "group", "", "", False, Decimal(0), True, None, None)
        self._parts = {row["name"]: group._replace(id=row["name"]) for row in self._losses}
        for name, kind, tail, head, directed in map(dict.values, rows):
            self._parts[name] = Component(name, kind, tail, head, directed, *group[5:])
        for name, label in labels.items():
            self._parts[name] = self._parts[name]._replace(label=label)

    def named(self, row: Row) -> Row:
        def names(cell: str | list[str]) -> str | list[str]:
            return self._name(cell) if isinstance(cell, str) else list(map(self._name, cell))

        return {key: names(cell) if key in _MEMBERS else cell for key, cell in row.items()}

    def add_losses(self, rows: list[Row], names_sinks: bool) -> None:
        """Each row is a stored set."""
        ids = [self._set_id(row.get("components") or [row["component"]]) for row in rows]
        found = self._store.read(_SETS + "RETURN id, s.shortfall AS shortfall", ids=ids)
        shortfall = {row["id"]: row["shortfall"] for row in found}
        for row, key in zip(rows, ids, strict=True):
            row["shortfall"] = shortfall[key]
        if names_sinks:
            for row, sinks in zip(rows, self._short_sinks(ids), strict=True):
                row["short_sinks"] = sinks

    def add_shares(self, rows: list[Row]) -> None:
        ids = [self._set_id(row.get("components") or [row["component"]]) for row in rows]
        found = self._store.read(_SETS + "RETURN id, s.routable_share AS share", ids=ids)
        share = {row["id"]: row["share"] for row in found}
        for row, key in zip(rows, ids, strict=True):
            row["routable_share"] = share[key]

    def add_least_losses(self, rows: list[Row], out: Collection[str]) -> None:
        """With the outage, a row may be more than a stored set, and lose more than any in it."""
        targets = {row["name"]: row["members"] or [row["name"]] for row in self._losses}
        down = set(out).union(*(targets.get(name, ()) for name in out))
        happened = {
            event
            for row in self._losses
            if down.issuperset(targets[row["name"]])
            for event in row["events"] or [row["name"]]
        }
        events = ["", *happened.union(*(row["components"] for row in rows))]
        most = len(happened) + max(row["size"] for row in rows)
        worst: dict[frozenset[str], float] = defaultdict(float)
        for each in self._store.read(_SETS_WITHIN, key=self._key, events=events, most=most):
            rest = frozenset(each["components"]) - happened
            worst[rest] = max(worst[rest], each["shortfall"])
        for row in rows:
            row["shortfall_at_least"] = worst.get(frozenset(row["components"]))

    def _short_sinks(self, ids: list[str]) -> Iterator[str | None]:
        if len(self.sinks) == 1:
            yield from [node_name(self.system, self.sinks[0])] * len(ids)
        elif not self._store.served(self._key):
            yield from ["not stored"] * len(ids)
        else:
            cypher = (
                _SETS + "MATCH (s)-[:LEAVES_SHORT]->(v:Vertex) RETURN id, collect(v.name) AS at"
            )
            short = {row["id"]: set(row["at"]) for row in self._store.read(cypher, ids=ids)}
            for key in ids:
                sinks = [sink for sink in self.sinks if sink in short.get(key, ())]
                yield some([node_name(self.system, sink) for sink in sinks]) or None

    def _name(self, member: str) -> str:
        if member in self._parts:
            return name_of(self.system, self._parts[member])
        name, _, level = member.rpartition("@")
        return name_of(self.system, Event(self._parts[name], Decimal(level), None))

    def _set_id(self, members: list[str]) -> str:
        marks = [each if each in self._parts else tables.LIST_SEPARATOR + each for each in members]
        return set_id(self._key, signature_of(marks))
