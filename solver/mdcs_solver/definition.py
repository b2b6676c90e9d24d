"""The definition oracle. It does not rely on Theorem 2, and so checks the theorem too.

A cut shows that a set is a d-cut-set, a flow of d for each member shows that it is minimal, and
one UNSAT answer, or on a large network a proof by cases, shows that no set is missing.

    $ mdcs verify examples/malinowski.csv -s s -t t -d 10 --oracle definition
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from operator import or_

from mdcs_solver import cases, sat
from mdcs_solver.completeness import Completeness
from mdcs_solver.flows import Router, flow_of
from mdcs_solver.instance import Fault, Flow, Instance, Members, Poll
from mdcs_solver.splitting import Splitter, Supporter
from mdcs_solver.witnesses import Witnesses, formal_faults, unsupported

MOST_MISSING = 20
_MANY_SETS = 5000  # fewer gain little by factoring, and keep a format that release 1.0 reads
_POOL_SIZE = 1 << 15  # a look-up costs time in proportion, so older flows are forgotten


@dataclass
class Judgement:
    faults: list[Fault]
    witnesses: Witnesses
    formula: Completeness
    proof: list[str] | None


def judge(
    instance: Instance, claim: Sequence[Members], poll: Poll, with_proof: bool = False
) -> Judgement:
    finder = _WitnessFinder(instance)
    faults, sound = _sifted(instance, claim, finder.support, poll)
    faults += unsupported(instance, sound, finder.witnesses, poll)

    formula, proof = Completeness(instance, sound, len(sound) > _MANY_SETS), None
    with sat.solver_for(formula.clauses, with_proof) as solver:
        for _ in range(MOST_MISSING):
            true = sat.model(solver, poll, "proving that no set is missing")
            if true is None:
                proof = solver.get_proof() if with_proof else None
                break
            failed = {event for event, literal in formula.failed.items() if literal in true}
            missing = _shrunk(finder.router, failed)
            faults.append(instance.fault("missing", missing, "is missing"))
            solver.add_clause(formula.excluding(missing))
    return Judgement(faults, finder.witnesses, formula, proof)


def judge_by_cases(
    instance: Instance, claim: Sequence[Members], poll: Poll
) -> tuple[list[Fault], cases.LocalProof]:
    supporter = Supporter(instance, poll)
    faults, sound = _sifted(instance, claim, supporter.support, poll)
    splitter, proof = Splitter(instance, sound, supporter), supporter.proof
    missing = list(islice(splitter.missing(poll), MOST_MISSING))
    faults += [instance.fault("missing", members, "is missing") for members in missing]
    proof.steps = splitter.steps
    return faults or list(cases.faults(instance, claim, proof, poll)), proof


def _sifted(
    instance: Instance,
    claim: Sequence[Members],
    support: Callable[[Members], Fault | None],
    poll: Poll,
) -> tuple[list[Fault], list[Members]]:
    """The faults of the listed sets, and the sets that have none."""
    formal = dict(formal_faults(instance, claim))
    faults, sound = list(formal.values()), []
    for place, members in enumerate(claim):
        poll(f"finding witnesses for set {place + 1:,} of {len(claim):,}")
        if place not in formal:
            if fault := support(members):
                faults.append(fault)
            else:
                sound.append(members)
    return faults, sound


def _shrunk(router: Router, failed: set[int]) -> Members:
    """Lower levels come first, so a component rises step by step, and keeps one event at most."""
    for event in sorted(failed):
        if not router.carries(failed - {event}):
            failed.remove(event)
    return frozenset(failed)


class _Pool:
    """Flows, indexed by the events that leave too little for them. One flow serves many sets."""

    def __init__(self, instance: Instance) -> None:
        self.flows: list[Flow] = []
        self._instance = instance
        self._start = 0
        self._barred = [0] * len(instance.events)  # bit i: the event bars flow start + i

    def add(self, flow: Flow) -> int:
        if len(self.flows) - self._start == _POOL_SIZE:
            self._barred = [users >> _POOL_SIZE // 2 for users in self._barred]
            self._start += _POOL_SIZE // 2
        bit = 1 << len(self.flows) - self._start
        for event in self._instance.obstacles(flow):
            self._barred[event] |= bit
        self.flows.append(flow)
        return len(self.flows) - 1

    def avoiding(self, members: Members) -> Flow:
        """The latest flow that none of the members bars, or else the empty flow."""
        everyone = (1 << len(self.flows) - self._start) - 1
        fit = everyone ^ reduce(or_, [self._barred[member] for member in members])
        return self.flows[self._start + fit.bit_length() - 1] if fit else []

    def spares(self, members: list[int]) -> list[int]:
        """For each member, a flow that fits once it is one level higher, or -1."""
        once = twice = 0
        for member in members:
            twice |= once & self._barred[member]
            once |= self._barred[member]
        once ^= twice
        fits = [once & self._barred[member] for member in members]
        for place, member in enumerate(members):
            if (milder := self._instance.events[member].milder) is not None:
                fits[place] &= ~self._barred[milder]
        return [self._start + fit.bit_length() - 1 if fit else -1 for fit in fits]


class _WitnessFinder:
    def __init__(self, instance: Instance) -> None:
        self.router = Router(instance)
        self._instance = instance
        self._full = _Pool(instance)
        self._short = _Pool(instance)  # maximum flows after other sets, to start from
        self.witnesses = Witnesses(self._full.flows)

    def support(self, members: Members) -> Fault | None:
        """Record the set's witnesses, or say why it has none."""
        instance, router = self._instance, self.router
        room = router.without(members)
        wanted = instance.demand - router.load(room, self._short.avoiding(members))
        shortfall, side = router.augment(room, wanted)
        if not shortfall:
            return instance.fault("carries_demand", members, "still lets the demand through")
        if shortfall < wanted:
            self._short.add(flow_of(room))
        ordered = sorted(members)
        spares = self._full.spares(ordered)
        for place, member in enumerate(ordered):
            if spares[place] < 0:
                _, _, targets, _, milder = instance.events[member]
                still = members ^ ({member} if milder is None else {member, milder})
                repaired = router.repaired(room, targets, still)
                if router.augment(repaired, shortfall)[0]:
                    reason = f"is not minimal: {instance.surplus(member)}"
                    return instance.fault("not_minimal", members, reason)
                spares[place] = self._full.add(flow_of(repaired))
        self.witnesses.cuts.append(side)
        self.witnesses.spares.append(spares)
        return None
