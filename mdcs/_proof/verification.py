"""Handing a problem and a claim to the oracle, and reporting its verdict."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mdcs._errors import InputError, LimitError, quoted, require_choice
from mdcs._files import FilePath, atomic_folder
from mdcs._limits import Limits, Progress
from mdcs._model.problem import Problem, plain_data, system_of
from mdcs._numbers import counted
from mdcs._proof import figures
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._results.statement import Statement
from mdcs._results.stored import Claim, require_distinct
from mdcs._solving import solve_within
from mdcs._text import braces, document, of_up_to, printable
from mdcs_solver import certificate, worker
from mdcs_solver import instance as oracle_terms

ORACLES = ("auto", "definition", "theorem2", "both")
MAX_SETS = 5_000_000
_SHOWN_FAULTS = 20
_OF_THE_WHOLE = ("bad_witness", "bad_proof", "wrong_figure", "other_problem")
_MEANS = {
    "definition": "the definition oracle",
    "theorem2": "the Theorem 2 oracle",
    "certificate": "its certificate",
}

ClaimSpec = FilePath | Iterable[Iterable[Hashable]] | None


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a claim, in the user's own names."""

    kind: str
    components: tuple[str, ...]
    message: str
    oracle: str


@dataclass(frozen=True)
class Verification:
    """A verdict on a claim of ``count`` sets, up to ``max_order``. True only if it is right."""

    count: int
    faults: tuple[Fault, ...]
    oracles: tuple[str, ...]
    max_order: int | None

    @property
    def verified(self) -> bool:
        """Whether every set is a d-cut-set, every set is minimal, and none is missing."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.verified

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs verify --format json`` prints."""
        return document(
            verified=self.verified,
            undecided=False,
            count=self.count,
            max_order=self.max_order,
            oracles=list(self.oracles),
            faults=[
                asdict(fault) | {"components": list(fault.components)} for fault in self.faults
            ],
        )

    def __str__(self) -> str:
        means = " and ".join(_MEANS[oracle] for oracle in self.oracles)
        sets = counted(self.count, "set") + of_up_to(self.max_order)
        if self.verified:
            return f"Verified by {means}: {sets}, each a d-cut-set, each minimal, and none missing."
        lines = [f"Not verified by {means}. In the claim of {sets}:"]
        lines += [f"  {printable(fault.message)}" for fault in self.faults[:_SHOWN_FAULTS]]
        if len(self.faults) > _SHOWN_FAULTS:
            lines.append(f"  ... and {len(self.faults) - _SHOWN_FAULTS:,} more faults.")
        return "\n".join(lines)


def verify(
    subject: Problem | CutSets,
    claim: ClaimSpec = None,
    *,
    oracle: str = "auto",
    proof: FilePath | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Prove a list of minimal d-cut-sets right, or show what is wrong with it.

    Parameters
    ----------
    subject
        An answer to check, or a problem. A problem without a claim is solved first.
    claim
        A file, or sets of components as their ids or as the graph's own edges and nodes.
    oracle
        ``"definition"``, ``"theorem2"`` or ``"both"``; ``"auto"`` adds Theorem 2 to the
        definition where the cuts are few.
    proof
        A new folder, in which a right claim gets a certificate for `recheck`.

    Raises
    ------
    LimitError
        If a limit leaves the claim undecided.
    """
    limits = Limits(jobs, time_limit, max_memory, progress)
    return verify_within(subject, claim, limits, oracle, proof, engine)


def verify_within(
    subject: Problem | CutSets,
    claim: ClaimSpec | Claim,
    limits: Limits,
    oracle: str = "auto",
    proof: FilePath | None = None,
    engine: str = "auto",
) -> Verification:
    require_choice("--oracle", oracle, ORACLES)
    if proof is not None and oracle == "theorem2":
        raise InputError("A certificate comes from the definition oracle. Use --oracle both.")
    problem = subject.problem if isinstance(subject, CutSets) else subject
    try:
        with nullcontext() if proof is None else atomic_folder(proof) as folder:
            if claim is None and isinstance(subject, Problem):
                subject = solve_within(problem, engine, limits)
            with limits.enforced():
                stated = _statement(problem, subject if claim is None else claim)
            return _judged(problem, stated, oracle, folder, limits)
    except worker.LostError as error:
        raise LimitError(
            f"The oracle's process {error}, perhaps for lack of memory. The claim is undecided. "
            "Verify the small sets with --max-order K."
        ) from None
    except LimitError as error:
        raise LimitError(f"{error} The claim is undecided.") from None


def verdict(cut_sets: CutSets, wanted: bool, limits: Limits) -> bool | None:
    """For the commands that take `--verify`: None if it was not asked for."""
    return verify_within(cut_sets, None, limits).verified if wanted else None


def recheck(folder: FilePath) -> Verification:
    """Check a certificate by arithmetic and with a DRAT checker, without any SAT solver."""
    return recheck_within(folder, Limits())[0]


def recheck_within(folder: FilePath, limits: Limits) -> tuple[Verification, dict[str, Any]]:
    """The verdict, and the problem that it is about."""
    try:
        with limits.enforced():
            result = certificate.recheck(Path(folder), limits.poll)
    except certificate.UnreadableError as error:
        raise InputError(
            f"{folder} is not a certificate that can be checked: {error}. Give a folder written "
            "by mdcs verify --proof, by this version or an earlier one."
        ) from None
    faults = tuple(_named(result.faults, "certificate"))
    max_order = result.problem["max_order"]
    return Verification(result.count, faults, ("certificate",), max_order), result.problem


def _judged(
    problem: Problem, stated: Statement, oracle: str, folder: Path | None, limits: Limits
) -> Verification:
    from mdcs_solver import judging

    data, sets = plain_data(problem), stated.sets
    flows = []
    if any(flow is not None for flow in stated.residual_flows):
        flows = worker.run(judging.residual_flows, (data, sets), limits.poll)
    untrue = list(figures.false_statements(stated, problem, flows, limits.check))
    miscounted = list(figures.false_counts(stated))
    folder = None if folder is None or untrue or miscounted else folder.absolute()
    verdicts = worker.run(judging.judge, (data, sets, oracle, folder), limits.poll)
    faults = [fault for name, found in verdicts.items() for fault in _named(found, name)]
    if not (stated.is_partial and faults):
        untrue += miscounted
    faults = [*_named(untrue, "figures"), *faults]
    return Verification(len(sets), tuple(faults), tuple(verdicts), problem.max_order)


def _named(faults: Iterable[oracle_terms.Fault], oracle: str) -> Iterable[Fault]:
    for kind, components, reason in faults:
        is_sentence = not components and kind in _OF_THE_WHOLE
        subject = "" if is_sentence else f"{braces(components)} "
        yield Fault(kind, components, f"{subject}{reason}.", oracle)


def _statement(problem: Problem, claim: Any) -> Statement:
    known = {component.id for component in system_of(problem).components}
    if isinstance(claim, str | os.PathLike):
        claim = Claim.read(claim)
    if isinstance(claim, Claim):
        return claim.statement(known)
    stated = claim._stated if isinstance(claim, CutSets) else None
    if stated and all(map(known.issuperset, stated.sets)):
        return stated
    return Statement(_ids(problem, claim))


def _ids(problem: Problem, claim: Any) -> list[list[str]]:
    if isinstance(claim, CutSets) and claim.problem is problem:
        if claim.count > MAX_SETS:
            raise InputError(
                f"{claim.count:,} sets are too many to verify; the limit is {MAX_SETS:,}. "
                "Verify the small ones with --max-order K."
            )
        ids = listing_of(claim).ids
        return [[ids[member] for member in row] for row in listing_of(claim).rows()]

    id_of: dict[Hashable, str] = {}
    for part in system_of(problem).components:
        if isinstance(part.key, tuple) and not part.is_node and not part.directed:
            id_of[(part.key[1], part.key[0], *part.key[2:])] = part.id
    id_of |= {part.id: part.id for part in system_of(problem).components}
    id_of |= {part.key: part.id for part in system_of(problem).components}
    try:
        sets = [[id_of[member] for member in members] for members in claim]
    except KeyError as error:
        raise InputError(
            f"The claim names {quoted(error.args[0])}, which is not a component. "
            "Name components by their ids, or as the graph's own edges and nodes."
        ) from None
    for number, names in enumerate(sets, 1):
        require_distinct(names, f"The claim, set {number}")
    return sets
