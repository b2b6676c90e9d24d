"""The options that say what can fail, and how."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from mdcs._errors import (
    InputError,
    quoted,
    require_choice,
    require_count,
)
from mdcs._model.outages import OutageSpec
from mdcs._numbers import (
    Number,
    to_amount,
)

FAILING = ("links", "nodes", "all", "groups")


@dataclass(frozen=True)
class Assumptions:
    """The options that hold whatever the terminals and the demand are."""

    default_capacity: Number | None = None
    failing: str = "links"
    failure_probability: Number | None = None
    max_order: int | None = None
    level_step: Number | None = None
    scale: Number | None = None
    out: OutageSpec = None

    def __post_init__(self) -> None:
        require_choice("--failing", self.failing, FAILING)
        require_count("--max-order", self.max_order)
        if self.scale is not None:
            to_positive(self.scale, "The scale")
        if isinstance(self.out, Iterator):  # it is read more than once
            object.__setattr__(self, "out", list(self.out))

    @property
    def load_factor(self) -> Decimal:
        return Decimal(1) if self.scale is None else to_positive(self.scale, "The scale")


def to_positive(stated: Number, what: str) -> Decimal:
    number = to_amount(stated, what)
    if not number or not number.is_finite():
        raise InputError(f"{what} is {quoted(stated)}. It must be finite and above 0.")
    return number
