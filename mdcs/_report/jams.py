"""What each set leaves of a traffic matrix. Its two amounts are percentages of every demand."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal

from mdcs._model.system import Event
from mdcs._numbers import tidy, total
from mdcs._report.losses import Area, Exposure, SetRow
from mdcs._results.headroom import cut_off
from mdcs._results.traffic_listing import TrafficListing
from mdcs._traffic.router import Router


class Jams:
    """The counterpart of `Losses`. No area goes short, since all the demands shrink alike."""

    def __init__(self, listing: TrafficListing) -> None:
        self.problem, self._listing = listing.problem, listing
        self._number = {(e.component.id, e.capacity): n for n, e in enumerate(listing.events)}

    def headroom(self) -> Decimal:
        share = Router(self._listing.reduction.network).share().value
        return Decimal("inf") if share is None else cut_off(share)

    def smallest(self, limit: int) -> list[SetRow]:
        rows = map(self._row, self._listing.rows(limit))
        return sorted(rows, key=lambda row: (len(row.events), row.residual_flow, -row.cut_off))

    def of(self, events: Sequence[Event]) -> SetRow | None:
        members = [self._number[e.component.id, e.capacity] for e in events]
        return self._row(members) if members else None

    def exposed(self, _rows: Iterable[SetRow]) -> list[Exposure]:
        return []

    def _row(self, members: Sequence[int]) -> SetRow:
        jam = self._listing.jam(members)
        # Rounded down, so that what does not fit never shows as 100%.
        fits = tidy(Decimal(int(jam.share * 10_000)).scaleb(-2))
        area = Area([], [], {part.id for part in jam.bottleneck})
        events = [self._listing.events[member] for member in members]
        demands = self._listing.demands_of(jam)
        lost = total(demand.amount for demand in demands if not jam.share)
        return SetRow(events, fits, 100 - fits, area, demands, tidy(lost))
