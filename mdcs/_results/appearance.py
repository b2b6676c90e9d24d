"""The labels and coordinates that a saved result keeps beside its problem, for a later report."""

from __future__ import annotations

import math
from typing import Any

from mdcs._errors import InputError
from mdcs._model.problem import Problem, system_of, with_system


def appearance_of(problem: Problem) -> dict[str, Any]:
    system = system_of(problem)
    keys = {
        "labels": {p.id: p.label for p in system.components + system.groups if p.label},
        "node_labels": {name: node.label for name, node in system.nodes.items() if node.label},
        "coordinates": {name: at for name, node in system.nodes.items() if (at := node.position)},
    }
    return {key: content for key, content in keys.items() if content}


def with_appearance(problem: Problem, result: dict[str, Any], origin: str) -> Problem:
    system = system_of(problem)
    try:
        labels, node_labels = (
            {name: str(label) for name, label in result.get(key, {}).items()}
            for key in ("labels", "node_labels")
        )
        places = {
            n: (_finite(x), _finite(y)) for n, (x, y) in result.get("coordinates", {}).items()
        }
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{origin}: its labels or coordinates are damaged. Solve again.") from None
    return with_system(
        problem,
        components=tuple(part._replace(label=labels.get(part.id)) for part in system.components),
        groups=tuple(part._replace(label=labels.get(part.id)) for part in system.groups),
        nodes={
            name: node._replace(label=node_labels.get(name), position=places.get(name))
            for name, node in system.nodes.items()
        },
    )


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number
