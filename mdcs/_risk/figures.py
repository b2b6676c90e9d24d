"""The probability of failure in the plain form, and how it depends on each component."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mdcs._errors import LimitError
from mdcs._model.reduction import Reduction


class Span(NamedTuple):
    """Guaranteed bounds on a figure."""

    low: float
    high: float

    def widened(self, share: float) -> Span:
        """By the most that rounding can have moved the sums and products."""
        return Span(max(self.low, 0.0) * (1 - share), min(max(self.high, 0.0) * (1 + share), 1.0))


UNKNOWN = Span(0.0, 1.0)


class Share(NamedTuple):
    """A component's part in the expected shortfall."""

    value: float
    margin: float = 0.0  # to either side, if it is sampled


class Conditional(NamedTuple):
    """Of one component or group. The differences are summed by themselves, to keep their digits."""

    working: Span = UNKNOWN  # the probability of failure while it is at its top level
    failed: Span = UNKNOWN  # and at its lowest
    birnbaum: Span = UNKNOWN  # failed − working
    gain: Span = UNKNOWN  # the probability as it is − working


@dataclass(frozen=True)
class Estimate:
    risk: Span
    given: list[Conditional]  # by chain of events
    is_exact: bool = False
    stopped_by: LimitError | None = None
    states: int = 0  # that an exact sweep took

    def by_owner(self, reduction: Reduction) -> dict[str, Conditional]:
        owners = (reduction.events[chain[0]].component.id for chain in reduction.network.chains)
        return dict(zip(owners, self.given, strict=True))

    def within(self, tolerance: float) -> bool:
        return self.risk.high - self.risk.low <= tolerance * self.risk.low


def tightest(first: Estimate, second: Estimate) -> Estimate:
    """Both hold, so where they overlap does."""
    if first.is_exact or second.is_exact:
        return first if first.is_exact else second
    given = [
        Conditional(*map(_overlap, *pair)) for pair in zip(first.given, second.given, strict=True)
    ]
    return Estimate(_overlap(first.risk, second.risk), given)


def _overlap(first: Span, second: Span) -> Span:
    return Span(*sorted((max(first.low, second.low), min(first.high, second.high))))
