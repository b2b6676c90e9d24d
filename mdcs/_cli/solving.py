"""`mdcs solve`, `mdcs worst`, `mdcs info` and `mdcs trace`."""

from __future__ import annotations

import sys
from itertools import accumulate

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
)
from mdcs._errors import InputError, require_count
from mdcs._limits import Limits
from mdcs._model.problem import amounts_of, system_of
from mdcs._results import diagram_file
from mdcs._results.cut_sets import listing_of
from mdcs._results.headroom import factor_text
from mdcs._results.ranking import SORTS
from mdcs._results.saving import save
from mdcs._results.summary import counts_text
from mdcs._solving import solve_or_stop
from mdcs._text import document, shown
from mdcs._worst import DEFAULT_ORDER, loss_notes, loss_rows, losses_text, worst_or_stop

_TERMINAL_ROWS = 40
_PARTIAL_ROWS = 250_000


@click.command()
@problem_options
@click.option("--count", is_flag=True, help="Count the sets by order, without listing them.")
@click.option("--limit", type=int, metavar="N", help="List only the N smallest sets.")
@click.option("--residual-flow", is_flag=True, help="Add the flow that is left to jsonl and csv.")
@click.option("--vectors", is_flag=True, help="Add the capacity of every component to each set.")
@click.option(
    "--sort",
    type=click.Choice(SORTS),
    default="file",
    help="Within an order: as in the file, or the largest loss first.",
)
@engine_option
@limit_options
@output_options(*ALL_FORMATS, diagram_file.FORMAT)
def solve(
    question: Question,
    count: bool,
    limit: int | None,
    residual_flow: bool,
    vectors: bool,
    sort: str,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """List or count the minimal d-cut-sets.

    \b
    Example:
      mdcs solve examples/malinowski.csv -s s -t t -d 10
    """
    require_count("--limit", limit, least=0)
    if count and vectors:
        raise InputError("--count lists no sets, so there are no --vectors. Give one of them.")
    if format == diagram_file.FORMAT:
        diagram_file.require_whole(limit, residual_flow, vectors, sort, count)
    problem = question.problem(takes_traffic=format != diagram_file.FORMAT)
    cut_sets, stopped_by = solve_or_stop(problem, engine, limits)
    listing = listing_of(cut_sets, takes_traffic=True)
    on_terminal = output is None and sys.stdout.isatty()
    if on_terminal and limit is None and format == "table":
        limit = _TERMINAL_ROWS
    if stopped_by:
        # The limit has passed, so only as many whole orders are written as take a moment.
        totals = accumulate(cut_sets.count_by_order.values(), initial=0)
        most = max(total for total in totals if total <= _PARTIAL_ROWS)
        limits, limit = limits.with_grace(), most if limit is None else min(limit, most)
    if count:
        console.emit(counts_text(listing, format), output)
    elif format == diagram_file.FORMAT:
        console.clear_progress()
        with console.reader_may_leave():
            diagram_file.save_diagram(listing, output or sys.stdout.buffer, limits)
    else:
        console.clear_progress()
        if on_terminal:
            limits.progress = lambda _status: None
        with console.reader_may_leave():
            file = output or sys.stdout.buffer
            save(listing, file, format, limit, residual_flow, limits, vectors, sort)
    if stopped_by:
        raise stopped_by


@click.command()
@problem_options
@limit_options
@output_options(*ALL_FORMATS)
def worst(question: Question, limits: Limits, format: str, output: str | None) -> None:
    """Find the most that each number of failures can cost.

    The sets need not be minimal. --max-order is 2 by default.

    \b
    Example:
      mdcs worst examples/grid.m --max-order 3
    """
    problem = question.problem(takes_traffic=True)
    losses, stopped_by = worst_or_stop(problem, problem.max_order or DEFAULT_ORDER, limits)
    console.doubts(loss_notes(losses))
    rows = loss_rows(problem, losses)
    content = document(
        **amounts_of(problem),
        unit=system_of(problem).unit,
        complete=not stopped_by,
        worst=rows,
    )
    console.emit_result(format, output, content, losses_text(problem, losses), rows)
    if stopped_by:
        raise stopped_by


@click.command()
@problem_options
@output_options("table", "json")
def info(question: Question, format: str, output: str | None) -> None:
    """Show what was read from a file, and what is still needed.

    \b
    Example:
      mdcs info examples/malinowski.csv
    """
    if question.traffic is None:
        facts = mdcs.info(
            question.network(warn=False),
            question.source or None,
            question.sink or None,
            question.demand,
            **vars(question.assumptions),
        )
    else:
        from mdcs._info import traffic_info

        network, demands = question.with_traffic()
        rules = question.assumptions, question.duplex, question.skip_failed_ends
        facts = traffic_info(network, demands, *rules)
    lines = []
    for key, value in facts.items():
        if key == "capacity_range" and value:
            value = " to ".join(map(shown, value))
        elif key in ("node_names", "sources", "sinks"):
            more = (facts["nodes"] if key == "node_names" else len(value)) > 8
            value = ", ".join(value[:8]) + ", ..." * more
        elif key == "headroom" and value is not None:
            value = factor_text(value)
        elif key in ("max_flow", "demand", "traffic") and facts["unit"] and value is not None:
            value = f"{shown(value)} {facts['unit']}"
        elif key in ("harmless", "not_understood"):
            value = ", ".join(value)
        for item in value if key == "notes" else [value]:
            if key != "format_version" and (
                item or (key in ("max_flow", "headroom") and item is not None)
            ):
                lines.append(f"{key.replace('_', ' '):<22} {shown(item)}\n")
    console.emit_result(format, output, facts, "".join(lines))


@click.command()
@problem_options
@output_options("table", "json")
def trace(question: Question, format: str, output: str | None) -> None:
    """Show Algorithms 1 and 2 step by step.

    \b
    Example:
      mdcs trace examples/malinowski.csv -s s -t t -d 10
    """
    steps = mdcs.trace(question.problem())
    console.emit_result(format, output, steps.to_dict(), f"{steps}\n")
