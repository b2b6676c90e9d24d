"""`mdcs reliability` and `mdcs report`."""

from __future__ import annotations

import sys

import click

import mdcs
from mdcs._cli import console
from mdcs._cli.options import (
    ALL_FORMATS,
    Question,
    engine_option,
    limit_options,
    output_options,
    problem_options,
    spare_inputs,
    writable,
)
from mdcs._errors import InputError, LimitError
from mdcs._limits import Limits
from mdcs._model.problem import notes_of, traffic_of
from mdcs._results.cut_sets import CutSets, problem_of
from mdcs._risk.reliability import DEFAULT_SECONDS, ENGINES, reliability_within
from mdcs._risk.wording import TOO_SMALL
from mdcs._solving import solve_or_stop

result_option = click.option(
    "--result", type=click.Path(), metavar="FILE", help="Take this saved JSON result."
)


@click.command()
@problem_options
@result_option
@click.option("--tolerance", default="1%", metavar="X", help="How close bounds must be; 1%.")
@click.option("--sets", default=10, metavar="N", help="How many of the most probable sets; 10.")
@click.option(
    "--estimate", is_flag=True, help="Stop once a sampled estimate is within the tolerance."
)
@click.option("--distribution", is_flag=True, help="Add the distribution of the maximum flow.")
@click.option("--verify", is_flag=True, help="Confirm the exact figure with the diagram oracle.")
@click.option(
    "--engine",
    type=click.Choice(ENGINES),
    default="auto",
    help="diagram insists on the exact figure, search on bounds.",
)
@limit_options
@output_options(*ALL_FORMATS)
def reliability(
    question: Question,
    result: str | None,
    tolerance: str,
    sets: int,
    estimate: bool,
    distribution: bool,
    verify: bool,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """Give the risk, and each component's importance.

    It is exact where the decision diagram can be built. Elsewhere guaranteed bounds are tightened
    until the tolerance or the time limit, by default 60 s, is met.

    \b
    Example:
      mdcs reliability examples/malinowski.csv -s s -t t -d 10 --failure-probability 0.1
    """
    if verify and (engine == "search" or estimate):
        flag = "--estimate" if estimate else "--engine search"
        raise InputError(f"--verify confirms an exact figure, so {flag} does not apply. Drop one.")
    engine = "diagram" if verify else engine
    if engine != "diagram" and not distribution:
        limits.time_limit = limits.time_limit or DEFAULT_SECONDS
    subject = _saved(question, result, limits) if result else question.problem(takes_traffic=True)
    problem = problem_of(subject)
    if traffic_of(problem) and format not in ("table", "json"):
        raise InputError("A traffic matrix has no table of importance. Use --format table or json.")
    risk = reliability_within(subject, limits, tolerance, sets, engine, distribution, estimate)
    content, text, rows = risk.to_dict(), f"{risk}\n", risk.distribution or risk.to_rows()
    if verify:
        from mdcs._proof.unreliability import confirm

        try:
            verdict = confirm(risk.problem, risk.unreliability_upper, limits)
        except LimitError:
            console.emit_result(format, output, content | {"verified": None}, text, rows)
            raise
        content, text = content | verdict.to_dict(), f"{text}\n{verdict}\n"
    console.emit_result(format, output, content, text, rows)
    if verify and format not in ("table", "json"):
        console.notice(str(verdict))
    if verify and not verdict.verified:
        sys.exit(console.WRONG_ANSWER)
    if risk._stopped_by:
        raise LimitError(
            f"{risk._stopped_by} The bounds hold; raise --time-limit to tighten them."
            + " With --estimate, the estimate above is enough."
            * bool(risk.estimate and not estimate)
        )
    if not risk.converged and risk.unreliability_upper > TOO_SMALL:
        console.note("--max-order keeps the bounds further apart than the tolerance.")


@click.command()
@problem_options
@result_option
@click.option("--verify", is_flag=True, help="Run the oracle, and state its verdict.")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="List N sets; by default 2000.")
@engine_option
@limit_options
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    default="report.html",
    callback=writable,
    metavar="FILE",
    help="By default report.html.",
)
def report(
    question: Question,
    result: str | None,
    verify: bool,
    limit: int | None,
    engine: str,
    limits: Limits,
    output: str | None,
) -> None:
    """Write the answer and the network as one HTML page.

    \b
    Example:
      mdcs report examples/backbone.csv -s London -t Vienna -d 100 -o report.html
    """
    # Imported here, so that `mdcs reliability` and `mdcs --help` do not wait for NumPy.
    from mdcs._proof.verification import verdict
    from mdcs._report.writing import DEFAULT_SETS, page

    spare_inputs()
    if result:
        cut_sets, stopped_by = _saved(question, result, limits), None
    else:
        cut_sets, stopped_by = solve_or_stop(
            question.problem(takes_traffic=True), engine, limits.for_a_share(0.8)
        )
    verified = verdict(cut_sets, verify and not stopped_by, limits)
    text, undrawn = page(cut_sets, verified, DEFAULT_SETS if limit is None else limit, limits)
    console.emit(text, output)
    stopped_by = stopped_by or undrawn
    if output:
        console.notice(f"The report is in {output}.")
    console.require_verified(verified)
    if stopped_by:
        raise stopped_by


def _saved(question: Question, path: str, limits: Limits) -> CutSets:
    question.require_unused("a saved result")
    with limits.enforced():
        cut_sets = mdcs.read_result(path)
    console.doubts(notes_of(cut_sets.problem))
    return cut_sets
