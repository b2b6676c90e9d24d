"""The race for the probability of failure: the exact sweep, against two ways to bound it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from mdcs._engines.diagram import TooWideError
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits, MemoryLimitError, release_free_memory
from mdcs._model.flow_network import FlowNetwork, max_flow
from mdcs._risk.branching import ChanceTree
from mdcs._risk.figures import Conditional, Estimate, Span, tightest
from mdcs._risk.sweeping import ChanceSweep
from mdcs._risk.wording import TOO_SMALL

USUAL_TOLERANCE = 0.01
_EXACT_ALONE = 0.5  # seconds before the bounds start to take turns with the exact sweep
# Seconds for which the exact sweep goes on though the bounds are close enough. Whoever has chosen a
# tolerance wants no more than that, and waits less.
_PATIENCE, _SHORT_PATIENCE = 6.0, 1.0
_TURN = 0.25
_TREE_SHARE = 0.25  # of a turn, while the beam runs too


def estimate(
    network: FlowNetwork,
    q: Sequence[float],
    max_order: int | None,
    engine: str,
    tolerance: float,
    limits: Limits,
) -> Estimate:
    """`q` has the probability of each event's level."""
    if not q:
        return Estimate(Span(0.0, 0.0), [], is_exact=True)
    if engine == "diagram":
        exact = ChanceSweep(network, q, None, limits.jobs)
        attempt = Attempt(exact, limits)
        try:
            attempt.advance()
        finally:
            attempt.stop(patient=False)
        found = exact.estimate
    else:
        found = _Race(network, q, max_order, tolerance, limits, engine == "auto").run()
    return _guarded_from_underflow(found, network, q)


class _Race:
    def __init__(
        self,
        network: FlowNetwork,
        q: Sequence[float],
        max_order: int | None,
        tolerance: float,
        limits: Limits,
        with_sweeps: bool,
    ) -> None:
        self._tolerance, self._limits = tolerance, limits
        self._engines: dict[str, ChanceSweep | ChanceTree] = {}
        if with_sweeps:
            self._engines["exact"] = ChanceSweep(network, q, None, limits.jobs)
            self._engines["beam"] = ChanceSweep(network, q, tolerance, limits.jobs)
        self._engines["tree"] = ChanceTree(network, max_order, q, tolerance)
        self._running = {name: Attempt(each, limits) for name, each in self._engines.items()}

    def run(self) -> Estimate:
        try:
            while name := self._next():
                self._turn(name)
            return self._best()
        except LimitError as error:
            best = self._best()
            return best if best.within(self._tolerance) else replace(best, stopped_by=error)
        finally:
            for attempt in self._running.values():
                attempt.stop(patient=False)

    def _best(self) -> Estimate:
        return reduce(tightest, (engine.estimate for engine in self._engines.values()))

    def _next(self) -> str | None:
        if any(engine.estimate.is_exact for engine in self._engines.values()):
            return None
        spent = {name: attempt.spent for name, attempt in self._running.items()}
        remaining = self._limits.remaining or float("inf")
        # With little time allowed, the bounds must not be left without any.
        if spent.get("exact", remaining) < min(_EXACT_ALONE, remaining / 2):
            return "exact"
        risks = [engine.estimate.risk for engine in self._engines.values()]
        overlap = Span(max(risk.low for risk in risks), min(risk.high for risk in risks))
        if Estimate(overlap, []).within(self._tolerance):
            patience = _PATIENCE if self._tolerance == USUAL_TOLERANCE else _SHORT_PATIENCE
            return "exact" if spent.get("exact", patience) < min(patience, remaining) else None
        if "tree" in spent and "beam" in spent:
            spent["tree"] /= _TREE_SHARE
        return min(spent, key=spent.__getitem__, default=None)

    def _turn(self, name: str) -> None:
        exact, beam = self._engines.get("exact"), self._engines.get("beam")
        if name == "beam" and isinstance(exact, ChanceSweep) and isinstance(beam, ChanceSweep):
            beam.share_steps(exact)
        try:
            seconds = _TURN * (_TREE_SHARE if name == "tree" and "beam" in self._running else 1)
            if self._running[name].advance(seconds):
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


def _guarded_from_underflow(found: Estimate, network: FlowNetwork, q: Sequence[float]) -> Estimate:
    """A product of tiny probabilities reads 0, though the network can fail."""
    possible = (event for event, chance in enumerate(q) if chance)
    if found.risk.high >= TOO_SMALL or max_flow(network, possible)[0] >= network.demand:
        return found
    return Estimate(Span(0.0, TOO_SMALL), [Conditional()] * len(found.given))
