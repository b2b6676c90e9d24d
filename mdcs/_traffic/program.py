"""The linear program of the largest share that fits: HiGHS proposes, and fractions decide.

Column 0 is the share. Each source has a column for each arc, and a row for each other vertex. The
first rows are the resources'.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.simplex import Exact, maximise
from mdcs._traffic.witnesses import Flows, Lengths

_SLICE = 0.25  # seconds after which HiGHS pauses, so that a run can be stopped
_LARGEST = 10**12  # of the floats given to HiGHS, where all the demands add up to 1
_LONGEST = 1 << 20  # of the lengths that are rounded from floats


class Estimate(NamedTuple):
    """What HiGHS found. It proves nothing until it has been checked in integers."""

    share: float
    flows: Sequence[float]  # by source and then by arc, as parts of the total demand
    lengths: Lengths


class Optimum(NamedTuple):
    share: Fraction
    flows: Flows
    lengths: Lengths


class Program:
    """One model, which starts each solution from the last. It serves one thread."""

    def __init__(self, network: TrafficNetwork, checkpoint: Callable[[], None]) -> None:
        self._network, self._checkpoint = network, checkpoint
        self._total = sum(demand.amount for demand in network.demands)
        resources, vertices = len(network.capacities), network.vertex_count
        self._first_row = {
            source: resources + place * vertices
            for place, source in enumerate(network.demands_from)
        }
        self._row_count = resources + len(self._first_row) * vertices
        self._columns: list[dict[int, int]] = [{}]
        for source, first in self._first_row.items():
            for tail, head, resource in network.arcs:
                ends = {first + v: sign for v, sign in ((tail, 1), (head, -1)) if v != source}
                self._columns.append({resource: 1} | ends)
        self._capacities: Sequence[int | None] = [None] * resources
        self._amounts: Sequence[int] = [0] * len(network.demands)
        self._highs = self._model()

    def estimate(
        self, capacities: Sequence[int | None], amounts: Sequence[int], most: float = math.inf
    ) -> Estimate | None:
        """A share of `most` is enough, which saves most of the work where there is room."""
        if not self._run(capacities, amounts, most):
            return None
        solution = self._highs.getSolution()
        values, prices = solution.col_value, solution.row_dual[: len(capacities)]
        highest = max(map(abs, prices), default=0) or 1
        rounded = (round(abs(price) / highest * _LONGEST) for price in prices)
        lengths = {r: n for r, n in enumerate(rounded) if n and capacities[r] is not None}
        return Estimate(values[0], values[1:], lengths)

    def optimum(self, capacities: Sequence[int | None], amounts: Sequence[int]) -> Optimum:
        """The share has to be finite."""
        basis = self._basis() if self._run(capacities, amounts) else None
        # An unlimited resource gets a capacity that no optimal routing without cycles reaches.
        ample = 2 * self._total * sum(filter(None, capacities)) + 1
        bounds = [ample if capacity is None else capacity for capacity in capacities]
        bounds += [0] * (self._row_count - len(bounds))
        values, prices = maximise(self._columns, bounds, basis, self._checkpoint)

        sources, arc_count = list(self._first_row), len(self._network.arcs)
        flows: dict[int, dict[int, Exact]] = {source: {} for source in sources}
        for column, value in values.items():
            if value and 0 < column < len(self._columns):
                place, arc = divmod(column - 1, arc_count)
                flows[sources[place]][arc] = value
        priced = {row: prices[row] for row in range(len(capacities)) if prices[row]}
        multiple = math.lcm(*(price.denominator for price in priced.values()))
        whole = {row: int(price * multiple) for row, price in priced.items()}
        common = math.gcd(*whole.values())
        lengths = {row: length // common for row, length in whole.items()}
        return Optimum(Fraction(values.get(0, 0)), flows, lengths)

    def _model(self) -> Any:
        import highspy

        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")  # a run that pauses has to leave a basis
        resources, rows, count = len(self._capacities), self._row_count, len(self._columns)
        upper = [math.inf] * resources + [0.0] * (rows - resources)
        highs.addRows(rows, [-math.inf] * rows, upper, 0, [0] * rows, [], [])
        starts = list(accumulate(map(len, self._columns), initial=0))
        highs.addCols(
            count,
            [-1.0] + [0.0] * (count - 1),
            [0.0] * count,
            [math.inf] * count,
            starts[-1],
            starts[:-1],
            [row for column in self._columns for row in column],
            [float(entry) for column in self._columns for entry in column.values()],
        )
        return highs

    def _run(
        self, capacities: Sequence[int | None], amounts: Sequence[int], most: float = math.inf
    ) -> bool:
        """Whether HiGHS believes that it has an optimum."""
        from highspy import HighsModelStatus

        highs, total = self._highs, self._total
        for row, (old, new) in enumerate(zip(self._capacities, capacities, strict=True)):
            if old != new:
                bound = math.inf if new is None else min(new, total * _LARGEST) / total
                highs.changeRowBounds(row, -math.inf, bound)
        if amounts != self._amounts:
            wanted = {
                self._first_row[source] + sink: amount
                for (source, sink, _), amount in zip(self._network.demands, amounts, strict=True)
            }
            for row, amount in wanted.items():
                highs.changeCoeff(row, 0, amount / total)
            self._columns[0] = {row: amount for row, amount in wanted.items() if amount}
        self._capacities, self._amounts = capacities, amounts
        highs.changeColBounds(0, 0, most)
        seconds = _SLICE
        while True:
            self._checkpoint()
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if highs.getModelStatus() != HighsModelStatus.kTimeLimit:
                return bool(highs.getModelStatus() == HighsModelStatus.kOptimal)
            seconds *= 1.25  # so that even a model that is slow to resume gets on

    def _basis(self) -> list[int]:
        _, basic = self._highs.getBasicVariables()
        # HiGHS numbers row i's slack -1 - i.
        return [n if n >= 0 else len(self._columns) - 1 - n for n in basic.tolist()]
