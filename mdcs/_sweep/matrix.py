"""A sweep over the scales of one traffic matrix. Each scenario's demand is a share of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from mdcs._errors import InputError, quoted
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Network
from mdcs._model.posing import read_demand
from mdcs._model.problem import Demand, Problem
from mdcs._numbers import EXACT, Number, spelled, tidy
from mdcs._sweep.scenarios import Scenario, demand_range


class Matrix(NamedTuple):
    demands: list[Demand]
    duplex: bool
    skips_failed_ends: bool

    def posed(self, network: Network, assumptions: Assumptions, scenario: Scenario) -> Problem:
        from mdcs._traffic.posing import pose_traffic

        scaled = replace(assumptions, scale=scale_of(assumptions, scenario))
        return pose_traffic(network, self.demands, scaled, self.duplex, self.skips_failed_ends)


def scale_of(assumptions: Assumptions, scenario: Scenario) -> Decimal:
    """The `--scale` at which `solve` asks the same question."""
    percent = Decimal(str(scenario.demand).removesuffix("%"))
    return tidy(EXACT.multiply(assumptions.load_factor, percent.scaleb(-2, EXACT)))


def shares(demands: Number | Iterable[Number] | None, names_pairs: bool) -> list[Scenario]:
    if names_pairs:
        raise InputError("--traffic names the pairs itself. Drop --scenarios and --all-pairs.")
    if demands is None or isinstance(demands, str):
        demands = demand_range("100%" if demands is None else demands)
    scenarios = []
    for each in demands if isinstance(demands, Iterable) else [demands]:
        amount, is_share = read_demand(each)
        if not is_share:
            raise InputError(
                f"{quoted(each)} is no share of the matrix. Write it like --demands 60%:100%:10%."
            )
        scenarios.append(Scenario((), (), f"{spelled(amount)}%"))
    if not scenarios:
        raise InputError("There are no scenarios. Give at least one.")
    return scenarios
