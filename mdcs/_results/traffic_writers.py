"""The four formats for a traffic matrix, whose sets have a routable share in place of a flow."""

from __future__ import annotations

from functools import cached_property

from mdcs._engines.family import Block
from mdcs._model.problem import system_of
from mdcs._numbers import counted, spelled
from mdcs._results import naming
from mdcs._results.headroom import cut_off
from mdcs._results.summary import INCOMPLETE
from mdcs._results.traffic_listing import Jam, TrafficListing
from mdcs._results.writers import (
    AnyJsonWriter,
    CsvWriter,
    JsonLinesWriter,
    JsonWriter,
    TableWriter,
    Writer,
    joined,
)
from mdcs._text import csv_cell, printable, to_json

_NAMED = 3  # of the links and the demands, in a table's row


class _WithJams(Writer):
    listing: TrafficListing

    def text(self, block: Block, order: int, is_first: bool) -> bytes | bytearray:
        endings = [self.jam_ending(order, jam).encode() for jam in self.listing.jams(block, order)]
        before, between = self.before(order).encode(), self.between.encode()
        after = self.completed(block, order, endings)
        return joined(block, order, self._names, before, between, after)

    def jam_ending(self, order: int, jam: Jam) -> str:
        raise NotImplementedError


class _JsonWithJams(_WithJams, AnyJsonWriter):
    def jam_ending(self, order: int, jam: Jam) -> str:
        return self.after(
            order,
            f'null, "routable_share": {spelled(cut_off(jam.share))}, '
            f'"routable_fraction": "{jam.share}", '
            f'"bottleneck": {to_json([part.id for part in jam.bottleneck])}, '
            f'"crossing_demands": [{", ".join(map(self._pairs.__getitem__, jam.demands))}]',
        )

    @cached_property
    def _pairs(self) -> list[str]:
        return [to_json(list(demand[:2])) for demand in self.listing.reduction.demands]


class _TrafficJson(JsonWriter, _JsonWithJams):
    pass


class _TrafficJsonLines(JsonLinesWriter, _JsonWithJams):
    pass


class _TrafficCsv(CsvWriter, _WithJams):
    def figure_titles(self) -> str:
        return "routable_share,bottleneck,crossing_demands,"

    def jam_ending(self, order: int, jam: Jam) -> str:
        links = "; ".join(part.id for part in jam.bottleneck)
        demands = "; ".join(f"{d.source} → {d.sink}" for d in self.listing.demands_of(jam))
        cells = spelled(cut_off(jam.share)), csv_cell(links), csv_cell(demands)
        return self.after(order, ",".join(cells))

    def closing(self, listed: int, complete: bool) -> str:
        return "" if complete else INCOMPLETE + "," * len(self._vector_ids) + self.after(0, ",,")


class _TrafficTable(TableWriter, _WithJams):
    @cached_property
    def _titles(self) -> list[str]:
        return ["routable share"]

    def around(self, block: Block, order: int) -> list[tuple[bytes, bytes]]:
        return [self._around_jam(order, jam) for jam in self.listing.jams(block, order)]

    def _around_jam(self, order: int, jam: Jam) -> tuple[bytes, bytes]:
        system = system_of(self.listing.problem)
        # Rounded down, so that what does not fit never shows as 100%.
        whole, hundredths = divmod(int(jam.share * 10_000), 100)
        share = f"{whole}.{hundredths:02}%" if jam.share else "0%"
        demands = counted(len(jam.demands), "demand")
        if jam.share:
            links = naming.some([naming.name_of(system, part) for part in jam.bottleneck], _NAMED)
            words = f"; {demands} must cross {links}"
        else:
            pairs = [
                " → ".join(naming.node_name(system, end) for end in demand[:2])
                for demand in self.listing.demands_of(jam)
            ]
            words = f"; cuts off {naming.some(pairs, _NAMED)}"
        figures = f"{order:5}  {share:>{len(self._titles[0])}}  "
        return figures.encode(), f"{printable(words)}\n".encode()


TRAFFIC_WRITERS: dict[str, type[Writer]] = {
    "table": _TrafficTable,
    "json": _TrafficJson,
    "jsonl": _TrafficJsonLines,
    "csv": _TrafficCsv,
}
