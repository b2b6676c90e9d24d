"""What a certificate for a traffic matrix may hold, and its check by arithmetic alone."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from mdcs_solver import routing_tree, schema
from mdcs_solver.instance import Fault, Members, Poll
from mdcs_solver.routing_tree import Listed, Step
from mdcs_solver.schema import _amount, _distinct, _flow, _indices, _list, _names, _record, _require
from mdcs_solver.traffic import Detour, Matrix, Routing
from mdcs_solver.witnesses import formal_faults


def check_problem(problem: Any) -> None:
    _record(problem, "the problem", "name demand max_order traffic components", "groups")
    _require(problem["demand"] is None, "demand", "null beside traffic")
    network = {key: value for key, value in problem.items() if key != "traffic"}
    schema.check_problem(network | {"demand": "1", "sources": {"s": "1"}, "sinks": {"t": "1"}})
    traffic = problem["traffic"]
    _record(traffic, "traffic", "demands duplex skip_failed_ends zones")
    for key in "duplex", "skip_failed_ends":
        _require(type(traffic[key]) is bool, key, "true or false")
    _names(traffic["zones"], "zones")
    for demand in _list(traffic["demands"], "demands"):
        _record(demand, "each demand", "from to demand")
        _names([demand["from"], demand["to"]], "a demand's ends")
        _amount(demand["demand"], "each demand")
        _require(re.search("[1-9]", demand["demand"]), "each demand", "finite and above 0")
    _distinct(
        [(demand["from"], demand["to"]) for demand in traffic["demands"]], "the demands' ends"
    )


def documented(lengths: Sequence[Any], steps: Sequence[Step]) -> dict[str, Any]:
    entries = [step._asdict() if isinstance(step, Routing) else step for step in steps]
    return {"lengths": lengths, "steps": entries}


def faults(matrix: Matrix, claim: Sequence[Members], data: Any, poll: Poll) -> list[Fault]:
    if formal := [fault for _, fault in formal_faults(matrix.system, claim)]:
        return formal
    try:
        _record(data, "the witnesses", "lengths steps")
        _require(
            len(_list(data["lengths"], "lengths")) == len(claim), "lengths", "one for each set"
        )
        for lengths in data["lengths"]:
            _flow(lengths, len(matrix.capacities))
        steps = iter([_step(matrix, step) for step in _list(data["steps"], "steps")])
    except ValueError as error:
        return [Fault("bad_witness", (), f"The witnesses do not fit the claim: {error}")]
    listed = Listed(matrix, claim)
    found = list(routing_tree.not_minimal(matrix, claim, listed))
    for members, lengths in zip(claim, data["lengths"], strict=True):
        poll("checking the witnesses")
        found += filter(None, [routing_tree.unbroken(matrix, members, lengths)])
    if found:
        return found
    for gap in routing_tree.gaps(matrix, listed, lambda *_: next(steps, None), poll):
        return [no_routing(matrix, gap)]
    return [] if next(steps, None) is None else [Fault("bad_proof", (), "Steps are left over")]


def no_routing(matrix: Matrix, members: Members) -> Fault:
    reason = "is not listed, and" if members else "The intact network"
    return matrix.system.fault("bad_proof", members, f"{reason} has no routing that holds")


def _step(matrix: Matrix, step: Any) -> Step:
    arcs = len(matrix.arcs)
    if type(step) is dict:
        _record(step, "each routing", "parts flows")
        _require(type(step["parts"]) is int, "parts", "a whole number")
        for entry in _list(step["flows"], "flows"):
            _require(len(_list(entry, "each of flows")) == 2, "each of flows", "a pair")
            _flow(entry[1], arcs)
        _indices([source for source, _ in step["flows"]], matrix.vertex_count, "the sources")
        return Routing(**step)
    for detour in _list(step, "each step"):
        _require(len(_list(detour, "each detour")) == 3, "each detour", "an arc, amount and path")
        _flow([detour[:2]], arcs)
        _indices(detour[2], arcs, "a detour's arcs")
    return [Detour(*detour) for detour in step]
