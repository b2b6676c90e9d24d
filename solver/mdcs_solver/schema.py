"""What a certificate's documents may hold. The rest of the checker relies on this being checked.

Each function raises ValueError, naming the field, unless its document is well formed.
"""

from __future__ import annotations

import re
from collections.abc import Container
from decimal import Decimal
from itertools import chain, pairwise
from typing import Any

KINDS = ("link", "node", "generator")  # a generator is a link from the common source
# No exponent, with which a few characters could stand for a number that fills the memory.
_AMOUNT = re.compile(r"inf|[0-9]{1,2000}(\.[0-9]{1,2000})?")


def check_problem(problem: Any) -> None:
    _record(problem, "the problem", "name demand max_order sources sinks components", "groups")
    _require(type(problem["name"]) is str, "name", "text")
    demand, order = problem["demand"], problem["max_order"]
    _amount(demand, "demand")
    _require(re.search("[1-9]", demand), "demand", "finite and above 0")
    _require(order is None or (type(order) is int and order > 0), "max_order", "null or above 0")
    for role in "sources", "sinks":
        _require(type(problem[role]) is dict and problem[role], role, "nodes with their amounts")
        for amount in problem[role].values():
            _amount(amount, f"each amount in {role}")
    _distinct([*problem["sources"], *problem["sinks"]], "the terminals")
    parts = _list(problem["components"], "components")
    for part in parts:
        _component(part)
    ids = [part["id"] for part in parts]
    groups, known = _entries(problem, "groups"), set(ids)
    for group in groups:
        _group(group, known)
    _distinct(ids + [group["id"] for group in groups], "the components' ids")
    _distinct([part["from"] for part in parts if part["kind"] == "node"], "the node components")


def check_claim(claim: Any, known: Container[Any]) -> list[list[Any]]:
    """Returns the sets. A member is an id, or an id and a level, and has to be in `known`."""
    _record(claim, "the claim", "cut_sets")
    sets = []
    for entry in _list(claim["cut_sets"], "cut_sets"):
        _record(entry, "each set", "components", "levels")
        names, levels = _names(entry["components"], "a set's members"), entry.get("levels", {})
        _require(type(levels) is dict and levels.keys() <= set(names), "levels", "of members")
        for level in levels.values():
            _amount(level, "each level of a set")
        sets.append([(name, levels[name]) if name in levels else name for name in names])
        for member in sets[-1]:
            _require(member in known, "each member", "a component's id, at one of its levels")
    return sets


def check_witnesses(witnesses: Any, orders: list[int], vertices: int, arcs: int) -> None:
    """`orders` has the size of each claimed set."""
    _record(witnesses, "the witnesses", "flows cuts spares")
    flows, cuts, spares = (_list(witnesses[key], key) for key in ("flows", "cuts", "spares"))
    for flow in flows:
        _flow(flow, arcs)
    _cuts(cuts, len(orders), vertices)
    for chosen in spares:
        _indices(chosen, len(flows), "a set's spares")
    _require(list(map(len, spares)) == orders, "spares", "one for each member of each set")


def check_local_proof(proof: Any, orders: list[int], vertices: int, arcs: int, events: int) -> None:
    _record(proof, "the witnesses", "base cuts spares steps")
    _flow(proof["base"], arcs)
    _cuts(_list(proof["cuts"], "cuts"), len(orders), vertices)
    spares = [_list(own, "a set's spares") for own in _list(proof["spares"], "spares")]
    _require(list(map(len, spares)) == orders, "spares", "one for each member of each set")
    for changes in chain.from_iterable(spares):
        _flow(changes, arcs)
    counts = {
        "event": events,
        "vertex": vertices,
        "listed": len(orders),
        "flow": 1,
        "region": vertices,
    }
    for step in _list(proof["steps"], "steps"):
        changes, rule, subject = _list(step, "each step")
        _flow(changes, arcs)
        _require(rule in list(counts), "each step's rule", f"one of {', '.join(counts)}")
        _indices([subject], counts[rule], "the steps' subjects")


def _flow(flow: Any, arcs: int) -> None:
    for pair in _list(flow, "each flow"):
        _require(type(pair) is list and len(pair) == 2, "each entry of a flow", "a pair")
        _require(type(pair[1]) is int, "each amount in a flow", "a whole number")
    _indices([arc for arc, _ in flow], arcs, "a flow's arcs")


def _cuts(cuts: list[Any], count: int, vertices: int) -> None:
    _require(len(cuts) == count, "cuts", "one for each set")
    for side in cuts:
        _indices(side, vertices, "a cut's vertices")


def _component(part: Any) -> None:
    keys = "id kind from to directed capacity can_fail failure_probability"
    _record(part, "each component", keys, "levels")
    for key in "id", "from", "to":
        _require(type(part[key]) is str, f"each component's {key}", "text")
    of = f"of component {part['id']!r}"
    _require(part["kind"] in KINDS, f"kind {of}", f"one of {', '.join(KINDS)}")
    _require(part["kind"] != "node" or part["from"] == part["to"], f"from and to {of}", "one node")
    for key in "directed", "can_fail":
        _require(type(part[key]) is bool, f"{key} {of}", "true or false")
    _amount(part["capacity"], f"capacity {of}")
    _chance(part["failure_probability"], f"failure_probability {of}")
    levels = _entries(part, "levels")
    for level in levels:
        _record(level, f"each level {of}", "capacity probability")
        _amount(level["capacity"], f"each level's capacity {of}")
        _chance(level["probability"], f"each level's probability {of}")
    steps = pairwise(Decimal(each["capacity"]) for each in [part, *levels])
    _require(all(high > low for high, low in steps), f"levels {of}", "falling, from below the top")
    _require(part["can_fail"] or not levels, f"can_fail {of}", "true, as it has levels")


def _group(group: Any, ids: set[str]) -> None:
    _record(group, "each group", "id members failure_probability")
    _require(type(group["id"]) is str, "each group's id", "text")
    of = f"of group {group['id']!r}"
    members = _names(group["members"], f"members {of}")
    _require(ids.issuperset(members), f"members {of}", "components' ids")
    _chance(group["failure_probability"], f"failure_probability {of}")


def _chance(value: Any, field: str) -> None:
    fits = value is None or (type(value) in (int, float) and 0 <= value <= 1)
    _require(fits, field, "null or from 0 to 1")


def _record(value: Any, field: str, keys: str, optional: str | None = None) -> None:
    fits = type(value) is dict and value.keys() - {optional} == set(keys.split())
    _require(fits, field, f"an object with just these keys: {keys}")


def _entries(record: dict[str, Any], key: str) -> list[Any]:
    """A list that is left out when it is empty."""
    _require(record.get(key) != [], key, "left out if there are none")
    return _list(record.get(key, []), key)


def _names(values: Any, field: str) -> list[str]:
    _require(all(type(value) is str for value in _list(values, field)), field, "text")
    _distinct(values, field)
    return list(values)


def _list(value: Any, field: str) -> list[Any]:
    _require(type(value) is list, field, "a list")
    return list(value)


def _amount(value: Any, field: str) -> None:
    _require(type(value) is str and _AMOUNT.fullmatch(value), field, 'text like "2.5" or "inf"')


def _indices(values: Any, count: int, field: str) -> None:
    fits = all(type(value) is int and 0 <= value < count for value in _list(values, field))
    _require(fits, field, f"whole numbers from 0, below {count}")
    _distinct(values, field)


def _distinct(values: list[Any], field: str) -> None:
    _require(len(set(values)) == len(values), field, "all different")


def _require(holds: object, field: str, expected: str) -> None:
    if not holds:
        raise ValueError(f"{field} must be {expected}")


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A hook for `json.loads`. Readers differ on which value of a repeated key counts."""
    _distinct([key for key, _ in pairs], "an object's keys")
    return dict(pairs)
