"""Estimates from seeded sampling of the states that the bounds leave open."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from operator import mul
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, TupleFamily
from mdcs._model.reduction import Reduction
from mdcs._risk.branching import TIGHTENING, independent_chances
from mdcs._risk.figures import UNKNOWN, Share, Span

if TYPE_CHECKING:
    from mdcs._kernels.flows.narrow import Sampler, Tally

CONFIDENCE = 0.99
_Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
# All amounts of work are counted and not timed, so that a seed gives the same figures everywhere.
_STREAMS = 2
_TREE_WORK = 20_000_000  # arcs, times the branches that are followed
_FIRST_WORK, _MOST_WORK = 5_000_000, 50_000_000  # arcs, times the samples of a round
_ROUNDING = 1e-9  # more than the sums of so small a tree can be off by
_FEWEST_SAMPLES, _OVERHEAD_ARCS = 200, 200


@dataclass(frozen=True)
class Sampled:
    risk: float
    risk_interval: Span
    shortfall: float  # as a share of the demand
    shortfall_interval: Span
    shares: list[Share]  # by chain of events
    samples: int

    def within(self, tolerance: float) -> bool:
        low, high = self.risk_interval
        return max(self.risk - low, high - self.risk) <= tolerance * self.risk


class _Stratum(NamedTuple):
    """The samples from one kind of leaf."""

    mass: float
    samples: int
    failures: int
    shortfall: float
    squares: float
    largest: float
    gains: list[float]


class Sampling(Engine):
    """It lists no sets; its answer is `sampled`. With no tolerance it makes a single round."""

    name = "sampling"

    def __init__(
        self,
        reduction: Reduction,
        demand: Decimal,
        tolerance: float | None,
        jobs: int,
        seed: int = 0,
    ) -> None:
        network = reduction.network
        super().__init__(network, None, min(jobs, _STREAMS))
        self._q = independent_chances(network, [e.probability or 0.0 for e in reduction.events])
        self._tolerance, self._seed = tolerance, seed
        self._rounding = float(1 - Fraction(demand) / Fraction(reduction.amount(network.demand)))
        self.bounds = UNKNOWN  # from its own tree
        self._size = len(network.arcs) + _OVERHEAD_ARCS
        self.sampled: Sampled | None = None

    def solve(self) -> Family:
        self.run.status = "preparing"
        seeds = range(self._seed * _STREAMS, (self._seed + 1) * _STREAMS)
        streams = [
            self.kernels.Sampler(self.network, self._q, self._rounding, seed, self.run)
            for seed in seeds
        ]
        least, masses = self._depth(streams[0])
        self.bounds = Span(masses[1], sum(masses)).widened(_ROUNDING)
        tallies: dict[Sampler, list[tuple[Tally, list[float]]]] = {}
        work, alone = _FIRST_WORK, self._lone_shortfalls()

        def sample(thread: int) -> None:
            count = max(work // self._size, _FEWEST_SAMPLES) / _STREAMS
            # The failing leaves tell only of the shortfall, so later rounds spend less on them.
            counts = count, count / 4 if work > _FIRST_WORK else count
            for stream in streams[thread :: self.run.jobs]:
                tallies[stream] = stream.sample(
                    least, [m / n for m, n in zip(masses, counts, strict=True)]
                )

        while True:
            self.run.each(sample, range(self.run.jobs))
            by_kind = zip(*(tallies[stream] for stream in streams), strict=True)
            self.sampled = found = _estimated(alone, *map(_stratum, masses, by_kind))
            self.run.status = f"about {found.risk:.3g} from {found.samples:,} samples"
            if self._tolerance is None or found.within(self._tolerance) or not masses[0]:
                return TupleFamily([])
            work = min(2 * work, _MOST_WORK)

    def _lone_shortfalls(self) -> list[float]:
        """By chain, the expected shortfall of the states with one event and no other.

        Where failures are rare they are most of the whole, and too many for samples to rank.
        """
        spared = [1 - q for q in self._q]
        before, after = (list(accumulate(way, mul, initial=1.0)) for way in (spared, spared[::-1]))
        flows, means = self.kernels.Flow(self.network), []
        for chain in self.network.chains:
            self.run.checkpoint()
            left = flows.residual_flows(memoryview(array("i", chain)), 1)
            lost = (max(1 - flow / self.network.demand - self._rounding, 0.0) for flow in left)
            chances = (self._q[event] * before[event] * after[-2 - event] for event in chain)
            means.append(sum(map(mul, lost, chances)) / (1 - self._rounding))
        return means

    def _depth(self, tree: Sampler) -> tuple[float, tuple[float, float]]:
        """The deepest tree that is cheap to walk, and its unexplored and failing probabilities."""
        tree.most_followed = _TREE_WORK // self._size
        least, failing = 1.0, tree.explore(1.0)
        masses = tree.unexplored, failing
        while tree.is_cut_short:
            failing = tree.explore(least / TIGHTENING)
            if tree.is_exhausted:
                break
            least, masses = least / TIGHTENING, (tree.unexplored, failing)
        return least, masses


def _stratum(mass: float, streams: Sequence[tuple[Tally, list[float]]]) -> _Stratum:
    tallies, gains = zip(*streams, strict=True)
    sums = (sum(each[key] for each in tallies) for key in _Stratum._fields[1:5])
    return _Stratum._make(
        [
            mass,
            *sums,
            max(each["largest"] for each in tallies),
            list(map(sum, zip(*gains, strict=True))),
        ]
    )


def _estimated(alone: list[float], unexplored: _Stratum, failing: _Stratum) -> Sampled:
    count, hits = unexplored.samples, unexplored.failures
    risk = failing.mass + unexplored.mass * hits / (count or 1)
    interval = Span(*(failing.mass + unexplored.mass * end for end in binomial(hits, count)))

    shortfall = variance = unseen = 0.0
    largest = max(unexplored.largest, failing.largest)
    gains, squares = alone, [0.0] * len(alone)
    for stratum in unexplored, failing:
        weight = stratum.mass / (stratum.samples or 1)
        shortfall += weight * stratum.shortfall
        spread = stratum.squares - stratum.shortfall**2 / (stratum.samples or 1)
        variance += weight**2 * max(spread, 0.0)
        # Losses have a long tail. Allow for rare ones that no sample met, of twice the largest.
        unseen += weight * -math.log((1 - CONFIDENCE) / 2) * (min(2 * largest, 1.0) or 1.0)
        gains = [sum_ + weight * own for sum_, own in zip(gains, stratum.gains, strict=False)]
        # One more sample's worth, for a component that none has met.
        squares = [
            sum_ + weight**2 * (own + stratum.squares / (stratum.failures or 1))
            for sum_, own in zip(squares, stratum.gains[len(alone) :], strict=True)
        ]
    margin = _Z * math.sqrt(variance)
    shares = [
        Share(
            min(max(gain / shortfall, 0.0), 1.0),
            _Z * math.sqrt(square + (gain / shortfall) ** 2 * variance) / shortfall,
        )
        if shortfall
        else Share(0.0, 1.0)
        for gain, square in zip(gains, squares, strict=True)
    ]
    return Sampled(
        risk,
        interval,
        shortfall,
        Span(max(shortfall - margin, 0.0), min(shortfall + margin + unseen, interval.high)),
        shares,
        unexplored.samples + failing.samples,
    )


def binomial(hits: int, count: int) -> tuple[float, float]:
    """Wilson's interval with a correction for continuity, which keeps its cover near 0 and 1."""

    def end(sign: int) -> float:
        share = (hits + sign / 2) / count
        root = math.sqrt(share * (1 - share) / count + (_Z / count) ** 2 / 4)
        return (share + _Z**2 / (2 * count) + sign * _Z * root) / (1 + _Z**2 / count)

    return end(-1) if hits else 0.0, end(1) if hits < count else 1.0
