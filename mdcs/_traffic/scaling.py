"""From amounts of any size to the kernel's 64-bit integers.

Small amounts are multiplied, so that a demand can be split evenly. Long decimals are rounded
against the verdict: a routing that fits the rounded amounts fits the true ones, and the kernel
allows for the rounding before it believes a cut. What falls between is left to the linear program.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from mdcs._engines.run import Run
from mdcs._model.traffic_network import Loss, TrafficNetwork

if TYPE_CHECKING:
    from mdcs._kernels.traffic.carrier import Carrier

BREAKS, FITS, UNDECIDED = range(3)  # the kernel's verdicts

_WHOLE = Fraction(1)
_DIVISIBLE = (720720, 5040, 60, 12, 2, 1)


class Scale:
    def __init__(self, network: TrafficNetwork) -> None:
        amounts = network.amounts_after(())
        self.total = sum(amounts)
        self._step = math.gcd(*amounts)
        # So that no sum over a cut overflows, of capacities or of demands times distances.
        self._largest_total = (1 << 59) // max(len(network.capacities), network.vertex_count, 1)

    def pose(
        self,
        carrier: Carrier,
        capacities: Sequence[int | None],
        amounts: Sequence[int],
        share: Fraction,
    ) -> Fraction:
        """Give the kernel a share of these amounts. Returns the factor of the capacities."""
        factor, ample, is_rounded = self._factor(share)
        up, down = factor.as_integer_ratio()
        posed = [ample if c is None else min(c * up // down, ample) for c in capacities]
        up, down = (factor * share).as_integer_ratio()
        carrier.pose(posed, [-(-amount * up // down) for amount in amounts], is_rounded)
        return factor

    def event(self, event: Loss) -> Loss:
        factor, ample, _ = self._factor(_WHOLE)
        return event._replace(capacity=min(math.floor(event.capacity * factor), ample))

    def _factor(self, share: Fraction) -> tuple[Fraction, int, bool]:
        """The factor, a capacity that is as good as any larger one, and whether it rounds."""
        total = self.total * share
        factor = Fraction((self._step * share).denominator)
        room = self._largest_total / (total * factor)
        is_rounded = room < 1
        factor *= room if is_rounded else next(each for each in _DIVISIBLE if each <= room)
        return factor, 2 * math.ceil(total * factor), is_rounded


@cache
def is_compiled() -> bool:
    return all(find_spec(f"mdcs._kernels.{name}") for name in ("traffic.carrier", "common.worker"))


def new_carrier(network: TrafficNetwork, scale: Scale, run: Run) -> Carrier | None:
    """None without the kernels, and where there is no traffic, or some of it has no path."""
    if not is_compiled() or not network.demands:
        return None
    from mdcs._kernels.traffic.carrier import Carrier

    carrier = Carrier(network, run)
    scale.pose(carrier, network.capacities, network.amounts_after(()), _WHOLE)
    return carrier if carrier.prepare() else None
