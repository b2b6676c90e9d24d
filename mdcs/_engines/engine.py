"""The interface between an engine and the rest."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from mdcs import _kernels
from mdcs._engines.family import Family, TupleFamily
from mdcs._engines.run import Run
from mdcs._errors import InputError
from mdcs._model.flow_network import FlowNetwork


class Engine(ABC):
    """One attempt at one problem. `solve` runs in a thread of its own and obeys `run`."""

    name: ClassVar[str]
    is_compiled: ClassVar[bool] = True

    def __init__(self, network: FlowNetwork, max_order: int | None, jobs: int) -> None:
        if reason := self.refusal(network):
            raise InputError(f"The {self.name} engine {reason}. Use another --engine.")
        if self.is_compiled:
            kernels = _kernels.for_network(network)
            if kernels is None:
                raise InputError(why_not_compiled())
            self.kernels = kernels
        self.network = network
        self.max_order = min(max_order or network.event_count, network.event_count)
        self.run = Run(jobs)
        self.complete_to_order = 0
        self.sees_the_end = False  # whether it knows how much work is left

    @classmethod
    def refusal(cls, network: FlowNetwork) -> str | None:
        """Why the engine does not take this problem, as the rest of a sentence about it."""
        return None

    @abstractmethod
    def solve(self) -> Family:
        """Every minimal d-cut-set of up to `max_order` components."""

    def partial(self) -> Family:
        """After a stop: minimal d-cut-sets, among them all those up to `complete_to_order`."""
        return TupleFamily([])


def why_not_compiled() -> str:
    if _kernels.available():
        return (
            "The capacities span over 70 digits, too many for the compiled engines. "
            "Round them, or solve with --engine reference."
        )
    return (
        "The compiled engines are missing, so only the slow reference engine serves. "
        "Install a C++ compiler, and then mdcs again."
    )
