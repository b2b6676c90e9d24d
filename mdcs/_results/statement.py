"""What a file says of its sets, beside listing them. Verification holds it to all of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from mdcs._model.problem import Problem
from mdcs_solver.instance import Member


@dataclass
class Statement:
    """Figures are as the file spells them, and None where it gives none."""

    sets: list[list[Member]] = field(default_factory=list)
    orders: list[Any] = field(default_factory=list)  # one for each set, if they come from a file
    residual_flows: list[Any] = field(default_factory=list)  # likewise
    vectors: dict[int, Any] = field(default_factory=dict)  # by the place of a set that has one
    short_sinks: dict[int, Any] = field(default_factory=dict)  # likewise
    jams: dict[int, dict[str, Any]] = field(default_factory=dict)  # likewise, for traffic
    totals: list[tuple[str, Any]] = field(default_factory=list)  # such as ("count", "14")
    is_partial: bool = False  # it admits that it lacks sets
    problem: Problem | None = None
