"""Many records as a list for each field.

A million small objects take more time and memory than all else that is done with them. Code that
is not hot treats `Columns` as a list of records, and code that is asks for a whole `column`.
"""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from contextlib import contextmanager
from itertools import chain, compress, repeat
from operator import is_, itemgetter
from typing import Any, TypeVar, overload

from mdcs import _kernels

T = TypeVar("T")
Record = TypeVar("Record", bound=tuple[Any, ...])


class Columns(MutableSequence[Record]):
    """A record is made each time that it is asked for. Columns may be shared, and never change."""

    def __init__(self, kind: type[Record], *columns: Sequence[Any]) -> None:
        self.kind, self.columns = kind, columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Record]:
        return records(self.kind, *self.columns)

    @overload
    def __getitem__(self, place: int) -> Record: ...
    @overload
    def __getitem__(self, place: slice) -> Columns[Record]: ...
    def __getitem__(self, place: int | slice) -> Record | Columns[Record]:
        values = [each[place] for each in self.columns]
        if isinstance(place, slice):
            return Columns(self.kind, *values)
        return tuple.__new__(self.kind, values)

    def __setitem__(self, place: Any, value: Any) -> None:
        changed = list(self)
        changed[place] = value
        self.columns = transposed(changed, len(self.columns))

    def __delitem__(self, place: int | slice) -> None:
        columns = tuple(map(list, self.columns))
        for each in columns:
            del each[place]
        self.columns = columns

    def insert(self, index: int, value: Record) -> None:
        self[index:index] = [value]

    def __add__(self, more: Sequence[Record]) -> Columns[Record]:
        if not more:
            return Columns(self.kind, *self.columns)
        pairs = zip(self.columns, transposed(more, len(self.columns)), strict=True)
        return Columns(self.kind, *([*own, *other] for own, other in pairs))

    def where(self, wanted: Sequence[object]) -> Columns[Record]:
        if all(wanted):
            return self
        return Columns(self.kind, *(list(compress(each, wanted)) for each in self.columns))

    def at(self, places: Sequence[int]) -> Columns[Record]:
        return Columns(self.kind, *(list(map(each.__getitem__, places)) for each in self.columns))


class Numbered(Sequence[str]):
    """A column such as `line 2`, `line 3`, ..., which is spelled out only where it is read."""

    def __init__(self, prefix: str, numbers: Sequence[int]) -> None:
        self._prefix, self._numbers = prefix, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        prefix = self._prefix
        return (f"{prefix}{number}" for number in self._numbers)

    def __getitem__(self, place: Any) -> Any:
        found = self._numbers[place]
        return (
            Numbered(self._prefix, found) if isinstance(place, slice) else f"{self._prefix}{found}"
        )


class Repeated(Sequence[T]):
    """A column that has the same value in every row."""

    def __init__(self, value: T, length: int) -> None:
        self._value, self._rows = value, range(length)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[T]:
        return repeat(self._value, len(self))

    def __getitem__(self, place: Any) -> Any:
        found = self._rows[place]
        return Repeated(self._value, len(found)) if isinstance(place, slice) else self._value


class Coded(Sequence[str]):
    """A column of text as its different cells, and the place of each row's among them."""

    def __init__(self, different: list[str], places: memoryview) -> None:
        self.different, self._places = different, places

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[str]:
        return map(self.different.__getitem__, self._places)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return self.by_row(self.different)[place]
        return self.different[self._places[place]]

    def by_row(self, values: list[T]) -> list[T]:
        """From a value for each of the different cells."""
        from mdcs._kernels.model.texts import picked

        return picked(values, self._places)


def records(kind: type[Record], *columns: Iterable[Any]) -> Iterator[Record]:
    """From all their fields, and without the constructor, which a named tuple has in Python."""
    return map(tuple.__new__, repeat(kind), zip(*columns, strict=False))


def transposed(rows: Sequence[Sequence[Any]], width: int) -> tuple[Sequence[Any], ...]:
    return tuple(column(rows, place) for place in range(width))


def column(rows: Sequence[Sequence[Any]], place: int) -> Sequence[Any]:
    if isinstance(rows, Columns):
        return rows.columns[place]
    return list(map(itemgetter(place), rows))


def in_columns(kind: type[Record], rows: Iterable[Record]) -> Columns[Record]:
    """Named tuples."""
    if isinstance(rows, Columns):
        return rows
    return Columns(kind, *transposed(list(rows), len(kind._fields)))  # type: ignore[attr-defined]


def fields(kind: Any, rows: Sequence[Sequence[Any]], names: str) -> list[Sequence[Any]]:
    """The columns of these fields of named tuples."""
    return [column(rows, kind._fields.index(name)) for name in names.split()]


def distinct(*columns: Sequence[Any]) -> dict[Any, None]:
    """The different values of these columns, row by row."""
    return dict.fromkeys(few_repeats(*columns))


def few_repeats(*columns: Sequence[Any]) -> Iterable[Any]:
    """Their values row by row, without those repeats that are cheap to tell."""
    if len(columns) == 1 and isinstance(columns[0], Coded):
        return columns[0].different
    if _kernels.available():
        from mdcs._kernels.model.texts import different_objects

        return different_objects(*columns)
    return chain.from_iterable(zip(*columns, strict=True))


def has_gaps(values: Iterable[object]) -> bool:
    """Whether there is a None. A decimal is slow to compare with one."""
    return any(map(is_, values, repeat(None)))


@contextmanager
def no_collections() -> Iterator[None]:
    """Records hold no cycles, and scanning millions of them again and again doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
