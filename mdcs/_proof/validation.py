"""The validation run: every engine against both oracles and brute force, on many networks."""

from __future__ import annotations

import shlex
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from mdcs._engines.choice import ENGINES
from mdcs._errors import InputError, LimitError, require_choice, require_count
from mdcs._files import FilePath, write_text
from mdcs._limits import Limits, Progress
from mdcs._model.gadget import with_gadgets
from mdcs._model.problem import Problem, plain_data, require_problem, system_of, traffic_of
from mdcs._model.reduction import reduce_problem
from mdcs._numbers import EXACT, counted, spelled
from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.minimal_cuts import minimal_cuts
from mdcs._proof import cut_by_cut, traffic_validation
from mdcs._proof.brute_force import brute_force
from mdcs._proof.sharing import shared
from mdcs._proof.specimens import FAMILIES, TRAFFIC, WITH_GROUPS, Specimen, random_specimen
from mdcs._proof.traffic_specimens import random_traffic
from mdcs._proof.verification import verify_within
from mdcs._results.cut_sets import listing_of
from mdcs._results.members import member_of
from mdcs._solving import solve_within
from mdcs._text import braces, document, format_rows, printable
from mdcs_solver import definition, worker
from mdcs_solver.gadget import WHY_NOT_GROUPS
from mdcs_solver.instance import Instance, Member, id_of, spelling

AS_PRINTED = "as-printed"
_PAPER = "cuts"  # the engine that rests on Theorem 2
_CUT_BY_CUT = "in Algorithms 1 and 2, "
_BY_CASES = "in the proof by cases, "
_CASES_ORDER = 3
_SHARES = ("0.25", "0.6", "1")
_SAVED = 5  # disagreements that are shrunk and saved; more would only repeat them

Answer = list[tuple[Member, ...]]


class _Disagreement(NamedTuple):
    engine: str
    message: str


@dataclass
class _Case:
    group: str
    name: str
    demands: int = 0
    sets: int = 0
    brute_forced: int = 0
    undecided: int = 0
    seconds: float = 0
    engines: set[str] = field(default_factory=set)  # those that took it
    found: tuple[Specimen | Problem, _Disagreement] | None = None
    disagreement: dict[str, Any] | None = None  # what was found, as it is reported


@dataclass
class Validation:
    """The outcome of a validation run. ``str()`` gives its table."""

    _engines: Sequence[str]
    _cases: list[_Case] = field(default_factory=list, repr=False)

    @property
    def passed(self) -> bool:
        """Whether everything was decided, and nothing disagreed."""
        return not any(case.disagreement or case.undecided for case in self._cases)

    def to_rows(self) -> list[dict[str, Any]]:
        """One row for each family of networks."""
        groups: dict[str, list[_Case]] = {}
        for case in self._cases:
            groups.setdefault(case.group, []).append(case)
        sums = ("demands", "sets", "brute_forced", "undecided")
        return [
            {"family": group, "networks": len(cases)}
            | {key: sum(getattr(case, key) for case in cases) for key in sums}
            | {"disagreements": sum(bool(case.disagreement) for case in cases)}
            for group, cases in groups.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs validate --format json`` prints."""
        return document(
            passed=self.passed,
            engines=list(self._engines),
            families=self.to_rows(),
            disagreements=self._disagreements,
        )

    def write_junit(self, file: FilePath) -> None:
        """Save the run as JUnit XML, a test case for each network."""
        root = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(root, "testsuite", name="mdcs validate")
        suite.set("tests", str(len(self._cases)))
        suite.set("failures", str(len(self._disagreements)))
        for case in self._cases:
            names = {"classname": case.group, "name": printable(case.name)}
            test = ElementTree.SubElement(suite, "testcase", names, time=f"{case.seconds:.3f}")
            if found := case.disagreement:
                message = printable(f"{found['engine']}: {found['message']}")
                ElementTree.SubElement(test, "failure", message=message).text = found["reproduce"]
            elif case.undecided:
                ElementTree.SubElement(test, "skipped", message="a limit left it undecided")
        write_text(file, ElementTree.tostring(root, "unicode", xml_declaration=True) + "\n")

    def __str__(self) -> str:
        lines = [format_rows(self.to_rows(), "table")]
        for found in self._disagreements[:_SAVED]:
            lines.append(printable(f"{found['network']}, {found['engine']}: {found['message']}"))
            lines += [f"  Reproduce it with: {found['reproduce']}"] if found["reproduce"] else []
        lines.append(
            f"{counted(len(self._disagreements), 'disagreement')} over "
            f"{counted(len(self._cases), 'network')}; engines: {', '.join(self._engines)}."
        )
        return "\n".join(lines)

    @property
    def _disagreements(self) -> list[dict[str, Any]]:
        return [case.disagreement for case in self._cases if case.disagreement]


def validate(
    networks: int | Sequence[Problem] = 200,
    *,
    seed: int = 0,
    families: Sequence[str] = (),
    as_printed: bool = False,
    save_to: FilePath | None = None,
    time_limit: float | None = 60,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Set every engine against both oracles and brute force, at several demands.

    An engine or an oracle that does not take a problem is passed over.

    Parameters
    ----------
    networks
        How many random networks to draw, or your own problems.
    seed
        Each seed gives other networks.
    families
        The families to draw from; by default all but ``"traffic"``.
    as_printed
        Validate Algorithm 2 as the paper prints it, instead of the engines. It loses answers.
    save_to
        A folder for disagreements, each shrunk to a small network.
    time_limit
        Seconds for each engine and each verification. What passes it counts as undecided.
    jobs
        How many processes share a long run; by default one for each core.
    progress
        Called now and then with a line that says how far the run is.

    Returns
    -------
    Validation
        Its ``passed`` is true if everything was decided and nothing disagreed.

    Raises
    ------
    InputError
        If an argument is out of range, or ``as_printed`` meets groups or traffic.

    Examples
    --------
    >>> import mdcs
    >>> run = mdcs.validate(4, families=["levels", "groups"])
    >>> run.passed, [row["networks"] for row in run.to_rows()]
    (True, [2, 2])
    """
    engines = [AS_PRINTED] if as_printed else list(ENGINES)
    jobs = Limits(jobs, time_limit).jobs
    if isinstance(networks, int):
        require_count("--networks", networks)
        for family in families:
            require_choice("--family", family, (*FAMILIES, TRAFFIC))
        usual = [family for family in FAMILIES if not (as_printed and family in WITH_GROUPS)]
        specimens = list(_drawn(networks, list(families or usual), seed))
    else:
        own = list(networks if isinstance(networks, Iterable) else [networks])
        for each in own:
            require_problem(each)
        specimens = [("own", each if traffic_of(each) else Specimen.of(each)) for each in own]
    if as_printed and any(isinstance(each, Problem) for _, each in specimens):
        raise InputError("Algorithm 2 does not take a traffic matrix. Leave out --as-printed.")
    if as_printed and any(isinstance(each, Specimen) and each.groups for _, each in specimens):
        raise InputError(f"Algorithm 2 does not apply: {WHY_NOT_GROUPS}. Leave out --as-printed.")

    def report(done: int) -> None:
        if progress:
            progress(f"network {min(done + 1, len(specimens)):,} of {len(specimens):,}")

    judge = _Judge(engines, time_limit)
    cases = shared(judge.case, specimens, jobs, report)
    for number, case in enumerate(case for case in cases if case.found):
        assert case.found
        case.disagreement = _reported(judge, *case.found, save_to if number < _SAVED else None)
    used = [name for name in (*engines, TRAFFIC) if any(name in c.engines for c in cases)]
    return Validation(used, cases)


@dataclass
class _Judge:
    engines: Sequence[str]
    time_limit: float | None

    def case(self, drawn: tuple[str, Specimen | Problem]) -> _Case:
        group, specimen = drawn
        case, start = _Case(group, specimen.name), time.monotonic()
        if isinstance(specimen, Problem):
            self._with_traffic(specimen, case)
        for variant in _at_several_demands(specimen) if isinstance(specimen, Specimen) else ():
            case.demands += 1
            if found := self.disagreement(variant, case):
                case.found = variant, found
                break
        case.seconds = time.monotonic() - start
        return case

    def disagreement(self, specimen: Specimen, case: _Case) -> _Disagreement | None:
        problem = specimen.problem()
        answers: dict[tuple[tuple[Member, ...], ...], str] = {}  # equal answers are judged once
        network = reduce_problem(problem).network
        try:
            for engine in self.engines:
                if engine != AS_PRINTED and ENGINES[engine].refusal(network):
                    continue
                case.engines.add(engine)
                try:
                    answers.setdefault(tuple(self.answer(problem, engine)), engine)
                except LimitError:
                    case.undecided += 1
            truth = brute_force(problem)
            case.brute_forced += truth is not None
            for answer, engine in answers.items():
                verdict = verify_within(problem, answer, self._limits(), _oracles(problem))
                if verdict.faults:
                    return _Disagreement(engine, verdict.faults[0].message)
                if truth is not None and (odd := truth ^ set(map(frozenset, answer))):
                    sample = braces(min(sorted(map(spelling, members)) for members in odd))
                    return _Disagreement(engine, f"brute force and the oracles differ on {sample}.")
                if message := self._by_cases(problem, answer):
                    return _Disagreement(engine, message)
            if found := self._cut_by_cut(problem):
                return found
            case.sets += max(map(len, answers), default=0)
        except LimitError:
            case.undecided += 1
        return None

    def answer(self, problem: Problem, engine: str) -> Answer:
        if engine != AS_PRINTED:
            listing = listing_of(solve_within(problem, engine, self._limits()))
            members = list(map(member_of, listing.events))
            return [tuple(members[event] for event in row) for row in listing.rows()]
        reduction = reduce_problem(problem, capped=False)
        gadgets = with_gadgets(reduction.network)
        cuts = minimal_cuts(gadgets.network, self._limits().check)
        sets = minimal_d_cut_sets(cuts, reduction.network.demand, as_printed=True)
        return [
            tuple(member_of(reduction.events[event]) for event in events)
            for events in (gadgets.events(failed) for _, failed in sets)
            if len(events) <= (problem.max_order or len(events))
        ]

    def _with_traffic(self, problem: Problem, case: _Case) -> None:
        case.demands, case.engines = 1, {TRAFFIC}
        try:
            case.sets, is_brute_forced, message = traffic_validation.compared(problem, self._limits)
        except LimitError:
            case.undecided += 1
            return
        case.brute_forced += is_brute_forced
        case.found = (problem, _Disagreement(TRAFFIC, message)) if message else None

    def _by_cases(self, problem: Problem, answer: Sequence[Sequence[Member]]) -> str | None:
        """`verify` keeps proofs by cases for large networks, so here they are asked for."""
        order = min(problem.max_order or _CASES_ORDER, _CASES_ORDER)
        posed, limits = Instance(plain_data(problem) | {"max_order": order}), self._limits()
        claim = [posed.members(members) for members in answer if len(members) <= order]
        for _, members, reason in definition.judge_by_cases(posed, claim, limits.poll)[0]:
            return f"{_BY_CASES}{braces(map(spelling, members))} {reason}."
        return None

    def _cut_by_cut(self, problem: Problem) -> _Disagreement | None:
        if system_of(problem).groups or not {AS_PRINTED, _PAPER} & set(self.engines):
            return None
        engine = AS_PRINTED if AS_PRINTED in self.engines else _PAPER
        arguments = plain_data(problem), engine == AS_PRINTED
        try:
            message = worker.run(cut_by_cut.difference, arguments, self._limits().poll)
        except worker.LostError as error:
            raise LimitError(f"The oracle's process {error}.") from None
        return _Disagreement(engine, f"{_CUT_BY_CUT}{message}") if message else None

    def _limits(self) -> Limits:
        return Limits(time_limit=self.time_limit)


def _oracles(problem: Problem) -> str:
    return "definition" if system_of(problem).groups else "both"


def _drawn(count: int, families: list[str], seed: int) -> Iterator[tuple[str, Specimen | Problem]]:
    attempt = seed * 10**9
    for number in range(count):
        family = families[number % len(families)]
        if family == TRAFFIC:
            problem = random_traffic(attempt := attempt + 1)
            yield family, replace(problem, name=f"{family}-{attempt}")
            continue
        while not _is_valid(specimen := random_specimen(family, attempt := attempt + 1)):
            pass
        yield family, specimen


def _is_valid(specimen: Specimen) -> bool:
    try:
        specimen.problem()
    except InputError:
        return False
    return True


def _at_several_demands(specimen: Specimen) -> list[Specimen]:
    """Its own demand, shares of the maximum flow, and one capacity, where ties arise."""
    problem = specimen.problem()
    demands = [problem.demand]
    if problem.max_flow.is_finite():
        demands += [EXACT.multiply(problem.max_flow, EXACT.create_decimal(s)) for s in _SHARES]
    fitting = (
        c.capacity for c in system_of(problem).components if 0 < c.capacity < problem.max_flow
    )
    demands.append(max(fitting, default=problem.demand))
    return [replace(specimen, demand=spelled(demand)) for demand in sorted(set(demands))]


def _reported(
    judge: _Judge, specimen: Specimen | Problem, found: _Disagreement, folder: FilePath | None
) -> dict[str, Any]:
    reproduce = None
    if folder is not None and isinstance(specimen, Problem):
        reproduce = traffic_validation.saved(specimen, Path(folder), Limits(None, judge.time_limit))
    elif folder is not None and isinstance(specimen, Specimen):
        judge = replace(judge, engines=[found.engine])
        specimen, found = _shrunk(judge, specimen, found)
        reproduce = _saved(judge, specimen, found, Path(folder))
    return {"network": specimen.name, **found._asdict(), "reproduce": reproduce}


def _shrunk(
    judge: _Judge, specimen: Specimen, found: _Disagreement
) -> tuple[Specimen, _Disagreement]:
    while True:
        for simpler in filter(_is_valid, specimen.simpler()):
            if still := judge.disagreement(simpler, _Case("", "")):
                specimen, found = simpler, still
                break
        else:
            return specimen, found


def _saved(judge: _Judge, specimen: Specimen, found: _Disagreement, folder: Path) -> str:
    engine = found.engine
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{Path(specimen.name).name}.csv"
    command = f"mdcs verify {specimen.save(path)} --oracle {_oracles(specimen.problem())}"
    if found.message.startswith((_CUT_BY_CUT, _BY_CASES)):  # `verify` makes neither comparison
        as_printed = " --as-printed" if engine == AS_PRINTED else ""
        command = f"mdcs validate {specimen.save(path)}{as_printed}"
    elif engine == AS_PRINTED:
        rows = [
            {
                "components": list(map(id_of, members)),
                "levels": dict(each for each in members if isinstance(each, tuple)),
            }
            for members in judge.answer(specimen.problem(), engine)
        ]
        write_text(path.with_suffix(".jsonl"), format_rows(rows, "jsonl"))
        command += f" --claim {shlex.quote(str(path.with_suffix('.jsonl')))}"
    else:
        command += f" --engine {engine}"
    write_text(path.with_suffix(".sh"), command + "\n")
    return command
