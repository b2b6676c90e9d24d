"""The input of the paper's method: every minimal cut-set, by increasing capacity (section 2)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from mdcs._model.flow_network import NEVER_FAILS, SINK, SOURCE, FlowNetwork
from mdcs._model.shrinking import reachable


@dataclass(frozen=True)
class Cut:
    """A minimal cut-set C_k."""

    capacities: dict[int, int]  # φ(c) of each component that can fail
    fixed: int  # the capacity of the components that cannot

    def capacity(self, without: Iterable[int] = ()) -> int:
        """Φ(C_k \\ without)."""
        lost = sum(self.capacities.get(component, 0) for component in without)
        return self.fixed + sum(self.capacities.values()) - lost


def minimal_cuts(network: FlowNetwork, poll: Callable[[], None] = lambda: None) -> list[Cut]:
    """The cuts that failures can bring below the demand. Among equals, the shorter comes first."""
    cuts = _grow(network, poll)
    return sorted(cuts, key=lambda cut: (cut.capacity(), len(cut.capacities), [*cut.capacities]))


def _grow(network: FlowNetwork, poll: Callable[[], None]) -> Iterator[Cut]:
    """Grow the source side for as long as all that it borders on still reaches the sink.

    Every branch ends in a cut, so the delay is polynomial (Provan and Shier, 1996).
    """
    arcs = sorted(network.one_way_arcs(), key=lambda arc: arc.component)

    def closed(side: set[int], barred: set[int]) -> set[int] | None:
        sink_side = reachable([(a.head, a.tail) for a in arcs if a.tail not in side], SINK)
        if not barred <= sink_side:
            return None
        return reachable([(a.tail, a.head) for a in arcs if a.head not in sink_side], SOURCE)

    pending = [(closed({SOURCE}, {SINK}), {SINK})]
    while pending:
        poll()
        side, barred = pending.pop()
        if side is None:
            continue
        crossing = [arc for arc in arcs if arc.tail in side and arc.head not in side]
        fixed = sum(a.capacity for a in crossing if a.component == NEVER_FAILS and a.head in barred)
        if fixed >= network.demand:
            continue
        undecided = next((arc.head for arc in crossing if arc.head not in barred), None)
        if undecided is None:
            yield Cut({a.component: a.capacity for a in crossing if a.component >= 0}, fixed)
        else:
            pending.append((side, barred | {undecided}))
            pending.append((closed(side | {undecided}, barred), barred))
