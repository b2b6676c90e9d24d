"""The network of the paper's Figure 1, rebuilt from its 14 listed cuts."""

from __future__ import annotations

from decimal import Decimal

from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Link, Network
from mdcs._model.posing import pose
from mdcs._model.problem import Problem

_ENDS = ("sA", "sB", "AB", "AD", "AC", "BC", "DE", "CE", "Dt", "Et", "Ct")
_CAPACITIES = (10, 9, 7, 4, 5, 6, 5, 8, 9, 5, 6)


def example_problem() -> Problem:
    links = [
        Link(str(number), ends[0], ends[1], Decimal(capacity))
        for number, (ends, capacity) in enumerate(zip(_ENDS, _CAPACITIES, strict=True), 1)
    ]
    return pose(Network("malinowski", links), "s", "t", 10, Assumptions())
