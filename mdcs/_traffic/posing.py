"""From a network and its demands to a traffic problem."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

from mdcs._errors import InfeasibleDemandError, InputError, listed, quoted
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Network
from mdcs._model.posing import system_for_traffic
from mdcs._model.problem import NO_FLOW, Demand, Outage, Problem, Traffic, outage_of
from mdcs._model.traffic_network import reduce_traffic
from mdcs._numbers import EXACT, spelled, tidy, total
from mdcs._traffic.router import Router

DEFAULT_ORDER = 2
_ADVISED_DIGITS = 4


def pose_traffic(
    network: Network,
    demands: Sequence[Demand],
    assumptions: Assumptions,
    duplex: bool,
    skips_failed_ends: bool,
) -> Problem:
    """The problem, whether or not the intact network carries its traffic."""
    if any(role in network._account.used for role in ("terminal supply", "terminal load")):
        raise InputError("--traffic takes the place of --terminals. Leave that out.")
    factor = assumptions.load_factor
    scaled = tuple(d._replace(amount=tidy(EXACT.multiply(d.amount, factor))) for d in demands)
    ends = {end for demand in demands for end in demand[:2]}
    zones = [n for n, node in network._nodes.items() if not node.carries_through and n in ends]
    system, out, notes = system_for_traffic(network, zones, assumptions)
    if duplex and all(part.directed for part in system.components if not part.is_node):
        notes.append("--duplex changes nothing, as every link is directed.")
    return Problem(
        name=network.name,
        demand=tidy(total(demand.amount for demand in scaled)),
        max_flow=NO_FLOW,
        max_order=assumptions.max_order or DEFAULT_ORDER,
        _system=system,
        _requirement=Traffic(scaled, duplex, skips_failed_ends, tuple(zones)),
        _notes=(*network._account.notes, *notes),
        _outage=Outage(out, NO_FLOW) if out else None,
    )


def require_room(problem: Problem, scale: Decimal = Decimal(1)) -> None:
    """Refuse traffic that the intact network cannot carry. `scale` is what it was multiplied by."""
    if reason := why_no_room(problem, scale):
        raise InfeasibleDemandError(reason)


def why_no_room(problem: Problem, scale: Decimal) -> str | None:
    reduction = reduce_traffic(problem)
    router = Router(reduction.network)
    if router.fits():
        return None
    share, lengths = router.share()
    assert share is not None
    outage = outage_of(problem)
    where = f"the network without {listed(outage.ids)}" if outage else "the intact network"
    if not share:
        source, sink, _ = reduction.demands[router.crossings(lengths)[0][0]]
        return (
            f"None of the traffic matrix fits {where}: nothing leads from {quoted(source)} to "
            f"{quoted(sink)}. Check the directions and the capacities."
        )
    tight = dict.fromkeys(reduction.components[resource].id for resource in sorted(lengths))
    return (
        f"Only {_at_most(share * 100)}% of the traffic matrix fits {where}, held back by "
        f"{listed(tight, 4)}. Pass --scale {_at_most(share * Fraction(scale))} or less."
    )


def _at_most(number: Fraction) -> str:
    return spelled(Context(_ADVISED_DIGITS, ROUND_DOWN).divide(*number.as_integer_ratio()))
