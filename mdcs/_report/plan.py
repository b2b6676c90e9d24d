"""What the page of a plan shows: the purchases, and where they lie in the network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mdcs._harden.plan import Plan, problem_of, words_of
from mdcs._model.problem import Requirement, notes_of, system_of, traffic_of
from mdcs._report.drawing import draw
from mdcs._text import shown


def plan_content(plan: Plan) -> dict[str, Any]:
    problem = problem_of(plan)
    system = system_of(problem)
    actions: dict[str, list[str]] = {}
    for row in plan.purchases:
        actions.setdefault(row["id"], []).append(row["action"])
    for name in words_of(plan).parted:
        actions.setdefault(name, []).append("parted")
    drawn = replace(problem, _requirement=Requirement({}, {})) if traffic_of(problem) else problem
    return {
        "problem": problem,
        "notes": notes_of(problem),
        "words": words_of(plan),
        "parts": system.components,
        "actions": actions,
        "drawing": draw(drawn, [part for part in system.components if part.id in actions]),
        "shown": shown,
    }
