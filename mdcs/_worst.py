"""The most that k failures can cost.

The worst k events need not be a minimal set, but they hold one for every demand above the flow that
they leave. So the demand is lowered to the flow of the worst set known, until no set is left.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple

from mdcs._engines.family import TupleFamily
from mdcs._errors import LimitError, require_count, warn
from mdcs._limits import Limits, Progress
from mdcs._model.problem import (
    NO_FLOW,
    Problem,
    require_problem,
    system_of,
    traffic_of,
    with_system,
)
from mdcs._model.reduction import reduce_problem
from mdcs._model.system import Component, Event
from mdcs._model.traffic_network import reduce_traffic
from mdcs._model.wiring import loaded_sinks
from mdcs._numbers import EXACT, counted, tidy
from mdcs._results import naming
from mdcs._results.cut_sets import listing_of
from mdcs._results.headroom import cut_off
from mdcs._results.listing import Listing
from mdcs._solving import solve_or_stop
from mdcs._text import aligned, printable

DEFAULT_ORDER = 2
_SETS_A_ROUND = 50_000  # any one would do; the worst of many saves rounds
_ROWS_A_BLOCK = 256


class Loss(NamedTuple):
    order: int
    events: list[Event]  # fewer than the order, if more failures would add nothing
    residual_flow: Decimal  # up to the demand
    shortfall: Decimal
    short_sinks: list[str]
    share: Fraction | None = None  # of a traffic matrix, up to 1. It has no flow and no shortfall.
    cut_off: Decimal = Decimal(0)  # the traffic that has no path left
    is_most: bool = True  # false if another set may cut more off


def worst(
    problem: Problem,
    max_order: int | None = None,
    *,
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """For each order, the most that so many failures can cost, whether or not they are minimal.

    Parameters
    ----------
    problem
        What `define_problem` returned.
    max_order
        The last order; by default the problem's, or else 2.
    jobs, time_limit, max_memory, progress
        As in `solve`.

    Returns
    -------
    list of dict
        The rows of ``mdcs worst``: the ``order``, the exact ``shortfall`` and ``residual_flow``,
        and the ``components`` and ``names`` of one set that costs so much. The set is smaller than
        its order if more failures add nothing. ``levels`` and ``short_sinks`` are as in `solve`.
        A traffic matrix has the smallest ``routable_share``, up to 1, in place of the two amounts.
        At a share of 0, the set is the one with the most traffic ``cut_off``.

    Raises
    ------
    LimitError
        If a limit stops the run. Its ``partial`` holds the rows of the finished orders.

    Examples
    --------
    >>> import mdcs
    >>> problem = mdcs.define_problem(mdcs.read_network("examples/malinowski.csv"), "s", "t", 10)
    >>> [int(row["shortfall"]) for row in mdcs.worst(problem)]
    [1, 10]
    """
    require_problem(problem)
    require_count("--max-order", max_order)
    limits = Limits(jobs, time_limit, max_memory, progress)
    order = max_order or problem.max_order or DEFAULT_ORDER
    losses, stopped_by = worst_or_stop(problem, order, limits)
    warn(loss_notes(losses))
    if stopped_by:
        raise LimitError(str(stopped_by), loss_rows(problem, losses))
    return loss_rows(problem, losses)


def worst_or_stop(
    problem: Problem, max_order: int, limits: Limits
) -> tuple[list[Loss], LimitError | None]:
    """The losses of all the orders, or of those that were finished and the reason."""
    losses: list[Loss] = []
    try:
        with limits.enforced():
            hunt = _TrafficHunt(problem, limits) if traffic_of(problem) else _Hunt(problem, limits)
        for order in range(1, min(max_order, len(system_of(problem).failing) or 1) + 1):
            losses.append(hunt.worst_of(order))
            if isinstance(hunt, _TrafficHunt) and hunt.stopped_by:
                raise hunt.stopped_by
    except LimitError as error:
        reason = str(error).partition(". ")[0].rstrip(".")  # without the advice for `solve`
        what = "shares" if traffic_of(problem) else "losses"
        done = f"The {what} up to order {len(losses)} are exact" if losses else "No order is done"
        return losses, LimitError(f"{reason}. {done}; raise the limit for more.")
    return losses, None


class _Hunt:
    """Keeps the worst set known, from one order to the next."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        components = tuple(map(_at_its_lowest, system_of(problem).components))
        self._problem, self._limits = with_system(problem, components=components), limits
        reduction = reduce_problem(self._problem)
        self._listing = Listing(self._problem, reduction, TupleFamily([]), "", None)
        self._number = {event.component.id: index for index, event in enumerate(reduction.events)}
        self._members: Sequence[int] = ()
        self._flow = problem.demand
        self._enough = reduction.amount(reduction.network.demand)  # the flow if none is lost

    def worst_of(self, order: int) -> Loss:
        self._extend(order)
        while self._flow and self._find_worse(order):
            self._extend(order)
        listing, members = self._listing, self._needed()
        events = [listing.events[member] for member in members]
        sinks = listing.short_sinks_of(members) if members else []
        return Loss(order, events, self._flow, listing.shortfall(self._flow), sinks)

    def _extend(self, order: int) -> None:
        """Add the worst single event while that helps: the lower the demand, the fewer the sets."""
        while self._flow and len(self._members) < order:
            others = (event for event in self._number.values() if event not in self._members)
            if not self._take_worst(len(self._members) + 1, [(*self._members, e) for e in others]):
                return

    def _find_worse(self, order: int) -> bool:
        lowered = replace(self._problem, demand=self._flow, max_order=order)
        cut_sets, stopped_by = solve_or_stop(lowered, "auto", self._limits)
        if stopped_by:
            raise stopped_by
        found = listing_of(cut_sets)
        number = [self._number[event.component.id] for event in found.events]
        for size, block in found.blocks(_SETS_A_ROUND):
            self._take_worst(size, zip(*[map(number.__getitem__, block)] * size, strict=True))
        return bool(cut_sets)

    def _take_worst(self, size: int, sets: Iterable[Sequence[int]]) -> bool:
        before = self._flow
        for flow, members in self._flows(size, sets):
            if flow < self._flow and flow != self._enough:
                self._flow, self._members = flow, members
        return self._flow < before

    def _flows(
        self, size: int, sets: Iterable[Sequence[int]]
    ) -> Iterator[tuple[Decimal, Sequence[int]]]:
        rest = iter(sets)
        while rows := list(islice(rest, _ROWS_A_BLOCK)):
            self._limits.poll(f"trying sets of order {size}")
            block = memoryview(array("i", chain.from_iterable(rows)))
            yield from zip(self._listing.residual_flows(block, size), rows, strict=True)

    def _needed(self) -> list[int]:
        """The members, less any that a later one has made idle."""
        members = sorted(self._members)
        for member in members.copy():
            rest = [other for other in members if other != member]
            if rest and self._listing.residual_flow(rest) == self._flow:
                members = rest
        return members


class _TrafficHunt:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        from mdcs._traffic.hunt import ShareHunt

        reduction = reduce_traffic(problem)
        self._events, self._hunt = reduction.events, ShareHunt(reduction.network, limits)
        self._unit = reduction.unit

    @property
    def stopped_by(self) -> LimitError | None:
        return self._hunt.stopped_by

    def worst_of(self, order: int) -> Loss:
        self._hunt.reach(order)
        events = [self._events[member] for member in sorted(self._hunt.members)]
        lost = tidy(EXACT.multiply(self._hunt.cut_off, self._unit))
        return Loss(order, events, NO_FLOW, NO_FLOW, [], self._hunt.share, lost, self._hunt.is_most)


def _at_its_lowest(part: Component) -> Component:
    """A milder level never costs more."""
    return part._replace(levels=tuple(level for level in part.levels[-1:] if level.capacity))


def loss_rows(problem: Problem, losses: Iterable[Loss]) -> list[dict[str, Any]]:
    system = system_of(problem)
    names_sinks = not traffic_of(problem) and bool(loaded_sinks(problem))
    return [
        {
            "order": order,
            **(
                {"shortfall": shortfall, "residual_flow": flow}
                if share is None
                else {"shortfall": None, "residual_flow": None, "routable_share": cut_off(share)}
            ),
            **({} if share is None else {"cut_off": lost}),
            "components": [event.component.id for event in events],
            **(
                {"levels": {e.component.id: e.capacity for e in events if e.capacity}}
                if system.has_levels
                else {}
            ),
            "names": [naming.name_of(system, event) for event in events],
            **({"short_sinks": sinks} if names_sinks else {}),
        }
        for order, events, flow, shortfall, sinks, share, lost, _ in losses
    ]


def loss_notes(losses: Iterable[Loss]) -> list[str]:
    return [
        f"Not all sets of order {loss.order} were weighed, so another may cut more traffic off."
        for loss in losses
        if not loss.is_most
    ]


def losses_text(problem: Problem, losses: Sequence[Loss]) -> str:
    if not losses:
        return ""
    system = system_of(problem)
    rows = [
        (
            loss.order,
            loss.shortfall if loss.share is None else _percent(loss.share),
            ", ".join(naming.name_of(system, event) for event in loss.events)
            + naming.leaving_short(system, loss.short_sinks)
            + f"; cuts off {naming.with_unit(system, loss.cut_off)}" * bool(loss.cut_off)
            or None,
        )
        for loss in losses
    ]
    demand = printable(naming.with_unit(system, problem.demand))
    headline = f"The most that up to {counted(len(losses), 'failure')} can cost of {demand}."
    title = naming.heading(system, "shortfall")
    if traffic_of(problem):
        failures, title = counted(len(losses), "failure"), "routable share"
        headline = f"The least that fits after up to {failures}, of {demand} in all (any routing)."
    table = aligned(("order", title, "components"), rows)
    return "\n".join([headline, "", *table]) + "\n"


def _percent(share: Fraction) -> str:
    """Rounded down, so that what does not fit never shows as 100%."""
    whole, hundredths = divmod(int(share * 10_000), 100)
    return f"{whole}.{hundredths:02}%" if share else "0%"
