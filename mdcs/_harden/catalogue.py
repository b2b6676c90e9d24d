"""The options that can matter to one problem, and the network that any choice of them gives.

A choice is a set of option numbers. Amounts are integers here, and none is above the demand.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal

from mdcs._errors import InputError, listed, quoted
from mdcs._harden.options import PROTECT, UPGRADE, Option, hardened
from mdcs._model.network import NODE_PREFIX, Network
from mdcs._model.problem import Problem, requirement_of, system_of, traffic_of, with_system
from mdcs._model.system import Component
from mdcs._numbers import EXACT, INFINITY, decimal_places, scaled, spelled, tidy

Choice = frozenset[int]
Pose = Callable[[Network], Problem]  # asks the user's question, even if the demand is not carried


class Catalogue:
    def __init__(
        self,
        network: Network,
        pose: Pose,
        options: Iterable[Option] | None,
        scale: Decimal = Decimal(1),
    ) -> None:
        """Without options, protecting anything that can fail costs 1. `pose` applies the scale."""
        self.network, self.pose, self.scale = network, pose, scale
        self.problem = pose(network)
        system = system_of(self.problem)
        before = {part.id: part.capacity for part in system.components}
        if options is None:
            options = (Option(PROTECT, part.id, Decimal(1)) for part in system.failing)
        options = list(options)
        _require_no_lowering(options, {NODE_PREFIX + n: INFINITY for n in system.nodes} | before)
        options = _undominated(options)

        # Posing says what can fail, what is out and what plays no part, for new links too.
        self.largest = pose(hardened(network, (o for o in options if o.action != PROTECT)))
        largest = system_of(self.largest)
        self.parts = {part.id: part for part in largest.components + largest.groups}
        self.places = {name: place for place, name in enumerate(self.parts)}
        self.options = [option for option in options if self._has_effect(option, before)]
        idle = dict.fromkeys(o.id for o in options if not self._has_effect(o, before))
        self.notes = [
            f"Options for {listed(idle, 3)} change nothing: what they protect cannot fail, or what "
            "they upgrade plays no part or is as large already."
        ] * bool(idle)

        amounts = [*before.values(), *(o.capacity for o in self.options if o.capacity)]
        amounts += [level.capacity for part in largest.components for level in part.levels[-1:]]
        amounts += _asked(self.problem)
        self._decimals = decimal_places([*amounts, self.problem.demand])
        self.demand = scaled(self.problem.demand, self._decimals)
        self._before = {part.id: before.get(part.id, Decimal(0)) for part in largest.components}
        self.base = {name: self.units(capacity) for name, capacity in self._before.items()}
        self.top = {part.id: self.units(part.capacity) for part in largest.components}

        self.protection: dict[str, int] = {}
        self.sizes: dict[str, dict[int, int]] = {}  # by component, the capacity with each option
        for number, option in enumerate(self.options):
            if option.capacity is None:
                self.protection[option.id] = number
            else:
                self.sizes.setdefault(option.id, {})[number] = self.units(option.capacity)
        # Any K failures include the worst, so only each component's lowest level matters.
        self.floor = {
            part.id: self.units(part.levels[-1].capacity) if part.levels else 0
            for part in largest.failing
        }
        self.owners = {part.id: [part.id] * part.can_fail for part in largest.components}
        for group in largest.groups:
            for member in group.members:
                self.owners[member].append(group.id)

        places = decimal_places(option.cost for option in self.options)
        costs = [scaled(option.cost, places) for option in self.options]
        step = math.gcd(*costs) or 1
        self.costs = [cost // step for cost in costs]
        self.cost_unit = Decimal(step).scaleb(-places, EXACT)

    def units(self, amount: Decimal) -> int:
        return scaled(min(amount, self.problem.demand), self._decimals)

    def cost(self, choice: Iterable[int]) -> int:
        return sum(self.costs[number] for number in choice)

    def price(self, cost: int) -> Decimal:
        return tidy(EXACT.multiply(cost, self.cost_unit))

    def rivals(self, number: int) -> Collection[int]:
        """The options of which at most one is bought, with this one among them."""
        option = self.options[number]
        return self.sizes[option.id] if option.action == UPGRADE else (number,)

    def everything(self) -> Choice:
        """No purchase does harm, so no choice survives what this one does not."""
        return frozenset([*self.protection.values(), *map(max, self.sizes.values())])

    def capacity(self, name: str, choice: Collection[int]) -> int:
        sizes = self.sizes.get(name, {})
        return next((size for number, size in sizes.items() if number in choice), self.base[name])

    def can_fail(self, name: str, choice: Collection[int]) -> bool:
        return self.parts[name].can_fail and self.protection.get(name) not in choice

    def at_worst(self, choice: Choice) -> Problem:
        """The problem after these purchases, with only the lowest levels.

        What is not built stays in it, at capacity 0.
        """
        bought = (self.options[number] for number in choice)
        capacities = self._before | {o.id: o.capacity for o in bought if o.capacity is not None}

        def changed(part: Component) -> Component:
            capacity, lowest = capacities[part.id], part.levels[-1:]
            floor = lowest[0].capacity if lowest else 0
            can_fail = self.can_fail(part.id, choice) and floor < capacity
            levels = lowest if can_fail and floor else ()
            return part._replace(capacity=capacity, can_fail=can_fail, levels=levels)

        system = system_of(self.largest)
        return with_system(
            self.largest,
            components=tuple(map(changed, system.components)),
            groups=tuple(group for group in system.groups if self.can_fail(group.id, choice)),
        )

    def applied(self, choice: Choice) -> tuple[Network, Problem]:
        """The hardened network, and the question posed anew: it owes nothing to `at_worst`."""
        network = hardened(self.network, (self.options[number] for number in sorted(choice)))
        return network, self.pose(network)

    def _has_effect(self, option: Option, before: dict[str, Decimal]) -> bool:
        part = self.parts.get(option.id)
        if part is None or option.action == PROTECT:
            return part is not None and part.can_fail and part.capacity > 0
        assert option.capacity is not None
        return min(option.capacity, part.capacity) > before.get(option.id, 0)


def _asked(problem: Problem) -> list[Decimal]:
    if traffic := traffic_of(problem):
        return [demand.amount for demand in traffic.demands]
    return [amount for terminals in requirement_of(problem) for amount in terminals.values()]


def _require_no_lowering(options: Iterable[Option], before: dict[str, Decimal]) -> None:
    for option in options:
        now = before.get(option.id)
        if now is not None and option.capacity is not None and option.capacity < now:
            raise InputError(
                f"{option.origin}: the upgrade would lower the capacity of {quoted(option.id)} "
                f"from {spelled(now)} to {spelled(option.capacity)}. Give the capacity that it "
                "will have, not what is added."
            )


def _undominated(options: list[Option]) -> list[Option]:
    """Without those that another beats. A component's upgrades then come by rising capacity."""
    offers: dict[tuple[str, str], list[Option]] = {}
    for option in options:
        offers.setdefault((option.action, option.id), []).append(option)
    kept: list[Option] = []
    for rivals in offers.values():
        rivals.sort(key=lambda option: (option.cost, (option.capacity or Decimal(0)).copy_negate()))
        kept.append(rivals[0])
        for option in rivals[1:]:
            if (option.capacity or 0) > (kept[-1].capacity or 0):
                kept.append(option)
    return kept
