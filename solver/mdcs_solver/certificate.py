"""Certificates: a folder from which a claim can be checked again with no SAT solver."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdcs_solver import cases, refutation, schema, traffic_certificate
from mdcs_solver.completeness import Completeness
from mdcs_solver.instance import Fault, Instance, Member, Members, Poll, id_of
from mdcs_solver.traffic import Matrix
from mdcs_solver.witnesses import Witnesses, formal_faults, unsupported

BY_CASES, FOR_TRAFFIC, FACTORED = 3, 4, 5
# The second is for a formula with levels or groups.
FORMAT_VERSIONS = (1, 2, BY_CASES, FOR_TRAFFIC, FACTORED)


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
    sets: Sequence[Sequence[Member]],
    witnesses: Witnesses,
    formula: Completeness,
    proof: Sequence[str],
) -> None:
    version = FACTORED if formula.is_factored else _version(problem)
    _write_documents(folder, version, problem, sets, vars(witnesses))
    (folder / "formula.cnf").write_text(_seal(problem, version) + formula.dimacs(), "ascii")
    # A solver that meets the conflict while reading the formula logs no empty clause.
    lines = proof if "0" in proof[-1:] else [*proof, "0"]
    (folder / "proof.drat").write_text("\n".join(lines) + "\n", "ascii")


def write_cases(
    folder: Path,
    problem: Mapping[str, Any],
    sets: Sequence[Sequence[Member]],
    proof: cases.LocalProof,
) -> None:
    _write_documents(folder, BY_CASES, problem, sets, {"problem": _digest(problem), **vars(proof)})


def write_traffic(
    folder: Path,
    problem: Mapping[str, Any],
    sets: Sequence[Sequence[Member]],
    witnesses: Mapping[str, Any],
) -> None:
    _write_documents(folder, FOR_TRAFFIC, problem, sets, {"problem": _digest(problem), **witnesses})


def _write_documents(
    folder: Path,
    version: int,
    problem: Mapping[str, Any],
    sets: Sequence[Sequence[Member]],
    witnesses: Mapping[str, Any],
) -> None:
    claim = {"cut_sets": list(map(_entry, sets))}
    for name, content in ("problem", problem), ("claim", claim), ("witnesses", witnesses):
        text = json.dumps({"format_version": version, **content}, separators=(",", ":"))
        (folder / f"{name}.json").write_text(text + "\n", "ascii")


def recheck(folder: Path, poll: Poll) -> Rechecked:
    documents = [_document(folder / f"{name}.json") for name in ("problem", "claim", "witnesses")]
    versions = {document.pop("format_version") for document in documents}
    problem, claim_data, witness_data = documents
    if versions == {FOR_TRAFFIC}:
        return _recheck_traffic(problem, claim_data, witness_data, poll)
    try:
        schema.check_problem(problem)
        instance = Instance(problem)
        claim = list(map(instance.members, schema.check_claim(claim_data, instance.index)))
    except ValueError as error:
        raise UnreadableError(str(error)) from None
    if versions not in ({_version(problem)}, {BY_CASES}, {FACTORED}):
        raise UnreadableError(
            f"the files of this problem must all have version {_version(problem)}, "
            f"{BY_CASES} or {FACTORED}"
        )

    faults = [fault for _, fault in formal_faults(instance, claim)]
    if versions == {BY_CASES}:
        faults = faults or _case_faults(witness_data, _digest(problem), instance, claim, poll)
        return Rechecked(problem, len(claim), faults)
    faults += _witness_faults(witness_data, instance, claim, poll)
    if not faults:
        (version,) = versions
        formula = Completeness(instance, claim, version == FACTORED)
        faults = _proof_faults(folder, _seal(problem, version), formula, poll)
    return Rechecked(problem, len(claim), faults)


def _recheck_traffic(
    problem: dict[str, Any], claim_data: Any, data: dict[str, Any], poll: Poll
) -> Rechecked:
    try:
        traffic_certificate.check_problem(problem)
        matrix = Matrix(problem)
        sets = schema.check_claim(claim_data, matrix.system.index)
    except ValueError as error:
        raise UnreadableError(str(error)) from None
    if data.pop("problem", None) != _digest(problem):
        faults = [Fault("bad_proof", (), "witnesses.json is about another problem")]
    else:
        faults = traffic_certificate.faults(matrix, [*map(matrix.system.members, sets)], data, poll)
    return Rechecked(problem, len(sets), faults)


def _entry(members: Sequence[Member]) -> dict[str, Any]:
    levels = dict(member for member in members if isinstance(member, tuple))
    return {"components": list(map(id_of, members))} | ({"levels": levels} if levels else {})


def _version(problem: Mapping[str, Any]) -> int:
    return 2 if "groups" in problem or any("levels" in c for c in problem["components"]) else 1


def _seal(problem: Mapping[str, Any], version: int) -> str:
    """A comment for the formula, so that even a change which leaves the claim true is noticed."""
    return f"c problem {_digest(problem)}\n" if version > 1 else ""


def _digest(problem: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()


def _case_faults(
    data: dict[str, Any], digest: str, instance: Instance, claim: list[Members], poll: Poll
) -> list[Fault]:
    if data.pop("problem", None) != digest:
        return [Fault("bad_proof", (), "witnesses.json is about another problem")]
    try:
        counts = instance.vertex_count, len(instance.arcs), len(instance.events)
        schema.check_local_proof(data, list(map(len, claim)), *counts)
    except ValueError as error:
        return [Fault("bad_witness", (), f"The witnesses do not fit the claim: {error}")]
    return list(cases.faults(instance, claim, cases.LocalProof(**data), poll))


def _witness_faults(
    data: dict[str, Any], instance: Instance, claim: list[Members], poll: Poll
) -> list[Fault]:
    try:
        orders = list(map(len, claim))
        schema.check_witnesses(data, orders, instance.vertex_count, len(instance.arcs))
    except ValueError as error:
        return [Fault("bad_witness", (), f"The witnesses do not fit the claim: {error}")]
    return list(unsupported(instance, claim, Witnesses(**data), poll))


def _proof_faults(folder: Path, seal: str, formula: Completeness, poll: Poll) -> list[Fault]:
    rebuilt = formula.dimacs()
    # Only the rebuilt formula is used, but other checkers will be given the stored one.
    if _text(folder / "formula.cnf") != seal + rebuilt:
        return [Fault("bad_proof", (), "formula.cnf does not state this problem and claim")]
    try:
        flaw = refutation.flaw(rebuilt, _text(folder / "proof.drat"), poll)
    except ValueError as error:
        return [Fault("bad_proof", (), f"proof.drat cannot be read: {error}")]
    if flaw is None:
        return []
    return [Fault("bad_proof", (), f"proof.drat does not refute the formula: {flaw}")]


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
    version = content.get("format_version")
    if type(version) is not int or version not in FORMAT_VERSIONS:
        raise UnreadableError(
            f"{path.name} has format version {version!r}, and this mdcs reads 1 to 5"
        )
    return content
