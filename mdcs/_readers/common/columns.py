"""Which column plays which role, from the names that tools and people give them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from mdcs._readers.common import conventions
from mdcs._readers.common.conventions import NAMES

ROLES = ("from", "to", *NAMES, "probability", "groups", "demand")
_NEAR = 0.8  # difflib's ratio: two letters swapped in six
_SUFFIXES = (
    "h hr hrs hours days yr years minutes km m mi ft miles [kmg]w [km]va ka [kmgt]?bps [kmgt]bits? "
    "lps gpm mgd mld cmh m3h m3s m3d vph ppm pct percent fit"
)
_UNIT = re.compile(
    r"\s*[(\[]([^()\[\]]*)[)\]]\s*$|\s*(%)\s*$|[ _]((?:(?:hours|h|minutes|min)[ _])?per[ _].+)$"
    r"|\s*(/\s*\d*\s*(?:km|mi|mile|yr|year)\b.*)$"
    rf"|(?:[ _]in)?(?:, |[ _/]+)({'|'.join(_SUFFIXES.split())}|(?:l|m3|[kmgt]bit|[kmgt]b)/\w+)$",
    re.IGNORECASE,
)
# Neo4j's import puts a type after each name.
_TYPE = re.compile(
    r"(?<=.):(int|long|short|byte|float|double|boolean|char|string)(\[\])?(\{.*\})?$", re.IGNORECASE
)
# It also marks the columns of ids, each with the space in which they are unique.
_ID_FIELD = re.compile(r"[^:]*:(ID|(?i:START_ID|END_ID))\b(?:\(([^()]*)\))?")


@lru_cache(4096)
def _parts(name: str) -> tuple[str, str]:
    plain = _TYPE.sub("", unicodedata.normalize("NFKC", name[:200]))
    if field := _ID_FIELD.match(plain):
        return field[1], ""
    if plain.endswith(":IGNORE"):
        return "comment", ""
    if plain.endswith(":LABEL"):  # a node's kinds, not its name
        return "kind", ""
    match = _UNIT.search(plain)
    return (plain[: match.start()], "".join(match.groups("")).strip()) if match else (plain, "")


def key(name: str) -> str:
    """A name without its case, spacing and unit."""
    return "".join(filter(str.isalnum, _parts(name)[0].casefold()))


def unit(name: str) -> str:
    return _parts(name)[1]


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def id_space(name: str) -> str | None:
    """`Town` for Neo4j's `:END_ID(Town)`, nothing for `:END_ID`, and None for any other column."""
    field = _ID_FIELD.match(name)
    return field and (field[2] or "")


def words(name: str) -> set[str]:
    """`MaxFlow_2 (MW)` has max, flow and mw."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _parts(name)[0])
    return set(re.findall(r"[^\W\d_]+|%", f"{spaced} {unit(name)}".casefold()))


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
    # Beside Neo4j's own two columns, `from` and `to` are mere properties.
    marked = [own for name, own in zip(header, keys, strict=True) if id_space(name) is not None]
    for tail_key, head_key in sorted(conventions.ENDS, key=lambda pair: pair[0] not in marked):
        tail, head = (
            named(header, chosen[role]) if role in chosen else _index(keys, usual)
            for role, usual in (("from", tail_key), ("to", head_key))
        )
        if tail is not None and head is not None and tail != head:
            return tail, head
    return None


def usual(header: Sequence[str], names: str) -> int | None:
    keys = _keys(header)
    return next((keys.index(name) for name in names.split() if name in keys), None)


def unit_of(header: Sequence[str], column: int) -> int | None:
    """The column that is named after this one and gives its unit, as `speed_unit` does."""
    return usual(header, " ".join(key(header[column]) + end for end in ("unit", "units", "uom")))


def capacity_candidates(header: Sequence[str]) -> list[int]:
    keys = _keys(header)
    for best in "capacity", conventions.ZERO_IS_UNLIMITED[0]:
        if best in keys:
            return [index for index, name in enumerate(keys) if name == best]
    return [index for index, name in enumerate(header) if keys[index] and could_be_capacity(name)]


def opposites(header: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """The columns that say one thing for each direction, and the key of that thing."""
    places = {"".join(filter(str.isalnum, name.casefold())): at for at, name in enumerate(header)}
    for name, place in places.items():
        for there, back in conventions.OPPOSITES:
            for mark in re.finditer(back, name[:200]):
                if (twin := name[: mark.start()] + there + name[mark.end() :]) in places:
                    own = key(header[place])
                    yield places[twin], place, own[: mark.start()] + own[mark.end() :]


def could_be_capacity(name: str) -> bool:
    has = words(name)
    return not has & conventions.OTHER_THAN_CAPACITY and (
        key(name) in NAMES["capacity"].split()
        or "capacity" in key(name)
        or bool(has & conventions.CAPACITY_WORDS)
    )


def is_guess(name: str) -> bool:
    """Whether this is taken for the capacity only because of a word in it."""
    is_usual = key(name) in ("capacity", *NAMES["capacity"].split()) and key(name) != "limit"
    return not is_usual or unit(name).lower().startswith("per")


def is_harmless(name: str) -> bool:
    has = words(name)
    return key(name) in conventions.HARMLESS or (
        bool(has & conventions.HARMLESS_WORDS) and not has & conventions.ALARMING_WORDS
    )


def near_miss(name: str, roles: Mapping[str, str]) -> str | None:
    """The role whose name this one nearly is. `roles` has the usual names of each."""
    import difflib

    role_of = {
        spelling: role
        for role, names in roles.items()
        for spelling in (*_long(role.split("_")), *_long(names.split()), role.replace("_", ""))
    }
    near = difflib.get_close_matches(key(name), role_of, n=1, cutoff=_NEAR)
    is_exact = any(key(name) in names.split() for names in roles.values())
    return role_of[near[0]] if near and not is_exact else None


def _long(names: Iterable[str]) -> list[str]:
    """Short names are all near each other."""
    return [name for name in names if len(name) > 5]


def _keys(header: Sequence[str]) -> list[str]:
    return [
        "" if key(name) in conventions.NEED_A_UNIT and not unit(name) else key(name)
        for name in header
    ]


def _index(keys: list[str], name: str) -> int | None:
    return keys.index(name) if name in keys else None
