"""Which column plays which role, from the names that tools and people give them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence

_ENDS = (
    "from/to source/target source/destination source/sink src/dst src/dest tail/head u/v "
    "start/end origin/destination bus0/bus1 bus1/bus2 fbus/tbus frombus/tobus busfrom/busto "
    "fromnode/tonode fromnodeid/tonodeid fromid/toid frombusname/tobusname nodea/nodeb "
    "frombusnumber/tobusnumber node1/node2 initnode/termnode startnode/endnode aend/zend "
    "sourcenode/targetnode sourceid/targetid fromjunction/tojunction sitea/siteb anode/bnode"
)
_END_NAMES = [pair.split("/") for pair in _ENDS.split()]

# For each role, the names in order of preference.
NAMES = {
    "id": "id uid linkid edgeid lineid branchid pipeid name link",
    "capacity": "cap snom pnom ratea rateb ratec bandwidth linkspeedraw limit maxflow",
    "directed": "directed isdirected oneway",
    "can_fail": "canfail",
    "in_service": "inservice status stat brstatus active",
    "lanes": "lanes",
    "failure_probability": "failureprobability probabilityoffailure failureprob failprob pfail "
    "unavailability forcedoutagerate",
    "availability": "availability",
    "mtbf": "mtbf mttf meantimebetweenfailures meantimetofailure",
    "outage_rate": "outagerate permoutrate failurerate failuresperyear outagesperyear",
    "repair_time": "repairtime mttr meantimetorepair timetorepair duration outageduration",
    "label": "label",
    "x": "x longitude lon lng xcoord",
    "y": "y latitude lat ycoord",
}
NODE_ID_NAMES = "id nodeid node busid bus name"
ROLES = ("from", "to", *NAMES)

_UNIT = re.compile(
    r"\s*[(\[]([^()\[\]]*)[)\]]\s*$|\s*(%)\s*$"
    r"|[ _](h|hrs?|hours|days|years|minutes|mw|mva|[mg]bps)$",
    re.IGNORECASE,
)


def key(name: str) -> str:
    """A name without its case, spacing and unit."""
    return "".join(filter(str.isalnum, _UNIT.sub("", _plain(name)).casefold()))


def unit(name: str) -> str:
    match = _UNIT.search(_plain(name))
    return "".join(match.groups("")).strip().lower() if match else ""


def named(header: Sequence[str], name: str) -> int | None:
    """The column that a user means by this name."""
    for same in (str, str.casefold, key):
        matches = [index for index, other in enumerate(header) if same(other) == same(name)]
        if len(matches) == 1:
            return matches[0]
    return None


def ends(header: Sequence[str], chosen: Mapping[str, str]) -> tuple[int, int] | None:
    """The columns of a link's two ends, if this is the header of a table of links."""
    keys = [key(name) for name in header]
    for tail_key, head_key in _END_NAMES:
        tail, head = (
            named(header, chosen[role]) if role in chosen else _index(keys, usual)
            for role, usual in (("from", tail_key), ("to", head_key))
        )
        if tail is not None and head is not None and tail != head:
            return tail, head
    return None


def usual(header: Sequence[str], names: str) -> int | None:
    keys = [key(name) for name in header]
    return next((keys.index(name) for name in names.split() if name in keys), None)


def capacity_candidates(header: Sequence[str]) -> list[int]:
    keys = [key(name) for name in header]
    if "capacity" in keys:
        return [index for index, name in enumerate(keys) if name == "capacity"]
    known = NAMES["capacity"].split()
    return [
        index
        for index, name in enumerate(keys)
        if name in known or "capacity" in name or name.replace("operating", "").count("rating")
    ]


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name[:200])


def _index(keys: list[str], name: str) -> int | None:
    return keys.index(name) if name in keys else None
