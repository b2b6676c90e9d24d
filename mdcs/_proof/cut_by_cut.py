"""Theorem 2, cut by cut: what Algorithms 1 and 2 take from each cut, against the oracle's models.

Which cut a set comes from depends on the order of cuts that tie, so both get the oracle's order.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.minimal_cuts import Cut
from mdcs._text import braces
from mdcs_solver import theorem
from mdcs_solver.gadget import Gadgets
from mdcs_solver.instance import Instance, Members, Poll


def difference(problem: Mapping[str, Any], as_printed: bool, poll: Poll) -> str | None:
    """The first cut on which they differ, in words. For the oracle's process."""
    links = Gadgets(Instance(problem))
    cuts = theorem.minimal_cuts(links, poll) or []
    taken: list[list[Members]] = [[] for _ in cuts]
    stated = [_for_the_paper(links, cut) for cut in cuts]
    for k, failed in minimal_d_cut_sets(stated, links.demand, as_printed=as_printed):
        poll(f"Algorithms 1 and 2, cut {k:,} of {len(cuts):,}")
        if links.order(members := frozenset(failed)) <= (links.max_order or len(failed)):
            taken[k - 1].append(members)
    conditions = theorem.Conditions(links, cuts)
    for k, sets in enumerate(taken):
        models, where = set(conditions.models(k, poll)), theorem.label(links, k, cuts[k])
        if odd := models ^ set(sets):
            members = min(odd, key=sorted)
            names = braces(map(links.name, sorted(members)))
            if members in models:
                return f"{names} meets Conditions 1 to 3 in {where}, and is not taken from it."
            return f"{names} is taken from {where}, and does not meet Conditions 1 to 3 there."
        if len(sets) > len(models):
            return f"a set is taken twice from {where}."
    return None


def _for_the_paper(links: Instance, cut: Members) -> Cut:
    stated = {link: links.elements[link].capacity for link in sorted(cut)}
    phi = {link: links.demand if amount is None else amount for link, amount in stated.items()}
    failing = {link: phi[link] for link in phi if links.elements[link].can_fail}
    return Cut(failing, sum(phi.values()) - sum(failing.values()))
