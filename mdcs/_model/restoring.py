"""A problem rebuilt from its plain data, as stored in a result."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError
from mdcs._model.network import Level, Node
from mdcs._model.posing import group_of, with_demand
from mdcs._model.problem import Problem, Requirement, plain_data
from mdcs._model.reduction import intact_max_flow
from mdcs._model.system import Component, System
from mdcs._numbers import EXACT, INFINITY, to_amount, to_share
from mdcs_solver.schema import check_problem


def restored(data: Any, origin: str) -> Problem:
    try:
        components = tuple(map(_component, data["components"]))
        groups = tuple(map(_group, data.get("groups", ())))
        sources, sinks = (
            {name: _amount(amount, "the amount") for name, amount in data[role].items()}
            for role in ("sources", "sinks")
        )
        max_order = None if data["max_order"] is None else int(str(data["max_order"]))
        ends = [end for part in components for end in (part.tail, part.head)]
        problem = Problem(
            str(data["name"]),
            _amount(data["demand"], "the demand"),
            INFINITY,
            max_order,
            System(components, {name: Node(name) for name in [*ends, *sources, *sinks]}, groups),
            Requirement(sources, sinks),
        )
        check_problem(plain_data(problem))
        problem = replace(problem, max_flow=intact_max_flow(components, sources, sinks))
        return with_demand(problem, problem.demand)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{origin}: its problem is damaged ({error}). Solve again.") from None


def _amount(text: Any, what: str) -> Decimal:
    """An amount is stored without an exponent, so it can be longer than any that may be typed."""
    is_long = re.fullmatch(r"\d+(\.\d+)?", text) and len(text) > 100
    return to_amount(Decimal(text).normalize(EXACT) if is_long else text, what)


def _component(data: Any) -> Component:
    return Component(
        data["id"],
        data["kind"],
        data["from"],
        data["to"],
        data["directed"],
        _amount(data["capacity"], "the capacity"),
        data["can_fail"],
        _probability(data["failure_probability"]),
        data["id"],
        levels=tuple(
            Level(_amount(level["capacity"], "the level"), _probability(level["probability"]))
            for level in data.get("levels", ())
        ),
    )


def _group(data: Any) -> Component:
    if not isinstance(data["members"], list):
        raise TypeError("a group's members must be a list")
    return group_of(data["id"], tuple(data["members"]), _probability(data["failure_probability"]))


def _probability(text: Any) -> float | None:
    return None if text is None else float(to_share(text, "the probability"))
