"""The search for a proof by cases. Nothing here is trusted, as `cases` checks what it finds."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from mdcs_solver.case import FREE, OUTSIDE, Case
from mdcs_solver.cases import LocalProof, Step, Tree, relieved, suppose
from mdcs_solver.gathering import Bottleneck, Gatherer
from mdcs_solver.instance import SINK, Fault, Instance, Members, Poll

Move = tuple[str, int]

# Placing a neighbour of a tight region costs about as much as trying this many events,
_EVENTS_PER_NEIGHBOUR = 1
# and this many times more with each vertex that is on the region's side already.
_GROWTH = 1.15


class Supporter:
    """Finds the witnesses of sets, each by a change to one flow."""

    def __init__(self, instance: Instance, poll: Poll) -> None:
        self._case = Case(instance)
        self._gatherer = Gatherer(self._case)
        self._gatherer.serve_loads(poll)
        self._gatherer.gather(0, None, self._gatherer.terminals)
        self.proof = LocalProof(self._gatherer.changes())
        self.serves_all = SINK not in self._gatherer.terminals
        self._mark = len(self._case.trail)

    def support(self, members: Members) -> Fault | None:
        """Record the set's witnesses, or say why it has none."""
        instance, spares = self._case.instance, []
        if not (cut := self._short_cut(members)):
            return instance.fault("carries_demand", members, "still lets the demand through")
        for member in sorted(members):
            if self._short_cut(relieved(instance, members, member)):
                reason = f"is not minimal: {instance.surplus(member)}"
                return instance.fault("not_minimal", members, reason)
            spares.append(self._gatherer.changes())
        self.proof.cuts.append([vertex for vertex in cut.vertices if vertex != SINK])
        self.proof.spares.append(spares)
        return None

    def shrunk(self, failed: set[int]) -> Members:
        """Lower levels come first, so a component rises step by step."""
        for event in sorted(failed):
            if self._short_cut(frozenset(failed - {event})):
                failed.remove(event)
        return frozenset(failed)

    def _short_cut(self, members: Members) -> Bottleneck | None:
        suppose(self._case, self._mark, members)
        self._gatherer.changed.clear()
        return self._gatherer.gather(0, None, self._gatherer.terminals + _touched(self._case))


class Splitter:
    """Events are tried by falling exposure, so a small surplus closes most cases near by."""

    def __init__(self, instance: Instance, claim: Sequence[Members], supporter: Supporter) -> None:
        self.steps: list[Step] = []
        self._supporter = supporter
        self._tree = Tree(instance)
        self._case = self._tree.case
        self._gatherer = Gatherer(self._case)
        self._placed: list[int] = []  # by a split, in this case or an earlier one
        self._numbers: dict[Members, int] = {}
        self._holding: list[list[tuple[int, Members]]] = [[] for _ in instance.events]
        for members in claim:
            self._list(members)

    def missing(self, poll: Poll) -> Iterator[Members]:
        """Takes the steps. They are a proof if no set turns up on the way."""
        case, tree, gatherer = self._case, self._tree, self._gatherer
        if self._supporter.serves_all and len(case.entering[SINK]) > 1:
            gatherer.terminals.remove(SINK)
            for arc, amount in self._supporter.proof.base:
                gatherer.put(arc, amount)
        singles = [e for e, sets in enumerate(self._holding) if any(len(s) == 1 for _, s in sets)]
        opening = [("event", event) for event in singles]
        opening += [("vertex", vertex) for vertex, _ in gatherer.unlimited]
        while not tree.is_closed:
            poll(f"proving that no set is missing, case {len(self.steps) + 1:,}")
            is_astray = any(case.side[v] not in (FREE, side) for v, side in gatherer.unlimited)
            if opening and not case.happened and not is_astray:
                move: Move | None = opening.pop()
            else:
                move = self._listed() or (self._astray() if is_astray else self._move())
            if move is None:
                if (members := self._supporter.shrunk(case.implied())) not in self._numbers:
                    self._list(members)
                    yield members
                move = "listed", self._numbers[members]
            rule, subject = move
            self.steps.append((gatherer.changes(), rule, subject))
            if rule == "vertex":
                self._placed = [v for v in self._placed if case.side[v] != FREE] + [subject]
            if rule in ("event", "vertex"):
                tree.split(rule, subject)
            else:
                tree.advance()

    def _list(self, members: Members) -> None:
        self._numbers[members] = len(self._numbers)
        for member in members:
            self._holding[member].append((self._numbers[members], members))

    def _listed(self) -> Move | None:
        """Only a set that the latest event completes is new to this case."""
        case = self._case
        event = case.happened[-1] if case.happened else None
        implied = case.implied()
        while event is not None:
            for number, members in self._holding[event]:
                if members <= implied:
                    return "listed", number
            event = case.instance.events[event].milder
        return None

    def _astray(self) -> Move:
        """An unlimited terminal is on the wrong side, so its own arc carries the demand."""
        case, arcs = self._case, self._case.instance.arcs
        for arc, amount in enumerate(case.flow):
            if amount:
                self._gatherer.put(arc, 0)
        for vertex, side in self._gatherer.unlimited:
            if case.side[vertex] not in (FREE, side):
                for arc in case.entering[vertex] if side == OUTSIDE else case.leaving[vertex]:
                    if min(arcs[arc][:2]) <= SINK:
                        self._gatherer.put(arc, arcs[arc].weight)
        return "flow", 0

    def _move(self) -> Move | None:
        """None if the events that have happened are a d-cut-set."""
        case, tree, left = self._case, self._tree, self._tree.remaining
        ends = self._gatherer.terminals + self._placed + _touched(case)
        if not left:
            return None if self._gatherer.gather(0, None, ends) else ("flow", 0)
        cap = case.ranking()[-1][0]
        while case.surplus < (goal := tree.threat()):
            if not (cut := self._gatherer.gather(goal, cap, ends)):
                if case.surplus < tree.threat():  # the paths have exposed other events
                    cap = max(cap, case.ranking()[-1][0])
                    cut = self._gatherer.gather(left * cap, cap, ends)
                if not cut and case.surplus < tree.threat():
                    # A group is exposed on several arcs, so it can keep pace with the surplus.
                    return "event", case.ranking()[-1][1]
            if not cut or case.surplus >= tree.threat():
                break
            losses, held, spare = self._survey(cut, cap)
            if case.surplus + spare < 0:
                return None
            worst = sorted(losses, key=losses.__getitem__, reverse=True)[:left]
            if case.surplus + spare < sum(losses[event] for event in worst) or 0 < held <= left:
                return "event", worst[0]
            if not held:
                return self._when_tight(cut)
            cap += max((left * cap - case.surplus) // (held - left), cap // 4) + 1
        return "flow", 0

    def _survey(self, cut: Bottleneck, cap: int) -> tuple[dict[int, int], int, int]:
        """What each open event can take, how many arcs the cap holds back, and by how much."""
        case, instance, within = self._case, self._case.instance, set(cut.vertices)
        losses: dict[int, int] = {}
        held = spare = 0
        for vertex in cut.vertices:
            for arc in (case.entering if cut.is_inside else case.leaving)[vertex]:
                tail, head, _, element = instance.arcs[arc]
                if tail not in within or head not in within:
                    held += case.flow[arc] < case.limit[arc]
                    spare += case.limit[arc] - case.flow[arc]
                    for event in instance.events_on[element]:
                        loss = case.limit[arc] - instance.events[event].left
                        if loss > 0 and event in case.open:
                            losses[event] = losses.get(event, 0) + loss
        return losses, held, spare

    def _when_tight(self, cut: Bottleneck) -> Move:
        """The cut holds, with too little surplus. Fence it in, or try the busiest event."""
        case, within = self._case, set(cut.vertices) - {SINK}
        move = self._fence_inside(within) if cut.is_inside else self._fence_outside(within)
        return move or ("event", case.ranking()[-1][1])

    def _fence_inside(self, within: set[int]) -> Move | None:
        case, tree = self._case, self._tree
        if not case.inside or case.load != case.instance.demand:
            return None
        start, fence = min(((v, self._fence(v, within)) for v in case.inside), key=_length)
        if fence:
            return self._placing(fence, len(case.inside))
        if tree.is_safe_around(start):
            return "region", start
        exposures = tree.exposures_in(tree.region(start))
        return "event", max(exposures, key=exposures.__getitem__)

    def _fence_outside(self, within: set[int]) -> Move | None:
        case, arcs = self._case, self._case.instance.arcs
        heads = (arcs[arc].head for vertex in within for arc in case.leaving[vertex])
        if fence := sorted({v for v in heads if v not in within and case.side[v] == FREE}):
            outside = sum(case.side[v] == OUTSIDE for v in self._placed)
            return self._placing(fence, len(case.happened) + outside)
        if SINK in self._gatherer.terminals:
            # The flow may end at the cut, and so exposes nothing beyond it.
            for arc, amount in enumerate(case.flow):
                if amount and arcs[arc].tail not in within:
                    self._gatherer.put(arc, 0)
        return ("flow", 0) if case.surplus >= self._tree.threat() else None

    def _placing(self, fence: list[int], depth: int) -> Move | None:
        """Of the remaining events, one that is fatal takes more than its share of the surplus."""
        ranking, share = self._case.ranking(), self._case.surplus // self._tree.remaining
        busy = len(ranking) - bisect_left(ranking, (share + 1, 0))
        cost = len(fence) * _EVENTS_PER_NEIGHBOUR * _GROWTH ** min(depth, 200)
        return ("vertex", fence[0]) if busy > cost else None

    def _fence(self, start: int, within: set[int]) -> list[int]:
        """The free neighbours of the part of this side that the vertex is in."""
        case, seen, pending, fence = self._case, {start, SINK}, [start], list[int]()
        for vertex in pending:
            for arc in case.entering[vertex] + case.leaving[vertex]:
                for end in case.instance.arcs[arc][:2]:
                    if end not in seen and case.side[end] != OUTSIDE:
                        seen.add(end)
                        (pending if end in within else fence).append(end)
        return fence


def _length(choice: tuple[int, list[int]]) -> int:
    return len(choice[1])


def _touched(case: Case) -> list[int]:
    arcs = case.instance.arcs
    return [end for event in case.happened for arc in case.arcs_of[event] for end in arcs[arc][:2]]
