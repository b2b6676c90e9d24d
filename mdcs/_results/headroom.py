"""The largest factor by which the demand and all the loads could grow in the intact network.

A cut of capacity c, which also crosses loads of l in all, allows factors up to c / (d − l). The
least of these comes from Dinkelbach's method: try a factor, and take that of the cut in the way.
"""

from __future__ import annotations

from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

from mdcs._model.flow_network import NEVER_FAILS, SINK, Arc, FlowNetwork
from mdcs._model.problem import Problem
from mdcs._model.wiring import Wiring, minimum_cut
from mdcs._numbers import INFINITY, decimal_places, nearest_decimal, scaled, spelled, tidy

_DIGITS, _SHOWN_PLACES = 17, 4


def headroom(problem: Problem, demand: Decimal) -> Decimal:
    """Exact, except that a fraction with no finite decimal form is cut off after 17 digits."""
    wiring = Wiring(problem)
    amounts = {wire.capacity for wire in wiring.wires if wire.capacity.is_finite()} | {demand}
    places = decimal_places(amounts)
    units = {amount: scaled(amount, places) for amount in amounts}
    sizes = [units.get(wire.capacity) for wire in wiring.wires]

    # No cut of limited capacity allows as much as this.
    factor = beyond_all = Fraction(sum(filter(None, sizes)) + 1)
    while factor:
        wanted = units[demand] * factor.numerator
        arcs = []
        for index, ((tail, head, *_), size) in enumerate(zip(wiring.wires, sizes, strict=True)):
            times = factor.numerator if head == SINK else factor.denominator
            capacity = wanted if size is None else min(size * times, wanted)
            arcs.append(Arc(tail, head, capacity, False, index if head == SINK else NEVER_FAILS))
        flow, crossed = minimum_cut(FlowNetwork(wiring.vertex_count, (*arcs,), len(arcs), wanted))
        if flow == wanted:
            break
        loads = sum(sizes[index] or 0 for index in crossed)
        cut_capacity = (flow - loads * factor.numerator) // factor.denominator
        factor = Fraction(cut_capacity, units[demand] - loads)
    if factor == beyond_all:
        return INFINITY
    return cut_off(factor)


def cut_off(factor: Fraction) -> Decimal:
    """Never above the fraction, so that what falls short of 1 is not shown as 1."""
    number, is_exact = nearest_decimal(factor)
    return tidy(
        number if is_exact else Context(_DIGITS, ROUND_DOWN).divide(*factor.as_integer_ratio())
    )


def factor_text(factor: Decimal) -> str:
    """`5`, or `1.1947…` where digits are left off."""
    if not factor.is_finite():
        return "unlimited"
    whole, point, digits = spelled(factor).partition(".")
    return whole + point + digits[:_SHOWN_PLACES] + "…" * (len(digits) > _SHOWN_PLACES)
