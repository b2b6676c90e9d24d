"""Certificates: a folder from which a claim can be checked again with no SAT solver."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dratify

from mdcs_solver import schema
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
        schema.check_problem(problem)
        instance = Instance(problem)
        schema.check_claim(claim_data, instance.index)
    except ValueError as error:
        raise UnreadableError(str(error)) from None
    claim = [instance.members(entry["components"]) for entry in claim_data["cut_sets"]]

    faults = [fault for _, fault in formal_faults(instance, claim)]
    faults += _witness_faults(witness_data, instance, claim, poll)
    return Rechecked(problem, len(claim), faults or _proof_faults(folder, instance, claim, poll))


def _witness_faults(
    data: dict[str, Any], instance: Instance, claim: list[Members], poll: Poll
) -> list[Fault]:
    try:
        orders = list(map(len, claim))
        schema.check_witnesses(data, orders, instance.vertex_count, len(instance.arcs))
    except ValueError as error:
        return [Fault("bad_witness", (), f"The witnesses do not fit the claim: {error}")]
    return list(unsupported(instance, claim, Witnesses(**data), poll))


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
        content = json.loads(_text(path), object_pairs_hook=schema.without_repeats)
    except (ValueError, RecursionError) as error:
        raise UnreadableError(f"{path.name} is damaged ({error})") from None
    if not isinstance(content, dict):
        raise UnreadableError(f"{path.name} holds no JSON object")
    version = content.pop("format_version", None)
    if type(version) is not int or version != FORMAT_VERSION:
        raise UnreadableError(
            f"{path.name} has format version {version!r}, and this mdcs reads {FORMAT_VERSION}"
        )
    return content
