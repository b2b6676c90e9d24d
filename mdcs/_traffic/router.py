"""Exact answers about a traffic matrix after any set of events."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mdcs._engines.run import Run
from mdcs._model.traffic_network import TrafficNetwork
from mdcs._traffic.program import Estimate, Program
from mdcs._traffic.scaling import BREAKS, FITS, UNDECIDED, Scale, new_carrier
from mdcs._traffic.witnesses import Flows, Lengths, Path, distances, paths_of

if TYPE_CHECKING:
    from mdcs._kernels.traffic.carrier import Carrier

_WHOLE = Fraction(1)
_ENOUGH = 1.002  # a share that leaves room to round the flows


class Share(NamedTuple):
    """The largest factor by which all the demands together can be multiplied and still fit."""

    value: Fraction | None  # None if there is no limit
    # Their metric inequality allows exactly this share. Distances run over all the arcs, failed
    # ones too. At a share of 0, every resource that has no capacity left has length 1.
    lengths: Lengths


class _State(NamedTuple):
    capacities: list[int | None]
    amounts: list[int]


class Router:
    """Whether the traffic fits after some events, how much of it does, and the proof.

    Events are numbers of `network.events`, in any order and of any number; of two that cap the same
    resource the lower wins. Amounts are in the network's integer units. Every answer rests on a
    routing or a metric inequality in integers or fractions, and a tie fits.

    The compiled repair answers nearly always, in well under a millisecond on a backbone. What it
    leaves open goes to HiGHS, and what floats cannot settle goes to the simplex method in
    fractions. A router serves one thread. `run` pauses or stops it, after which it is spent.
    `reduce_traffic(problem)` gives the network, and the user's terms for its numbers.
    """

    def __init__(self, network: TrafficNetwork, run: Run | None = None) -> None:
        self.network = network
        self._run = run or Run(1)
        self._scale = Scale(network)

    def fits(self, events: Collection[int] = ()) -> bool:
        """The quickest question. It learns from the cuts that it meets."""
        verdict = self._decider.decide(list(events)) if self._decider else UNDECIDED
        return self.consult(events)[0] if verdict == UNDECIDED else verdict == FITS

    def share(self, events: Collection[int] = ()) -> Share:
        """Exact, and above 1 where there is room to spare."""
        state = self._after(events)
        verdict, _ = self._try(state, _WHOLE)
        if verdict == BREAKS:
            bound = self._bound_of_cut(state)
        else:
            limited = [r for r, capacity in enumerate(state.capacities) if capacity is not None]
            bound = self._bound(state, dict.fromkeys(limited, 1))
        if bound.value is None:
            return Share(None, {})
        bound, is_reached = self._descend(state, bound)
        if not is_reached and (estimate := self._program.estimate(*state)):
            # The prices are nearly always those of a cut, which needs no solving in fractions.
            priced = self._bound(state, dict.fromkeys(estimate.lengths, 1))
            if priced.value is not None and priced.value <= estimate.share * (1 + 1e-6):
                bound, is_reached = self._descend(state, priced, self._proposal(state, estimate))
        if not is_reached:
            optimum = self._program.optimum(*state)
            bound = Share(optimum.share, optimum.lengths)
        if bound.value:
            return bound
        return Share(bound.value, {r: 1 for r, left in enumerate(state.capacities) if left == 0})

    def witness(self, events: Collection[int] = ()) -> list[Path] | Lengths:
        """A routing of all the traffic, or else lengths whose metric inequality is violated."""
        paths = self.routing(events)
        return self.share(events).lengths if paths is None else paths

    def routing(self, events: Collection[int] = (), share: Fraction = _WHOLE) -> list[Path] | None:
        """Paths that carry exactly this share of each demand, or None if it does not fit."""
        state = self._after(events)
        if not share or not any(state.amounts):
            return []
        verdict, factor = self._try(state, share)
        if verdict == UNDECIDED and self._prober and (estimate := self._program.estimate(*state)):
            verdict, factor = self._try(state, share, self._proposal(state, estimate))
        if verdict == BREAKS:
            return None
        if verdict == FITS and self._prober:
            flows: Flows = self._prober.flows()
        else:
            most = math.ceil(share * sum(state.amounts))
            limited = [most if each is None else each for each in state.capacities]
            best, flows, _ = self._program.optimum(limited, state.amounts)
            if best < share:
                return None
            factor = _WHOLE
        scaled = share * factor
        times = scaled.numerator if scaled.denominator == 1 else scaled
        paths = paths_of(self.network, flows, [amount * times for amount in state.amounts])
        return [path._replace(amount=path.amount / factor) for path in paths]

    def crossings(self, lengths: Lengths) -> list[tuple[int, int]]:
        """The demands whose distance under these lengths is above 0, each with that distance."""
        if self._prober and set(lengths.values()) <= {1}:
            return self._prober.crossings(sorted(lengths))
        # A demand that has no path at all counts as crossing once.
        found = (1 if each is None else each for each in distances(self.network, lengths))
        return [(demand, distance) for demand, distance in enumerate(found) if distance]

    def cut_off(self, events: Collection[int]) -> list[int]:
        """The demands that have no path left."""
        capacities, amounts = self._after(events)
        closed = {resource: 1 for resource, left in enumerate(capacities) if left == 0}
        return [demand for demand, _ in self.crossings(closed) if amounts[demand]]

    def loads(self) -> list[int]:
        """A guide to which resources are busy in the intact network, in no particular unit."""
        self._try(self._after(()), _WHOLE)
        return self._prober.loads() if self._prober else [0] * len(self.network.capacities)

    def consult(self, events: Collection[int]) -> tuple[bool, Sequence[float]]:
        """For a kernel that is stuck: whether the traffic fits, and flows to go on from, if any."""
        state = self._after(events)
        if not any(state.amounts):
            return True, ()
        proposal: Sequence[float] = ()
        if estimate := self._program.estimate(*state, _ENOUGH):
            proposal = self._proposal(state, estimate)
            if estimate.share < 1:
                bound = self._bound(state, estimate.lengths).value
                if bound is not None and bound < 1:
                    return False, ()
            if (verdict := self._try(state, _WHOLE, proposal)[0]) != UNDECIDED:
                return verdict == FITS, proposal
        limited = [sum(state.amounts) if each is None else each for each in state.capacities]
        return self._program.optimum(limited, state.amounts).share >= 1, proposal

    def carrier(self, order: Sequence[int]) -> Carrier | None:
        """A kernel that holds the intact network, and whose event i is event `order[i]`."""
        carrier = new_carrier(self.network, self._scale, self._run)
        if carrier:
            events = [self._scale.event(self.network.events[number]) for number in order]
            carrier.settle(events, lambda chosen: self.consult([order[e] for e in chosen]))
        return carrier

    def _descend(
        self, state: _State, bound: Share, proposal: Sequence[float] = ()
    ) -> tuple[Share, bool]:
        """Route as much as the bound allows, or take the cut in the way as the next bound."""
        while bound.value:
            verdict, _ = self._try(state, bound.value, proposal)
            if verdict != BREAKS:
                return bound, verdict == FITS
            lower = self._bound_of_cut(state)
            if lower.value is None or lower.value >= bound.value:
                return bound, False  # the kernel's capacities are clamped
            bound = lower
        return bound, True

    def _try(
        self, state: _State, share: Fraction, proposal: Sequence[float] = ()
    ) -> tuple[int, Fraction]:
        """The kernel's verdict on a share, and how many of its units make one of the network's."""
        if not self._prober:
            return UNDECIDED, _WHOLE
        factor = self._scale.pose(self._prober, *state, share)
        return self._prober.route(proposal), factor

    def _bound_of_cut(self, state: _State) -> Share:
        assert self._prober
        return self._bound(state, dict.fromkeys(self._prober.cut(), 1))

    def _bound(self, state: _State, lengths: Lengths) -> Share:
        capacities, amounts = state
        need = sum([amounts[demand] * distance for demand, distance in self.crossings(lengths)])
        if not need or any(capacities[resource] is None for resource in lengths):
            return Share(None, lengths)
        room = sum((capacities[resource] or 0) * length for resource, length in lengths.items())
        return Share(Fraction(room, need), lengths)

    def _proposal(self, state: _State, estimate: Estimate) -> Sequence[float]:
        """The estimate's flows, as parts of all the traffic that they carry."""
        carried = estimate.share * (sum(state.amounts) / self._scale.total)
        return [flow / carried for flow in estimate.flows] if carried > 0 else ()

    def _after(self, events: Collection[int]) -> _State:
        return _State(self.network.capacities_after(events), self.network.amounts_after(events))

    @cached_property
    def _decider(self) -> Carrier | None:
        return self.carrier(range(len(self.network.events)))

    @cached_property
    def _prober(self) -> Carrier | None:
        """Starts from the same plan each time, so its cuts do not depend on earlier questions."""
        return new_carrier(self.network, self._scale, self._run)

    @cached_property
    def _program(self) -> Program:
        return Program(self.network, self._run.checkpoint)
