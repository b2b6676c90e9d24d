"""The check, by arithmetic alone, of a proof by cases that a claim is right up to its order.

Suppose that a minimal d-cut-set is not listed. Of the cuts that it leaves short, take one with the
fewest vertices inside. A proof splits on what these two may be, and shows each case to be absurd.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mdcs_solver.case import INSIDE, OUTSIDE, Case
from mdcs_solver.instance import SINK, SOURCE, Fault, Flow, Instance, Members, Poll

# A change to the flow, then a rule and the event, vertex or set that it is about.
Step = tuple[Flow, str, int]
Branch = tuple[str, int, int]  # the rule and the subject of a split, and an arc or a side
RULED_OUT = -1


@dataclass
class LocalProof:
    """`cuts` and `spares` have an entry for each claimed set."""

    base: Flow = field(default_factory=list)
    # The source's side if it holds the source, and otherwise the sink's side without the sink.
    cuts: list[list[int]] = field(default_factory=list)
    # For each member in increasing order: how the base flow changes once that is one level higher.
    spares: list[list[Flow]] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)  # one for each case, depth first


class Tree:
    """The case in hand, and those that are still to be closed."""

    def __init__(self, instance: Instance) -> None:
        self.case = Case(instance)
        self.is_closed = False
        self._pending: list[tuple[int, Branch]] = []

    @property
    def remaining(self) -> int:
        """How many more members the set can have."""
        instance = self.case.instance
        return (instance.max_order or len(instance.events)) - len(self.case.happened)

    def split(self, rule: str, subject: int) -> None:
        """A vertex is on one side. An event is no member, or else one of its arcs is in the cut."""
        if rule == "vertex":
            choices = [OUTSIDE, INSIDE]
        elif subject in self.case.open and self.remaining:
            choices = [RULED_OUT, *self.case.arcs_of[subject]]
        else:
            choices = [RULED_OUT]
        self._pending += [(len(self.case.trail), (rule, subject, each)) for each in choices]
        self.advance()

    def advance(self) -> None:
        """Go to the next case that does not put a vertex on both sides."""
        while self._pending:
            mark, branch = self._pending.pop()
            self.case.undo(mark)
            if self._enter(*branch):
                return
        self.is_closed = True

    def threat(self) -> int:
        """The most flow that the remaining members can take from the cut."""
        if not self.remaining:
            return 0
        return sum(exposure for exposure, _ in self.case.ranking()[-self.remaining :])

    def is_safe_around(self, vertex: int) -> bool:
        """Where the demand is the whole load, the vertices inside the cut hang together.

        Two parts with no arc between them add their shortfalls, so one would be short alone.
        """
        case = self.case
        if case.load != case.instance.demand or vertex not in case.inside:
            return False
        region = self.region(vertex)
        if not region.issuperset(case.inside):
            return True
        exposures = sorted(self.exposures_in(region).values(), reverse=True)
        return case.surplus >= sum(exposures[: self.remaining])

    def region(self, vertex: int) -> set[int]:
        """All that the vertex is joined to, short of the sink and of what is outside."""
        case, region, pending = self.case, {vertex}, [vertex]
        for reached in pending:
            for arc in case.entering[reached] + case.leaving[reached]:
                for end in case.instance.arcs[arc][:2]:
                    if end not in region and end != SINK and case.side[end] != OUTSIDE:
                        region.add(end)
                        pending.append(end)
        return region

    def exposures_in(self, region: set[int]) -> dict[int, int]:
        case, arcs = self.case, dict[int, list[int]]()
        for vertex in region:
            for arc in case.entering[vertex]:
                for event in case.instance.events_on[case.instance.arcs[arc].element]:
                    arcs.setdefault(event, []).append(arc)
        return {event: case.exposure(event, own) for event, own in arcs.items()}

    def _enter(self, rule: str, subject: int, choice: int) -> bool:
        case = self.case
        if rule == "vertex":
            return case.place(subject, choice)
        if choice == RULED_OUT:
            case.rule_out(subject)
            return True
        tail, head, _, _ = case.instance.arcs[choice]
        case.happen(subject)
        return case.place(tail, OUTSIDE) and case.place(head, INSIDE)


def gap(
    instance: Instance, claim: Sequence[Members], steps: Sequence[Step], poll: Poll
) -> str | None:
    """Why the steps do not show that no set is missing, or None if they do."""
    tree = Tree(instance)
    for number, (changes, rule, subject) in enumerate(steps, 1):
        poll(f"checking case {number:,} of {len(steps):,}")
        if tree.is_closed or not tree.case.carry(changes):
            return f"step {number} fits no case"
        if rule in ("event", "vertex"):
            tree.split(rule, subject)
        elif (
            (rule == "listed" and claim[subject] <= tree.case.implied())
            or (rule == "flow" and tree.case.surplus >= tree.threat())
            or (rule == "region" and tree.is_safe_around(subject))
        ):
            tree.advance()
        else:
            return f"step {number} does not close its case"
    return None if tree.is_closed else "some cases are left open"


def faults(
    instance: Instance, claim: Sequence[Members], proof: LocalProof, poll: Poll
) -> Iterator[Fault]:
    """Of a claim with no formal fault."""
    yield from unsupported(instance, claim, proof, poll)
    if reason := gap(instance, claim, proof.steps, poll):
        yield Fault("bad_proof", (), f"The cases do not show that no set is missing: {reason}")


def unsupported(
    instance: Instance, claim: Sequence[Members], proof: LocalProof, poll: Poll
) -> Iterator[Fault]:
    """The sets whose witnesses do not hold."""
    case = Case(instance)
    if not case.carry(proof.base):
        yield Fault("bad_witness", (), "The base flow does not fit the network")
    mark = len(case.trail)
    for members, side, spares in zip(claim, proof.cuts, proof.spares, strict=True):
        poll("checking the witnesses")
        suppose(case, mark, members)
        if SINK in side or _capacity(case, set(side)) >= instance.demand:
            yield instance.fault("bad_witness", members, "has no cut that falls short of d")
        for member, changes in zip(sorted(members), spares, strict=True):
            suppose(case, mark, relieved(instance, members, member))
            if not case.carry(changes) or case.surplus < 0:
                reason = f"has no flow to show that {instance.name(member)} is needed"
                yield instance.fault("bad_witness", members, reason)


def suppose(case: Case, mark: int, members: Members) -> None:
    case.undo(mark)
    for member in members:
        case.happen(member)


def relieved(instance: Instance, members: Members, member: int) -> Members:
    """The set with this member one level higher."""
    milder = instance.events[member].milder
    return members - {member} | (set() if milder is None else {milder})


def _capacity(case: Case, side: set[int]) -> int:
    arcs, limit = case.instance.arcs, case.limit
    if SOURCE in side:
        return sum(limit[a] for v in side for a in case.leaving[v] if arcs[a].head not in side)
    brought = sum(limit[a] for v in side for a in case.entering[v] if arcs[a].tail not in side)
    served = sum(limit[a] for v in side for a in case.leaving[v] if arcs[a].head == SINK)
    return brought + case.load - served
