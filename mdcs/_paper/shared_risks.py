"""Minimal sets of events where Theorem 2 does not hold, from the cuts and the definition alone.

A group's effect on a cut depends on what else has failed, so the effects do not add, and the
paper's lemmas cannot tell a minimal set. A maximum flow for each member can.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mdcs._model.flow_network import FlowNetwork, max_flow
from mdcs._paper.minimal_cuts import Cut
from mdcs._paper.observer import Subset


def minimal_event_sets(
    network: FlowNetwork, cuts: Sequence[Cut], max_order: int, poll: Callable[[], None]
) -> Iterator[Subset]:
    seen: set[Subset] = set()
    for cut in cuts:
        for events in _breaking(network, cut, max_order, poll):
            if events not in seen:
                seen.add(events)
                if all(
                    max_flow(network, each)[0] >= network.demand for each in _eased(network, events)
                ):
                    yield events


def _breaking(
    network: FlowNetwork, cut: Cut, max_order: int, poll: Callable[[], None]
) -> Iterator[Subset]:
    """The sets that bring this cut below d with their last event, and not before it."""
    events = network.events
    touching = [e for e, event in enumerate(events) if cut.capacities.keys() & event.components]
    pending: list[Subset] = [()]
    while pending:
        poll()
        chosen = pending.pop()
        caps = network.caps(chosen)
        if cut.fixed + sum(caps.get(c, top) for c, top in cut.capacities.items()) < network.demand:
            yield chosen
        elif len(chosen) < max_order:
            last = events[chosen[-1]].owner if chosen else -1
            pending += [(*chosen, e) for e in touching if events[e].owner > last]


def _eased(network: FlowNetwork, events: Subset) -> Iterator[list[int]]:
    """The set with each member in turn one level higher."""
    for event in events:
        others = [other for other in events if other != event]
        has_milder = event and network.events[event - 1].owner == network.events[event].owner
        yield [*others, event - 1] if has_milder else others
