"""Filling the page's template."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from functools import partial
from html import escape
from importlib.resources import files
from typing import Any, overload

import jinja2
from markupsafe import Markup

from mdcs import __version__
from mdcs._errors import InputError, LimitError, require_count
from mdcs._files import FilePath, write_text
from mdcs._harden.plan import Plan, problem_of
from mdcs._limits import Limits, Progress
from mdcs._model.problem import notes_of, outage_of, requirement_of, system_of, traffic_of
from mdcs._model.system import System
from mdcs._numbers import counted, spelled, tidy
from mdcs._proof.verification import verdict
from mdcs._report import facts
from mdcs._report.drawing import Drawing, draw
from mdcs._report.jams import Jams
from mdcs._report.layout import WIDTH
from mdcs._report.losses import Losses
from mdcs._report.plan import plan_content
from mdcs._results import naming
from mdcs._results.cut_sets import CutSets, listing_of, require_answer
from mdcs._results.headroom import factor_text, headroom
from mdcs._results.traffic_listing import TrafficListing
from mdcs._risk import wording
from mdcs._risk.reliability import reliability_within, without_probability
from mdcs._worst import loss_notes, worst_or_stop

DEFAULT_SETS = 2000
_WEIGHED_SETS = 20_000
_WORST_ORDER = 3
_LEAST_WAIT = 1.0  # seconds, for the risk and for the worst losses
_EXACT_DIGITS, _ROUNDED_DIGITS = 7, 5


class Page:
    """A report in a notebook. Its frame keeps the page's script and styles from the notebook."""

    def __init__(self, html: str) -> None:
        self._html = html

    def __repr__(self) -> str:
        return "<Report: it shows in a notebook; give mdcs.report a file to save it>"

    def _repr_html_(self) -> str:
        return (
            '<iframe title="mdcs report" sandbox="allow-scripts" width="100%" height="900" '
            f'style="border: 0" srcdoc="{escape(self._html)}"></iframe>'
        )


@overload
def report(
    cut_sets: CutSets | Plan,
    file: FilePath,
    *,
    verify: bool = ...,
    limit: int = ...,
    progress: Progress | None = ...,
) -> None: ...
@overload
def report(
    cut_sets: CutSets | Plan,
    file: None = ...,
    *,
    verify: bool = ...,
    limit: int = ...,
    progress: Progress | None = ...,
) -> Page: ...
def report(
    cut_sets: CutSets | Plan,
    file: FilePath | None = None,
    *,
    verify: bool = False,
    limit: int = DEFAULT_SETS,
    progress: Progress | None = None,
) -> Page | None:
    """Make one HTML page with the headroom, the worst losses, who is exposed, and the network.

    Parameters
    ----------
    cut_sets
        What `solve` returned. For what `harden` returned, the page draws the plan instead.
    file
        The page, which is replaced only once it is whole. Leave it out in a notebook.
    verify
        Run the oracle, and state its verdict on the page.
    limit
        How many of the smallest sets the page lists.
    progress
        Called often with a line of text about the work in hand.

    Returns
    -------
    object or None
        Without a file, an object that a notebook shows as the page.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> report(minimal_d_cut_sets(network, "s", "t", 10), "report.html")
    """
    limits = Limits(progress=progress)
    if not isinstance(cut_sets, Plan):
        require_answer(cut_sets)
        text, _ = page(cut_sets, verdict(cut_sets, verify, limits), limit, limits)
    elif verify:
        raise InputError("A plan is proved when it is made. Pass --verify to mdcs.harden.")
    else:
        text = plan_page(cut_sets)
    if file is None:
        return Page(text)
    write_text(file, text)
    return None


def page(
    cut_sets: CutSets, verified: bool | None, limit: int, limits: Limits
) -> tuple[str, LimitError | None]:
    """The page, and the limit that has kept the drawing off it, if one has."""
    require_count("--limit", limit, least=0)
    problem, listing = cut_sets.problem, listing_of(cut_sets, takes_traffic=True)
    traffic = traffic_of(problem)
    lacking, wait = without_probability(problem), max(_LEAST_WAIT, limits.elapsed / 2)
    worst_order = min(problem.max_order or _WORST_ORDER, _WORST_ORDER)
    worst, worst_stopped = worst_or_stop(problem, worst_order, _briefly(limits, 0.25, wait))
    risk, stopped_by = None, None
    if not lacking:
        risk = reliability_within(cut_sets, _briefly(limits, 0.5, wait), sets=5, estimate=True)
    limits.progress("drawing the network")
    try:
        with limits.with_grace().enforced():
            losses = Jams(listing) if isinstance(listing, TrafficListing) else Losses(listing)
            weighed = losses.smallest(max(limit, DEFAULT_SETS if traffic else _WEIGHED_SETS))
            components = facts.component_rows(cut_sets, weighed, risk)
            shown = losses.problem
            content: dict[str, Any] = {
                "worst": [(loss.order, losses.of(loss.events)) for loss in worst],
                "exposed": losses.exposed(weighed),
                "headroom": factor_text(
                    losses.headroom()
                    if isinstance(losses, Jams)
                    else headroom(shown, problem.demand)
                ),
            }
    except LimitError as error:
        raise LimitError(f"{error} No report was written. Raise it, or lower --limit N.") from None
    system, parts, index_of = system_of(shown), facts.parts_of(shown), facts.indices_of(shown)
    in_sets = [name for row in components if row.sets for name in row.part.members or [row.part.id]]
    try:
        with limits.enforced():
            drawing = draw(shown, [parts[index_of[name]] for name in in_sets])
    except LimitError as error:
        stopped_by = LimitError(f"{error} The report has no drawing.")
        drawing = Drawing(WIDTH, 0, [], [], len(system.nodes))

    sets = weighed[:limit]
    clickable = [*sets, *(row for _, row in content["worst"] if row)]
    areas = {area: number for number, area in enumerate(dict.fromkeys(r.area for r in clickable))}
    place = {mark.name: number for number, mark in enumerate(drawing.marks)}
    by_share = facts.has_shares(risk)
    content |= {
        "version": __version__,
        "problem": problem,
        "notes": [*notes_of(problem), *loss_notes(worst)],
        "outage": outage_of(problem),
        "parts": parts,
        "index_of": index_of,
        "has_levels": system.has_levels,
        "groups": {
            index_of[group.id]: [[str(index_of[name]), name] for name in group.members]
            for group in system.groups
        },
        "traffic": traffic,
        "sources": [] if traffic else list(requirement_of(problem).sources),
        "sinks": [] if traffic else list(requirement_of(problem).sinks),
        "loads": {} if traffic else requirement_of(shown).sinks,
        "cut_sets": cut_sets,
        "verified": verified,
        "risk": risk,
        "partly_lacking": len(lacking) if len(lacking) < len(system.failing) else 0,
        "worst_stopped": bool(worst_stopped),
        "single_points": [row for row in weighed if len(row.events) == 1],
        "sets": sets,
        "weighed": len(weighed),
        "largest_loss": max((row.shortfall for row in clickable), default=0),
        "area_number": areas,
        "areas": [[place[name] for name in area.nodes if name in place] for area in areas],
        "place": place,
        "components": components,
        "styles": facts.drawn_styles(components),
        "by_share": by_share,
        "grade_names": list(facts.BY_SHARE if by_share else facts.graded_orders(cut_sets)),
        "tallied": min(cut_sets.count, facts.TALLIED_SETS),
        "bars": _bars(cut_sets.count_by_order),
        "drawing": drawing,
    }
    return _environment(system).get_template("report.html").render(content), stopped_by


def plan_page(plan: Plan) -> str:
    template = _environment(system_of(problem_of(plan))).get_template("plan.html")
    return template.render(plan_content(plan), version=__version__)


def _briefly(limits: Limits, share: float, seconds: float) -> Limits:
    """A share of the user's time limit, or else these seconds."""
    stage = limits.for_a_share(share)
    stage.time_limit = stage.time_limit or stage.elapsed + seconds
    return stage


def _amount(amount: Decimal) -> str:
    if not amount.is_finite():
        return "unlimited"
    if amount == Context(_EXACT_DIGITS).plus(amount):
        return spelled(amount)
    return f"≈{tidy(Context(_ROUNDED_DIGITS).plus(amount)):f}"


def _bars(counts: dict[int, int]) -> list[tuple[int, int, float]]:
    """Each order, its count, and its bar's length from 0 to 1 on a logarithmic scale."""
    top = math.log10(max(counts.values(), default=1)) + 0.3
    return [(order, count, (math.log10(count) + 0.3) / top) for order, count in counts.items()]


def _environment(system: System) -> jinja2.Environment:
    folder = files("mdcs._report") / "page"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        asset=lambda name: Markup((folder / name).read_text("utf-8")),
        heading=partial(naming.heading, system),
        unit=f" {system.unit}" if system.unit else "",
        span=wording.span,
        downtime=wording.downtime_text,
    )
    environment.filters.update(
        amount=_amount,
        name=partial(naming.name_of, system),
        description=partial(naming.description, system),
        node=partial(naming.node_name, system),
        some=lambda names, most: naming.some(list(names), most),
        counted=counted,
        grouped="{:,}".format,
        figure=lambda value: "–" if value is None else f"{value:.3g}".replace("inf", "∞"),
        percent=lambda value: "–" if value is None else f"{100 * value:.3g}%",
    )
    return environment
