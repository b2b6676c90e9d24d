"""`mdcs groups`."""

from __future__ import annotations

import click

from mdcs._cli import console
from mdcs._cli.options import Question, memory_option, network_options, output_options, time_option
from mdcs._limits import Limits
from mdcs._readers.geography import COORDINATES, disk_rows
from mdcs._text import csv_cell


@click.command()
@network_options
@click.option("--radius", required=True, metavar="R", help="In km; in a plane, in its own unit.")
@click.option("--coordinates", type=click.Choice(COORDINATES), help="Degrees if they can be.")
@time_option
@memory_option
@output_options("csv")
def groups(
    question: Question,
    radius: str,
    coordinates: str | None,
    time_limit: float | None,
    max_memory: str | None,
    format: str,
    output: str | None,
) -> None:
    """Write the links that one disk can hit, for --groups.

    \b
    Example:
      mdcs groups examples/backbone.csv --nodes examples/backbone-sites.csv --radius 50
    """
    with Limits(time_limit=time_limit, max_memory=max_memory).enforced():
        rows, notes = disk_rows(question.network(), radius, coordinates)
    console.doubts(notes)
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    console.emit("".join(",".join(map(csv_cell, line)) + "\n" for line in lines), output)
