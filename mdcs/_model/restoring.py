"""A problem rebuilt from its plain data, as stored in a result."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from mdcs._errors import InputError
from mdcs._model.components import group_of
from mdcs._model.network import Level, Node
from mdcs._model.posing import with_demand
from mdcs._model.problem import NO_FLOW, Demand, Problem, Requirement, Traffic, plain_data
from mdcs._model.reduction import intact_max_flow
from mdcs._model.system import Component, System
from mdcs._numbers import EXACT, INFINITY, tidy, to_amount, to_share, total
from mdcs_solver.schema import check_problem


def restored(data: Any, origin: str) -> Problem:
    try:
        components = tuple(map(_component, data["components"]))
        groups = tuple(map(_group, data.get("groups", ())))
        is_traffic = "traffic" in data
        sources, sinks = (
            {} if is_traffic else {n: _amount(text, "the amount") for n, text in data[role].items()}
            for role in ("sources", "sinks")
        )
        max_order = None if data["max_order"] is None else int(str(data["max_order"]))
        ends = [end for part in components for end in (part.tail, part.head)]
        if is_traffic:
            traffic = _traffic(data["traffic"])
            ends += [end for demand in traffic.demands for end in demand[:2]]
            system = System(components, {name: Node(name) for name in ends}, groups)
            demand = tidy(total(each.amount for each in traffic.demands))
            problem = Problem(str(data["name"]), demand, NO_FLOW, max_order, system, traffic)
            # The rules for all but the requirement are those of one flow.
            one_flow = Requirement({"from": INFINITY}, {"to": INFINITY})
            check_problem(plain_data(replace(problem, _requirement=one_flow)))
            return problem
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


def _traffic(data: Any) -> Traffic:
    demands = tuple(
        Demand(each["from"], each["to"], _amount(each["demand"], "the demand"))
        for each in data["demands"]
    )
    pairs = {demand[:2] for demand in demands if demand.source != demand.sink}
    if len(pairs) < len(demands) or not all(0 < each.amount < INFINITY for each in demands):
        raise ValueError("each demand must be above 0, and join its own two nodes")
    traffic = Traffic(demands, data["duplex"], data["skip_failed_ends"], tuple(data["zones"]))
    names = [*traffic.zones, *(end for pair in pairs for end in pair)]
    kinds = [type(traffic.duplex), type(traffic.skips_failed_ends), type(data["zones"]), len(data)]
    if kinds != [bool, bool, list, 4] or set(map(type, names)) != {str}:
        raise TypeError("its traffic has a field of the wrong kind")
    return traffic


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
