"""Certificates: a folder from which a claim can be checked again with no SAT solver."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dratify

from mdcs_solver.completeness import Completeness
from mdcs_solver.instance import Fault, Instance, Members, Poll
from mdcs_solver.witnesses import Witnesses, formal_faults, unsupported

FORMAT_VERSION = 1


class UnreadableError(Exception):
    """The folder is no certificate that this version can judge."""


@dataclass
class Rechecked:
    problem: dict[str, Any]
    count: int
    faults: list[Fault]


def write(
    folder: Path,
    problem: Mapping[str, Any],
    sets: Sequence[Sequence[str]],
    witnesses: Witnesses,
    formula: Completeness,
    proof: Sequence[str],
) -> None:
    documents = {
        "problem": problem,
        "claim": {"cut_sets": [{"components": names} for names in sets]},
        "witnesses": vars(witnesses),
    }
    for name, content in documents.items():
        text = json.dumps({"format_version": FORMAT_VERSION, **content}, separators=(",", ":"))
        (folder / f"{name}.json").write_text(text + "\n", "ascii")
    (folder / "formula.cnf").write_text(formula.dimacs(), "ascii")
    # A solver that meets the conflict while reading the formula logs no empty clause.
    lines = proof if "0" in proof[-1:] else [*proof, "0"]
    (folder / "proof.drat").write_text("\n".join(lines) + "\n", "ascii")


def recheck(folder: Path, poll: Poll) -> Rechecked:
    problem, claim_data, witness_data = (
        _document(folder / f"{name}.json") for name in ("problem", "claim", "witnesses")
    )
    try:
        instance = Instance(problem)
        claim = [
            frozenset(instance.index[name] for name in entry["components"])
            for entry in claim_data["cut_sets"]
        ]
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise UnreadableError(f"its problem or its claim is damaged ({error!r})") from None

    faults = [fault for _, fault in formal_faults(instance, claim)]
    try:
        witnesses = Witnesses(*(witness_data[key] for key in ("flows", "cuts", "spares")))
        faults += unsupported(instance, claim, witnesses, poll)
    except (LookupError, TypeError, ValueError):
        faults.append(Fault("bad_witness", (), "The witnesses do not fit the claim"))
    return Rechecked(problem, len(claim), faults or _proof_faults(folder, instance, claim, poll))


def _proof_faults(
    folder: Path, instance: Instance, claim: list[Members], poll: Poll
) -> list[Fault]:
    rebuilt = Completeness(instance, claim).dimacs()
    # Only the rebuilt formula is used, but other checkers will be given the stored one.
    if _text(folder / "formula.cnf") != rebuilt:
        return [Fault("bad_proof", (), "formula.cnf does not state this problem and claim")]
    poll("checking the proof")
    try:
        result = dratify.check_proof(dratify.parse_dimacs(rebuilt), _text(folder / "proof.drat"))
    except ValueError as error:
        return [Fault("bad_proof", (), f"proof.drat cannot be read: {error}")]
    if result.ok and result.reached_empty:
        return []
    return [Fault("bad_proof", (), f"proof.drat does not refute the formula: {result.reason}")]


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="replace")
    except OSError as error:
        raise UnreadableError(f"{path.name} cannot be read ({error.strerror})") from None


def _document(path: Path) -> dict[str, Any]:
    try:
        content = dict(json.loads(_text(path)))
    except (ValueError, TypeError, RecursionError) as error:
        raise UnreadableError(f"{path.name} is damaged ({error})") from None
    if (version := content.pop("format_version", None)) != FORMAT_VERSION:
        raise UnreadableError(
            f"{path.name} has format version {version}, and this mdcs reads {FORMAT_VERSION}"
        )
    return content
