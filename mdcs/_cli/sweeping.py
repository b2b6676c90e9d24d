"""`mdcs sweep`."""

from __future__ import annotations

import os

import click

from mdcs._cli import console
from mdcs._cli.graph import logged_in
from mdcs._cli.options import (
    ALL_FORMATS,
    Question,
    engine_option,
    limit_options,
    output_options,
    problem_options,
    writable,
)
from mdcs._errors import InputError, LimitError
from mdcs._limits import Limits
from mdcs._model.posing import unused_figures
from mdcs._model.problem import notes_of
from mdcs._readers.common.document import ReadOptions
from mdcs._sweep.matrix import Matrix, shares
from mdcs._sweep.running import Plan, gather


@click.command()
@problem_options
@click.option("--scenarios", type=click.Path(), metavar="FILE", help="A table source,sink,demand.")
@click.option("--demands", metavar="RANGE", help="Such as 5,10,20 or 5:20:5 or 10%:90%:10%.")
@click.option("--all-pairs", is_flag=True, help="Every pair of nodes as source and sink.")
@click.option("--verify", is_flag=True, help="Prove each answer with the oracle.")
@click.option("--db", metavar="URI|PATH", help="Export each answer to this graph database.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--checkpoint",
    type=click.Path(),
    metavar="FILE",
    callback=writable,
    help="Save finished rows here, and resume from them. With -o, by default FILE.checkpoint.",
)
@engine_option
@limit_options
@output_options(*ALL_FORMATS)
def sweep(
    question: Question,
    scenarios: str | None,
    demands: str | None,
    all_pairs: bool,
    verify: bool,
    db: str | None,
    scheduler: str | None,
    checkpoint: str | None,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """Solve many scenarios on one network. The time limit is for each of them.

    With -o or --checkpoint, a sweep that was stopped goes on where it was when it is run again.
    With --traffic, --demands gives shares of the matrix.

    \b
    Example:
      mdcs sweep examples/backbone.csv --all-pairs -d 60% --max-order 3 -o pairs.csv
    """
    if demands and question.demand:
        raise InputError("-d and --demands both give demands. Use one.")
    if question.traffic is None:
        with Limits(max_memory=limits.max_memory).enforced():
            network = question.network()
        checked, notes = gather(
            *(network, scenarios, question.source or None, question.sink or None),
            demands or question.demand,
            all_pairs,
            ReadOptions(encoding=question.encoding, decimal_mark=question.decimal_mark),
        )
        console.doubts([*notes, *unused_figures(network, question.assumptions)])
        plan = Plan(network, question.assumptions, checked, engine, verify)
    else:
        checked = shares(demands, scenarios is not None or all_pairs)
        with Limits(max_memory=limits.max_memory).enforced():
            network, pairs = question.with_traffic()
        matrix = Matrix(pairs, question.duplex, question.skip_failed_ends)
        console.doubts(notes_of(matrix.posed(network, question.assumptions, checked[0])))
        plan = Plan(network, question.assumptions, checked, engine, verify, matrix)
    is_file = output is not None and (os.path.isfile(output) or not os.path.exists(output))
    passing = f"{output}.checkpoint" if is_file and not checkpoint else None
    result = logged_in(lambda auth: plan.run(limits, checkpoint or passing, scheduler, db, auth))

    content = result.to_dict()
    console.emit_result(format, output, content, f"{result}\n", content["scenarios"])
    for caveat in result._caveats() if format != "table" else ():
        console.note(caveat)
    if passing:
        os.remove(passing)
    console.require_verified(all(row["verified"] is not False for row in content["scenarios"]))
    for row in content["scenarios"]:
        if row["status"] == "refused":
            raise InputError(f"Some scenarios were refused, the first because: {row['message']}")
    if not content["complete"]:
        raise LimitError("Some scenarios reached a limit, as their rows say. Try --max-order K.")
