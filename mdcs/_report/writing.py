"""Filling the page's template."""

from __future__ import annotations

import math
from importlib.resources import files

import jinja2
from markupsafe import Markup

from mdcs import __version__
from mdcs._errors import LimitError, require_count
from mdcs._files import FilePath, write_text
from mdcs._limits import Limits, Progress
from mdcs._model.problem import requirement_of, system_of
from mdcs._numbers import EXACT, counted, spelled
from mdcs._proof.verification import verdict
from mdcs._report import facts
from mdcs._report.drawing import Drawing, draw
from mdcs._report.layout import WIDTH
from mdcs._results.cut_sets import CutSets
from mdcs._risk import wording
from mdcs._risk.reliability import DEFAULT_SECONDS, reliability_within, without_probability

DEFAULT_SETS = 2000


def report(
    cut_sets: CutSets,
    file: FilePath,
    *,
    verify: bool = False,
    limit: int = DEFAULT_SETS,
    progress: Progress | None = None,
) -> None:
    """Write one HTML page with the answer, the network and its components' importance.

    Parameters
    ----------
    cut_sets
        What `solve` returned.
    file
        The page, which is replaced only once it is whole.
    verify
        Run the oracle, and state its verdict on the page.
    limit
        How many of the smallest sets the page lists.
    progress
        Called often with a line of text about the work in hand.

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
    write_text(file, page(cut_sets, verdict(cut_sets, verify, limits), limit, limits)[0])


def page(
    cut_sets: CutSets, verified: bool | None, limit: int, limits: Limits
) -> tuple[str, LimitError | None]:
    """The page, and the limit that has kept the drawing off it, if one has."""
    require_count("--limit", limit, least=0)
    problem = cut_sets.problem
    lacking = without_probability(problem)
    risk = stopped_by = None
    if not lacking:
        own = limits.for_a_share(0.5)
        own.time_limit = own.time_limit or own.elapsed + DEFAULT_SECONDS
        risk = reliability_within(cut_sets, own, sets=5)
    limits.progress("drawing the network")
    try:
        with limits.with_grace().enforced():
            sets = facts.set_rows(cut_sets, limit, risk is not None)
            components = facts.component_rows(cut_sets, risk)
    except LimitError as error:
        raise LimitError(f"{error} No report was written. Raise it, or lower --limit N.") from None
    parts, index_of = facts.parts_of(problem), facts.indices_of(problem)
    in_sets = [name for row in components if row.sets for name in row.part.members or [row.part.id]]
    try:
        with limits.enforced():
            drawing = draw(problem, [parts[index_of[name]] for name in in_sets])
    except LimitError as error:
        stopped_by = LimitError(f"{error} The report has no drawing.")
        drawing = Drawing(WIDTH, 0, [], [], len(system_of(problem).nodes))
    failing = len(system_of(problem).failing)
    rank = {row.part.id: place for place, row in enumerate(components)}
    terminals = [
        [system_of(problem).nodes[name].label or name for name in ends]
        for ends in (requirement_of(problem).sources, requirement_of(problem).sinks)
    ]
    text = (
        _environment()
        .get_template("report.html")
        .render(
            version=__version__,
            problem=problem,
            parts=parts,
            has_levels=system_of(problem).has_levels,
            groups={
                index_of[group.id]: [[str(index_of[name]), name] for name in group.members]
                for group in system_of(problem).groups
            },
            nodes=system_of(problem).nodes,
            sources=terminals[0],
            sinks=terminals[1],
            margin=EXACT.subtract(problem.max_flow, problem.demand),
            cut_sets=cut_sets,
            verified=verified,
            risk=risk,
            partly_lacking=len(lacking) if len(lacking) < failing else 0,
            single_points=sorted(
                facts.single_points(cut_sets), key=lambda event: rank[event.component.id]
            ),
            sets=sets,
            components=components,
            grade=facts.drawn_grades(problem, components),
            grade_names=list(facts.BY_CRITICALITY if risk else facts.graded_orders(cut_sets)),
            tallied=min(cut_sets.count, facts.TALLIED_SETS),
            bars=_bars(cut_sets.count_by_order),
            drawing=drawing,
        )
    )
    return text, stopped_by


def _bars(counts: dict[int, int]) -> list[tuple[int, int, float]]:
    """Each order, its count, and its bar's length from 0 to 1 on a logarithmic scale."""
    top = math.log10(max(counts.values(), default=1)) + 0.3
    return [(order, count, (math.log10(count) + 0.3) / top) for order, count in counts.items()]


def _environment() -> jinja2.Environment:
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
        span=wording.span,
        downtime=wording.downtime_text,
    )
    environment.filters.update(
        amount=lambda amount: spelled(amount).replace("inf", "unlimited"),
        counted=counted,
        grouped="{:,}".format,
        figure=lambda value: "–" if value is None else f"{value:.3g}".replace("inf", "∞"),
        percent=lambda value: "–" if value is None else f"{100 * value:.3g}%",
    )
    return environment
