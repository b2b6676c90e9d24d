"""The units that capacities, probabilities, times and lengths come in, and their sizes."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from mdcs._numbers import HOURS_A_YEAR


class FlowUnit(NamedTuple):
    symbol: str
    quantity: str  # units of one quantity can be converted
    size: Fraction


_GALLON, _CUBIC_FOOT = Fraction("3.785411784"), Fraction("28.316846592")  # in litres
_DAY = 86_400
_BITS_A_SECOND = ("bps", "b/s", "bit", "bits", "bits/s", "bitps", "bitpersec")
# For each quantity: a symbol, its size, and its other spellings.
_FLOWS: dict[str, list[tuple[str, Fraction | int, str]]] = {
    "data rate": [
        (
            f"{prefix}bit/s",
            1000**power,
            " ".join(prefix + rest for rest in _BITS_A_SECOND),
        )
        for power, prefix in enumerate(["", "k", "M", "G", "T"])
    ],
    # A transport model has no reactive power, so a volt-ampere carries a watt.
    "power": [
        (prefix + base, 1000**power, "")
        for power, prefix in enumerate(["", "k", "M", "G"])
        for base in ("W", "VA")
    ],
    "current": [("A", 1, "amp amps"), ("kA", 1000, "")],
    "volume": [
        ("L/s", 1, "lps l/sec"),
        ("L/min", Fraction(1, 60), "lpm"),
        ("L/h", Fraction(1, 3600), "lph"),
        ("m³/s", 1000, "cms m3s"),
        ("m³/h", Fraction(1000, 3600), "cmh m3h m3/hr"),
        ("m³/d", Fraction(1000, _DAY), "cmd m3d m3/day"),
        ("ML/d", Fraction(10**6, _DAY), "mld ml/day"),
        ("gpm", _GALLON / 60, "gal/min"),
        ("MGD", _GALLON * 10**6 / _DAY, ""),
        ("IMGD", Fraction("4.54609") * 10**6 / _DAY, ""),
        ("cfs", _CUBIC_FOOT, "ft3/s"),
        ("AFD", _CUBIC_FOOT * 43_560 / _DAY, ""),
    ],
    # A day's capacity is not 24 times an hour's, so the two are different quantities.
    "vehicles an hour": [("veh/h", 1, "vph veh/hr vehicles/h vehicles/hour pcu/h pcu/hr pcph")],
    "vehicles a day": [("veh/d", 1, "vpd veh/day vehicles/day")],
}
# As in "10G" and "100M". Alone they could be multiples of anything, so they are not printed.
_PORT_SPEEDS = {
    prefix + rest: f"{prefix}bit/s" for prefix in "kKMGT" for rest in ("", "E", "bE", "b")
}
HOURS = {
    **dict.fromkeys(["s", "sec", "second", "seconds"], 1 / 3600),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 1 / 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 1.0),
    **dict.fromkeys(["d", "day", "days"], 24.0),
    **dict.fromkeys(["wk", "week", "weeks"], 168.0),
    **dict.fromkeys(["month", "months"], HOURS_A_YEAR / 12),
    **dict.fromkeys(["a", "y", "yr", "yrs", "year", "years", "annum"], float(HOURS_A_YEAR)),
}
KILOMETRES = {
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1.0),
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 0.001),
    **dict.fromkeys(["mi", "mile", "miles"], 1.609344),
    **dict.fromkeys(["ft", "feet"], 0.0003048),
}
# The power of ten that turns each into a share of 1.
SHARES = {
    **dict.fromkeys(["", "-", "1", "pu", "p.u.", "0-1", "0..1", "fraction", "share"], 0),
    **dict.fromkeys(["%", "percent", "pct", "in %"], -2),
    **dict.fromkeys(["‰", "permille", "per mille"], -3),
    "ppm": -6,
    "ppb": -9,
}


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).replace("^", "").lower().split())


FLOW_UNITS = {
    _folded(spelling): FlowUnit(symbol, quantity, Fraction(size))
    for quantity, units in _FLOWS.items()
    for symbol, size, others in units
    for spelling in (symbol, *others.split())
}


def flow_unit(text: str) -> FlowUnit | None:
    """Case does not matter, except that the B of MB/s is a byte."""
    unit = FLOW_UNITS.get(_folded(text))
    if unit and (in_bytes := re.fullmatch(r"([kKMGT]?)B(ps|/s)", text.strip())):
        return FlowUnit(f"{in_bytes[1]}B/s", unit.quantity, 8 * unit.size)
    return unit


def is_unit(text: str) -> bool:
    return bool(flow_unit(text)) or any(
        text.lower() in kind for kind in (HOURS, KILOMETRES, SHARES)
    )


def ratio(old: str, new: str) -> Fraction | None:
    """What turns an amount in one unit into one in the other. None if that is not known."""
    first, second = (flow_unit(_PORT_SPEEDS.get(text, text)) for text in (old, new))
    if first and second:
        return first.size / second.size if first.quantity == second.quantity else None
    return Fraction(1) if _folded(old) == _folded(new) else None


def symbol(text: str) -> str:
    unit = flow_unit(text)
    return unit.symbol if unit else text
