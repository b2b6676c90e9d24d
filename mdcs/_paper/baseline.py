"""Algorithm 3 (section 8): Chakraborty and Goyal's decomposition, which the paper compares with.

Its output can hold redundant sets, so it is a baseline and not an engine.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from mdcs._paper.minimal_cuts import Cut
from mdcs._paper.observer import Subset

Part = tuple[dict[int, int], int]  # a set on L_t, and its required capacity w


@dataclass
class Baseline:
    sets: list[Subset] = field(default_factory=list)
    inclusion_checks: int = 0
    decompositions: int = 0  # the sets that decomposing has produced


def algorithm_3(cuts: Sequence[Cut], d: int, poll: Callable[[], None] = lambda: None) -> Baseline:
    result = Baseline()
    by_size = sorted(cuts, key=lambda cut: len(cut.capacities))
    parts = deque((cut.capacities, d - cut.fixed) for cut in by_size)  # step 1
    while parts:
        fresh = list(_minimal_subsets(*parts.popleft()))  # steps 2 and 3
        result.sets += fresh
        for failed in fresh:  # step 5
            poll()
            result.inclusion_checks += len(parts)
            parts = deque(piece for part in parts for piece in _decomposed(part, failed, result))
    return result


def _minimal_subsets(phi: dict[int, int], required: int) -> Iterator[Subset]:
    for size in range(1, len(phi) + 1):
        for failed in combinations(phi, size):
            left = sum(phi[c] for c in phi if c not in failed)
            if left < required <= left + min(phi[c] for c in failed):
                yield failed


def _decomposed(part: Part, failed: Subset, result: Baseline) -> list[Part]:
    phi, required = part
    if not phi.keys() >= set(failed):
        return [part]
    result.decompositions += len(failed)
    return [
        ({c: phi[c] for c in phi if c != kept}, required - phi[kept])
        for kept in failed
        if required > phi[kept]
    ]
