"""Levels as two-state links, which brings Algorithms 1 and 2 and Theorem 2 to them.

For levels c₀ < … < cₖ, the gadget G₀ is a link of capacity c₀ that never fails. Gⱼ is Gⱼ₋₁ in
parallel with a link of capacity cⱼ that can fail, all in series with a cⱼ that cannot. So Gₖ
carries cⱼ where j is the highest of its failing links that still works, and standing at cⱼ is the
failure of just the links above j. Minimal sets of links and maximal vectors then match one to one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from mdcs._model.flow_network import NEVER_FAILS, Arc, FlowNetwork
from mdcs._model.shrinking import renumbered, useful_arcs


@dataclass(frozen=True)
class Gadgets:
    """A two-state network with a component for each event of the one that it stands for."""

    network: FlowNetwork
    owners: list[int]  # by event

    def events(self, failed: Iterable[int]) -> list[int]:
        """Of each chain, the severest event."""
        return sorted({self.owners[event]: event for event in sorted(failed)}.values())


def with_gadgets(network: FlowNetwork) -> Gadgets:
    assert not network.has_groups
    owners = [event.owner for event in network.events]
    if network.is_plain:
        return Gadgets(network, owners)
    chains = {network.events[chain[0]].components[0]: chain for chain in network.chains}
    arcs, unused = [], network.vertex_count
    for tail, head, capacity, two_way, component in network.arcs:
        for event in chains.get(component, ()):
            # The outermost layer needs a link in series only if the rest can add to it.
            if left := network.events[event].capacity:
                arcs.append(Arc(unused, head, capacity, two_way, NEVER_FAILS))
                head, unused = unused, unused + 1
            arcs.append(Arc(tail, head, capacity, two_way, event))
            capacity = left
        arcs.append(Arc(tail, head, capacity, two_way, NEVER_FAILS))
    return Gadgets(renumbered(useful_arcs(arcs), len(owners), network.demand), owners)
