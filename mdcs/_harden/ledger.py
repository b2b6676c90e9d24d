"""The needs found so far, and quick ways to meet them all that promise no optimum."""

from __future__ import annotations

import math
from collections.abc import Iterable

from mdcs._harden.catalogue import Catalogue, Choice
from mdcs._harden.needs import Need


class Ledger:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self.needs: list[Need] = []
        self._seen: set[tuple[int, tuple[tuple[int, int], ...]]] = set()
        # By option: the places of the needs that it serves, with its gain in each.
        self._serves: list[dict[int, int]] = [{} for _ in catalogue.options]

    def add(self, needs: Iterable[Need]) -> None:
        for need in needs:
            step = math.gcd(need.shortfall, *need.gains.values())
            gains = tuple((number, gain // step) for number, gain in need.gains.items())
            if (key := (need.shortfall // step, gains)) not in self._seen:
                self._seen.add(key)
                for number, gain in need.gains.items():
                    self._serves[number][len(self.needs)] = gain
                self.needs.append(need)

    def completed(self, choice: Choice) -> Choice:
        """A choice that meets every need: what does most for its cost is added, in turn."""
        bought, lacks = set(choice), [need.lack(choice) for need in self.needs]
        rivals, costs = self._catalogue.rivals, self._catalogue.costs

        def replaced(number: int) -> int | None:
            return next((rival for rival in rivals(number) if rival in bought), None)

        def worth(number: int) -> float:
            old = replaced(number)
            had, paid = ({}, 0) if old is None else (self._serves[old], costs[old])
            progress = sum(
                min(gain - had.get(place, 0), lacks[place]) / lacks[place]
                for place, gain in self._serves[number].items()
                if lacks[place] > 0
            )
            # In logarithms, since a cost may be beyond the range of floats.
            return math.log(progress + 1e-300) - math.log(2 * (costs[number] - paid) + 1)

        for place, need in enumerate(self.needs):
            while lacks[place] > 0:
                best = max(helpful(self._catalogue, need, bought), key=worth)
                if (old := replaced(best)) is not None:
                    bought.remove(old)
                    self._credit(lacks, old, -1)
                bought.add(best)
                self._credit(lacks, best, 1)
        return frozenset(bought)

    def pruned(self, choice: Choice) -> Choice:
        """Without the purchases that no need calls for. The dearest goes first."""
        bought, lacks = set(choice), [need.lack(choice) for need in self.needs]
        for number in sorted(choice, key=lambda number: (-self._catalogue.costs[number], number)):
            if all(lacks[place] + gain <= 0 for place, gain in self._serves[number].items()):
                bought.remove(number)
                self._credit(lacks, number, -1)
        return frozenset(bought)

    def reasons(self, number: int, choice: Choice) -> list[Need]:
        """The needs that a choice meets only thanks to this purchase."""
        served = ((self.needs[place], gain) for place, gain in self._serves[number].items())
        return [need for need, gain in served if need.lack(choice) + gain > 0]

    def _credit(self, lacks: list[int], number: int, sign: int) -> None:
        for place, gain in self._serves[number].items():
            lacks[place] -= sign * gain


def helpful(catalogue: Catalogue, need: Need, choice: Choice | set[int]) -> list[int]:
    """The options that would bring a choice nearer to a need. To meet it takes at least one."""
    return [
        number
        for number, gain in need.gains.items()
        if not any(
            rival in choice and need.gains.get(rival, 0) >= gain
            for rival in catalogue.rivals(number)
        )
    ]
