"""Confirming an exact probability of missing the demand, with the diagram oracle."""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from typing import Any, NamedTuple

from mdcs._errors import LimitError
from mdcs._limits import Limits
from mdcs._model.problem import Problem
from mdcs._proof import large
from mdcs._proof.verification import DIAGRAM_TRUSTS
from mdcs._results.cut_sets import listing_of
from mdcs._results.diagrams import diagram_of, sweep_of
from mdcs._solving import solve_within
from mdcs_solver import worker

_DIGITS = 9  # both figures are sums of floats, taken in different orders


class Confirmation(NamedTuple):
    claimed: float
    found: float | None  # None if the oracle rejects the sets that it would sum over

    @property
    def verified(self) -> bool:
        return self.found is not None and math.isclose(
            self.claimed, self.found, rel_tol=10**-_DIGITS, abs_tol=sys.float_info.min
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "verified": self.verified,
            "oracle_unreliability": self.found,
            "trusted": list(DIAGRAM_TRUSTS),
        }

    def __str__(self) -> str:
        if self.verified:
            return (
                f"Verified by the diagram oracle: the unreliability, to {_DIGITS} digits, and no "
                f"other figure.\nTrusted: {'; '.join(DIAGRAM_TRUSTS)}."
            )
        if self.found is None:
            return "Not verified: the diagram oracle rejects the sets. See why with mdcs verify."
        return f"Not verified: the diagram oracle finds {self.found!r}, not {self.claimed!r}."


def confirm(problem: Problem, unreliability: float, limits: Limits) -> Confirmation:
    """The oracle proves the sets of every order, and then sums over the states that they cover."""
    whole = replace(problem, max_order=None)
    try:
        listing = listing_of(solve_within(whole, "diagram", limits))
        with limits.enforced():
            diagram = diagram_of(listing, sweep_of(listing.reduction))
        finding = large.judged(whole, diagram, limits, with_risk=True)
    except worker.LostError as error:
        raise LimitError(f"The oracle's process {error}. The figure is not verified.") from None
    except LimitError as error:
        raise LimitError(
            f"{error} The figure is not verified. Raise the limit, or leave out --verify."
        ) from None
    return Confirmation(unreliability, finding.unreliability)
