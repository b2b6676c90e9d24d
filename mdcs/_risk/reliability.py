"""The probability that the maximum flow falls below the demand, and each component's part in it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError, LimitError, quoted, require_choice, require_count
from mdcs._limits import Limits, Progress
from mdcs._model.problem import Problem, amounts_of, system_of, traffic_of
from mdcs._model.reduction import Reduction, reduce_problem
from mdcs._model.system import Component, Event, System
from mdcs._model.traffic_network import reduce_traffic
from mdcs._numbers import HOURS_A_YEAR, Number, counted, spelled, to_share
from mdcs._results.cut_sets import CutSets, listing_of, problem_of
from mdcs._results.naming import name_of
from mdcs._results.notebook import html_table
from mdcs._risk.distribution import FlowLaw
from mdcs._risk.estimates import Race, Wanted, exactly, sampled_once
from mdcs._risk.figures import Estimate, Share, Span
from mdcs._risk.importance import importance_rows
from mdcs._risk.known_sets import KnownSets
from mdcs._risk.sampling import CONFIDENCE, Sampled
from mdcs._risk.wording import (
    downtime_sentence,
    estimate_sentence,
    measure_text,
    probability_sentences,
    shortfall_sentence,
)
from mdcs._text import document, format_rows

ENGINES = ("auto", "diagram", "search")
DEFAULT_SECONDS = 60.0
_SHOWN_COMPONENTS = 15
_COLUMNS = {  # without Fussell-Vesely, which equals criticality
    "component": "component",
    "failure_probability": "q",
    "shortfall_share": "share of shortfall",
    "criticality": "criticality",
    "birnbaum": "Birnbaum",
    "risk_achievement_worth": "RAW",
    "risk_reduction_worth": "RRW",
}


@dataclass(frozen=True, repr=False)
class Reliability:
    """How likely a network is to miss its demand when its events are independent.

    Attributes
    ----------
    unreliability_lower, unreliability_upper : float
        Guaranteed bounds, which are equal if ``exact``.
    converged : bool
        Whether the bounds, or else an estimate that was asked for, are within the tolerance.
    importance : list of dict
        The five measures of each component that can fail, the most critical first. Unless
        ``importance_exact``, a measure is None if its guaranteed ``bounds`` are over 10% apart.
        A traffic matrix has none, and no ``expected_shortfall``.
    most_probable_sets : list of dict
        Among all the sets, or those up to ``sets_complete_to_order`` if that is not None.
    estimate : dict or None
        Where the bounds stay apart: a sampled ``value``, within ``low`` and ``high`` at some
        ``confidence``, from so many ``samples``.
    expected_shortfall : dict or None
        The mean of max(0, d − flow) as ``value``: ``exact``, or within ``low`` and ``high``.
    distribution : list of dict or None
        On request: each ``flow``, its ``probability``, and the ``probability_below`` it.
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
    estimate: dict[str, Any] | None = None
    expected_shortfall: dict[str, Any] | None = None
    distribution: list[dict[str, Any]] | None = None
    _stopped_by: LimitError | None = field(default=None, compare=False)

    def to_rows(self) -> list[dict[str, Any]]:
        """The importance table, as ``pandas.DataFrame`` takes it."""
        return [row | {"exact": self.importance_exact} for row in self.importance]

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs reliability --format json`` prints."""
        lower, upper = self.unreliability_lower, self.unreliability_upper
        return document(
            **amounts_of(self.problem),
            unreliability_lower=lower,
            unreliability_upper=upper,
            exact=self.exact,
            converged=self.converged,
            estimate=self.estimate,
            expected_shortfall=self.expected_shortfall,
            downtime_hours_lower=lower * HOURS_A_YEAR,
            downtime_hours_upper=upper * HOURS_A_YEAR,
            importance_exact=self.importance_exact,
            importance=self.importance,
            sets_complete_to_order=self.sets_complete_to_order,
            most_probable_sets=self.most_probable_sets,
            **({"distribution": self.distribution} if self.distribution else {}),
        )

    def __str__(self) -> str:
        ranked = sorted(self.importance, key=lambda row: -round(row["shortfall_share"] or 0, 10))
        system = system_of(self.problem)
        parts_by_id = {part.id: part for part in system.failing}
        rows = [
            {title: measure_text(row, key) for key, title in _COLUMNS.items()}
            | {"component": name_of(system, parts_by_id[row["component"]])}
            for row in ranked
        ]
        shown = f"Importance{'' if self.importance_exact else ' (within 10%, or between bounds)'}"
        if any(row["shortfall_share_margin"] for row in ranked):
            shown += ", with sampled shares"
        if len(rows) > _SHOWN_COMPONENTS:
            shown += f", the first {_SHOWN_COMPONENTS} of {len(rows):,} (--format csv has all)"
        order = self.sets_complete_to_order
        among = "" if order is None else f", among those up to order {order}"
        parts = ["\n".join(self._sentences()) + "\n"]
        if rows:
            parts.append(f"{shown}:\n{format_rows(rows[:_SHOWN_COMPONENTS], 'table')}")
        if self.most_probable_sets:
            sets = [_in_words(row, system, parts_by_id) for row in self.most_probable_sets]
            parts.append(f"Most probable sets{among}:\n{format_rows(sets, 'table')}")
        if self.distribution:
            parts.append(f"The maximum flow:\n{format_rows(self.distribution, 'table')}")
        return "\n".join(parts).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Reliability: {self._sentences()[0]}>"

    def _repr_html_(self) -> str:
        return html_table(" ".join(self._sentences()), self.to_rows())

    def _sentences(self) -> list[str]:
        bounds = self.unreliability_lower, self.unreliability_upper
        unit = f" {name}" if (name := system_of(self.problem).unit) else ""
        demand = spelled(self.problem.demand) + unit
        if traffic := traffic_of(self.problem):
            demand += f" ({counted(len(traffic.demands), 'pair')} at once, any routing)"
        sentences = probability_sentences(demand, *bounds, self.exact)
        if self.estimate:
            likely = downtime_sentence(self.estimate["low"], self.estimate["high"], exact=False)
            sentences[1:] = [estimate_sentence(self.estimate), likely]
        if self.expected_shortfall:
            sentences.append(shortfall_sentence(self.expected_shortfall, unit))
        return sentences


def _in_words(row: dict[str, Any], system: System, parts: dict[str, Component]) -> dict[str, Any]:
    levels = row.get("levels", {})
    events = (Event(parts[name], levels.get(name, Decimal(0)), None) for name in row["components"])
    names = ", ".join(name_of(system, event) for event in events)
    return {"probability": row["probability"], "components": names}


def reliability(
    subject: Problem | CutSets,
    *,
    tolerance: Number = "1%",
    sets: int = 10,
    estimate: bool = False,
    distribution: bool = False,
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
    estimate
        Stop as soon as a sampled estimate is within the tolerance.
    distribution
        Add the exact distribution of the maximum flow.
    engine
        ``"diagram"`` insists on the exact figure, and ``"search"`` on bounds.

    Returns
    -------
    Reliability

    Raises
    ------
    InputError
        If a component that can fail has no probability.
    LimitError
        If a limit stops what has to be exact. Bounds are returned as they stand.

    Examples
    --------
    >>> import mdcs, networkx as nx
    >>> G = nx.MultiGraph([("s", "t", {"capacity": 5})] * 2)
    >>> problem = mdcs.define_problem(G, "s", "t", 5, failure_probability=0.5)
    >>> mdcs.reliability(problem).unreliability_upper
    0.25
    """
    limits = Limits(jobs, time_limit, max_memory, progress)
    return reliability_within(subject, limits, tolerance, sets, engine, distribution, estimate)


def reliability_within(
    subject: Problem | CutSets,
    limits: Limits,
    tolerance: Number = "1%",
    sets: int = 10,
    engine: str = "auto",
    distribution: bool = False,
    estimate: bool = False,
    with_shortfall: bool = True,
) -> Reliability:
    require_choice("--engine", engine, ENGINES)
    require_count("--sets", sets, least=0)
    share = float(to_share(tolerance, "The tolerance"))
    problem = problem_of(subject)
    _require_probabilities(problem)
    if traffic_of(problem):
        if distribution:
            raise InputError("A traffic matrix has no one maximum flow. Leave out --distribution.")
        if engine == "diagram":
            raise InputError(
                "No diagram decides a traffic matrix. Leave out --engine and --verify."
            )
        return _of_traffic(subject, limits, share, sets, estimate)
    known = (
        listing_of(subject).family if isinstance(subject, CutSets) and subject.complete else None
    )
    if isinstance(subject, CutSets):
        reduction = listing_of(subject).reduction
    else:
        with limits.enforced():
            reduction = reduce_problem(problem)
    known_sets = KnownSets(reduction, known, problem.max_order, limits)

    sampled = None
    if engine == "diagram" or not reduction.events:
        found = exactly(reduction, limits)
    else:
        wanted = Wanted(
            problem.demand, share, estimate, problem.max_order, with_sweeps=engine == "auto"
        )
        race = Race(reduction, wanted, known_sets.lower_bound, limits)
        found, sampled = race.run(), race.sampling.sampled
    law = FlowLaw(problem, limits)
    if found.is_exact:
        law.learn(problem.demand, reduction, found)
    values = law.distribution() if distribution else None
    shortfall, shares = None, None
    if with_shortfall:
        if not found.within(share):  # a limit may have ended the race before its first sample
            sampled = sampled or sampled_once(reduction, problem.demand, limits.with_grace())
        shortfall, shares = _shortfall(problem, reduction, found, law, sampled, limits)
    rows, reached = known_sets.most_probable(sets, found.is_exact and bool(reduction.events))

    are_close = found.within(share)
    failing = system_of(problem).failing
    return Reliability(
        problem,
        *found.risk,
        exact=found.risk.low == found.risk.high,
        converged=are_close or bool(estimate and sampled and sampled.within(share)),
        importance_exact=found.is_exact,
        importance=importance_rows(failing, found.risk, found.by_owner(reduction), shares),
        most_probable_sets=rows,
        sets_complete_to_order=reached,
        estimate=None if are_close or not sampled else _within_bounds(sampled, found.risk),
        expected_shortfall=shortfall,
        distribution=values,
        _stopped_by=found.stopped_by,
    )


def _of_traffic(
    subject: Problem | CutSets, limits: Limits, tolerance: float, sets: int, estimate: bool
) -> Reliability:
    from mdcs._risk.traffic import likeliest, weigh
    from mdcs._traffic.search import run_search

    problem = problem_of(subject)
    with limits.enforced():
        reduction = reduce_traffic(problem)
    rows, reached = [], problem.max_order
    if sets and isinstance(subject, CutSets) and subject.complete:
        rows = likeliest(reduction, listing_of(subject, takes_traffic=True).family, sets)
    elif sets:
        outcome = run_search(reduction.network, reached, limits.for_a_share(0.25))
        rows = likeliest(reduction, outcome.family, sets)
        reached = outcome.complete_to_order if outcome.stopped_by else reached
    found, sampled = weigh(reduction, tolerance, estimate, limits)
    return Reliability(
        problem,
        *found.risk,
        exact=found.risk.low == found.risk.high,
        converged=found.within(tolerance)
        or bool(estimate and sampled and sampled.within(tolerance)),
        importance_exact=False,
        importance=[],
        most_probable_sets=rows,
        sets_complete_to_order=reached,
        estimate=_within_bounds(sampled, found.risk) if sampled else None,
        _stopped_by=found.stopped_by,
    )


def _within_bounds(sampled: Sampled, bounds: Span) -> dict[str, Any]:
    figures = (sampled.risk, *sampled.risk_interval)
    value, low, high = (min(max(figure, bounds.low), bounds.high) for figure in figures)
    return {
        "value": value,
        "low": low,
        "high": high,
        "confidence": CONFIDENCE,
        "samples": sampled.samples,
    }


def _shortfall(
    problem: Problem,
    reduction: Reduction,
    found: Estimate,
    law: FlowLaw,
    sampled: Sampled | None,
    limits: Limits,
) -> tuple[dict[str, Any] | None, dict[str, Share] | None]:
    """The expected shortfall and each component's share: exact if that is cheap, else sampled."""
    if not found.risk.high:
        return {"value": 0.0, "low": 0.0, "high": 0.0, "exact": True}, None
    with suppress(LimitError):
        if found.is_exact and (exact := law.shortfall(found.states)):
            mean, parts = exact[0], {name: Share(part) for name, part in exact[1].items()}
            return {"value": mean, "low": mean, "high": mean, "exact": True}, parts
    sampled = sampled or sampled_once(reduction, problem.demand, limits.with_grace())
    if sampled is None or not sampled.shortfall:
        return None, None
    figures = sampled.shortfall, *sampled.shortfall_interval
    value, low, high = (float(problem.demand) * figure for figure in figures)
    high = min(high, float(problem.demand) * found.risk.high)
    shares = dict(zip(found.by_owner(reduction), sampled.shares, strict=True))
    return {"value": min(value, high), "low": min(low, high), "high": high, "exact": False}, shares


def _require_probabilities(problem: Problem) -> None:
    if not (lacking := without_probability(problem)):
        return
    first = lacking[0]
    where = f"{first.origin}: " if first.origin else ""
    others = f" ({len(lacking):,} components have none)" if lacking[1:] else ""
    if first.levels:
        raise InputError(
            f"{where}the levels of {quoted(first.id)} have no probabilities{others}. "
            "Give them in a table id,capacity,probability with --levels FILE."
        )
    raise InputError(
        f"{where}{quoted(first.id)} has no failure probability{others}. Add a column "
        "failure_probability or availability, or pass --failure-probability Q."
    )


def without_probability(problem: Problem) -> list[Component]:
    return [part for part in system_of(problem).failing if part.failure_probability is None]
