"""Holding a file to its own figures, and to the problem that it says it answers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mdcs._errors import quoted
from mdcs._model.problem import Problem, requirement_of, system_of, traffic_of
from mdcs._numbers import nearest_decimal, spelled
from mdcs._results.statement import Statement
from mdcs_solver.instance import Fault, Member

_MOST_DIFFERENCES = 20


def false_statements(
    stated: Statement,
    problem: Problem,
    outcomes: Sequence[tuple[Fraction, list[str]] | None],
    check: Callable[[], None],
) -> Iterator[Fault]:
    """`outcomes` has each set's true flow and short sinks, or is empty if the file states none."""
    if stated.problem and stated.problem is not problem:
        own, given = _features(stated.problem), _features(problem)
        differences = [key for key in given | own if own.get(key) != given.get(key)]
        for key in differences[:_MOST_DIFFERENCES]:
            yield Fault("other_problem", (), f"It was saved for a problem that differs in {key}")
    truths: dict[str, Any] = {
        "demand": problem.demand,
        "max_flow": problem.max_flow,
        "max_order": problem.max_order,
        "listed": len(stated.sets),
    }
    if traffic := traffic_of(problem):
        truths |= {"demand": None, "max_flow": None}
        truths |= {"demands": len(traffic.demands), "traffic": problem.demand}
        for place, flow in enumerate(stated.residual_flows):
            for key, said in (
                ("residual_flow", flow),
                ("short_sinks", stated.short_sinks.get(place)),
            ):
                if said is not None:
                    yield wrong(key, said, None, stated.sets[place])
    else:
        for place, jam in stated.jams.items():
            yield from (wrong(key, said, None, stated.sets[place]) for key, said in jam.items())
    yield from _false_totals(stated, truths)
    reach = dict(stated.totals).get("complete_to_order")
    if problem.max_order and str(reach).isdecimal() and Decimal(str(reach)) > problem.max_order:
        yield wrong("complete_to_order", reach, f"at most {problem.max_order}")
    for names, order in zip(stated.sets, stated.orders, strict=False):
        check()
        if order is not None and not agrees(order, len(names)):
            yield wrong("order", order, len(names), names)
    for place, outcome in enumerate(outcomes):
        check()
        if outcome is None:
            continue  # it is no d-cut-set, which the oracle says
        names, (flow, short) = stated.sets[place], outcome
        if (figure := stated.residual_flows[place]) is not None and not agrees(figure, flow):
            yield wrong("residual_flow", figure, nearest_decimal(flow)[0], names)
        said = stated.short_sinks.get(place, short)
        if not isinstance(said, list) or sorted(said, key=str) != sorted(short):
            yield wrong("short_sinks", said, short, names)
    system = system_of(problem)
    intact = {part.id: part.capacity for part in system.components}
    taken_out = {group.id: group.members for group in system.groups}
    for place, vector in stated.vectors.items():
        check()
        names = stated.sets[place]
        if not isinstance(vector, dict) or vector.keys() != intact.keys():
            yield Fault("wrong_figure", tuple(names), "has a vector of other components")
            continue
        true = intact | {each[0]: Decimal(each[1]) for each in names if isinstance(each, tuple)}
        for name in (each for each in names if isinstance(each, str)):
            true |= dict.fromkeys(taken_out.get(name, [name]), Decimal(0))
        if false := [name for name in true if not agrees(vector[name], true[name])]:
            yield wrong(f"capacity of {false[0]}", vector[false[0]], true[false[0]], names)


def false_counts(stated: Statement) -> Iterator[Fault]:
    """These count the whole answer, so they can be judged only on a list that is meant as whole."""
    by_order = Counter(str(order) for order in sorted(map(len, stated.sets)))
    return _false_totals(stated, {"count": len(stated.sets), "count_by_order": dict(by_order)})


def _false_totals(stated: Statement, truths: dict[str, Any]) -> Iterator[Fault]:
    for key, figure in stated.totals:
        if key in truths and not agrees(figure, truths[key]):
            yield wrong(key, figure, truths[key])


def agrees(figure: Any, truth: Any) -> bool:
    if isinstance(truth, dict):
        return isinstance(figure, dict) and all(
            agrees(figure.get(key, "0"), truth.get(key, 0)) for key in truth | figure
        )
    if figure is None:
        return truth is None or truth == Decimal("inf")  # JSON has no number for infinity
    try:
        return isinstance(figure, str) and bool(Decimal(figure) == truth)
    except ArithmeticError:
        return False


def wrong(key: str, figure: Any, truth: Any, names: Sequence[Member] = ()) -> Fault:
    said, true = quoted(_shown(figure)), _shown(truth)
    subject = "has its" if names else "It has its"
    return Fault("wrong_figure", tuple(names), f"{subject} {key} as {said}, but that is {true}")


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(str, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {each}" for key, each in value.items()) + "}"
    return spelled(value) if isinstance(value, Decimal) else "null" if value is None else str(value)


def _features(problem: Problem) -> dict[str, Any]:
    """All that decides the sets. The name, the probabilities and the order of rows do not."""
    features: dict[str, Any] = {"the demand": problem.demand, "--max-order": problem.max_order}
    if traffic := traffic_of(problem):
        features["the traffic"], features["the zones"] = set(traffic.demands), set(traffic.zones)
        features["--duplex"] = traffic.duplex
        features["--skip-failed-ends"] = traffic.skips_failed_ends
    else:
        features["the sources"] = dict(requirement_of(problem).sources)
        features["the sinks"] = dict(requirement_of(problem).sinks)
    for part in system_of(problem).components:
        ends = (part.tail, part.head) if part.directed else {part.tail, part.head}
        levels = [level.capacity for level in part.levels]
        features[f"component {part.id}"] = part.is_node, ends, part.capacity, part.can_fail, levels
    for group in system_of(problem).groups:
        features[f"the members of {group.id}"] = set(group.members)
    return features
