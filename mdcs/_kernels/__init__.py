"""The compiled loops. Without a compiler they are missing, and plain Python serves.

The code that adds capacities lives in `.pxi` files and is compiled twice: as `narrow` on 64-bit
integers, and as `wide` on 256-bit ones for long decimals. The diagram's states are also compiled
as `small`, on 16 bits.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from collections.abc import Callable

    from mdcs._kernels import narrow
    from mdcs._model.flow_network import FlowNetwork

_MODULES = "bdd chances minimising narrow rows set_index small wide worker zdd"


class Kernels(NamedTuple):
    """The content of `narrow` or of `wide`."""

    Flow: type[narrow.Flow]
    CutGrower: type[narrow.CutGrower]
    by_capacity: Callable[..., narrow.CutList]
    Findings: type[narrow.Findings]
    Sifter: type[narrow.Sifter]
    Searcher: type[narrow.Searcher]
    StateTree: type[narrow.StateTree]
    Frontier: type[narrow.Frontier]
    Unfolding: type[narrow.Unfolding]


@cache
def available() -> bool:
    from importlib.util import find_spec

    return all(find_spec(f"{__name__}.{name}") for name in _MODULES.split())


def for_network(network: FlowNetwork) -> Kernels | None:
    """The kernels whose integers hold every sum over this network, if there are any."""
    bits = (network.demand * (4 * len(network.arcs) + 4)).bit_length()
    if not available() or bits > 255:
        return None
    module = import_module(f"{__name__}.{'narrow' if bits <= 63 else 'wide'}")
    kernels = Kernels(*(getattr(module, name) for name in Kernels._fields))
    if 2 * network.demand >= 1 << 15:
        return kernels
    small = import_module(f"{__name__}.small")
    return kernels._replace(Frontier=small.Frontier, Unfolding=small.Unfolding)
