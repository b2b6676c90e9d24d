"""A problem rebuilt from its plain data, as stored in a result."""

from __future__ import annotations

from typing import Any

from mdcs._errors import InputError, require_count
from mdcs._model.network import Node
from mdcs._model.posing import with_demand
from mdcs._model.problem import Component, Problem
from mdcs._model.reduction import intact_max_flow
from mdcs._numbers import INFINITY, to_amount, to_share


def restored(data: Any, origin: str) -> Problem:
    try:
        components = tuple(map(_component, data["components"]))
        sources, sinks = (
            {name: to_amount(amount, "the amount") for name, amount in data[role].items()}
            for role in ("sources", "sinks")
        )
        max_order = None if data["max_order"] is None else int(data["max_order"])
        require_count("max_order", max_order)
        if len({part.id for part in components}) < len(components) or sources.keys() & sinks:
            raise ValueError("an id or a terminal is repeated")
        ends = [end for part in components for end in (part.tail, part.head)]
        problem = Problem(
            str(data["name"]),
            INFINITY,
            intact_max_flow(components, sources, sinks),
            max_order,
            components,
            sources,
            sinks,
            {name: Node(name) for name in [*ends, *sources, *sinks]},
        )
        return with_demand(problem, data["demand"])
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{origin}: its problem is damaged ({error}). Solve again.") from None


def _component(data: Any) -> Component:
    probability = data["failure_probability"]
    return Component(
        str(data["id"]),
        str(data["kind"]),
        str(data["from"]),
        str(data["to"]),
        bool(data["directed"]),
        to_amount(data["capacity"], "the capacity"),
        bool(data["can_fail"]),
        None if probability is None else float(to_share(probability, "the probability")),
        str(data["id"]),
    )
