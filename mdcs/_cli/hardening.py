"""`mdcs harden`."""

from __future__ import annotations

import click

from mdcs._cli import console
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
from mdcs._harden.plan import Plan
from mdcs._harden.planning import Aim, catalogue_of, plan_within
from mdcs._limits import Limits
from mdcs._model.posing import connect
from mdcs._readers.common.document import ReadOptions
from mdcs._traffic.posing import pose_traffic


@click.command()
@problem_options
@click.option("--survive", type=int, metavar="K", help="The number of failures to survive.")
@click.option("--budget", metavar="B", help="Find the most failures that B can buy.")
@click.option(
    "--options",
    type=click.Path(),
    metavar="FILE",
    help="A table action,id,from,to,capacity,cost, or an SNDlib file with modules.",
)
@click.option(
    "--hardened",
    type=click.Path(),
    metavar="FILE",
    callback=writable,
    help="Write the hardened network to this JSON file.",
)
@click.option("--verify", is_flag=True, help="Have the oracle prove that the plan works.")
@engine_option
@limit_options
@output_options(*ALL_FORMATS, "html")
def harden(
    question: Question,
    survive: int | None,
    budget: str | None,
    options: str | None,
    hardened: str | None,
    verify: bool,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """Find the cheapest plan that survives any K failures.

    Without --options, it finds the fewest components to protect.

    \b
    Example:
      mdcs harden examples/malinowski.csv -s s -t t -d 10 --survive 2
    """
    aim = Aim(survive, budget, verify)
    if question.max_order is not None:
        raise InputError("--max-order does not apply to a plan. Give --survive K.")
    source, sink, assumptions = question.source or None, question.sink or None, question.assumptions
    settings = ReadOptions(
        encoding=question.encoding,
        decimal_mark=question.decimal_mark,
        undirected=question.undirected,
    )
    with limits.enforced():
        network, demands = (
            (question.network(), None) if question.traffic is None else question.with_traffic()
        )
        catalogue = catalogue_of(
            network,
            lambda each: (
                pose_traffic(each, demands, assumptions, question.duplex, question.skip_failed_ends)
                if demands
                else connect(each, source, sink, assumptions)
            ),
            question.demand,
            assumptions.load_factor,
            options,
            settings,
            console.doubts,
        )

    def deliver(plan: Plan) -> None:
        if hardened:
            plan.save_network(hardened)
        if format == "html":
            from mdcs._report.writing import plan_page

            console.emit(plan_page(plan), output)
            if output:
                console.notice(f"The report is in {output}.")
        else:
            console.emit_result(format, output, plan.to_dict(), f"{plan}\n", plan.purchases)
        console.require_verified(plan.to_dict()["verified"])

    try:
        deliver(plan_within(catalogue, aim, engine, limits))
    except LimitError as error:
        if isinstance(error.partial, Plan):
            deliver(error.partial)
        raise
