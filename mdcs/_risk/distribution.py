"""The distribution of the maximum flow and its mean shortfall, by an exact sweep a value."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from mdcs._errors import InputError
from mdcs._limits import Limits
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._model.reduction import Reduction, reduce_problem
from mdcs._numbers import EXACT, tidy
from mdcs._risk.estimates import exactly
from mdcs._risk.figures import Estimate

MOST_VALUES = 2000
_ROUNDING = 1e-13  # two sweeps that sum the same terms in another order differ by less
# The shortfall is exact if its sweeps take about a second in all: this many states, and this many
# components to prepare.
_CHEAP_STATES, _CHEAP_COMPONENTS = 10_000_000, 4000


class _Below(NamedTuple):
    probability: float
    gains: dict[str, float]  # by component: how much less it is if that stays at its top


class FlowLaw:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits = problem, limits
        self._below = {Decimal(0): _Below(0.0, {})}

    def learn(self, value: Decimal, reduction: Reduction, found: Estimate) -> None:
        """Take note of the exact probability of a flow below this value."""
        gains = {name: own.gain.low for name, own in found.by_owner(reduction).items()}
        self._below[value] = _Below(found.risk.low, gains)

    def distribution(self) -> list[dict[str, Any]]:
        """Each value that the flow takes, its probability, and that of a flow below it."""
        top = self._problem.max_flow
        values = self._values(top, MOST_VALUES) if top.is_finite() else None
        if values is None:
            raise InputError(
                f"The maximum flow is unlimited, or could take over {MOST_VALUES:,} values. Round "
                "the capacities, or ask for some demands with mdcs sweep --demands 10%:100%:10%."
            )
        below = [*(self._at(value).probability for value in values), 1.0]
        return [
            {"flow": value, "probability": at_most - less, "probability_below": less}
            for value, (less, at_most) in zip(values, pairwise(below), strict=True)
            if at_most - less > _ROUNDING * at_most
        ]

    def shortfall(self, states: int) -> tuple[float, dict[str, float]] | None:
        """The mean of max(0, d − flow) and each component's share of it, if that is cheap.

        It is the integral up to d of the probability of a flow below each value. `states` is what
        the sweep for d took.
        """
        size = len(system_of(self._problem).components) + 1
        cheap = min(_CHEAP_STATES // (states + 1), _CHEAP_COMPONENTS // size)
        values = self._values(self._problem.demand, max(cheap, len(self._below)))
        if values is None:
            return None
        mean, gains = 0.0, Counter[str]()
        for lower, value in pairwise(values):
            below, width = self._at(value), float(EXACT.subtract(value, lower))
            mean += width * below.probability
            gains.update({name: width * gain for name, gain in below.gains.items()})
        return mean, {name: min(gain / mean, 1.0) for name, gain in gains.items() if mean}

    def _at(self, value: Decimal) -> _Below:
        if value not in self._below:
            self._limits.poll(f"the probability of a flow below {value}")
            reduction = reduce_problem(replace(self._problem, demand=value))
            self.learn(value, reduction, exactly(reduction, self._limits))
        return self._below[value]

    def _values(self, top: Decimal, most: int) -> list[Decimal] | None:
        """A maximum flow is a cut's capacity, and so a sum of one level of some components."""
        choices = [
            {part.capacity, *(level.capacity for level in part.levels)}
            for part in system_of(self._problem).components
        ]
        choices += [{amount} for ends in requirement_of(self._problem) for amount in ends.values()]
        sums = {Decimal(0), top}
        for amounts in choices:
            more = (EXACT.add(before, amount) for before in sums for amount in amounts)
            sums |= {total for total in more if total < top}
            if len(sums) > most:
                return None
        return sorted(map(tidy, sums))
