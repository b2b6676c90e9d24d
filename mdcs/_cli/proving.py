"""`mdcs verify`, `mdcs recheck` and `mdcs validate`."""

from __future__ import annotations

import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import click

import mdcs
from mdcs._cli import console
from mdcs._cli.options import (
    ALL_FORMATS,
    Question,
    engine_option,
    jobs_option,
    limit_options,
    memory_option,
    output_options,
    problem_options,
    time_option,
    writable,
)
from mdcs._errors import InputError, LimitError
from mdcs._limits import Limits
from mdcs._model.problem import Problem, notes_of
from mdcs._numbers import counted
from mdcs._proof.specimens import FAMILIES, TRAFFIC
from mdcs._proof.verification import ORACLES, Verification, recheck_within, verify_within
from mdcs._results.stored import Claim
from mdcs._text import braces, printable

_NAMED_TERMINALS = 6


@click.command()
@problem_options
@click.option("--claim", type=click.Path(), metavar="FILE", help="Judge these sets instead.")
@click.option("--oracle", type=click.Choice(ORACLES), default="auto", help="Which oracle runs.")
@click.option("--proof", type=click.Path(), metavar="DIR", help="Keep a certificate in DIR.")
@engine_option
@limit_options
@output_options("table", "json")
def verify(
    question: Question,
    claim: str | None,
    oracle: str,
    proof: str | None,
    engine: str,
    limits: Limits,
    format: str,
    output: str | None,
) -> None:
    """Prove an answer right with an independent oracle.

    A claim is JSON, JSON Lines, CSV or a diagram from mdcs solve, or text with one set a line. A
    JSON result or a diagram holds its own network, so it needs no other option.

    \b
    Example:
      mdcs verify examples/malinowski.csv -s s -t t -d 10
    """
    stated = None if claim is None else Claim.read(claim)
    if stated and not question.files:
        question.require_unused("a saved result")
    is_saved = stated and not question.files
    problem = stated.problem if stated and is_saved else question.problem(takes_traffic=True)
    if stated and (caveat := stated.caveat(problem.max_order)):
        console.note(caveat)
    console.doubts(notes_of(problem))
    try:
        verdict = verify_within(problem, stated, limits, oracle, proof, engine)
        console.doubts(stated.document.account.notes if stated else ())
    except LimitError:
        _leave_undecided(problem.max_order, format, output)
        raise
    if proof and verdict.verified:
        console.notice(f"The certificate is in {proof}. Check it with: mdcs recheck {proof}")
    _conclude(verdict, format, output)


@click.command()
@click.argument("folder", type=click.Path(), metavar="DIR")
@time_option
@memory_option
@output_options("table", "json")
def recheck(
    folder: str, time_limit: float | None, max_memory: str | None, format: str, output: str | None
) -> None:
    """Check a certificate again, with no SAT solver.

    \b
    Example:
      mdcs verify examples/malinowski.csv -s s -t t -d 10 --proof certificate
      mdcs recheck certificate
    """
    limits = Limits(None, time_limit, max_memory, console.progress)
    try:
        verdict, problem = recheck_within(folder, limits)
    except LimitError as error:
        _leave_undecided(None, format, output)
        raise LimitError(f"{error} The certificate is undecided. Raise the limit.") from None
    if "traffic" in problem:
        asked = f"{counted(len(problem['traffic']['demands']), 'demand')} at once"
    else:
        ends = f"from {_terminals(problem['sources'])} to {_terminals(problem['sinks'])}"
        asked = f"demand {problem['demand']} {ends}"
    parts = counted(len(problem["components"]), "component")
    if levelled := sum("levels" in part for part in problem["components"]):
        parts += f" ({levelled:,} with levels)"
    if "groups" in problem:
        parts += f" and {counted(len(problem['groups']), 'group')}"
    subject = f"{problem['name']}: {parts}, {asked}."
    _conclude(verdict, format, output, printable(subject) + "\n")


@click.command()
@problem_options
@click.option("--networks", default=200, metavar="N", help="How many random networks to draw.")
@click.option("--seed", default=0, help="Each seed gives other networks.")
@click.option(
    "--family",
    type=click.Choice((*FAMILIES, TRAFFIC)),
    multiple=True,
    help="By default all but traffic.",
)
@click.option("--as-printed", is_flag=True, help="Validate Algorithm 2 as the paper prints it.")
@click.option("--junit", metavar="FILE", callback=writable, help="Write JUnit XML too.")
@click.option("--save-to", default="disagreements", metavar="DIR", help="Where shrunk cases go.")
@click.option("--time-limit", default=60.0, metavar="S", help="For each engine and verification.")
@jobs_option
@output_options(*ALL_FORMATS)
def validate(
    question: Question,
    networks: int,
    seed: int,
    family: tuple[str, ...],
    as_printed: bool,
    junit: str | None,
    save_to: str,
    time_limit: float,
    jobs: int | None,
    format: str,
    output: str | None,
) -> None:
    """Set every engine against the oracles on many networks.

    The networks are random, or those in the files and folders given, one in each file.

    \b
    Example:
      mdcs validate --networks 20
    """
    if not question.files:
        question.require_unused("random networks")
    run = mdcs.validate(
        _own_problems(question) if question.files else networks,
        seed=seed,
        families=family,
        as_printed=as_printed,
        save_to=save_to,
        time_limit=time_limit,
        jobs=jobs,
        progress=console.progress,
    )
    if junit:
        run.write_junit(junit)
    console.emit_result(format, output, run.to_dict(), f"{run}\n", run.to_rows())
    if run.to_dict()["disagreements"]:
        sys.exit(console.WRONG_ANSWER)
    if not run.passed:
        raise LimitError("Some checks are undecided. Raise --time-limit, or add --max-order K.")


def _own_problems(question: Question) -> list[Problem]:
    paths = [
        path
        for given in map(Path, question.files)
        for path in (sorted(given.glob("[!.]*")) if given.is_dir() else [given])
        if not path.is_dir()
    ]
    if not paths:
        raise InputError(f"{question.files[0]} holds no files. Give a folder of networks.")
    demand = question.demand or (None if question.traffic else "100%")
    return [
        replace(question, files=(str(path),), demand=demand).problem(takes_traffic=True)
        for path in paths
    ]


def _terminals(names: Collection[str]) -> str:
    return braces(names) if len(names) <= _NAMED_TERMINALS else counted(len(names), "node")


def _leave_undecided(max_order: int | None, format: str, output: str | None) -> None:
    undecided = Verification(0, (), (), max_order).to_dict()
    undecided |= {"verified": False, "undecided": True, "count": None}
    console.emit_result(format, output, undecided, "Undecided.\n")


def _conclude(verdict: Verification, format: str, output: str | None, heading: str = "") -> None:
    console.emit_result(format, output, verdict.to_dict(), f"{heading}{verdict}\n")
    if not verdict.verified:
        sys.exit(console.WRONG_ANSWER)
