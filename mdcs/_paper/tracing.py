"""An observer that lays the steps of Algorithms 1 and 2 out as the paper's tables."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from mdcs._errors import InputError
from mdcs._model.problem import Problem, require_problem, system_of
from mdcs._model.reduction import Reduction, reduce_problem
from mdcs._numbers import counted, spelled
from mdcs._paper.algorithms import minimal_d_cut_sets
from mdcs._paper.baseline import algorithm_3
from mdcs._paper.minimal_cuts import Cut, minimal_cuts
from mdcs._paper.observer import Observer, Step, Subset
from mdcs._text import aligned, braces, document

MAX_STEPS = 20_000

_HEADINGS = {
    1: ("j", "C", "b", "D = C+b", "Φ(Ck\\D)", "Φ[A(Ck,D)]", "outcome"),
    2: ("j", "C", "b", "C⁺ = C+b", "Φ(C⁺)", "Φ[C⁺+μ]", "outcome"),
}
_SPARED_BY = {1: "≥d (L. 4.3)", 2: "≥d (L. 5.4)"}


class Trace:
    """The steps of the paper's method on one problem. ``str()`` gives them as tables."""

    def __init__(self, content: dict[str, Any]) -> None:
        self._content = content

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs trace --format json`` prints."""
        return document(**self._content)

    def __str__(self) -> str:
        content = self._content
        cuts, found, baseline = content["cuts"], content["cut_sets"], content["algorithm_3"]
        lines = [f"{counted(len(cuts), 'minimal cut-set')}, by increasing capacity:"]
        lines += [
            f"  C{cut['k']} = {braces(cut['components'])}, Φ = {spelled(cut['capacity'])}"
            for cut in cuts
        ]
        for cut in cuts:
            lines += ["", *_table(cut)]
        lines += [
            "",
            f"{counted(len(found), 'minimal d-cut-set')} for d = {spelled(content['demand'])}, "
            "in the order found:",
            "  " + ", ".join(map(braces, found)),
            "",
            f"Algorithms 1 and 2: {counted(content['redundancy_checks'], 'redundancy check')}.",
            f"Algorithm 3: {counted(baseline['inclusion_checks'], 'inclusion check')}, "
            f"{counted(baseline['decompositions'], 'decomposition')}, "
            f"{counted(baseline['redundant_sets'], 'redundant set')} in its output.",
        ]
        return "\n".join(lines)


def trace(problem: Problem) -> Trace:
    """Run Algorithms 1 and 2 step by step, and count their checks beside those of Algorithm 3.

    Meant for networks that can be followed by eye: one that takes over 20,000 steps is refused.
    """
    require_problem(problem)
    system = system_of(problem)
    if system.groups:
        raise InputError(
            "The trace follows Theorem 2, which does not hold for groups. Leave them out."
        )
    if system.has_levels:
        raise InputError(
            "The trace is of two-state links. Use mdcs solve --engine reference for levels."
        )
    reduction = reduce_problem(problem, capped=False)
    recorder = _Recorder(reduction)
    demand = reduction.network.demand
    cuts = minimal_cuts(reduction.network, recorder.count_step)
    found = [failed for _, failed in minimal_d_cut_sets(cuts, demand, recorder)]
    baseline = algorithm_3(cuts, demand, recorder.count_step)
    most = problem.max_order or len(reduction.components)
    return Trace(
        {
            "max_flow": problem.max_flow,
            "demand": problem.demand,
            "max_order": problem.max_order,
            "cuts": recorder.cuts,
            "cut_sets": [recorder.ids(failed) for failed in found if len(failed) <= most],
            "redundancy_checks": recorder.checks,
            "algorithm_3": {
                "inclusion_checks": baseline.inclusion_checks,
                "decompositions": baseline.decompositions,
                "redundant_sets": len(baseline.sets) - len(found),
            },
        }
    )


class _Recorder(Observer):
    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction
        self._steps = 0
        self.cuts: list[dict[str, Any]] = []
        self.checks = 0

    def count_step(self) -> None:
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise InputError(
                f"The trace would take over {MAX_STEPS:,} steps. "
                "Trace a smaller network, or use mdcs solve for this one."
            )

    def ids(self, components: Iterable[int]) -> list[str]:
        return [self._reduction.components[component].id for component in components]

    def cut(self, k: int, cut: Cut, order: Subset, algorithm: int) -> None:
        self.cuts.append(
            {
                "k": k,
                "components": self.ids(order),
                "capacity": self._reduction.amount(cut.capacity()),
                "algorithm": algorithm,
                "skipped": False,
                "earlier_cuts": [],
                "steps": [],
            }
        )

    def rivals(self, outside: dict[int, int]) -> None:
        demand = self._reduction.network.demand
        self.cuts[-1]["earlier_cuts"] = [
            {"k": j, "capacity_outside": self._reduction.amount(units), "checked": units < demand}
            for j, units in outside.items()
        ]

    def skipped(self) -> None:
        self.cuts[-1]["skipped"] = True

    def step(self, step: Step) -> None:
        self.count_step()
        amount = self._reduction.amount
        self.cuts[-1]["steps"].append(
            {
                "subset": self.ids(step.subset),
                "added": None if step.added is None else self.ids([step.added])[0],
                "capacity": None if step.capacity is None else amount(step.capacity),
                "test_capacity": None if step.second is None else amount(step.second),
                "lemma": step.lemma or None,
                "candidate": None,
                "redundant_by": None,
            }
        )

    def candidate(self, failed: Subset, redundant_by: int | None, checks: int) -> None:
        self.cuts[-1]["steps"][-1].update(candidate=self.ids(failed), redundant_by=redundant_by)
        self.checks += checks


def _table(cut: dict[str, Any]) -> list[str]:
    k, algorithm = cut["k"], cut["algorithm"]
    lines = [f"k = {k}: Algorithm {algorithm} on {braces(cut['components'])}"]
    if cut["skipped"]:
        return [*lines, "  Every candidate is redundant (Lemma 3.5)."]
    if earlier := cut["earlier_cuts"]:
        outside = (f"Φ(C{j['k']}\\C{k}) = {spelled(j['capacity_outside'])}" for j in earlier)
        checked = ", ".join(f"C{j['k']}" for j in earlier if j["checked"])
        lines.append("  " + ", ".join(outside))
        lines.append(f"  Condition 3 is checked against {checked or 'none of them'} (Lemma 3.4).")
    rows = [_row(step, algorithm) for step in cut["steps"]]
    return lines + ["  " + line for line in aligned(_HEADINGS[algorithm], rows)]


def _row(step: dict[str, Any], algorithm: int) -> list[str]:
    subset, added, candidate = step["subset"], step["added"], step["candidate"]
    if candidate is None:
        outcome = f"not augmented (L. {step['lemma']})" if step["lemma"] else ""
    elif step["redundant_by"] is None:
        outcome = f"{braces(candidate)} is minimal (L. {step['lemma']})"
    else:
        outcome = f"{braces(candidate)} is redundant by C{step['redundant_by']}"
    unneeded = _SPARED_BY[2] if algorithm == 2 and candidate else "×"
    return [
        str(len(subset)),
        braces(subset),
        added or "",
        braces(subset if added is None else [*subset, added]),
        _SPARED_BY[1] if step["capacity"] is None else spelled(step["capacity"]),
        unneeded if step["test_capacity"] is None else spelled(step["test_capacity"]),
        outcome,
    ]
