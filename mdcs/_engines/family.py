"""What an engine returns: a family of sets that can be counted, and listed one order at a time."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

# Sets of one order, as consecutive rows of component numbers.
Block = memoryview

BLOCK_ROWS = 1 << 14
# Up to this many sets of an order come in the file's order, whatever the engine. More come in the
# diagram's own, since sorting would mean holding them all.
SORTED_ROWS = 1 << 20


class Family(Protocol):
    @property
    def counts(self) -> Mapping[int, int]:
        """The number of sets of each order that has any, by increasing order."""

    def blocks(self, order: int) -> Iterator[Block]: ...


class ListedFamily:
    """Sets held in memory in no order. They are sorted only if someone lists them."""

    def __init__(
        self,
        counts: Mapping[int, int],
        load: Callable[[int], bytearray],
        in_order: Callable[[int], Iterator[Block]] | None = None,
    ) -> None:
        """`in_order` is a quicker way than `load` and a sort, if the engine has one."""
        self.counts = dict(sorted(counts.items()))
        # The diagram's sequence of components, to list as it would.
        self.sequence_of_many: Callable[[], Sequence[int]] | None = None
        self._load, self._in_order = load, in_order

    def blocks(self, order: int) -> Iterator[Block]:
        sequence = None
        if self.sequence_of_many and self.counts[order] > SORTED_ROWS:
            sequence = self.sequence_of_many()
        elif self._in_order:
            return self._in_order(order)
        return sorted_blocks(self._load(order), order, sequence)


class TupleFamily:
    """The same in plain Python, for the reference engine and for stored results."""

    def __init__(self, sets: Iterable[Sequence[int]]) -> None:
        self._by_order: dict[int, list[Sequence[int]]] = {}
        for members in sets:
            self._by_order.setdefault(len(members), []).append(members)
        self.counts = {order: len(sets) for order, sets in sorted(self._by_order.items())}

    def blocks(self, order: int) -> Iterator[Block]:
        rows = sorted(map(sorted, self._by_order[order]))
        return _in_blocks(memoryview(array("i", (c for row in rows for c in row))), order)


def sorted_blocks(
    data: bytearray, order: int, sequence: Sequence[int] | None = None
) -> Iterator[Block]:
    from mdcs._kernels.common.rows import renumber, sort_rows, sort_within_rows

    rows = memoryview(data).cast("i")
    if sequence:
        renumber(rows, array("i", sorted(range(len(sequence)), key=sequence.__getitem__)))
    sort_rows(rows, order)
    if sequence:
        renumber(rows, array("i", sequence))
        sort_within_rows(rows, order)
    return _in_blocks(rows, order)


def _in_blocks(rows: memoryview, order: int) -> Iterator[Block]:
    step = BLOCK_ROWS * order
    return (rows[start : start + step] for start in range(0, len(rows), step))


def rows_of(block: Block, order: int) -> Iterator[tuple[int, ...]]:
    return zip(*[iter(block)] * order, strict=True)
