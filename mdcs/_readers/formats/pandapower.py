"""pandapower's tables, as sheets or as files. Lines and transformers are tables of links.

What they mean depends on two more: buses, whose voltage turns a line's current into power, and
switches, which take a link out when they are open and join two buses when they are closed.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Context

from mdcs._errors import InputError
from mdcs._numbers import counted, spelled, to_amount, to_decimal
from mdcs._readers.common import columns
from mdcs._readers.common.cells import TypedNumber
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.table import Table

_DIGITS = Context(prec=9)  # √3 has no exact decimal
_BRANCHES: tuple[str, ...] = ("l", "t", "t3")
_SIGNS = {
    "switch": {"bus", "element", "et", "closed"},
    "bus": {"vnkv", "inservice"},
    "l": {"frombus", "tobus", "maxi"},  # these three are the values of a switch's `et`
    "t": {"hvbus", "lvbus", "sn"},
    "t3": {"hvbus", "mvbus", "lvbus", "snhv", "snmv", "snlv"},
    "dc": {"frombus", "tobus", "p", "vmfrompu", "vmtopu"},
}


def kind_of(header: Sequence[str]) -> str | None:
    keys = set(map(columns.key, header))
    kind = next((kind for kind, signs in _SIGNS.items() if signs <= keys), None)
    # A shunt has a voltage too, and stands at a bus. So does a table of links with a voltage.
    return None if kind == "bus" and ("bus" in keys or columns.ends(header, {})) else kind


def is_side_table(header: Sequence[str]) -> bool:
    return kind_of(header) in ("bus", "switch")


def as_links(tables: Sequence[Table], options: ReadOptions) -> list[Table]:
    """The tables of links, with the buses and the switches worked in."""
    by_kind: dict[str | None, Table] = {}
    for table in tables:
        kind = kind_of(table.header)
        if kind and by_kind.setdefault(kind, table) is not table:
            raise InputError(
                f"{table.source}: it is a second table like {by_kind[kind].source}, and "
                "pandapower's tables refer to each other by row. Give one of each kind."
            )
    branches = {kind: by_kind[kind] for kind in _BRANCHES if kind in by_kind}
    links = [table for table in tables if not is_side_table(table.header)]
    if "t3" in branches:
        _as_windings(branches["t3"])
    if "dc" in by_kind:
        _as_one_way(by_kind["dc"], options)
    for table in links:
        if {"rftpu", "sn"} <= set(map(columns.key, table.header)):
            table.doubt("an impedance's sn_mva is read as its limit, though it is only a base.")
    if switches := by_kind.get("switch"):
        _open_switches(switches, branches)
        links += _couplers(switches)
    if buses := by_kind.get("bus"):
        index = _index(buses)
        if "l" in branches and "capacity" not in options.columns:
            voltages = buses.numbers(_column(buses, "vnkv"), "voltage", to_amount)
            _rate_in_mva(branches["l"], dict(zip(index, map(str, voltages), strict=True)))
        flags = buses.flags(_column(buses, "inservice"), "in_service")
        dead = {bus for bus, flag in zip(index, flags, strict=True) if flag is False}
        for table in links if dead else ():
            ends = columns.ends(table.header, options.columns) or ()
            kept = [dead.isdisjoint(row[end] for end in ends) for row in table.rows]
            _keep(table, kept, "at a bus that is out of service")
        buses.subject = "bus"
        buses.close({})
    return [table for table in links if table.rows]


def _column(table: Table, key: str) -> int:
    return [columns.key(name) for name in table.header].index(key)


def _index(table: Table) -> list[str]:
    """The numbers by which the other tables refer to these rows."""
    if columns.key(table.header[0]) in ("", "index", "id", "unnamed0"):
        return [row[0] for row in table.rows]
    return list(map(str, range(len(table.rows))))


def _keep(table: Table, kept: list[bool], why: str) -> None:
    if not all(kept):
        table.doubt(f"skipped {counted(kept.count(False), 'link')} {why}.")
        if (column := table.find("id", {})) is not None:
            names = (row[column] for row, stays in zip(table.rows, kept, strict=True) if not stays)
            table.account.skipped.update(filter(None, names))
        table.keep(kept)


def _open_switches(switches: Table, branches: dict[str, Table]) -> None:
    kinds, elements = (switches.names(_column(switches, key), key) for key in ("et", "element"))
    closed = switches.flags(_column(switches, "closed"), "closed")
    rows = zip(
        kinds, elements, switches.names(_column(switches, "bus"), "bus"), closed, strict=True
    )
    # A transformer with three windings loses only the one at the switch's bus.
    opened = {
        (kind, element, bus if kind == "t3" else "")
        for kind, element, bus, flag in rows
        if flag is False
    }
    for kind, table in branches.items():
        buses = [row[_column(table, "hvbus")] if kind == "t3" else "" for row in table.rows]
        kept = [(kind, *place) not in opened for place in zip(_index(table), buses, strict=True)]
        _keep(table, kept, "behind an open switch")


def _as_windings(table: Table) -> None:
    """A transformer with three windings is a link from each of its buses to a star point."""
    sides = ("hv", "mv", "lv")
    own = [(_column(table, f"{side}bus"), _column(table, f"sn{side}")) for side in sides]
    others = [
        column
        for column, name in enumerate(table.header)
        if columns.key(name) not in ("", "index", "id", "unnamed0")
        and not any(column in pair for pair in own)
    ]
    table.rows = [
        [number, f"trafo3w:{number}:{side}", row[bus], f"trafo3w:{number}", row[rating]]
        + [row[column] for column in others]
        for number, row in zip(_index(table), table.rows, strict=True)
        for side, (bus, rating) in zip(sides, own, strict=True)
    ]
    table.lines = [line for line in table.lines for _ in sides]
    table.header = ["", "id", "hv_bus", "lv_bus", "sn_mva", *(table.header[c] for c in others)]
    table.doubt("each of the three windings is a link to a star point, and fails on its own.")


def _as_one_way(lines: Table, options: ReadOptions) -> None:
    """A DC line carries up to `max_p_mw`, in the direction of its set point."""
    points = lines.numbers(_column(lines, "p"), "set_point", to_decimal)
    ways = ("backward" if point and point < 0 else "forward" for point in points)
    lines.rows = [[*row, way] for row, way in zip(lines.rows, ways, strict=True)]
    lines.header.append("direction")
    if (
        most := columns.usual(lines.header, "maxp")
    ) is not None and "capacity" not in options.columns:
        lines.header[most] = "capacity" + lines.header[most][len("max_p") :]


def _couplers(switches: Table) -> list[Table]:
    """The closed switches between two buses, as links with no limit."""
    bus, element, kind = (_column(switches, key) for key in ("bus", "element", "et"))
    closed = switches.flags(_column(switches, "closed"), "closed")
    rows = {
        line: [f"switch:{number}", row[bus], row[element], "inf"]
        for line, number, row, flag in zip(
            switches.lines, _index(switches), switches.rows, closed, strict=True
        )
        if row[kind] == "b" and flag is not False
    }
    switches.subject = "switch"
    switches.close({})
    header = ["id", "from", "to", "capacity"]
    where = switches.source, switches.stem, switches.account
    return [Table(*where, header, [*rows.values()], [*rows], switches.row_word)]


def _rate_in_mva(lines: Table, voltage_of: dict[str, str]) -> None:
    """S = √3 · U · I, so that lines and transformers are in one unit."""
    current, start = _column(lines, "maxi"), _column(lines, "frombus")
    currents = lines.numbers(current, "capacity", to_amount)
    lines.rows = rows = list(map(list, lines.rows))
    for place, (row, amount) in enumerate(zip(rows, currents, strict=True)):
        if amount is not None:
            what = f"{lines.where(place)}: the voltage of bus {row[start]}"
            product = _DIGITS.multiply(amount, to_amount(voltage_of.get(row[start]), what))
            row[current] = TypedNumber(spelled(_DIGITS.multiply(product, _DIGITS.sqrt(3))))
    lines.header[current] = "max_i (MVA)"
    lines.doubt(f"converted max_i_ka to MVA as √3 × kV × kA, rounded to {_DIGITS.prec} digits.")
