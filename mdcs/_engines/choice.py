"""Running an engine, and what `auto` does: a race in which cheap measures give the head start.

The engines take turns on the same threads. The favourite gets most of the time, so a right guess
costs little and a wrong one is not fatal. `search` always takes part, because its finished orders
are an answer even if nobody wins.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from mdcs import _kernels
from mdcs._engines.cuts import MAX_VERTICES, CutsEngine
from mdcs._engines.diagram import DiagramEngine, TooWideError, sweep_steps
from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, ListedFamily, TupleFamily
from mdcs._engines.reference import ReferenceEngine
from mdcs._engines.search import SearchEngine
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits, MemoryLimitError, release_free_memory
from mdcs._model.flow_network import FlowNetwork

ENGINES: dict[str, type[Engine]] = {
    engine.name: engine for engine in (CutsEngine, DiagramEngine, SearchEngine, ReferenceEngine)
}

_FEW_CUTS = 3000
_COUNTABLE_VERTICES = 256  # beyond, even counting a few cuts is not cheap
_LOW_ORDER = 6
_MIDDLE_ORDER = 8  # from about here the diagram overtakes the search on sparse networks
_FIRST_TURN = 0.1
_ADVICE_AFTER = 5.0
_LONGEST_TURN = 2.0
_PATIENCE = 30.0  # seconds, for an answer that has to be listed and whose end is not in sight
_MOST_OF_THE_MEMORY = 0.8


class Outcome(NamedTuple):
    engine: str
    family: Family
    stopped_by: LimitError | None = None
    complete_to_order: int = 0


def run_engine(name: str, network: FlowNetwork, max_order: int | None, limits: Limits) -> Outcome:
    if name == "auto" and _kernels.for_network(network) is None:
        name = "reference"
    if not network.event_count:
        return Outcome("search" if name == "auto" else name, TupleFamily([]))
    shares = _shares(network, max_order) if name == "auto" else {name: 1.0}
    if name == "auto":
        shares = {
            each: share for each, share in shares.items() if not ENGINES[each].refusal(network)
        }
        shares = shares or {"reference": 1.0}
    race = _Race(network, max_order, shares, limits)
    try:
        return race.run()
    finally:
        for attempt in race.attempts.values():
            attempt.stop(patient=False)


def _shares(network: FlowNetwork, max_order: int | None) -> dict[str, float]:
    """Each engine's share of the time, the favourite first."""
    if max_order is not None and max_order <= _LOW_ORDER:
        return {"search": 1, "diagram": 0.2}
    search = 0.05 if max_order is None else 0.5
    if network.vertex_count > MAX_VERTICES:
        return {"search": 1, "diagram": 1}  # which drops out at once, and so brings the advice
    if not network.is_plain:  # a gadget for levels multiplies the cuts
        return {"diagram": 1, "search": search}
    if _has_few_cuts(network):
        return {"cuts": 1, "diagram": 0.15, "search": search}
    if max_order is not None and max_order <= _MIDDLE_ORDER:
        return {"search": 1, "diagram": 0.7, "cuts": 0.1}
    return {"diagram": 1, "cuts": 0.15, "search": search}


def _has_few_cuts(network: FlowNetwork) -> bool:
    return (
        network.vertex_count <= _COUNTABLE_VERTICES
        and CutsEngine(network, None, 1).count_cuts(_FEW_CUTS) <= _FEW_CUTS
    )


class _Race:
    def __init__(
        self, network: FlowNetwork, max_order: int | None, shares: dict[str, float], limits: Limits
    ) -> None:
        self._network, self._max_order = network, max_order
        self._shares, self._limits = dict(shares), limits
        self._wants_all = max_order is None and len(shares) > 1
        self.attempts = {name: self._attempt(name) for name in shares}
        self._crowded_out: list[str] = []  # engines that may fit once they have all the memory
        self._best_part: Outcome | None = None
        self._give_up_at = float("inf")
        self._has_advised = not self._wants_all

    def run(self) -> Outcome:
        try:
            while not (winner := self._turn()):
                self._advise()
            return self._won(winner)
        except LimitError as error:
            for name in list(self.attempts):
                self._withdraw(name)
            assert self._best_part
            return self._best_part._replace(stopped_by=error)

    def _attempt(self, name: str) -> Attempt[Engine]:
        engine = ENGINES[name](self._network, self._max_order, self._limits.jobs)
        return Attempt(engine, self._limits)

    def _turn(self) -> str | None:
        """Run the engine that is furthest behind its share. Returns its name if it has finished."""
        spent = {name: each.spent / self._shares[name] for name, each in self.attempts.items()}
        name = min(spent, key=spent.__getitem__)
        turn = min(max(_FIRST_TURN, spent[name] / 4) * self._shares[name], _LONGEST_TURN)
        try:
            return name if self.attempts[name].advance(turn) else None
        except TooWideError:
            self._withdraw(name)
            if not self.attempts:
                raise
            if self._wants_all:
                self._lower_hopes()
        except MemoryLimitError:
            self._make_room()
            if not self.attempts:
                raise
        return None

    def _make_room(self) -> None:
        """Take out the engine that holds the most memory, whichever one met the limit."""
        held = {name: attempt.memory for name, attempt in self.attempts.items()}
        name = max(held, key=held.__getitem__)
        if held[name] < _MOST_OF_THE_MEMORY * sum(held.values()):
            self._crowded_out.append(name)
        self._withdraw(name)
        if self._crowded_out and not self.attempts:
            name = self._crowded_out.pop(0)
            self.attempts[name] = self._attempt(name)
        elif self._wants_all and self.attempts.keys() == {"search"}:
            self._lower_hopes()

    def _withdraw(self, name: str) -> None:
        """Stop an engine. Keep its sets if they are complete to a higher order than any so far."""
        attempt = self.attempts.pop(name)
        attempt.stop()
        reached = attempt.engine.complete_to_order
        if (
            self._best_part is None
            or reached > self._best_part.complete_to_order
            or name == "search"
        ):
            self._best_part = Outcome(name, attempt.engine.partial(), None, reached)
        del attempt
        release_free_memory()

    def _lower_hopes(self) -> None:
        """With no diagram the answer has to be listed, which only a network of few cuts allows."""
        self._shares |= {"cuts": 1, "search": 1}
        if self._limits.time_limit is None:
            self._give_up_at = self._limits.elapsed + _PATIENCE

    def _advise(self) -> None:
        elapsed = self._limits.elapsed
        if not self._has_advised and elapsed > _ADVICE_AFTER:
            self._has_advised = True
            self._limits.notify("This may take long. --max-order K finds the small sets fast.")
        if elapsed < self._give_up_at or any(a.engine.sees_the_end for a in self.attempts.values()):
            return
        if not self._crowded_out:
            raise LimitError(
                f"No engine came near the whole answer in {elapsed:.0f} s. "
                "With --time-limit S they go on for that long."
            )
        for name in list(self.attempts):
            self._withdraw(name)
        name = self._crowded_out.pop(0)
        self.attempts[name] = self._attempt(name)
        self._give_up_at = elapsed + _PATIENCE

    def _won(self, name: str) -> Outcome:
        family = self.attempts[name].family
        assert family is not None
        # Who wins depends on timing. The order of the sets must not.
        if isinstance(family, ListedFamily) and "diagram" in self._shares:
            family.sequence_of_many = cache(partial(_diagram_sequence, self._network))
        return Outcome(name, family)


def _diagram_sequence(network: FlowNetwork) -> Sequence[int]:
    steps = sweep_steps(network, lambda: None)
    if steps is None:
        return range(network.event_count)
    return [event for step in steps for event in step.events]
