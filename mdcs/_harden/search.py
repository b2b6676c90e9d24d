"""Constraint generation: choose, find what still breaks the choice, and choose again.

The master's optimum meets only some of the needs, so its cost is a lower bound. Repairing it
greedily gives a plan that works, and turns up many needs for far less than a master's round costs.
The search ends when the two costs meet.
"""

from __future__ import annotations

from typing import NamedTuple

from mdcs._errors import LimitError
from mdcs._harden.attacks import Attacker
from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.ledger import Ledger
from mdcs._harden.master import Master
from mdcs._harden.needs import Failures, culprits
from mdcs._limits import Limits
from mdcs._numbers import counted, spelled

_REPAIRS = 4  # in a round: the optimum, and the best that the master met on its way there


class Outcome(NamedTuple):
    survive: int
    choice: Choice | None  # the cheapest that is known to work
    bound: int  # no plan costs less
    solver: str  # what the bound rests on
    beyond_help: Failures | None = None  # a set that no option mends
    stopped_by: LimitError | None = None


class Search:
    """Needs hold for more failures too, so one search serves a rising number of them."""

    def __init__(self, catalogue: Catalogue, engine: str, limits: Limits) -> None:
        self._catalogue, self._limits = catalogue, limits
        self._attacker = Attacker(catalogue, engine, limits)
        self._master = Master(catalogue, limits)
        self._ledger = Ledger(catalogue)
        self._best: Choice | None = None

    def run(self, survive: int, budget: int | None = None) -> Outcome:
        """It gives up once every plan is known to cost more than the budget."""
        self._best, beyond_help, stopped_by = None, None, None
        try:
            beyond_help = self._beyond_help(survive)
            if beyond_help is None:
                self._close_the_gap(survive, budget)
        except LimitError as error:
            stopped_by = error
        master = self._master
        return Outcome(survive, self._best, master.bound, master.solver, beyond_help, stopped_by)

    def within(self, budget: int, most: int) -> list[Outcome]:
        """For 0, 1, ... failures, up to `most` or the first number that the budget does not buy."""
        curve: list[Outcome] = []
        while len(curve) <= most:
            curve.append(last := self.run(len(curve), budget))
            if last.stopped_by or last.choice is None or last.bound > budget:
                break
            try:
                if self._attacker.is_unbreakable(last.choice):
                    return [*curve, last._replace(survive=most)] if last.survive < most else curve
            except LimitError as error:
                return [*curve, last._replace(survive=len(curve), choice=None, stopped_by=error)]
        return curve

    def mended_by(self, number: int, choice: Choice, survive: int) -> Failures | None:
        """A set that breaks a plan without this one purchase, if the search met one."""
        needs = self._ledger.reasons(number, choice)
        sets = (culprits(self._catalogue, need, choice - {number}) for need in needs)
        return min((each for each in sets if len(each) <= survive), key=len, default=None)

    def _beyond_help(self, survive: int) -> Failures | None:
        everything = self._catalogue.everything()
        needs = self._attacker.unmet(everything, survive)
        sets = (culprits(self._catalogue, need, everything) for need in needs)
        return min(sets, key=len, default=None)

    def _close_the_gap(self, survive: int, budget: int | None) -> None:
        catalogue, master = self._catalogue, self._master
        self._best = catalogue.everything()
        self._best = best = self._repaired(frozenset(), survive)
        while master.bound < catalogue.cost(best) and (budget is None or master.bound <= budget):
            low, high = (spelled(catalogue.price(c)) for c in (master.bound, catalogue.cost(best)))
            self._limits.poll(f"{counted(survive, 'failure')}: a cost from {low} to {high}")
            cheapest = master.cheapest(self._ledger.needs, best)
            for choice in list(dict.fromkeys([cheapest, *master.met_on_the_way[::-1]]))[:_REPAIRS]:
                if master.bound < catalogue.cost(best):
                    repaired = self._repaired(choice, survive)
                    self._best = best = min(best, repaired, key=catalogue.cost)

    def _repaired(self, choice: Choice, survive: int) -> Choice:
        """A plan that works. Each turn adds needs that rule its own choice out, so it ends."""
        while True:
            with self._limits.enforced():
                choice = self._ledger.pruned(self._ledger.completed(choice))
            needs = self._attacker.unmet(choice, survive)
            if not needs:
                return choice
            self._ledger.add(needs)
