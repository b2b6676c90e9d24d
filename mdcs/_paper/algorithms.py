"""Algorithms 1 and 2 of the paper, with its lemmas named where they are used.

J. Malinowski, "A fast method for enumerating all minimal d-cut-sets in a flow network", Safety
and Reliability of Systems and Processes, 2020, doi:10.26408/srsp-2020-13.

By Theorem 2, a subset D of the k-th minimal cut is a new minimal d-cut-set exactly when

1. Φ(C_k \\ D) < d,
2. Φ(C_k \\ D') ≥ d for each proper subset D' of D, and
3. Φ(C_j \\ D) ≥ d for each j < k.

The two algorithms generate the candidates, which meet Conditions 1 and 2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mdcs._paper.minimal_cuts import Cut
from mdcs._paper.observer import Observer, Step, Subset


def minimal_d_cut_sets(
    cuts: Sequence[Cut], d: int, observer: Observer | None = None, *, as_printed: bool = False
) -> Iterator[tuple[int, Subset]]:
    """Each minimal d-cut-set with the k of the cut that it is obtained from.

    `as_printed` leaves out the case that the published Algorithm 2 lacks, and so loses answers.
    """
    observer = observer or Observer()
    productive: dict[int, Cut] = {}  # the other cuts can be omitted from Condition 3 (section 5)
    all_large: list[set[int]] = []  # the sets found that hold only large capacity components

    for k, cut in enumerate(cuts, 1):
        phi = cut.capacities
        large = {c for c in phi if phi[c] >= d}
        if cut.capacity() < 2 * d:
            order = tuple(sorted(phi, key=lambda c: -phi[c]))
            observer.cut(k, cut, order, 1)
            candidates = algorithm_1(cut, order, d, observer)
        else:
            order = tuple(sorted(phi, key=lambda c: phi[c]))
            observer.cut(k, cut, order, 2)
            if any(found <= large for found in all_large):  # Lemma 3.5
                observer.skipped()
                continue
            candidates = algorithm_2(cut, order, d, observer, as_printed)

        outside = {j: earlier.capacity(without=phi) for j, earlier in productive.items()}
        observer.rivals(outside)
        rivals = [j for j in outside if outside[j] < d]  # Lemma 3.4
        for failed in candidates:
            broken = [
                j for j in rivals if productive[j].capacity(without=failed) < d
            ]  # Condition 3
            observer.candidate(failed, broken[0] if broken else None, len(rivals))
            if not broken:
                productive[k] = cut
                if set(failed) == large:
                    all_large.append(large)
                yield k, failed


def algorithm_1(cut: Cut, order: Subset, d: int, observer: Observer) -> Iterator[Subset]:
    """Φ(C_k) < 2d: generate the part D that fails, from components by decreasing capacity."""
    phi = cut.capacities
    if phi[order[0]] >= d:  # Lemma 4.4
        observer.step(Step((), order[0], cut.capacity(without=order[:1]), None, "4.4"))
        yield order[:1]
        return

    unmarked: list[Subset] = [()]
    for subset in unmarked:  # grows as it is read, so j-element sets precede larger ones
        carries_d = False
        for b in _succeeding(order, subset):
            failed = (*subset, b)
            left = None if carries_d else cut.capacity(without=failed)  # Lemma 4.3
            if left is not None and left < d:  # Lemma 4.1
                observer.step(Step(subset, b, left, None, "4.1"))
                yield failed
                continue
            carries_d = True
            passed_over = cut.fixed + sum(
                phi[c] for c in order[: order.index(b)] if c not in subset
            )
            observer.step(Step(subset, b, left, passed_over, "4.2" if passed_over >= d else ""))
            if passed_over >= d:  # Lemma 4.2
                break
            unmarked.append(failed)


def algorithm_2(
    cut: Cut, order: Subset, d: int, observer: Observer, as_printed: bool = False
) -> Iterator[Subset]:
    """Φ(C_k) ≥ 2d: generate the part C⁺ that stays up, from components by increasing capacity."""
    phi = cut.capacities
    # The paper never tests C⁺ = ∅, and so misses the cuts that have to fail as a whole.
    if not as_printed and cut.fixed + phi[order[0]] >= d:
        observer.step(Step((), None, cut.fixed, cut.fixed + phi[order[0]], "5.1"))
        yield order
        return

    unmarked: list[Subset] = [()]
    marked: set[int] = set()  # the components that leave no room for a second one
    exhausted_size = -1
    for subset in unmarked:
        if len(subset) == exhausted_size:
            continue
        is_maximal = False
        for b in _succeeding(order, subset):
            if phi[b] >= d or (subset and b in marked):
                break
            kept = (*subset, b)
            failed = tuple(c for c in order if c not in kept)
            capacity = cut.capacity(without=failed)
            if capacity >= d:
                consecutive = order.index(b) - order.index(kept[0]) == len(subset)
                observer.step(Step(subset, b, capacity, None, "5.2" if consecutive else "5.3"))
                if consecutive:  # Lemma 5.2
                    exhausted_size = len(subset)
                break  # Lemma 5.3
            # By Lemma 3.3 the smallest failed component decides Condition 2, and by Lemma 5.4
            # it holds for every b after the first that meets it.
            with_smallest = None if is_maximal else capacity + phi[failed[0]]
            is_maximal = with_smallest is None or with_smallest >= d
            observer.step(Step(subset, b, capacity, with_smallest, "5.1" if is_maximal else ""))
            if is_maximal:  # Lemma 5.1
                if not subset:
                    marked.add(b)
                yield failed
            else:
                unmarked.append(kept)


def _succeeding(order: Subset, subset: Subset) -> Subset:
    """B(C_k, C): the components after the last one of C."""
    return order[order.index(subset[-1]) + 1 :] if subset else order
