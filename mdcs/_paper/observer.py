"""What Algorithms 1 and 2 tell an observer. They run the same with or without one."""

from __future__ import annotations

from typing import NamedTuple

from mdcs._paper.minimal_cuts import Cut

Subset = tuple[int, ...]


class Step(NamedTuple):
    """A row of the paper's tables: the set C and the component b that augments it."""

    subset: Subset
    added: int | None
    capacity: int | None  # Φ(C_k \\ D), which is Φ(C⁺); None where a lemma spares the sum
    second: int | None  # Φ[A(C_k, D)] in Algorithm 1, Φ[C⁺ ∪ μ(C_k \\ C⁺)] in Algorithm 2
    lemma: str = ""


class Observer:
    """Ignores everything. Subclasses override what they need."""

    def cut(self, k: int, cut: Cut, order: Subset, algorithm: int) -> None:
        """Work on C_k begins, with its components in this order."""

    def rivals(self, outside: dict[int, int]) -> None:
        """Φ(C_j \\ C_k) for each earlier cut j that gave a set."""

    def skipped(self) -> None:
        """Lemma 3.5 disposes of the cut."""

    def step(self, step: Step) -> None:
        """A subset has been generated."""

    def candidate(self, failed: Subset, redundant_by: int | None, checks: int) -> None:
        """The last step gave a candidate D, which Condition 3 has judged."""
