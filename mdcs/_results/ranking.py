"""An answer with the largest loss first within each order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from mdcs._engines.family import Block
from mdcs._errors import require_choice
from mdcs._limits import Limits
from mdcs._results.listing import Listing

SORTS = ("file", "shortfall")


def sorted_listing(listing: Listing, sort: str, limits: Limits) -> Listing:
    require_choice("--sort", sort, SORTS)
    return listing if sort == "file" else replace(listing, family=_ByShortfall(listing, limits))


class _ByShortfall:
    """Holds one order at a time. Equal losses keep the order that they had."""

    def __init__(self, listing: Listing, limits: Limits) -> None:
        self.counts = listing.family.counts
        self._listing, self._limits = listing, limits

    def blocks(self, order: int) -> Iterator[Block]:
        by_flow: defaultdict[Decimal | Fraction, bytearray] = defaultdict(bytearray)
        for block in self._listing.blocks_of(order):
            self._limits.poll(f"sorting the sets of order {order}")
            for row, flow in enumerate(self._listing.severities(block, order)):
                by_flow[flow] += block[row * order : (row + 1) * order]
        yield memoryview(bytearray().join(map(by_flow.pop, sorted(by_flow)))).cast("i")
