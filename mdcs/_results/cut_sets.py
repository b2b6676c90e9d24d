"""The answer to a problem, in the user's own terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from mdcs._engines.family import Family
from mdcs._errors import InputError, require_count
from mdcs._files import FilePath
from mdcs._limits import Limits
from mdcs._model.problem import Problem, no_traffic, require_problem, system_of, traffic_of
from mdcs._model.reduction import Reduction
from mdcs._model.traffic_network import TrafficReduction
from mdcs._numbers import counted
from mdcs._results import diagram_file
from mdcs._results.listing import Listing, rows_of
from mdcs._results.naming import heading, node_name, some
from mdcs._results.saving import save
from mdcs._results.statement import Statement

if TYPE_CHECKING:
    from mdcs._results.traffic_listing import TrafficListing

_NOTEBOOK_ROWS = 20


class CutSet(frozenset[Hashable]):
    """One minimal d-cut-set: a frozen set of the graph's edges and nodes, or of a file's ids.

    A member that keeps some capacity is a pair: its edge or else its id, and its level.
    """

    __slots__ = ("_listing", "_members")
    _listing: Listing
    _members: Sequence[int]

    @classmethod
    def _of(cls, listing: Listing, members: Sequence[int]) -> Self:
        self = cls(listing.events[member].key for member in members)
        self._listing, self._members = listing, members
        return self

    @property
    def components(self) -> tuple[str, ...]:
        """The components' ids, in the network's order."""
        return tuple(self._listing.events[member].component.id for member in self._members)

    @property
    def levels(self) -> dict[str, Decimal]:
        """By id, the capacity of each member that keeps some."""
        events = (self._listing.events[member] for member in self._members)
        return {event.component.id: event.capacity for event in events if event.capacity}

    @property
    def residual_flow(self) -> Decimal:
        """The maximum flow that is left when these components have failed."""
        return self._listing.residual_flow(self._members)

    @property
    def shortfall(self) -> Decimal:
        """By how much the residual flow misses the demand."""
        return self._listing.shortfall(self.residual_flow)

    @property
    def short_sinks(self) -> tuple[str, ...]:
        """Of several sinks, those that some maximum flow leaves short of their stated load."""
        return tuple(self._listing.short_sinks_of(self._members))

    @property
    def routable_share(self) -> Fraction:
        """The largest share of the demand, or of every demand of a matrix, that still fits."""
        if traffic_of(self._listing.problem):
            return _for_traffic(self._listing).jam(self._members).share
        return Fraction(self.residual_flow) / Fraction(self._listing.problem.demand)

    @property
    def bottleneck(self) -> tuple[str, ...]:
        """For a traffic matrix: the ids of what holds the share down. None do if it is 0."""
        return tuple(part.id for part in _for_traffic(self._listing).jam(self._members).bottleneck)

    @property
    def crossing_demands(self) -> tuple[tuple[str, str], ...]:
        """For a traffic matrix: the pairs that cannot avoid the bottleneck, or are cut off."""
        listing = _for_traffic(self._listing)
        return tuple(demand[:2] for demand in listing.demands_of(listing.jam(self._members)))

    def __repr__(self) -> str:
        events = self._listing.events
        return f"CutSet({{{', '.join(repr(events[member].key) for member in self._members)}}})"

    def __reduce__(self) -> tuple[Any, ...]:
        # The engine's tables cannot travel, so a copy is a plain set.
        return frozenset, (tuple(self),)


class CutSets:
    """The minimal d-cut-sets of a problem. Iteration is lazy, smallest first, and repeatable.

    Attributes
    ----------
    problem : Problem
    engine : str
        The engine that answered.
    count_by_order : dict
        The number of sets of each size that has any.
    complete : bool
        Whether nothing up to the problem's ``max_order`` is missing.
    complete_to_order : int or None
        For an incomplete answer, the order up to which nothing is missing.
    """

    def __init__(
        self,
        problem: Problem,
        reduction: Reduction | TrafficReduction,
        family: Family,
        engine: str,
        complete_to_order: int | None = None,
    ) -> None:
        self.problem = problem
        self.engine = engine
        self.count_by_order = dict(family.counts)
        self.complete = complete_to_order is None
        self.complete_to_order = complete_to_order
        self._reduction = reduction
        self._family = family
        self._stated: Statement | None = None  # by the file that this was read from

    @property
    def count(self) -> int:
        """The number of sets. ``len`` is not offered, since it is limited to 64 bits."""
        return sum(self.count_by_order.values())

    def __bool__(self) -> bool:
        return bool(self.count_by_order)

    def __iter__(self) -> Iterator[CutSet]:
        listing = self._listing
        return (CutSet._of(listing, members) for members in listing.rows())

    def to_rows(self, limit: int | None = None) -> list[dict[str, Any]]:
        """One dictionary a set, as ``pandas.DataFrame`` takes them."""
        require_count("--limit", limit, least=0)
        listing, has_levels = self._listing, system_of(self.problem).has_levels
        if traffic_of(self.problem):
            return _for_traffic(listing).to_rows(limit)
        rows = []
        for order, block in listing.blocks(limit):
            flows, sinks = listing.residual_flows(block, order), listing.short_sinks(block, order)
            for members, flow, short in zip(rows_of(block, order), flows, sinks, strict=True):
                cut_set = CutSet._of(listing, members)
                rows.append(
                    {
                        "order": order,
                        "components": list(cut_set.components),
                        **({"levels": cut_set.levels} if has_levels else {}),
                        "residual_flow": flow,
                        "shortfall": listing.shortfall(flow),
                        "names": [listing.names[member] for member in members],
                        **({"short_sinks": list(short)} if listing.shortage else {}),
                    }
                )
        return rows

    def write(
        self,
        file: FilePath | BinaryIO,
        format: str = "json",
        *,
        limit: int | None = None,
        residual_flow: bool = False,
        vectors: bool = False,
        sort: str = "file",
    ) -> None:
        """Save the sets as ``json``, ``jsonl``, ``csv`` or ``table``. A file is replaced whole.

        ``jsonl`` and ``csv`` hold residual flows only on request; the others always do. `vectors`
        adds every component's capacity. ``sort="shortfall"`` puts an order's largest loss first.
        ``diagram`` saves all the sets without listing them, for `read_result` and `verify`.
        """
        if format == diagram_file.FORMAT:
            diagram_file.require_whole(limit, residual_flow, vectors, sort)
            diagram_file.save_diagram(self._listing, file, Limits())
        else:
            save(self._listing, file, format, limit, residual_flow, Limits(), vectors, sort)

    def __repr__(self) -> str:
        state = "" if self.complete else ", incomplete"
        return f"<CutSets: {counted(self.count, 'minimal d-cut-set')}{state}>"

    def _repr_html_(self) -> str:
        from mdcs._results.notebook import html_table

        system = system_of(self.problem)
        rows = []
        for row in self.to_rows(_NOTEBOOK_ROWS):
            cells = {"order": row["order"], "components": ", ".join(row["names"])}
            if "routable_share" in row:
                cells |= {
                    "routable_share": row["routable_share"],
                    "bottleneck": some(row["bottleneck"]),
                }
            else:
                cells |= {heading(system, key): row[key] for key in ("residual_flow", "shortfall")}
            if "short_sinks" in row:
                cells["short_sinks"] = some([node_name(system, s) for s in row["short_sinks"]])
            rows.append(cells)
        shown = f" The first {len(rows)} are shown." if len(rows) < self.count else ""
        return html_table(self._listing.headline() + shown, rows)

    @cached_property
    def _listing(self) -> Listing:
        rest = self._family, self.engine, self.complete_to_order
        if isinstance(self._reduction, Reduction):
            return Listing(self.problem, self._reduction, *rest)
        from mdcs._results.traffic_listing import TrafficListing

        return TrafficListing(self.problem, self._reduction, *rest)


def require_answer(given: object) -> None:
    if not isinstance(given, CutSets):
        raise InputError(f"A {type(given).__name__} is no answer. Pass what mdcs.solve returns.")


def problem_of(subject: Problem | CutSets) -> Problem:
    problem = subject.problem if isinstance(subject, CutSets) else subject
    require_problem(problem)
    return problem


def listing_of(cut_sets: CutSets, takes_traffic: bool = False) -> Listing:
    """The answer as the rest of the package reads it. A traffic matrix has a `TrafficListing`."""
    require_answer(cut_sets)
    if traffic_of(cut_sets.problem) and not takes_traffic:
        raise no_traffic()
    return cut_sets._listing


def _for_traffic(listing: Listing) -> TrafficListing:
    from mdcs._results.traffic_listing import TrafficListing

    if not isinstance(listing, TrafficListing):
        raise InputError("Only the sets of a traffic matrix have this. Ask for residual_flow.")
    return listing
