"""The probability that the maximum flow falls below the demand, and each component's part in it."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mdcs._engines.choice import run_engine
from mdcs._engines.diagram import DiagramFamily
from mdcs._errors import InputError, LimitError, quoted, require_choice, require_count
from mdcs._limits import Limits, Progress
from mdcs._model.flow_network import max_flow
from mdcs._model.problem import Problem, system_of
from mdcs._model.reduction import Reduction, reduce_problem
from mdcs._model.system import Component
from mdcs._numbers import HOURS_A_YEAR, Number, spelled, to_share
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._results.listing import rows_of
from mdcs._results.notebook import html_table
from mdcs._risk.estimates import Conditional, Estimate, Span, by_level, estimate, from_diagram
from mdcs._risk.importance import importance_rows
from mdcs._risk.wording import TOO_SMALL, measure_text, probability_sentences
from mdcs._text import document, format_rows

ENGINES = ("auto", "diagram", "search")
DEFAULT_SECONDS = 60.0
_SET_SEARCH_SECONDS = 1.0
_SHOWN_COMPONENTS = 15


@dataclass(frozen=True, repr=False)
class Reliability:
    """How likely a network is to miss its demand when its components fail independently.

    Attributes
    ----------
    unreliability_lower, unreliability_upper : float
        Guaranteed bounds, which are equal if ``exact``.
    converged : bool
        Whether the bounds are within the tolerance of each other.
    importance : list of dict
        The five measures of each component that can fail, the most critical first. Unless
        ``importance_exact``, a measure is None if its guaranteed ``bounds`` are over 10% apart.
    most_probable_sets : list of dict
        Among all the sets, or those up to ``sets_complete_to_order`` if that is not None.
    """

    problem: Problem
    unreliability_lower: float
    unreliability_upper: float
    exact: bool
    converged: bool
    importance_exact: bool
    importance: list[dict[str, Any]]
    most_probable_sets: list[dict[str, Any]]
    sets_complete_to_order: int | None
    _stopped_by: LimitError | None = field(default=None, compare=False)

    def to_rows(self) -> list[dict[str, Any]]:
        """The importance table, as ``pandas.DataFrame`` takes it."""
        return [row | {"exact": self.importance_exact} for row in self.importance]

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs reliability --format json`` prints."""
        lower, upper = self.unreliability_lower, self.unreliability_upper
        return document(
            max_flow=self.problem.max_flow,
            demand=self.problem.demand,
            unreliability_lower=lower,
            unreliability_upper=upper,
            exact=self.exact,
            converged=self.converged,
            downtime_hours_lower=lower * HOURS_A_YEAR,
            downtime_hours_upper=upper * HOURS_A_YEAR,
            importance_exact=self.importance_exact,
            importance=self.importance,
            sets_complete_to_order=self.sets_complete_to_order,
            most_probable_sets=self.most_probable_sets,
        )

    def __str__(self) -> str:
        short = {"failure_probability": "q", "risk_achievement_worth": "RAW"}
        short |= {"risk_reduction_worth": "RRW", "birnbaum": "Birnbaum", "fussell_vesely": "F-V"}
        rows = [
            {short.get(key, key): measure_text(row, key) for key in row if key != "bounds"}
            for row in self.importance
        ]
        shown = f"Importance{'' if self.importance_exact else ' (within 10%, or between bounds)'}"
        if len(rows) > _SHOWN_COMPONENTS:
            shown += f", the first {_SHOWN_COMPONENTS} of {len(rows):,} (--format csv has all)"
        order = self.sets_complete_to_order
        among = "" if order is None else f", among those up to order {order}"
        parts = ["\n".join(self._sentences()) + "\n"]
        if rows:
            parts.append(f"{shown}:\n{format_rows(rows[:_SHOWN_COMPONENTS], 'table')}")
        if self.most_probable_sets:
            parts.append(
                f"Most probable sets{among}:\n{format_rows(self.most_probable_sets, 'table')}"
            )
        return "\n".join(parts).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Reliability: {self._sentences()[0]}>"

    def _repr_html_(self) -> str:
        return html_table(" ".join(self._sentences()), self.to_rows())

    def _sentences(self) -> list[str]:
        bounds = self.unreliability_lower, self.unreliability_upper
        return probability_sentences(spelled(self.problem.demand), *bounds, self.exact)


def reliability(
    subject: Problem | CutSets,
    *,
    tolerance: Number = "1%",
    sets: int = 10,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> Reliability:
    """The probability of missing the demand, and the importance of each component.

    It is exact where the decision diagram can be built. Elsewhere, guaranteed bounds are tightened
    until they are within the tolerance of each other or a limit is reached.

    Parameters
    ----------
    subject
        A problem whose failing components all have a failure probability, or its answer.
    sets
        How many of the most probable sets to give.
    engine
        ``"diagram"`` insists on the exact figure, and ``"search"`` on bounds.
    """
    limits = Limits(jobs, time_limit, max_memory, progress)
    return reliability_within(subject, limits, tolerance, sets, engine)


def reliability_within(
    subject: Problem | CutSets,
    limits: Limits,
    tolerance: Number = "1%",
    sets: int = 10,
    engine: str = "auto",
) -> Reliability:
    require_choice("--engine", engine, ENGINES)
    require_count("--sets", sets, least=0)
    share = float(to_share(tolerance, "The tolerance"))
    problem = subject.problem if isinstance(subject, CutSets) else subject
    if lacking := without_probability(problem):
        where = f"{lacking[0].origin}: " if lacking[0].origin else ""
        others = f" ({len(lacking):,} components have none)" if lacking[1:] else ""
        raise InputError(
            f"{where}{quoted(lacking[0].id)} has no failure probability{others}. Add a column "
            "failure_probability or availability, or pass --failure-probability Q."
        )
    if isinstance(subject, CutSets):
        reduction = listing_of(subject).reduction
    else:
        with limits.enforced():
            reduction = reduce_problem(problem)
    q = [component.failure_probability or 0.0 for component in reduction.components]
    built = (
        listing_of(subject).family
        if isinstance(subject, CutSets) and not problem.max_order
        else None
    )
    if not q:
        found = Estimate(0.0, 0.0, [])
    elif isinstance(built, DiagramFamily) and engine != "search":
        found = from_diagram(built, q)
    else:
        found = estimate(reduction.network, q, problem.max_order, engine, share, limits)

    found = _guarded_from_underflow(found, reduction, q)
    given = {part.id: each for part, each in zip(reduction.components, found.given, strict=True)}
    failing = [part for part in system_of(problem).components if part.can_fail]
    rows, reached = _most_probable(found, reduction, q, sets, problem.max_order, limits)
    return Reliability(
        problem,
        found.lower,
        found.upper,
        exact=found.lower == found.upper,
        converged=found.upper - found.lower <= share * found.lower,
        importance_exact=(found.diagram is not None and found.lower == found.upper) or not q,
        importance=importance_rows(failing, Span(found.lower, found.upper), given),
        most_probable_sets=rows,
        sets_complete_to_order=reached,
        _stopped_by=found.stopped_by,
    )


def without_probability(problem: Problem) -> list[Component]:
    return [
        c for c in system_of(problem).components if c.can_fail and c.failure_probability is None
    ]


def _guarded_from_underflow(found: Estimate, reduction: Reduction, q: list[float]) -> Estimate:
    """A product of tiny probabilities reads 0, though the network can fail."""
    network = reduction.network
    fallible = {component for component, chance in enumerate(q) if chance}
    if found.upper >= TOO_SMALL or max_flow(network, fallible)[0] >= network.demand:
        return found
    unknown = [Conditional(*[Span(0.0, 1.0)] * 3)] * len(q)
    return replace(found, lower=0.0, upper=TOO_SMALL, given=unknown)


def _most_probable(
    found: Estimate,
    reduction: Reduction,
    q: list[float],
    count: int,
    max_order: int | None,
    limits: Limits,
) -> tuple[list[dict[str, Any]], int | None]:
    def chance(members: Sequence[int]) -> float:
        return math.prod(sorted(q[member] for member in members))

    reached = max_order
    sets: Sequence[Sequence[int]] = []
    if found.diagram:
        from mdcs._kernels.diagram.chances import most_probable

        levels = by_level(found.diagram, q)
        sets = most_probable(
            found.diagram.sets, levels, min(count, 1 << 30), min(max_order or len(q), len(q))
        )
    elif count:
        seconds = min(_SET_SEARCH_SECONDS, (limits.with_grace().remaining or math.inf) / 4)
        brief = Limits(limits.jobs, seconds, limits.max_memory, limits.progress)
        outcome = run_engine("search", reduction.network, max_order, brief)
        reached = outcome.complete_to_order if outcome.stopped_by else max_order
        family = outcome.family
        every = (r for k in family.counts for block in family.blocks(k) for r in rows_of(block, k))
        sets = heapq.nlargest(count, every, key=chance)
    return [
        {
            "components": [reduction.components[m].id for m in members],
            "probability": chance(members),
        }
        for members in sorted(sets, key=lambda members: (-chance(members), len(members), members))
    ], reached
