"""The Theorem 2 oracle: the sets that Algorithms 1 and 2 must obtain from each minimal cut.

For each cut C_k, the theorem's three conditions on D ⊆ C_k become pseudo-Boolean constraints, and
their models are compared with the claim. The cuts are found by SAT, and ordered here, so the
order that an engine gives to cuts of equal capacity plays no part. Levels come as the
two-state links of `gadget`.

    $ mdcs verify examples/malinowski.csv -s s -t t -d 10 --oracle theorem2
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pysat.pb import EncType, PBEnc

from mdcs_solver import sat
from mdcs_solver.flows import Router
from mdcs_solver.formula import Formula, Term, lowest_terms
from mdcs_solver.instance import SINK, SOURCE, Fault, Instance, Members, Poll
from mdcs_solver.witnesses import formal_faults

MOST_MISSING = 20
# PBEnc is silently wrong once weights sum past 2**63, and its diagrams grow with the bound.
_PBENC_SUM = 1 << 62
_PBENC_DIAGRAM_BOUND = 1 << 10


class Constraints(Formula):
    def limit(self, terms: Iterable[Term], bound: int, unless: Sequence[int] = ()) -> None:
        """The true literals weigh at most `bound`, unless one of the other literals holds."""
        if bound < 0:
            return self.contradiction(unless)
        terms, bound = lowest_terms([(lit, min(w, bound + 1)) for lit, w in terms if w], bound)
        total = sum(weight for _, weight in terms)
        if total <= bound:  # the empty sum too, for which PBEnc ignores the bound
            return None
        start = len(self.clauses)
        if total < _PBENC_SUM:
            literals, weights = zip(*terms, strict=True)
            encoding = EncType.bdd if bound < _PBENC_DIAGRAM_BOUND else EncType.adder
            cnf = PBEnc.leq(
                list(literals), list(weights), bound, top_id=self.variable_count, encoding=encoding
            )
            self.variable_count = max(self.variable_count, cnf.nv)
            self.clauses += cnf.clauses
        else:
            self.at_most(terms, bound)
        self.clauses[start:] = [[*clause, *unless] for clause in self.clauses[start:]]
        return None

    def require(self, terms: Iterable[Term], bound: int, unless: Sequence[int] = ()) -> None:
        """The same for at least `bound`."""
        capped = [(-literal, min(weight, max(bound, 0))) for literal, weight in terms]
        self.limit(capped, sum(weight for _, weight in capped) - bound, unless)


def minimal_cuts(instance: Instance, poll: Poll, most: int | None = None) -> list[Members] | None:
    """By increasing capacity, the cuts that failures can bring below d. None if over `most`."""
    formula = Constraints()
    on_source_side = [formula.variable() for _ in range(instance.vertex_count)]
    weights = {arc.element: arc.weight for arc in instance.arcs}
    in_cut = {element: formula.variable() for element in weights}
    formula.clauses += [[on_source_side[SOURCE]], [-on_source_side[SINK]]]
    for tail, head, _, element in instance.arcs:
        formula.clauses.append([-on_source_side[tail], on_source_side[head], in_cut[element]])
    sturdy = [(in_cut[e], weights[e]) for e in weights if not instance.elements[e].can_fail]
    formula.limit(sturdy, instance.demand - 1)

    router = Router(instance)
    cuts: list[Members] = []
    with sat.solver_for(formula.clauses) as solver:
        while true := sat.model(solver, poll, f"finding minimal cut {len(cuts) + 1:,}"):
            if len(cuts) == most:
                return None
            # The arcs that leave the source's side; of those, the ones into the sink's; and
            # of those, the ones that the source still reaches. Each of these is needed.
            side = {v for v, literal in enumerate(on_source_side) if literal in true}
            side = set(router.augment(router.without(_leaving(instance, side)), 1)[1])
            cut = _entering(instance, _reaching_sink(instance, side))
            side = set(router.augment(router.without(cut), 1)[1])
            cuts.append(_leaving(instance, side))
            solver.add_clause([-in_cut[element] for element in cuts[-1]])

    def capacity(cut: Members) -> int:
        stated = (instance.elements[element].capacity for element in cut)
        return sum(instance.demand if amount is None else amount for amount in stated)

    return sorted(cuts, key=lambda cut: (capacity(cut), len(cut), sorted(cut)))


def judge(
    instance: Instance, cuts: Sequence[Members], claim: Sequence[Members], poll: Poll
) -> list[Fault]:
    formal = dict(formal_faults(instance, claim))
    unmatched = {members: None for place, members in enumerate(claim) if place not in formal}
    conditions = Conditions(instance, cuts)
    missing: list[Fault] = []
    for k, cut in enumerate(cuts):
        for members in conditions.models(k, poll):
            if members in unmatched:
                del unmatched[members]
            elif len(missing) < MOST_MISSING:
                reason = f"is missing: it meets Conditions 1 to 3 in {label(instance, k, cut)}"
                missing.append(instance.fault("missing", members, reason))
    return [*formal.values(), *map(conditions.broken_by, unmatched), *missing]


class Conditions:
    def __init__(self, instance: Instance, cuts: Sequence[Members]) -> None:
        self._instance, self._cuts = instance, cuts
        self._weights = {arc.element: arc.weight for arc in instance.arcs}

    def models(self, k: int, poll: Poll) -> Iterator[Members]:
        instance, d = self._instance, self._instance.demand
        status = f"Theorem 2, cut {k + 1:,} of {len(self._cuts):,}"
        formula = Constraints()
        free = frozenset(e for e in self._cuts[k] if instance.elements[e].can_fail)
        in_d = {element: formula.variable() for element in sorted(free)}

        def kept(cut: Members) -> list[Term]:
            return [(-in_d[element], self._weights[element]) for element in sorted(cut & free)]

        cut = self._cuts[k]
        fixed = self._phi(cut - free)
        formula.limit(kept(cut), d - 1 - fixed)  # Condition 1
        for element, literal in in_d.items():  # Condition 2
            formula.require(kept(cut - {element}), d - fixed - self._weights[element], [-literal])
        outside = {(other & free, self._phi(other - free)) for other in self._cuts[:k]}
        for shared, capacity in outside:  # Condition 3
            if capacity < d:
                poll(status)
                formula.require(kept(shared), d - capacity)
        if instance.max_order is not None:
            # A component counts once: by its outermost link, without which no other one matters.
            outermost = [(in_d[e], 1) for e in in_d if instance.events[e].milder is None]
            formula.limit(outermost, instance.max_order)

        with sat.solver_for(formula.clauses) as solver:
            while (true := sat.model(solver, poll, status)) is not None:
                yield frozenset(element for element in in_d if in_d[element] in true)
                solver.add_clause([-lit if lit in true else lit for lit in in_d.values()])

    def broken_by(self, members: Members) -> Fault:
        """Why a claimed set is a model for no cut."""
        instance, cuts, d = self._instance, self._cuts, self._instance.demand
        short = [k for k, cut in enumerate(cuts) if self._phi(cut - members) < d]
        kind = "not_minimal" if short else "carries_demand"
        homes = [k for k, cut in enumerate(cuts) if members <= cut]
        if not homes:
            return instance.fault(kind, members, "lies in no minimal cut, against Theorem 1")
        k = next((k for k in homes if k in short), homes[0])
        where = label(instance, k, cuts[k])
        if k not in short:
            reason = f"breaks Condition 1 in {where}: the rest of the cut carries the demand"
        elif short[0] < k:
            earlier = label(instance, short[0], cuts[short[0]])
            reason = f"breaks Condition 3 in {where}: it brings {earlier} below the demand"
        else:
            # Links that tie are capped at the demand, and of those the innermost is first.
            least = min(sorted(members), key=self._weights.__getitem__)
            reason = f"breaks Condition 2 in {where}: {instance.surplus(least)}"
        return instance.fault(kind, members, reason)

    def _phi(self, elements: Members) -> int:
        return sum(self._weights[element] for element in elements)


def label(instance: Instance, k: int, cut: Members) -> str:
    return f"C{k + 1} = {{{', '.join(map(instance.name, sorted(cut)))}}}"


def _leaving(instance: Instance, side: set[int]) -> Members:
    return frozenset(a.element for a in instance.arcs if a.tail in side and a.head not in side)


def _entering(instance: Instance, side: set[int]) -> Members:
    return frozenset(a.element for a in instance.arcs if a.head in side and a.tail not in side)


def _reaching_sink(instance: Instance, avoided: set[int]) -> set[int]:
    tails: dict[int, list[int]] = {}
    for arc in instance.arcs:
        if arc.tail not in avoided:
            tails.setdefault(arc.head, []).append(arc.tail)
    reached, pending = {SINK}, [SINK]
    while pending:
        fresh = set(tails.get(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached
