"""The text of a block of sets as a table, JSON, JSON Lines or CSV."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache, cached_property, partial
from itertools import repeat, starmap
from typing import Any, TypeVar

from mdcs import _kernels
from mdcs._engines.family import Block
from mdcs._model.problem import format_version_of, plain_data, system_of
from mdcs._model.system import Event
from mdcs._numbers import spelled
from mdcs._results import naming
from mdcs._results.appearance import appearance_of
from mdcs._results.listing import Listing, rows_of
from mdcs._results.shortage import Outcome
from mdcs._results.summary import INCOMPLETE, counts_text, summary
from mdcs._results.vectors import Vectors
from mdcs._text import (
    csv_cell,
    document,
    printable,
    to_json,
    to_json_page,
)

T = TypeVar("T")
Endings = bytes | list[bytes]  # one for all the rows of a block, or one for each

_KEPT_WORDS = 4096


class Writer:
    """A format says how to quote a name and what stands before, between and after the names."""

    quote: Callable[[str], str]
    between = ", "
    always_residual = False
    names_sinks = True

    def __init__(self, listing: Listing, residual_flow: bool, vectors: bool) -> None:
        self.listing = listing
        self.vectors = Vectors(listing) if vectors else None
        self.residual_flow = residual_flow or self.always_residual
        self.version = format_version_of(listing.problem)
        self._words: dict[int, dict[Outcome, Any]] = {}  # by order

    @cached_property
    def _names(self) -> list[bytes]:
        return list(map(self._name, range(len(self.listing.events))))

    def _name(self, event: int) -> bytes:
        return self.quote(self.name_of(self.listing.events[event])).encode()

    def name_of(self, event: Event) -> str:
        return event.id

    def opening(self) -> str:
        return ""

    def before(self, order: int) -> str:
        raise NotImplementedError

    def after(self, order: int, flow: str | None) -> str:
        raise NotImplementedError

    def closing(self, listed: int, complete: bool) -> str:
        raise NotImplementedError

    def text(self, block: Block, order: int, is_first: bool) -> bytes | bytearray:
        before, between = self.before(order).encode(), self.between.encode()
        after: Endings = self.after(order, None).encode()
        if self.residual_flow:
            after = self.worded(block, order, partial(self.ending, order))
        return joined(
            block, order, self._names, before, between, self.completed(block, order, after)
        )

    def worded(
        self, block: Block, order: int, word: Callable[[Decimal, list[str] | None], T]
    ) -> list[T]:
        """`word` of each row's flow and short sinks. Rows that share both share the work."""
        listing = self.listing
        if not self.names_sinks or not (shortage := listing.shortage):
            flows = listing.residual_flows(block, order)
            by_flow = {flow: word(flow, None) for flow in set(flows)}
            return [by_flow[flow] for flow in flows]
        known: dict[Outcome, T] = self._words.setdefault(order, {})
        if len(known) > _KEPT_WORDS:
            known.clear()
        outcomes = shortage.outcomes(block, order)
        for units, area in set(outcomes).difference(known):
            known[units, area] = word(listing.reduction.amount(units), shortage.nodes(area))
        return list(map(known.__getitem__, outcomes))

    def ending(self, order: int, flow: Decimal, sinks: list[str] | None) -> bytes:
        return self.after(order, spelled(flow)).encode()

    def completed(self, block: Block, order: int, after: Endings) -> Endings:
        """What follows each row's names, with anything that the format adds to it."""
        return after

    def capacity_cell(self, place: int, capacity: Decimal) -> str:
        """One entry of a vector, with what parts it from the entry before."""
        raise NotImplementedError

    def vector_texts(self, block: Block, order: int) -> Iterator[bytes]:
        assert self.vectors
        for row in rows_of(block, order):
            cells = self._intact_cells.copy()
            for place, capacity in self.vectors.lowered(row).items():
                cells[place] = self.capacity_cell(place, capacity)
            yield "".join(cells).encode()

    @cached_property
    def _intact_cells(self) -> list[str]:
        assert self.vectors
        return list(starmap(self.capacity_cell, enumerate(self.vectors.intact)))


def _inserted(texts: Iterable[bytes], after: Endings, at: int) -> list[bytes]:
    """Each row's ending, with the row's own text put in at this place."""
    endings = repeat(after) if isinstance(after, bytes) else after
    return [end[:at] + text + end[at:] for text, end in zip(texts, endings, strict=False)]


def joined(
    block: Block, order: int, names: list[bytes], before: bytes, between: bytes, after: Endings
) -> bytes | bytearray:
    if _kernels.available():
        from mdcs._kernels.common.rows import join_rows

        return join_rows(block, order, names, before, between, after)
    return b"".join(
        before
        + between.join(names[member] for member in row)
        + (after if isinstance(after, bytes) else after[index])
        for index, row in enumerate(rows_of(block, order))
    )


class AnyJsonWriter(Writer):
    """A set's levels stand apart from its components."""

    quote = staticmethod(to_json)

    def name_of(self, event: Event) -> str:
        return event.component.id

    def ending(self, order: int, flow: Decimal, sinks: list[str] | None) -> bytes:
        named = "" if sinks is None else f', "short_sinks": [{", ".join(map(self._sink, sinks))}]'
        return self.after(order, spelled(flow) + named).encode()

    @cached_property
    def _sink(self) -> Callable[[str], str]:
        return cache(to_json)

    def completed(self, block: Block, order: int, after: Endings) -> Endings:
        # Both go behind the bracket that closes the components.
        if self.vectors:
            vectors = self.vector_texts(block, order)
            after = _inserted((b', "vector": {%s}' % pairs[2:] for pairs in vectors), after, 1)
        if any(self._levels):
            levels = bytes(joined(block, order, self._levels, b"", b"", b"\0")).split(b"\0")[:-1]
            after = _inserted((b', "levels": {%s}' % pairs[2:] for pairs in levels), after, 1)
        return after

    def capacity_cell(self, place: int, capacity: Decimal) -> str:
        assert self.vectors
        return f", {to_json(self.vectors.ids[place])}: {to_json(capacity)}"

    @cached_property
    def _levels(self) -> list[bytes]:
        return [
            f", {to_json(e.component.id)}: {spelled(e.capacity)}".encode() if e.capacity else b""
            for e in self.listing.events
        ]


class JsonWriter(AnyJsonWriter):
    always_residual = True

    def opening(self) -> str:
        # Whether the list is complete is known only at its end.
        head = {key: value for key, value in summary(self.listing).items() if key != "complete"}
        return to_json_page(head).removesuffix("\n}\n") + ',\n  "cut_sets": ['

    def text(self, block: Block, order: int, is_first: bool) -> bytes | bytearray:
        return super().text(block, order, is_first)[is_first:]

    def before(self, order: int) -> str:
        return ',\n    {"components": ['

    def after(self, order: int, flow: str | None) -> str:
        return f'], "residual_flow": {flow}}}'

    def closing(self, listed: int, complete: bool) -> str:
        problem = self.listing.problem
        tail = {"listed": listed, "complete": complete, "problem": plain_data(problem)}
        tail |= appearance_of(problem)
        return "\n  ]," + to_json_page(tail).removeprefix("{")


class JsonLinesWriter(AnyJsonWriter):
    def before(self, order: int) -> str:
        return f'{{"format_version": {self.version}, "components": ['

    def after(self, order: int, flow: str | None) -> str:
        return "]}\n" if flow is None else f'], "residual_flow": {flow}}}\n'

    def closing(self, listed: int, complete: bool) -> str:
        return (
            ""
            if complete
            else to_json(document(format_version=self.version, complete=False, listed=listed))
            + "\n"
        )


class CsvWriter(Writer):
    quote = staticmethod(csv_cell)
    between = ","
    names_sinks = False

    @property
    def _widest(self) -> int:
        return max(self.listing.family.counts, default=1)

    def opening(self) -> str:
        names = "".join(f"component_{place + 1}," for place in range(self._widest))
        names += self.figure_titles()
        names += "".join(f"{csv_cell('capacity:' + name)}," for name in self._vector_ids)
        return f"order,{names}format_version\n"

    def figure_titles(self) -> str:
        return "residual_flow," * self.residual_flow

    @property
    def _vector_ids(self) -> list[str]:
        return self.vectors.ids if self.vectors else []

    def completed(self, block: Block, order: int, after: Endings) -> Endings:
        if not self.vectors:
            return after
        return _inserted(self.vector_texts(block, order), after, -len(f",{self.version}\n"))

    def capacity_cell(self, place: int, capacity: Decimal) -> str:
        return f",{spelled(capacity)}"

    def before(self, order: int) -> str:
        return f"{order},"

    def after(self, order: int, flow: str | None) -> str:
        padding = "," * (self._widest - order)
        return f"{padding},{'' if flow is None else flow + ','}{self.version}\n"

    def closing(self, listed: int, complete: bool) -> str:
        start = INCOMPLETE + "," * len(self._vector_ids)
        return "" if complete else start + self.after(0, "" if self.residual_flow else None)


class TableWriter(Writer):
    quote = staticmethod(printable)
    always_residual = True

    def name_of(self, event: Event) -> str:
        return naming.name_of(system_of(self.listing.problem), event)

    @cached_property
    def _titles(self) -> list[str]:
        system = system_of(self.listing.problem)
        return [naming.heading(system, title) for title in ("residual flow", "shortfall")]

    def opening(self) -> str:
        ids = map(printable, self.vectors.ids if self.vectors else ())
        titles = "".join(f"{name:>{self._widths[place]}}  " for place, name in enumerate(ids))
        heading = f"\norder  {'  '.join(self._titles)}  {titles}components\n"
        return counts_text(self.listing) + (heading if self.listing.count else "")

    def capacity_cell(self, place: int, capacity: Decimal) -> str:
        return f"{spelled(capacity):>{self._widths[place]}}  "

    @cached_property
    def _widths(self) -> list[int]:
        widths = []
        for part in system_of(self.listing.problem).components:
            amounts = [part.capacity, *(level.capacity for level in part.levels)]
            widths.append(max(map(len, [printable(part.id), *map(spelled, amounts)])))
        return widths

    def text(self, block: Block, order: int, is_first: bool) -> bytes | bytearray:
        words = self.around(block, order)
        names = {member: self._name(member) for member in set(block)}
        vectors = self.vector_texts(block, order) if self.vectors else [b""] * len(words)
        return b"".join(
            figures + vector + b", ".join([names[member] for member in row]) + sinks
            for (figures, sinks), vector, row in zip(
                words, vectors, rows_of(block, order), strict=True
            )
        )

    def around(self, block: Block, order: int) -> list[tuple[bytes, bytes]]:
        return self.worded(block, order, partial(self._around, order))

    def _around(self, order: int, flow: Decimal, sinks: list[str] | None) -> tuple[bytes, bytes]:
        """What stands before and after a row's components."""
        amounts = zip((flow, self.listing.shortfall(flow)), self._titles, strict=True)
        figures = "".join(f"{spelled(amount):>{len(title)}}  " for amount, title in amounts)
        short = naming.leaving_short(system_of(self.listing.problem), sinks or [])
        return f"{order:5}  {figures}".encode(), f"{printable(short)}\n".encode()

    def closing(self, listed: int, complete: bool) -> str:
        if listed == self.listing.count:
            return ""
        return (
            f"... and {self.listing.count - listed:,} more, so this list is incomplete. "
            "For the rest, raise --limit or write them all with -o FILE.\n"
        )


WRITERS: dict[str, type[Writer]] = {
    "table": TableWriter,
    "json": JsonWriter,
    "jsonl": JsonLinesWriter,
    "csv": CsvWriter,
}
