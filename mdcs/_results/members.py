"""From the ways in which a claim can name a member to the one way that the oracle takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from mdcs._errors import InputError, listed, quoted, suggestion
from mdcs._model.problem import Problem, system_of
from mdcs._model.system import Event
from mdcs._numbers import spelled, to_amount
from mdcs_solver.instance import Member, id_of


def member_of(event: Event) -> Member:
    """Unlike the event's id, this is never mistaken for a component whose own id holds an @."""
    return (event.component.id, spelled(event.capacity)) if event.capacity else event.component.id


class Roster:
    """A problem's components and groups. Its errors leave it to the caller to say where."""

    def __init__(self, problem: Problem) -> None:
        system = system_of(problem)
        self._parts = {part.id: part for part in system.components + system.groups}
        self._levels = {
            name: {level.capacity for level in part.levels} or {Decimal(0)}
            for name, part in self._parts.items()
        }
        self._by_text: dict[str, Member] = {}  # a long claim repeats a few spellings

    def __contains__(self, text: str) -> bool:
        """Whether the text names a component, with or without a level."""
        return text in self._parts or self._split(text) is not None

    def from_text(self, names: Iterable[str]) -> list[Member]:
        """Members written like `4` and `4@3`."""
        known = self._by_text
        return _distinct([known.get(n) or known.setdefault(n, self._read(n)) for n in names])

    def from_json(self, names: list[str], levels: Mapping[str, Any]) -> list[Member]:
        for name in levels.keys() - set(names):
            raise InputError(f"{quoted(name)} has a level, but is no member. Add it to components.")
        return _distinct(
            [
                self._at(name, levels.get(name, 0))
                if name in levels or name in self._parts
                else self._read(name)
                for name in names
            ]
        )

    def from_python(self, members: Iterable[Hashable]) -> list[Member]:
        return _distinct(list(map(self._from_key, members)))

    def _from_key(self, member: Hashable) -> Member:
        if isinstance(member, tuple) and len(member) == 2 and member[0] in self._ids:
            # Node 1 at level 2 equals the edge (1, 2). Results give a level as a Decimal.
            is_level = isinstance(member[1], Decimal) and member[1] in self._levels_of(member[0])
            if is_level or member not in self._ids:
                return self._at(self._ids[member[0]], member[1])
        if member in self._ids:
            return self._at(self._ids[member], 0)
        if isinstance(member, str) and member in self:
            return self._read(member)
        raise InputError(
            f"it names {quoted(member)}, which is not a component. "
            "Name components by their ids, or as the graph's own edges and nodes."
        )

    def _levels_of(self, key: Hashable) -> set[Decimal]:
        return self._levels[self._ids[key]]

    @cached_property
    def _ids(self) -> dict[Hashable, str]:
        parts = self._parts.values()
        turned: dict[Hashable, str] = {
            (part.key[1], part.key[0], *part.key[2:]): part.id
            for part in parts
            if isinstance(part.key, tuple) and not part.is_node and not part.directed
        }
        return turned | {part.id: part.id for part in parts} | {p.key: p.id for p in parts}

    def _split(self, text: str) -> tuple[str, Decimal] | None:
        name, mark, level = text.rpartition("@")
        try:
            return (name, to_amount(level, "")) if mark and name in self._parts else None
        except InputError:
            return None

    def _read(self, text: str) -> Member:
        split = self._split(text)
        if split is None or text not in self._parts:
            return self._at(*split or (text, 0))
        if split[1] and split[1] in self._levels[split[0]]:
            raise InputError(
                f"{quoted(text)} is both a component and a level of {quoted(split[0])}. "
                "Give the claim as JSON, where levels stand apart."
            )
        return self._at(text, 0)

    def _at(self, name: str, stated: Any) -> Member:
        if name not in self._parts:
            raise InputError(f"{quoted(name)} is not a component. {suggestion(name, self._parts)}")
        level = 0 if stated == 0 and stated is not False else to_amount(stated, "the level")
        if level not in self._levels[name]:
            known = listed([spelled(each) for each in sorted(self._levels[name])], 8)
            raise InputError(
                f"{quoted(name)} cannot fall to {spelled(Decimal(level))}. "
                f"Give a level below its top: {known}."
            )
        return (name, spelled(Decimal(level))) if level else name


def _distinct(members: list[Member]) -> list[Member]:
    if len(set(map(id_of, members))) < len(members):
        [(name, _)] = Counter(map(id_of, members)).most_common(1)
        raise InputError(f"the set names {quoted(name)} twice. Name each member once.")
    return members
