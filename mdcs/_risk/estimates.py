"""The race for the probability of failure: the exact sweep, two ways to bound it, and sampling."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from mdcs._engines.diagram import TooWideError
from mdcs._engines.engine import Engine
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits, MemoryLimitError, release_free_memory
from mdcs._model.flow_network import max_flow
from mdcs._model.reduction import Reduction
from mdcs._risk.branching import ChanceTree
from mdcs._risk.figures import UNKNOWN, Conditional, Estimate, Span, tightest
from mdcs._risk.sampling import Sampled, Sampling
from mdcs._risk.sweeping import ChanceSweep
from mdcs._risk.wording import TOO_SMALL

USUAL_TOLERANCE = 0.01
_EXACT_ALONE = 0.5  # seconds before the bounds start to take turns with the exact sweep
# Seconds for which the exact sweep goes on though the answer is close enough. Whoever has chosen a
# tolerance, or an estimate, wants no more than that, and waits less.
_PATIENCE, _SHORT_PATIENCE = 6.0, 1.0
_TURN = 0.25
_MINOR_SHARE = 0.25


class Wanted(NamedTuple):
    demand: Decimal
    tolerance: float
    takes_estimate: bool
    max_order: int | None
    with_sweeps: bool


def exactly(reduction: Reduction, limits: Limits) -> Estimate:
    if not reduction.events:
        return Estimate(Span(0.0, 0.0), [], is_exact=True)
    sweep = ChanceSweep(reduction.network, _chances(reduction), None, limits.jobs)
    _run(sweep, limits)
    return _guarded_from_underflow(sweep.estimate, reduction)


def sampled_once(reduction: Reduction, demand: Decimal, limits: Limits) -> Sampled | None:
    """None if the limits leave no room for it."""
    sampling = Sampling(reduction, demand, None, limits.jobs)
    with suppress(LimitError):
        _run(sampling, limits)
    return sampling.sampled


class Race:
    """`proven` gives a lower bound from the minimal sets. It is asked once, if at all."""

    def __init__(
        self, reduction: Reduction, wanted: Wanted, proven: Callable[[], float], limits: Limits
    ) -> None:
        network, q = reduction.network, _chances(reduction)
        self._reduction, self._wanted, self._limits = reduction, wanted, limits
        self._proven: Callable[[], float] | None = proven
        self._floor = 0.0
        self._sweeps = [
            ChanceSweep(network, q, each, limits.jobs) for each in (None, wanted.tolerance)
        ]
        self._tree = ChanceTree(network, wanted.max_order, q, wanted.tolerance)
        self.sampling = Sampling(reduction, wanted.demand, wanted.tolerance, limits.jobs)
        engines: dict[str, Engine] = {"exact": self._sweeps[0], "beam": self._sweeps[1]}
        engines = (engines if wanted.with_sweeps else {}) | {"tree": self._tree}
        if wanted.tolerance:
            engines["sampling"] = self.sampling
        self._running = {name: Attempt(engine, limits) for name, engine in engines.items()}

    def run(self) -> Estimate:
        stopped_by = None
        try:
            while name := self._next():
                self._turn(name)
        except LimitError as error:
            stopped_by = None if self._is_close_enough() else error
        finally:
            for attempt in self._running.values():
                attempt.stop(patient=False)
        best = reduce(tightest, self._estimates())
        if not best.is_exact:
            best = replace(best, risk=self._risk(), stopped_by=stopped_by)
        return _guarded_from_underflow(best, self._reduction)

    def _estimates(self) -> list[Estimate]:
        return [*(sweep.estimate for sweep in self._sweeps), self._tree.estimate]

    def _risk(self) -> Span:
        lows, highs = zip(
            self.sampling.bounds, *(each.risk for each in self._estimates()), strict=True
        )
        return Span(min(max(self._floor, *lows), *highs), min(highs))

    def _is_close_enough(self) -> bool:
        tolerance, sampled = self._wanted.tolerance, self.sampling.sampled
        if self._wanted.takes_estimate and sampled and sampled.within(tolerance):
            return True
        return Estimate(self._risk(), []).within(tolerance)

    def _next(self) -> str | None:
        if any(each.is_exact for each in self._estimates()):
            return None
        spent = {name: attempt.spent for name, attempt in self._running.items()}
        remaining = self._limits.remaining or float("inf")
        # With little time allowed, the bounds must not be left without any.
        if spent.get("exact", remaining) < min(_EXACT_ALONE, remaining / 2):
            return "exact"
        if (
            self._proven
            and spent.get("tree")
            and "beam" not in spent
            and not self._is_close_enough()
        ):
            self._floor, self._proven = self._proven(), None
        if self._is_close_enough():
            if "tree" in spent and all(each.risk == UNKNOWN for each in self._estimates()):
                return "tree"  # sampling alone gives no bounds on importance
            is_usual = self._wanted.tolerance == USUAL_TOLERANCE and not self._wanted.takes_estimate
            patience = _PATIENCE if is_usual else _SHORT_PATIENCE
            return "exact" if spent.get("exact", patience) < min(patience, remaining) else None
        return min(spent, key=lambda name: spent[name] / self._share(name), default=None)

    def _share(self, name: str) -> float:
        if name == "sampling":
            return 1 / _MINOR_SHARE if self._wanted.takes_estimate else _MINOR_SHARE
        return _MINOR_SHARE if name == "tree" and "beam" in self._running else 1

    def _turn(self, name: str) -> None:
        if name == "beam":
            self._sweeps[1].share_steps(self._sweeps[0])
        try:
            if self._running[name].advance(_TURN * self._share(name)):
                del self._running[name]
        except TooWideError:
            self._withdraw("exact", "beam")
        except MemoryLimitError:
            if len(self._running) == 1:
                raise
            self._withdraw(max(self._running, key=lambda each: self._running[each].memory))

    def _withdraw(self, *names: str) -> None:
        for name in self._running.keys() & names:
            self._running.pop(name).stop()
        release_free_memory()


def _chances(reduction: Reduction) -> list[float]:
    return [event.probability or 0.0 for event in reduction.events]


def _run(engine: Engine, limits: Limits) -> None:
    attempt = Attempt(engine, limits)
    try:
        attempt.advance()
    finally:
        attempt.stop(patient=False)


def _guarded_from_underflow(found: Estimate, reduction: Reduction) -> Estimate:
    """A product of tiny probabilities reads 0, though the network can fail."""
    network = reduction.network
    possible = (number for number, event in enumerate(reduction.events) if event.probability)
    if found.risk.high >= TOO_SMALL or max_flow(network, possible)[0] >= network.demand:
        return found
    return Estimate(Span(0.0, TOO_SMALL), [Conditional()] * len(found.given))
