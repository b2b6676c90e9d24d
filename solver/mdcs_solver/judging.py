"""One whole verification, from plain data to plain data, as the worker process runs it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from mdcs_solver import certificate, definition, theorem
from mdcs_solver.flows import Router
from mdcs_solver.gadget import Gadgets
from mdcs_solver.instance import Fault, Instance, Member, Poll

# Theorem 2 has a constraint for each pair of cuts, so `auto` keeps it for small problems.
_FEW_CUTS, _FEW_SETS, _FEW_COMPONENTS = 200, 2000, 200
# The formula's sum grows with the network, and the number of cases with the order.
_MANY_EVENTS, _LOW_ORDERS = 100, range(1, 9)


def judge(
    problem: Mapping[str, Any],
    sets: Sequence[Sequence[Member]],
    oracle: str,
    folder: Path | None,
    poll: Poll,
) -> dict[str, list[Fault]]:
    """The faults that each oracle finds. With none, a certificate is written into the folder."""
    instance = Instance(problem)
    claim = [instance.members(names) for names in sets]
    verdicts = {}
    by_cases = len(instance.failing) >= _MANY_EVENTS and instance.max_order in _LOW_ORDERS
    if oracle != "theorem2" and by_cases:
        verdicts["definition"], local = definition.judge_by_cases(instance, claim, poll)
    elif oracle != "theorem2":
        judgement = definition.judge(instance, claim, poll, with_proof=folder is not None)
        verdicts["definition"] = judgement.faults
    is_small = len(claim) <= _FEW_SETS and len(instance.events) <= _FEW_COMPONENTS
    if oracle in ("theorem2", "both") or (
        oracle == "auto" and is_small and not instance.has_groups
    ):
        gadgets = Gadgets(instance)
        cuts = theorem.minimal_cuts(gadgets, poll, _FEW_CUTS if oracle == "auto" else None)
        if cuts is not None:
            verdicts["theorem2"] = theorem.judge(gadgets, cuts, [*map(gadgets.links, claim)], poll)
    if folder is not None and not any(verdicts.values()):
        if by_cases:
            certificate.write_cases(folder, problem, sets, local)
        else:
            proof = judgement.proof or []
            certificate.write(folder, problem, sets, judgement.witnesses, judgement.formula, proof)
    return verdicts


def outcomes(
    problem: Mapping[str, Any], sets: Sequence[Sequence[Member]], poll: Poll
) -> list[tuple[Fraction, list[str]] | None]:
    """After each set has failed: the maximum flow, and the loads that one leaves short.

    None stands where the demand is still met.
    """
    instance = Instance(problem)
    router = Router(instance)
    intact = router.without(())
    unmet, _ = router.augment(intact, instance.demand)
    found: list[tuple[Fraction, list[str]] | None] = []
    for names in sets:
        poll("checking the residual flows")
        lost, room = router.after(intact, instance.members(names))
        reaching = router.reaching_sink(room) if instance.loads else set()
        short = [name for name, vertex in instance.loads.items() if vertex in reaching]
        flow = Fraction(instance.demand - unmet - lost, instance.scale)
        found.append((flow, short) if unmet + lost else None)
    return found
