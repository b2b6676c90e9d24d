"""The barriers to a traffic matrix: metric inequalities, of which cuts are the simplest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mdcs._errors import InputError, quoted
from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.needs import Barrier, Failures, margin
from mdcs._model.problem import traffic_of
from mdcs._model.traffic_network import TrafficNetwork, reduce_traffic
from mdcs._traffic.router import Router
from mdcs._traffic.witnesses import Lengths


class Metrics:
    """Distances run over all that could be built, so an inequality holds for every plan."""

    def __init__(self, catalogue: Catalogue) -> None:
        _require_fixed_demands(catalogue)
        reduction = reduce_traffic(catalogue.largest)
        self._catalogue, plain = catalogue, reduction.network
        self._names = [part.id for part in reduction.components]
        # An owner's last event is its lowest level.
        lowest = {
            event.component.id: loss
            for event, loss in zip(reduction.events, plain.events, strict=True)
        }
        self._events = {name: number for number, name in enumerate(lowest)}
        self._network = replace(
            plain,
            demands=tuple(
                trip._replace(amount=catalogue.units(demand.amount))
                for trip, demand in zip(plain.demands, reduction.demands, strict=True)
            ),
            events=tuple(loss._replace(capacity=catalogue.floor[n]) for n, loss in lowest.items()),
        )

    def broken(
        self, choice: Choice, sets: Sequence[Failures]
    ) -> Iterator[tuple[Failures, Barrier]]:
        """For each set that breaks the traffic, the inequality that it misses by most, or cuts."""
        capacities = tuple(self._catalogue.capacity(name, choice) for name in self._names)
        network = replace(self._network, capacities=capacities)
        router = Router(network)
        for failed in sets:
            events = [self._events[name] for name in failed if name in self._events]
            if router.fits(events):
                continue
            amounts = network.amounts_after(events)
            for lengths in list(_severed(network, events)) or [router.share(events).lengths]:
                by_name: Counter[str] = Counter()
                for resource, length in lengths.items():
                    by_name[self._names[resource]] += length
                least = sum(amounts[d] * distance for d, distance in router.crossings(lengths))
                barrier = Barrier(by_name, least)
                assert margin(self._catalogue, barrier, failed, choice) < 0
                yield failed, barrier


def _severed(network: TrafficNetwork, events: Sequence[int]) -> Iterator[Lengths]:
    """The cut round each part of the network from which some demand has no way out."""
    capacities, amounts = network.capacities_after(events), network.amounts_after(events)
    onward: dict[int, list[int]] = {}
    for tail, head, resource in network.arcs:
        if capacities[resource]:
            onward.setdefault(tail, []).append(head)
    parts: list[set[int]] = []
    for source, numbers in network.demands_from.items():
        reached, stack = {source}, [source]
        while stack:
            fresh = set(onward.get(stack.pop(), ())) - reached
            reached |= fresh
            stack += fresh
        is_cut_off = any(amounts[n] and network.demands[n].sink not in reached for n in numbers)
        if is_cut_off and reached not in parts:
            parts.append(reached)
            yield {
                r: 1 for tail, head, r in network.arcs if tail in reached and head not in reached
            }


def _require_fixed_demands(catalogue: Catalogue) -> None:
    traffic = traffic_of(catalogue.problem)
    assert traffic
    for option in catalogue.options if traffic.skips_failed_ends else ():
        is_node = option.capacity is not None and catalogue.parts[option.id].is_node
        if is_node and not catalogue.base[option.id]:
            raise InputError(
                f"{option.origin}: with --skip-failed-ends, opening {quoted(option.id)} would "
                "bring back its demands. Give it a capacity above 0, or delete the row."
            )
