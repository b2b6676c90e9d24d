"""A plan in rows and in words, for the person who has to decide."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from mdcs._harden.catalogue import Catalogue
from mdcs._harden.master import HIGHS
from mdcs._harden.needs import Failures
from mdcs._harden.search import Outcome
from mdcs._model.problem import outage_of, system_of, traffic_of
from mdcs._model.system import Event, events_of
from mdcs._numbers import counted, spelled
from mdcs._results.naming import description, heading, name_of, some, with_unit
from mdcs._text import aligned, braces
from mdcs._traffic.posing import why_no_room

Row = dict[str, Any]


class Words(NamedTuple):
    headline: str
    purchases: list[Row]  # by heading
    curve: list[Row]
    grounds: list[str]  # what the plan's claims rest on
    parted: set[str]  # the members of the groups that it protects

    @property
    def text(self) -> str:
        tables = (rows for rows in (self.purchases, self.curve) if rows)
        blocks = [aligned(list(rows[0]), [list(row.values()) for row in rows]) for rows in tables]
        return "\n\n".join(map("\n".join, [[self.headline], *blocks, self.grounds]))


def purchase_row(catalogue: Catalogue, number: int, mends: Failures | None) -> Row:
    option = catalogue.options[number]
    part = catalogue.parts[option.id]
    has_ends = not (part.is_group or part.is_node)
    return {
        "action": option.action,
        "id": option.id,
        "from": part.tail if has_ends else None,
        "to": part.head if has_ends else None,
        "capacity": option.capacity,
        "cost": option.cost,
        "name": description(system_of(catalogue.largest), part) or option.id,
        "mends": None if mends is None else [e.id for e in _events(catalogue, mends)],
    }


def curve_row(catalogue: Catalogue, outcome: Outcome) -> Row:
    choice, beyond_help = outcome.choice, outcome.beyond_help
    cost = None if choice is None else catalogue.cost(choice)
    return {
        "survive": outcome.survive,
        "cost": None if cost is None else catalogue.price(cost),
        "optimal": cost == outcome.bound,
        "lower_bound": catalogue.price(outcome.bound) if beyond_help is None else None,
    }


def why_no_plan(catalogue: Catalogue, outcome: Outcome) -> str:
    system = system_of(catalogue.largest)
    if not outcome.beyond_help:
        _, best = catalogue.applied(catalogue.everything())
        start = "Even with every option," if catalogue.sizes else "Protection adds no capacity, and"
        if traffic_of(best) and (reason := why_no_room(best, catalogue.scale)):
            return f"{start} {reason[0].lower()}{reason[1:]}"
        flow = with_unit(system, best.max_flow)
        return f"{start} the intact network carries only {flow} of {_demand(catalogue)}."
    names = braces(name_of(system, event) for event in _events(catalogue, outcome.beyond_help))
    return (
        f"No plan survives {counted(outcome.survive, 'failure')}: no option mends {names}, which "
        f"breaks {_demand(catalogue)} even with everything bought."
    )


def words(
    catalogue: Catalogue,
    outcome: Outcome,
    rows: Sequence[Row],
    verified: bool | None,
    curve: Sequence[Outcome],
    budget: Decimal | None,
) -> Words:
    assert outcome.choice is not None
    cost, demand = catalogue.cost(outcome.choice), _demand(catalogue)
    if not outcome.survive:
        aim = f"the intact network carries {demand}"
    elif outcome.survive >= len(catalogue.floor):
        aim = f"{demand} survives any number of failures"
    elif outcome.survive == 1:
        aim = f"{demand} survives any one failure"
    else:
        aim = f"{demand} survives any {outcome.survive:,} failures"
    headline, grounds = f"Nothing has to be bought: {aim}.", _assumed(catalogue)
    if rows:
        price, bound = (spelled(catalogue.price(each)) for each in (cost, outcome.bound))
        headline = f"With {counted(len(rows), 'purchase')} for {price} in all, {aim}."
        means = "floating point" if outcome.solver == HIGHS else "exact arithmetic"
        grounds.append(
            f"No plan is cheaper, by {outcome.solver}'s search in {means}."
            if cost == outcome.bound
            else f"NOT KNOWN TO BE THE CHEAPEST: no plan costs less than {bound}."
        )
    oracle = {None: "", True: ", and proved by the oracle", False: ", but the oracle REJECTS it"}
    grounds.append(f"That it works was checked in exact arithmetic{oracle[verified]}.")
    if curve[-1].beyond_help is not None:
        grounds.append(why_no_plan(catalogue, curve[-1]))
    steps = [] if budget is None else [_step(curve_row(catalogue, each), budget) for each in curve]
    parted = {member for row in rows for member in catalogue.parts[row["id"]].members}
    return Words(headline, _purchases(catalogue, rows), steps, grounds, parted)


def _assumed(catalogue: Catalogue) -> list[str]:
    """A plan is passed on without the command that made it."""
    traffic, outage = traffic_of(catalogue.problem), outage_of(catalogue.problem)
    facts = []
    if catalogue.scale != 1:
        facts.append(
            f"each {'demand' if traffic else 'load'} is multiplied by {spelled(catalogue.scale)}"
        )
    if outage:
        facts.append(f"{some(outage.ids)} {'are' if outage.ids[1:] else 'is'} out")
    if traffic:
        facts.append(
            "a two-way link has its capacity in each direction"
            if traffic.duplex
            else "both directions of a two-way link share its capacity"
        )
        facts += ["a failed node's demands are left out"] * traffic.skips_failed_ends
        facts.append("any routing is allowed")
    return [f"Assumed: {'; '.join(facts)}."] if facts else []


def _step(row: Row, budget: Decimal) -> Row:
    bound = row["lower_bound"]
    remarks = ["no plan"] if bound is None else ["over the budget"] * (bound > budget)
    if bound is not None and not row["optimal"]:
        remarks.append(f"the cheapest may cost as little as {spelled(bound)}")
    return {"failures": row["survive"], "cost": row["cost"], "": "; ".join(remarks)}


def _purchases(catalogue: Catalogue, rows: Sequence[Row]) -> list[Row]:
    capacity = heading(system_of(catalogue.largest), "capacity")
    table = [
        {
            "action": row["action"],
            "component": row["id"] + f" ({row['name']})" * (row["name"] != row["id"]),
            capacity: row["capacity"],
            "cost": row["cost"],
            "mends": "the intact network" if row["mends"] == [] else row["mends"],
        }
        for row in rows
    ]
    filled = {key for row in table for key, value in row.items() if value is not None}
    return [{key: value for key, value in row.items() if key in filled} for row in table]


def _demand(catalogue: Catalogue) -> str:
    problem = catalogue.problem
    amount = with_unit(system_of(problem), problem.demand)
    if traffic := traffic_of(problem):
        return f"the traffic ({counted(len(traffic.demands), 'demand')}, {amount} in all)"
    return f"the demand of {amount}"


def _events(catalogue: Catalogue, failed: Failures) -> list[Event]:
    """In the file's order, each at its lowest level."""
    ordered = sorted(failed, key=catalogue.places.__getitem__)
    return [events_of(catalogue.parts[name])[-1] for name in ordered]
