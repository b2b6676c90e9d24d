"""Handing a problem and a claim to the oracle, and reporting its verdict."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from mdcs._errors import InputError, LimitError, require_choice
from mdcs._files import FilePath, atomic_folder
from mdcs._limits import Limits, Progress
from mdcs._model.problem import Problem, plain_data, system_of, traffic_of
from mdcs._numbers import counted
from mdcs._proof import figures, large
from mdcs._results.cut_sets import CutSets, listing_of, problem_of
from mdcs._results.diagrams import Unlisted, renamed
from mdcs._results.members import Roster
from mdcs._results.statement import Statement
from mdcs._results.stored import Claim
from mdcs._solving import solve_within
from mdcs._text import braces, document, of_up_to, printable
from mdcs_solver import certificate, worker
from mdcs_solver import instance as oracle_terms
from mdcs_solver.diagram import Diagram
from mdcs_solver.gadget import WHY_NOT_GROUPS

T = TypeVar("T")

ORACLES = ("auto", "definition", "theorem2", "both", "diagram")
_SHOWN_FAULTS = 20
_OF_THE_WHOLE = ("bad_witness", "bad_proof", "wrong_figure", "other_problem")
_MEANS = {
    "definition": "the definition oracle",
    "theorem2": "the Theorem 2 oracle",
    "diagram": "the diagram oracle",
    "traffic": "the traffic oracle",
    "certificate": "its certificate",
}
# No certificate stands behind the diagram oracle's verdict, so the verdict says what does.
DIAGRAM_TRUSTS = ("the reading of the problem and the claim", "the oracle's own code", "OxiDD")

ClaimSpec = FilePath | Iterable[Iterable[Hashable]] | None


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a claim, in the user's own names.

    ``levels`` has, by id, the capacity of each of the ``components`` that keeps some.
    """

    kind: str
    components: tuple[str, ...]
    message: str
    oracle: str
    levels: dict[str, Decimal] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Verification:
    """A verdict on a claim of ``count`` sets, up to ``max_order``. True only if it is right."""

    count: int
    faults: tuple[Fault, ...]
    oracles: tuple[str, ...]
    max_order: int | None
    _for_traffic: bool = field(default=False, repr=False)
    _unchecked: tuple[str, ...] = field(default=(), repr=False)  # figures that the claim states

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
            **({"trusted": list(DIAGRAM_TRUSTS)} if "diagram" in self.oracles else {}),
            **({"unchecked": list(self._unchecked)} if self._unchecked else {}),
            faults=[
                {key: value for key, value in vars(fault).items() if value != {}}
                | {"components": list(fault.components)}
                for fault in self.faults
            ],
        )

    def __str__(self) -> str:
        means = " and ".join(_MEANS[oracle] for oracle in self.oracles)
        sets = counted(self.count, "set") + of_up_to(self.max_order)
        if self.verified:
            each = "breaking the traffic" if self._for_traffic else "a d-cut-set"
            text = f"Verified by {means}: {sets}, each {each}, each minimal, and none missing."
            if self._unchecked:
                text += f"\nNot checked: the claim's {' and '.join(self._unchecked)}."
            return text + f"\nTrusted: {'; '.join(DIAGRAM_TRUSTS)}." * ("diagram" in self.oracles)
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
        A file, or sets of components as their ids or as the graph's own edges and nodes. A
        member that keeps some capacity is a pair such as ``(edge, 3)``, or text such as ``"4@3"``.
    oracle
        ``"definition"``, ``"theorem2"``, ``"both"`` or ``"diagram"``. ``"auto"`` takes the
        diagram oracle for a long answer on a narrow network, and otherwise the definition. It
        adds Theorem 2 where the cuts are few and there are no groups.
    proof
        A new folder, in which a right claim gets a certificate for `recheck`.
    engine, jobs
        As for `solve`, where the problem has to be solved first.
    time_limit, max_memory
        Seconds, and bytes or text such as ``"4G"``, for this process and the oracle's together.
    progress
        Called often with a line that says what is going on.

    Returns
    -------
    Verification
        True if the claim is right. Otherwise its ``faults`` say what is wrong.

    Raises
    ------
    InputError
        If the claim cannot be read, or names a component or a level that the problem lacks, or
        if Theorem 2 is asked for where there are groups.
    LimitError
        If a limit leaves the claim undecided.

    Examples
    --------
    >>> import mdcs
    >>> network = mdcs.read_network("examples/malinowski.csv")
    >>> problem = mdcs.define_problem(network, "s", "t", 10, max_order=1)
    >>> mdcs.verify(problem).verified
    True
    >>> [fault.message for fault in mdcs.verify(problem, [["1"]], oracle="definition").faults]
    ['{6} is missing.']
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
    if proof is not None and oracle in ("theorem2", "diagram"):
        raise InputError("A certificate comes from the definition oracle. Use --oracle both.")
    problem = problem_of(subject)
    if traffic_of(problem) and oracle not in ("auto", "definition"):
        raise InputError("A traffic matrix has an oracle of its own. Leave out --oracle.")
    if system_of(problem).groups and oracle in ("theorem2", "both"):
        raise InputError(f"Theorem 2 does not apply: {WHY_NOT_GROUPS}. Use --oracle definition.")
    try:
        with nullcontext() if proof is None else atomic_folder(proof) as folder:
            if claim is None and isinstance(subject, Problem):
                subject = solve_within(problem, engine, limits)
            with limits.enforced():
                stated = _statement(problem, subject if claim is None else claim)
                if traffic_of(problem):
                    return _traffic_judged(problem, large.listed(problem, stated), folder, limits)
                diagram = None if folder else large.diagram_for(problem, stated, oracle)
                if diagram is None:
                    stated = large.listed(problem, stated)
            return _judged(problem, stated, diagram, oracle, folder, limits)
    except worker.LostError as error:
        raise LimitError(
            f"The oracle's process {error}, perhaps for lack of memory. The claim is undecided. "
            "Verify the small sets with --max-order K."
        ) from None
    except LimitError as error:
        advice = "a lower --max-order" if problem.max_order else "--max-order K for the small sets"
        raise LimitError(
            f"{error} The claim is undecided. Raise the limit, or give {advice}."
        ) from None


def verdict(cut_sets: CutSets, wanted: bool, limits: Limits) -> bool | None:
    """For the commands that take `--verify`: None if it was not asked for."""
    return verify_within(cut_sets, None, limits).verified if wanted else None


def recheck(folder: FilePath) -> Verification:
    """Check a certificate by arithmetic and with a DRAT checker, without any SAT solver.

    Parameters
    ----------
    folder
        Written by `verify` with ``proof``, of this or an earlier release.

    Returns
    -------
    Verification
        True if the certificate proves its claim for the problem in its ``problem.json``.

    Raises
    ------
    InputError
        If a file is missing or malformed, or comes from a later release.

    Examples
    --------
    >>> import mdcs
    >>> problem = mdcs.define_problem(mdcs.read_network("examples/malinowski.csv"), "s", "t", 10)
    >>> _ = mdcs.verify(problem, proof="certificate")
    >>> verdict = mdcs.recheck("certificate")
    >>> verdict.verified, verdict.count
    (True, 14)
    """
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
    is_traffic = "traffic" in result.problem
    return Verification(
        result.count, faults, ("certificate",), max_order, is_traffic
    ), result.problem


def _judged(
    problem: Problem,
    stated: Statement,
    diagram: Diagram | None,
    oracle: str,
    folder: Path | None,
    limits: Limits,
) -> Verification:
    from mdcs_solver import judging

    data, sets = plain_data(problem), stated.sets
    outcomes = []
    if stated.short_sinks or any(flow is not None for flow in stated.residual_flows):
        outcomes = _in_worker(judging.outcomes, (data, sets), limits)
    untrue = list(figures.false_statements(stated, problem, outcomes, limits.check))
    is_listed = not isinstance(stated, Unlisted)
    miscounted = list(figures.false_counts(stated)) if is_listed else []
    folder = None if folder is None or untrue or miscounted else folder.absolute()
    if diagram is None:
        count, verdicts = len(sets), _in_worker(judging.judge, (data, sets, oracle, folder), limits)
    else:
        finding = large.judged(problem, diagram, limits)
        count = len(sets) if is_listed else sum(finding.counts.values())
        verdicts = {"diagram": [*large.left_out(problem, stated, finding.counts), *finding.faults]}
        miscounted += [] if is_listed else large.false_counts(stated, finding.counts)
    faults = [fault for name, found in verdicts.items() for fault in _named(found, name)]
    if not (stated.is_partial and faults):
        untrue += miscounted
    faults = [*faults, *_named(untrue, "figures")]
    return Verification(count, tuple(faults), tuple(verdicts), problem.max_order)


def _traffic_judged(
    problem: Problem, stated: Statement, folder: Path | None, limits: Limits
) -> Verification:
    from mdcs._proof import traffic

    untrue = list(figures.false_statements(stated, problem, (), limits.check))
    miscounted = list(figures.false_counts(stated))
    found = traffic.judge(problem, stated, None if untrue or miscounted else folder, limits.poll)
    untrue += [] if stated.is_partial and found else miscounted
    faults = (*_named(found, "traffic"), *_named(untrue, "figures"))
    unchecked = traffic.unchecked(stated)
    return Verification(len(stated.sets), faults, ("traffic",), problem.max_order, True, unchecked)


def _in_worker(task: Callable[..., T], arguments: tuple[Any, ...], limits: Limits) -> T:
    with limits.with_child() as adopt:
        return worker.run(task, arguments, limits.poll, adopt)


def _named(faults: Iterable[oracle_terms.Fault], oracle: str) -> Iterable[Fault]:
    for kind, members, reason in faults:
        is_sentence = not members and kind in _OF_THE_WHOLE
        subject = "" if is_sentence else f"{braces(map(oracle_terms.spelling, members))} "
        components = tuple(map(oracle_terms.id_of, members))
        levels = {each[0]: Decimal(each[1]) for each in members if isinstance(each, tuple)}
        yield Fault(kind, components, f"{subject}{reason}.", oracle, levels)


def _statement(problem: Problem, claim: Any) -> Statement:
    if isinstance(claim, CutSets) and claim.problem is problem:
        return claim._stated or Unlisted(answer=listing_of(claim, takes_traffic=True))
    known = Roster(problem)
    if isinstance(claim, str | os.PathLike):
        claim = Claim.read(claim)
    if isinstance(claim, Claim):
        return claim.statement(known)
    stated = claim._stated if isinstance(claim, CutSets) else None
    if isinstance(stated, Unlisted) and stated.diagram:
        return replace(stated, diagram=renamed(stated.diagram, known))
    sets = []
    for number, members in enumerate(stated.sets if stated else claim, 1):
        try:
            sets.append(known.from_python(members))
        except InputError as error:
            raise InputError(f"The claim, set {number}: {error}") from None
    return replace(stated or Statement(), sets=sets)
