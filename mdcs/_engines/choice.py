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
from mdcs._engines.diagram import DiagramEngine, TooWideError
from mdcs._engines.engine import Engine
from mdcs._engines.family import Family, ListedFamily, TupleFamily
from mdcs._engines.reference import ReferenceEngine
from mdcs._engines.search import SearchEngine
from mdcs._engines.supervisor import Attempt
from mdcs._engines.sweep_order import sweep_order
from mdcs._errors import LimitError
from mdcs._limits import Limits, MemoryLimitError
from mdcs._model.flow_network import NEVER_FAILS, FlowNetwork

ENGINES: dict[str, type[Engine]] = {
    engine.name: engine for engine in (CutsEngine, DiagramEngine, SearchEngine, ReferenceEngine)
}

_FEW_CUTS = 3000
_COUNTABLE_VERTICES = 256  # beyond, even counting a few cuts is not cheap
_DENSE_NODES = 30  # with more nodes, a network too wide for the diagram has far too many cuts
_LOW_ORDER = 6
_MIDDLE_ORDER = 8  # from about here the diagram overtakes the search on sparse networks
_FIRST_TURN = 0.1
_ADVICE_AFTER = 5.0
_HOPELESS_SECONDS = 10.0


class Outcome(NamedTuple):
    engine: str
    family: Family
    stopped_by: LimitError | None = None
    complete_to_order: int = 0


def run_engine(name: str, network: FlowNetwork, max_order: int | None, limits: Limits) -> Outcome:
    if name == "auto" and _kernels.for_network(network) is None:
        name = "reference"
    if not network.component_count:
        return Outcome("search" if name == "auto" else name, TupleFamily([]))
    shares = _shares(network, max_order) if name == "auto" else {name: 1.0}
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
        self.attempts = {
            name: Attempt(ENGINES[name](network, max_order, limits.jobs), limits) for name in shares
        }
        self._network, self._shares, self._limits = network, shares, limits
        self._wants_all = max_order is None and len(shares) > 1

    def run(self) -> Outcome:
        has_advised = False
        try:
            while len(self.attempts) > 1:
                spent = {
                    name: each.spent / self._shares[name] for name, each in self.attempts.items()
                }
                name = min(spent, key=spent.__getitem__)
                try:
                    turn = max(_FIRST_TURN, spent[name] / 4) * self._shares[name]
                    if self.attempts[name].advance(turn):
                        return self._won(name)
                except MemoryLimitError as error:
                    self._retire(error)
                if self._wants_all and not has_advised and self._limits.elapsed > _ADVICE_AFTER:
                    has_advised = True
                    self._limits.notify(
                        "This may take long. --max-order K finds the small sets fast."
                    )
            return self._last_one()
        except LimitError as error:
            for attempt in self.attempts.values():
                attempt.stop()
            engine = (self.attempts.get("search") or next(iter(self.attempts.values()))).engine
            return Outcome(engine.name, engine.partial(), error, engine.complete_to_order)

    def _retire(self, error: MemoryLimitError) -> None:
        """Take out an engine that cannot finish: for memory, the least favoured that needs much."""
        if isinstance(error, TooWideError):
            names = ["diagram"]
            nodes = self._network.vertex_count - len(self._network.inlet_of)
            if nodes > _DENSE_NODES and self._shares.get("cuts", 1) < 1:
                names.append("cuts")
        else:
            names = [min(self.attempts.keys() - {"search"}, key=self._shares.__getitem__)]
        for name in self.attempts.keys() & names:
            self.attempts.pop(name).stop()

    def _last_one(self) -> Outcome:
        ((name, attempt),) = self.attempts.items()
        patience = float("inf")
        if self._wants_all:
            if self._limits.time_limit is None:
                patience = _HOPELESS_SECONDS
            self._limits.notify(
                "This network is too large for the whole answer. Finding the smallest sets for up "
                f"to {self._limits.time_limit or patience:g} s; --max-order K asks for just those."
            )
        if not attempt.advance(patience):
            raise LimitError("No engine can list all the sets of this network.")
        return self._won(name)

    def _won(self, name: str) -> Outcome:
        family = self.attempts[name].family
        assert family is not None
        # Who wins depends on timing. The order of the sets must not.
        if isinstance(family, ListedFamily) and "diagram" in self._shares:
            family.sequence_of_many = cache(partial(_diagram_sequence, self._network))
        return Outcome(name, family)


def _diagram_sequence(network: FlowNetwork) -> Sequence[int]:
    sweep = sweep_order(network, lambda: None)
    if sweep is None:
        return range(network.component_count)
    return [component for component in sweep.components if component != NEVER_FAILS]
