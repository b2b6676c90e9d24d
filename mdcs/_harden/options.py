"""What can be bought, and what buying it does to a network."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from mdcs._errors import InputError, quoted
from mdcs._model.network import GROUP_PREFIX, Link, Network
from mdcs._numbers import to_decimal
from mdcs._readers.common.components import ComponentFinder

PROTECT, UPGRADE, BUILD = ACTIONS = "protect", "upgrade", "build"


class Option(NamedTuple):
    action: str
    id: str  # of the component or group that it changes, or of the link that it adds
    cost: Decimal
    capacity: Decimal | None = None  # afterwards
    link: Link | None = None  # to be built
    origin: str = ""  # the file and line, for messages
    groups: tuple[str, ...] = ()  # the ids of those that a new link joins


def to_cost(value: object, what: str) -> Decimal:
    cost = to_decimal(value, what)
    if cost < 0 or not cost.is_finite():
        fault = "negative" if cost < 0 else "not finite"
        raise InputError(f"{what} {quoted(value)} is {fault}. Give a number from 0 up.")
    return cost.copy_abs()


def hardened(network: Network, bought: Iterable[Option]) -> Network:
    """A copy with these purchases.

    A protected link still goes out with its groups. A protected group takes nothing out.
    """
    bought = list(bought)
    spared = {option.id for option in bought if option.action == PROTECT}

    def members(group: str, before: tuple[str, ...]) -> tuple[str, ...]:
        joining = (option.id for option in bought if group in option.groups)
        return () if group in spared else (*before, *joining)

    result = replace(
        network,
        _links=[*network._links, *(option.link for option in bought if option.link)],
        _nodes=dict(network._nodes),
        _generators=list(network._generators),
        _groups=[
            group._replace(members=members(GROUP_PREFIX + group.name, group.members))
            for group in network._groups
        ],
        _account=deepcopy(network._account),
    )
    groups = {GROUP_PREFIX + group.name for group in network._groups}
    finder = ComponentFinder(result)
    for option in bought:
        if option.action == UPGRADE:
            finder.change(option.id, capacity=option.capacity)
        elif option.action == PROTECT and option.id not in groups:
            finder.change(option.id, can_fail=False, failure_probability=None, levels=())
    return result
