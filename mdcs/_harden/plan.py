"""A plan as the user gets it."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mdcs._files import FilePath, write_text
from mdcs._harden.wording import Words
from mdcs._model.network import Network
from mdcs._model.problem import Problem
from mdcs._readers.formats import saved
from mdcs._text import document


@dataclass(frozen=True, repr=False)
class Plan:
    """What to buy, as `harden` returns it.

    After the ``purchases``, which give ``network``, no ``survive`` failures break the demand. No
    plan for as many costs less than ``lower_bound``.
    """

    survive: int
    cost: Decimal
    lower_bound: Decimal
    optimal: bool
    purchases: list[dict[str, Any]]
    network: Network
    _problem: Problem  # of the hardened network
    _more: dict[str, Any]  # the rest of the JSON
    _words: Words

    def to_dict(self) -> dict[str, Any]:
        """What ``mdcs harden --format json`` prints."""
        return document(
            survive=self.survive,
            cost=self.cost,
            optimal=self.optimal,
            lower_bound=self.lower_bound,
            plan=self.purchases,
            **self._more,
        )

    def save_network(self, path: FilePath) -> None:
        """Write the hardened network as a JSON file that `read_network` and every command read."""
        write_text(path, saved.text_of(self.network))

    def __str__(self) -> str:
        return self._words.text

    def __repr__(self) -> str:
        return f"<Plan: survives {self.survive} for {self.cost}>"


def problem_of(plan: Plan) -> Problem:
    return plan._problem


def words_of(plan: Plan) -> Words:
    return plan._words
