"""The diagram oracle: it judges a whole family of sets at once, with OxiDD's Boolean functions.

There is a variable for each event, and one for each vertex: "on the source's side". Three
functions are built, and each check is that a conjunction of them is false.

    short      the cut carries under d after these events; from the problem alone
    claimed    these events are exactly one of the claim's sets
    covered    they are at least as bad as one of the claim's sets

    $ mdcs verify examples/malinowski.csv -s s -t t -d 10 --oracle diagram
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, reduce
from itertools import islice
from operator import and_, or_
from typing import Any, NamedTuple

from oxidd.bdd import BDDFunction as Function
from oxidd.bdd import BDDManager
from oxidd.util import BooleanOperator, DDMemoryError

from mdcs_solver.diagram import Diagram
from mdcs_solver.instance import SINK, SOURCE, Arc, Fault, Instance, Members, Poll
from mdcs_solver.placing import places

MOST_NAMED = 20  # faults of each kind


class Room(NamedTuple):
    """What OxiDD may use."""

    nodes: int
    cache: int
    threads: int


class Finding(NamedTuple):
    faults: list[Fault]
    counts: dict[int, int]  # of the claim, by order
    unreliability: float | None


def judge(
    problem: Mapping[str, Any], diagram: Diagram, room: Room, with_risk: bool, poll: Poll
) -> Finding:
    """The probability of missing the demand is given on request, for a right and whole claim."""
    instance = Instance(problem)
    try:
        functions = _Functions(instance, diagram, room, poll)
        faults = list(functions.faults())
    except DDMemoryError:
        raise MemoryError from None
    is_known = with_risk and not faults and instance.max_order is None
    risk = functions.probability(_chances(problem, instance)) if is_known else None
    return Finding(faults, diagram.counts(instance.max_order), risk)


class _Functions:
    def __init__(self, instance: Instance, diagram: Diagram, room: Room, poll: Poll) -> None:
        self.instance, self.diagram, self.poll = instance, diagram, poll
        self.levels = diagram.levels()
        self.events = [instance.index[member] for member in diagram.events]
        vertices, events = places(instance, self.events, diagram.sweep)
        ranks = {("vertex", v): vertices[v] for v in range(instance.vertex_count)}
        ranks |= {("event", e): events[e] for e in [*self.events, *instance.failing]}
        self.place = {key: place for place, key in enumerate(sorted(ranks, key=ranks.__getitem__))}
        self.manager = manager = BDDManager(*room)
        manager.add_vars(len(ranks))
        self.true, self.false = manager.true(), manager.false()
        self.side = {n: manager.var(i) for (kind, n), i in self.place.items() if kind == "vertex"}
        self.var = {n: manager.var(i) for (kind, n), i in self.place.items() if kind == "event"}
        self.kept = room.cache

        self.short = self._short()
        self.small = self._at_most(instance.max_order)
        self.claimed = self._claimed() & self.small
        self.covered = self._covered()

    def faults(self) -> Iterator[Fault]:
        instance, claimed = self.instance, self.claimed
        for event in set(self.events).difference(instance.failing):
            reason = f"holds {instance.name(event)}, which cannot fail"
            for members in self._some(claimed & self.var[event]):
                yield instance.fault("cannot_fail", members, reason)

        self.poll("proving that each set is a d-cut-set")
        sides = self._all(self.side.values())
        unsound = claimed & ~claimed.apply_exists(BooleanOperator.AND, self.short, sides)
        for members in self._some(unsound):
            yield instance.fault("carries_demand", members, "still lets the demand through")

        # Once the other two checks hold, to be covered is to fail.
        if not unsound.satisfiable():
            yield from islice(self._not_minimal(), MOST_NAMED)

        self.poll("proving that no set is missing")
        gap = self.covered.imp_strict(self.short & self._on_the_cut() & self.small)
        for _ in range(MOST_NAMED):
            if gap.satisfiable():
                missing = self._shrunk(self._one(gap))
                yield instance.fault("missing", missing, "is missing")
                gap &= ~self._all(map(self._as_bad_as, missing))

    def _not_minimal(self) -> Iterator[Fault]:
        for done, event in enumerate(self.events):
            self._step(f"proving that each set is minimal: event {done:,} of {len(self.events):,}")
            milder = self.instance.events[event].milder
            # The claim's sets that have this event, with it taken back by one level.
            now, then = self.var[event], ~self.var[event]
            if milder is not None:
                now, then = now & ~self.var[milder], then & self.var[milder]
            changed = self._all(self.var[each] for each in (event, milder) if each is not None)
            eased = self.claimed.apply_exists(BooleanOperator.AND, now, changed) & then
            for members in self._some(eased & self.covered):
                reason = f"is not minimal: {self.instance.surplus(event)}"
                yield self.instance.fault("not_minimal", members - {milder} | {event}, reason)

    def _short(self) -> Function:
        instance, failing = self.instance, set(self.instance.failing)
        # Over the arcs so far, the cut carries at most b where `within[i]` holds, for each b from
        # `bounds[i]` up to the next bound. So only the sums that occur cost anything.
        bounds, within = [0], [self.true]

        def at_most(bound: int) -> Function:
            return within[bisect_right(bounds, bound) - 1] if bound >= 0 else self.false

        def turn(arc: Arc) -> int:
            own = [("event", e) for e in instance.events_on[arc.element] if e in failing]
            return max(map(self.place.__getitem__, [*own, *(("vertex", end) for end in arc[:2])]))

        for done, arc in enumerate(sorted(instance.arcs, key=turn, reverse=True)):
            self._step(f"stating the cuts: arc {done:,} of {len(instance.arcs):,}")
            ways = [(~self._crosses(arc), 0), (self.true, arc.weight)]
            ways += [
                (self.var[event], instance.events[event].left)
                for event in failing.intersection(instance.events_on[arc.element])
            ]
            steps: dict[Function, int] = {}
            for bound in sorted({bound + amount for bound in bounds for _, amount in ways}):
                if bound < instance.demand:
                    fits = self._any(way & at_most(bound - amount) for way, amount in ways)
                    steps.setdefault(fits, bound)
            bounds, within = list(steps.values()), list(steps)
        return within[-1] & self.side[SOURCE] & ~self.side[SINK]

    def _on_the_cut(self) -> Function:
        """Each event caps an arc of the cut. That holds of a minimal set and any short cut."""
        cut = dict.fromkeys(self.var, self.false)
        for arc in self.instance.arcs:
            for event in cut.keys() & self.instance.events_on[arc.element]:
                cut[event] |= self._crosses(arc)
        return self._all(var.imp(cut[event]) for event, var in self.var.items())

    def _crosses(self, arc: Arc) -> Function:
        return self.side[arc.tail] & ~self.side[arc.head]

    def _at_most(self, order: int | None) -> Function:
        if order is None or order >= len(self.var):
            return self.true
        fewer = [self.false] + [self.true] * (order + 1)  # than 0, 1, ... events have happened
        for var in reversed(self.var.values()):
            fewer[1:] = map(var.ite, fewer, fewer[1:])
        return fewer[-1]

    def _claimed(self) -> Function:
        events, levels = self.events, self.levels

        @cache
        def none(start: int, end: int) -> Function:
            """A path that skips levels has none of their events."""
            return self._all(~self.var[event] for event in events[start:end])

        def joined(level: int, low: int, high: int, sets: Mapping[int, Function]) -> Function:
            cases = (none(level + 1, levels[child]) & sets[child] for child in (high, low))
            return self.var[events[level]].ite(*cases)

        sets = self._folded("reading the claim", joined) & none(0, levels[self.diagram.root])
        return sets & self._all(~self.var[event] for event in self.var.keys() - set(events))

    def _covered(self) -> Function:
        as_bad = [self._as_bad_as(event) for event in self.events]

        def joined(level: int, low: int, high: int, covered: Mapping[int, Function]) -> Function:
            return as_bad[level].ite(covered[high] | covered[low], covered[low])

        return self._folded("finding all that the claim covers", joined)

    def _folded(
        self, status: str, joined: Callable[[int, int, int, Mapping[int, Function]], Function]
    ) -> Function:
        """The root's function. Each node's comes from its children's, and is kept while needed."""
        nodes, root = self.diagram.nodes, self.diagram.root
        parent = {child: n for n, (_, *children) in enumerate(nodes, 2) for child in children}
        known = {0: self.false, 1: self.true}
        for number, (level, low, high) in enumerate(nodes, 2):
            self._step(f"{status}: node {number - 1:,} of {len(nodes):,}")
            known[number] = joined(level, low, high, known)
            for child in {low, high} - {root}:
                if parent[child] == number:
                    del known[child]
        return known[root]

    def _as_bad_as(self, event: int) -> Function:
        """This event has happened, or a lower level of its component. Those come just before it."""
        first = event
        while first and self.instance.events[first - 1].milder == first:
            first -= 1
        return self._any(self.var[each] for each in range(first, event + 1))

    def probability(self, chances: Mapping[int, float]) -> float:
        """That a state is covered. All the terms are positive, so rounding errors stay small."""
        self.poll("summing up the probability")
        chance = {self.place["event", event]: chances[event] for event in self.instance.failing}
        known, pending = {self.false: 0.0, self.true: 1.0}, [self.covered]
        while pending:
            if (function := pending.pop()) not in known and (cases := function.cofactors()):
                high, low = cases
                if high in known and low in known:
                    q = chance.get(function.node_var() or 0, 0.0)
                    known[function] = q * known[high] + (1 - q) * known[low]
                else:
                    pending += [function, high, low]
        return known[self.covered]

    def _some(self, sets: Function) -> Iterator[Members]:
        for _ in range(MOST_NAMED):
            if sets.satisfiable():
                yield (members := self._one(sets))
                sets &= ~self._exactly(members)

    def _one(self, sets: Function) -> Members:
        values = sets.pick_cube() or []
        return frozenset(event for event in self.var if values[self.place["event", event]])

    def _exactly(self, members: Members) -> Function:
        return self._all(var if event in members else ~var for event, var in self.var.items())

    def _shrunk(self, members: Members) -> Members:
        """A minimal set within these events. Lower levels come first, and rise step by step."""
        for event, each in enumerate(self.instance.events):
            if event in members:
                eased = members - {event} | ({each.milder} if each.milder is not None else set())
                if (self._exactly(eased) & self.short).satisfiable():
                    members = eased
        return members

    def _all(self, functions: Iterable[Function]) -> Function:
        return reduce(and_, reversed(list(functions)), self.true)

    def _any(self, functions: Iterable[Function]) -> Function:
        return reduce(or_, functions, self.false)

    def _step(self, status: str) -> None:
        self.poll(status)
        if self.manager.approx_num_inner_nodes() > 2 * self.kept:
            self.manager.gc()
            self.kept = max(self.kept, self.manager.num_inner_nodes())


def _chances(problem: Mapping[str, Any], instance: Instance) -> dict[int, float]:
    """A component's levels as independent events, of which the lowest wins.

    Each has the probability of its level, given that the component stands no lower.
    """
    stated = []
    for part in [*problem["components"], *problem.get("groups", ())]:
        own = [level["probability"] for level in reversed(part.get("levels", ()))]
        left = 1.0
        for chance in own or [part["failure_probability"]] if part.get("can_fail", True) else ():
            stated.append(chance / max(left, chance) if chance else 0.0)
            left -= chance
    return dict(zip(instance.failing, stated, strict=True))
