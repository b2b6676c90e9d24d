"""The maximum flow that is left once the members of a set have failed."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from functools import cached_property

from mdcs import _kernels
from mdcs._engines.family import Block, rows_of
from mdcs._model.flow_network import FlowNetwork, max_flow
from mdcs._model.shrinking import series_parts

Flows = Callable[[Block, int], list[int]]

_MANY_PARTS = 32


class Residuals:
    def __init__(self, network: FlowNetwork) -> None:
        self._network = network

    def flows(self, block: Block, order: int) -> list[int]:
        """A flow for each row, up to the demand."""
        if not self._places:
            return self._whole(block, order)
        return [self._in_parts(row) for row in rows_of(block, order)]

    def _in_parts(self, row: tuple[int, ...]) -> int:
        """The parts in series that have lost nothing carry the demand, and need no look."""
        by_part: dict[Flows, array[int]] = {}
        for flows, own in map(self._places.__getitem__, row):
            by_part.setdefault(flows, array("i")).append(own)
        return min(flows(memoryview(own), len(own))[0] for flows, own in by_part.items())

    @cached_property
    def _whole(self) -> Flows:
        return _flows_in(self._network)

    @cached_property
    def _places(self) -> dict[int, tuple[Flows, int]]:
        """Where the parts are many: for each event its part, and its number there."""
        parts = list(series_parts(self._network))
        return {
            component: (flows, own)
            for part in (parts if len(parts) > _MANY_PARTS else ())
            for flows in [_flows_in(part.network)]
            for own, component in enumerate(part.events)
        }


def _flows_in(network: FlowNetwork) -> Flows:
    if kernels := _kernels.for_network(network):
        return kernels.Flow(network).residual_flows
    return lambda block, order: [max_flow(network, row)[0] for row in rows_of(block, order)]
