"""The whole distribution of the maximum flow, from the exact probability of missing each value."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError
from mdcs._limits import Limits
from mdcs._model.problem import Problem, requirement_of, system_of
from mdcs._model.reduction import reduce_problem
from mdcs._numbers import EXACT, tidy
from mdcs._risk.estimates import estimate

MOST_VALUES = 2000
_ROUNDING = 1e-13  # two sweeps that sum the same terms in another order differ by less


def flow_distribution(problem: Problem, limits: Limits) -> list[dict[str, Any]]:
    """Each value that the flow takes, its probability, and that of a flow below it."""
    values = _candidates(problem)
    below = {0: 0.0, len(values): 1.0}

    def probability_below(place: int) -> float:
        if place not in below:
            limits.poll(f"the distribution, at {len(below) - 1:,} of {len(values):,} values")
            reduction = reduce_problem(replace(problem, demand=values[place]))
            q = [event.probability or 0.0 for event in reduction.events]
            below[place] = estimate(reduction.network, q, None, "diagram", 0, limits).risk.low
        return below[place]

    rows = []
    for place, value in enumerate(values):
        less, at_most = probability_below(place), probability_below(place + 1)
        if at_most - less > _ROUNDING * at_most:
            rows.append({"flow": value, "probability": at_most - less, "probability_below": less})
    return rows


def _candidates(problem: Problem) -> list[Decimal]:
    """A maximum flow is a cut's capacity, and so a sum of one level of some components."""
    choices = [
        {part.capacity, *(level.capacity for level in part.levels)}
        for part in system_of(problem).components
    ]
    choices += [{amount} for terminals in requirement_of(problem) for amount in terminals.values()]
    sums = {Decimal(0)}
    for amounts in choices:
        more = (EXACT.add(before, amount) for before in sums for amount in amounts)
        sums |= {total for total in more if total <= problem.max_flow}
        if len(sums) > MOST_VALUES or not problem.max_flow.is_finite():
            raise InputError(
                f"The maximum flow is unlimited, or could take over {MOST_VALUES:,} values. Round "
                "the capacities, or ask for some demands with mdcs sweep --demands 10%:100%:10%."
            )
    return sorted(map(tidy, sums))
