"""Finding how a choice of purchases can still be broken. The engines supply the sets."""

from __future__ import annotations

import random
from dataclasses import replace
from itertools import islice

from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.cuts import Cuts
from mdcs._harden.metrics import Metrics
from mdcs._harden.needs import Failures, Need, losses, need_of
from mdcs._limits import Limits
from mdcs._model.problem import Problem, system_of, traffic_of
from mdcs._results.cut_sets import listing_of
from mdcs._solving import solve_or_stop

_SETS_A_ROUND = 150  # or one for each component, if those are more
_SETS_TO_DRAW_FROM = 20_000


class Attacker:
    def __init__(self, catalogue: Catalogue, engine: str, limits: Limits) -> None:
        self._catalogue, self._engine, self._limits = catalogue, engine, limits
        traffic = traffic_of(catalogue.problem)
        self._barriers = Metrics(catalogue) if traffic else Cuts(catalogue)
        # Unless a failure can take demands away with it, one more never helps.
        self._more_is_worse = not (traffic and traffic.skips_failed_ends)
        self._random = random.Random(0)

    def unmet(self, choice: Choice, survive: int) -> list[Need]:
        """Needs that a choice does not meet. None only if it survives any so many failures."""
        catalogue = self._catalogue
        with self._limits.enforced():
            found = list(self._barriers.broken(choice, [()]))
        if not found and survive:
            sets = self._breaking_sets(catalogue.at_worst(choice), survive)
            with self._limits.enforced():
                found = list(self._barriers.broken(choice, sets))
            assert bool(found) == bool(sets)
        needs = []
        for failed, barrier in found:
            # A smaller set leaves failures to spare, and using them asks for more capacity.
            if catalogue.sizes and self._more_is_worse:
                more = (name for name in losses(catalogue, barrier, choice) if name not in failed)
                failed = (*failed, *islice(more, survive - len(failed)))
            needs.append(need_of(catalogue, barrier, failed))
        assert all(need.lack(choice) > 0 for need in needs)
        return needs

    def is_unbreakable(self, choice: Choice) -> bool:
        """Whether a choice that works carries the demand even when all has failed that can."""
        failed = tuple(n for n in self._catalogue.floor if self._catalogue.can_fail(n, choice))
        with self._limits.enforced():
            return self._more_is_worse and not any(self._barriers.broken(choice, [failed]))

    def _breaking_sets(self, problem: Problem, survive: int) -> list[Failures]:
        """Some of the smallest. High orders cost most, so they wait until the low ones are few."""
        wanted = max(_SETS_A_ROUND, len(system_of(problem).components))
        highest = min(survive, len(system_of(problem).failing))
        for order in range(1, highest + 1):
            cut_sets, stopped_by = solve_or_stop(
                replace(problem, max_order=order), self._engine, self._limits
            )
            if stopped_by:
                self._limits.check()
                raise stopped_by
            if cut_sets.count >= wanted or order == highest:
                listing = listing_of(cut_sets, takes_traffic=True)
                rows = list(listing.rows(max(wanted, _SETS_TO_DRAW_FROM)))
                rows = self._random.sample(rows, min(wanted, len(rows)))
                return [tuple(listing.events[e].component.id for e in row) for row in rows]
        return []
