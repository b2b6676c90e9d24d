"""`mdcs export`, `mdcs query`, `mdcs delete` and `mdcs demo`."""

from __future__ import annotations

import json
import os
import sys
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar

import click

import mdcs
from mdcs._cli import console
from mdcs._cli.options import (
    ALL_FORMATS,
    Question,
    assignment,
    engine_option,
    limit_options,
    output_options,
    problem_options,
)
from mdcs._errors import InputError, LimitError
from mdcs._graph.asking import ask, incomplete
from mdcs._graph.content import Content
from mdcs._graph.database import DEFAULT_FILE, Auth, delete_from, open_store
from mdcs._graph.exporting import export_files, export_to
from mdcs._graph.ladybug_file import why_unavailable
from mdcs._graph.store import LoginError
from mdcs._limits import Limits
from mdcs._model.problem import notes_of
from mdcs._numbers import counted
from mdcs._paper.example import example_problem
from mdcs._proof.verification import verdict
from mdcs._results.cut_sets import listing_of
from mdcs._solving import solve_or_stop
from mdcs._text import braces, document, format_rows

T = TypeVar("T")

db_option = click.option(
    "--db",
    metavar="URI|PATH",
    help=f"Neo4j's address, or a file. By default NEO4J_URI, or else {DEFAULT_FILE}.",
)


def logged_in(action: Callable[[Auth], T]) -> T:
    """Ask for the password if the server wants one and the environment has none."""
    try:
        return action(None)
    except LoginError:
        if "NEO4J_PASSWORD" in os.environ or not sys.stdin.isatty():
            raise
    console.clear_progress()
    user = os.environ.get("NEO4J_USERNAME") or "neo4j"
    return action((user, click.prompt(f"Neo4j password for {user}", hide_input=True, err=True)))


@click.command()
@problem_options
@click.option("--result", type=click.Path(), metavar="FILE", help="Export this saved JSON result.")
@db_option
@click.option("--csv", "folder", metavar="DIR", help="Write files for neo4j-admin import instead.")
@click.option("--verify", is_flag=True, help="Run the oracle first, and record its verdict.")
@engine_option
@limit_options
@output_options("table", "json")
def export(
    question: Question,
    result: str | None,
    db: str | None,
    folder: str | None,
    verify: bool,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """Write the minimal d-cut-sets to a graph database.

    Neo4j's login comes from NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE, or a prompt.

    \b
    Example:
      mdcs export examples/malinowski.csv -s s -t t -d 10 --db sets.lbdb
    """
    if db and folder:
        raise InputError("--db and --csv are two destinations. Give one.")
    if result:
        question.require_unused("a saved result")
        with limits.enforced():
            cut_sets = mdcs.read_result(result)
        console.doubts(notes_of(cut_sets.problem))
    else:
        cut_sets, stopped_by = solve_or_stop(question.problem(takes_traffic=True), engine, limits)
        if stopped_by:
            raise LimitError(f"{stopped_by} Nothing was exported.")
    with limits.enforced():
        content = Content(cut_sets)
    if cut_sets.complete_to_order is not None:
        console.note(incomplete(content.analysis_id, cut_sets.complete_to_order))
    sets = f"Analysis {content.analysis_id} ({counted(content.count, 'set')})"
    if folder:
        receipt = export_files(folder, content, verdict(cut_sets, verify, limits), limits)
        text = (
            f"{sets} is in {folder}. On a stopped server with no database yet, run in that "
            f"folder:\n\n{receipt['command']}\n\nThen start the server and run schema.cypher.\n"
        )
    else:
        with logged_in(
            lambda auth: open_store(db, auth, writable=True, limits=limits, notify=console.note)
        ) as store:
            receipt = export_to(store, content, verdict(cut_sets, verify, limits), limits)
        text = f"{sets} {'is now' if receipt['written'] else 'was already'} in {store.name}.\n"
    console.emit_result(format, output, receipt, text)
    console.require_verified(receipt["verified"])


@click.command()
@click.argument("name", required=False)
@click.option("-p", "--parameter", multiple=True, metavar="NAME=VALUE", help="Repeatable.")
@click.option("--cypher", metavar="TEXT", help="Run your own read-only Cypher instead.")
@db_option
@output_options(*ALL_FORMATS)
def query(
    name: str | None,
    parameter: tuple[str, ...],
    cypher: str | None,
    db: str | None,
    format: str,
    output: str | None,
) -> None:
    """Ask the graph database a named question. With no name, list the questions.

    \b
    Example:
      mdcs export examples/malinowski.csv -s s -t t -d 10 --db sets.lbdb
      mdcs query remaining-after-outage -p out=7 --db sets.lbdb
    """
    given: dict[str, Any] = {}
    for key, value in (assignment("-p", text) for text in parameter):
        given.setdefault(key, []).append(value if cypher is None else _json_or_text(value))
    values = {key: items if items[1:] else items[0] for key, items in given.items()}
    notes = []
    if name is None and cypher is None:
        rows = [{k: v for k, v in row.items() if k != "cypher"} for row in mdcs.questions()]
        text = "".join(
            f"{row['name']} {braces(row['parameters'])}\n    {row['summary']}\n" for row in rows
        )
    else:
        rows, gaps, bounds = logged_in(
            lambda auth: ask(name, values, cypher, db, auth, console.note, format == "table")
        )
        text = format_rows(rows, "table") or "No rows.\n"
        notes = gaps + bounds
    for note in notes:
        console.note(note)
    console.emit_result(format, output, document(rows=rows, notes=notes), text, rows)


@click.command()
@click.argument("analysis")
@db_option
def delete(analysis: str, db: str | None) -> None:
    """Delete an analysis from the graph database.

    ANALYSIS is its id, or the start of it. `mdcs query analyses` lists them.

    \b
    Example:
      mdcs export examples/malinowski.csv -s s -t t -d 10 --db sets.lbdb
      mdcs delete db3991 --db sets.lbdb
    """
    key = logged_in(lambda auth: delete_from(db, auth, analysis, console.note))
    click.echo(f"Analysis {key} is deleted.")


@click.command()
@click.option("--db", metavar="URI|PATH", help="Keep the graph here. By default it is not kept.")
def demo(db: str | None) -> None:
    """Solve, verify, export and query the paper's network.

    \b
    Example:
      mdcs demo
    """
    cut_sets = mdcs.solve(example_problem())
    click.echo("Solve: the 11 links of Malinowski's example must carry 10 from s to t.")
    click.echo(listing_of(cut_sets).headline())
    for order in cut_sets.count_by_order:
        sets = (braces(each.components) for each in cut_sets if len(each) == order)
        click.echo(f"  order {order}: {' '.join(sets)}")
    verification = mdcs.verify(cut_sets)
    click.echo(f"\n{verification}")
    console.require_verified(verification.verified)
    if not db and (reason := why_unavailable()):
        click.echo(f"\nThe export and the questions are left out. {reason}")
        return
    with tempfile.TemporaryDirectory() as folder:
        place = db or os.path.join(folder, DEFAULT_FILE)
        key = mdcs.export(cut_sets, place, verify=True)["analysis"]
        click.echo(f"\nExported to a graph database as analysis {key}.")
        for title, name, values in (
            ("Which links are single points of failure?", "single-points-of-failure", {}),
            (
                "With link 7 out for maintenance, which one failure is too many?",
                "remaining-after-outage",
                {"out": "7", "max_order": 1},
            ),
        ):
            rows = ask(name, {"analysis": key, **values}, None, place, None, for_people=True).rows
            click.echo(f"\n{title}\n{format_rows(rows, 'table')}", nl=False)


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
