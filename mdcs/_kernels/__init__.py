"""The compiled loops. Without a compiler they are missing, and plain Python serves.

The code that adds capacities lives in `.pxi` files, and each folder compiles its own several times:
as `narrow` on 64-bit integers, and as `wide` on 256-bit ones for long decimals. The diagram's
states are also compiled on 8 and 16 bits, as `tiny` and `small`.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Callable

    from mdcs._kernels.cuts import narrow as cuts
    from mdcs._kernels.diagram import narrow as diagram
    from mdcs._kernels.flows import narrow as flows
    from mdcs._model.flow_network import FlowNetwork

# One missing module means that the build went on without a compiler.
_MODULES = "common.rows cuts.narrow diagram.narrow flows.narrow model.paths model.texts"
_FOLDERS = {
    "cuts": "CutGrower by_capacity Findings Sifter",
    "flows": "Flow Searcher ShortSide StateTree Sampler",
    "diagram": "Frontier MinimalSets Chances",
}


class Kernels:
    """The kernels for one network. Each folder's module is loaded when it is first used."""

    CutGrower: type[cuts.CutGrower]
    by_capacity: Callable[..., cuts.CutList]
    Findings: type[cuts.Findings]
    Sifter: type[cuts.Sifter]
    Flow: type[flows.Flow]
    Searcher: type[flows.Searcher]
    ShortSide: type[flows.ShortSide]
    StateTree: type[flows.StateTree]
    Sampler: type[flows.Sampler]
    Frontier: type[diagram.Frontier]
    MinimalSets: type[diagram.MinimalSets]
    Chances: type[diagram.Chances]

    def __init__(self, width: str, demand: int) -> None:
        self._width = width
        # A diagram's state holds budgets, and adds at most one capacity to them.
        self._state_width = "tiny" if demand < 1 << 7 else "small" if demand < 1 << 14 else width

    def __getattr__(self, name: str) -> Any:
        folder = next(folder for folder, names in _FOLDERS.items() if name in names.split())
        width = self._state_width if folder == "diagram" else self._width
        return getattr(import_module(f"{__name__}.{folder}.{width}"), name)


@cache
def available() -> bool:
    from importlib.util import find_spec

    return all(find_spec(f"{__name__}.{name}") for name in _MODULES.split())


def for_network(network: FlowNetwork) -> Kernels | None:
    """The kernels whose integers hold every sum over this network, if there are any."""
    bits = (network.demand * (4 * len(network.arcs) + 4)).bit_length()
    if not available() or bits > 255:
        return None
    return Kernels("narrow" if bits <= 63 else "wide", network.demand)
