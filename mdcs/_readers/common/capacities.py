"""What each row of a table can carry, in the network's unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from mdcs import _units
from mdcs._errors import InputError, listed, quoted
from mdcs._model.columnar import distinct
from mdcs._numbers import EXACT, INFINITY, counted, nearest_decimal, to_amount, to_decimal
from mdcs._readers.common import cells, columns, conventions
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.common.table import Table

Amounts = list[Decimal | None]


def capacity_column(table: Table, options: ReadOptions) -> tuple[int | None, str]:
    """The column, or none and the reason why it cannot be chosen without the user."""
    found = columns.capacity_candidates(table.header)
    if "capacity" in options.lacking:
        table.doubt(f"it has no column {quoted(options.lacking['capacity'])}, so no capacities.")
        return None, ""
    if "capacity" in options.columns:
        column = table.find("capacity", options.columns)
    elif len(found) > 1:
        names = listed(table.header[column] for column in found)
        choose = "Call one of them capacity" if table.subject else "Choose one with --capacity NAME"
        return None, f"{table.source}: the capacity could be any of {names}. {choose}."
    else:
        column = found[0] if found else None
        if column is not None and columns.is_guess(table.header[column]):
            name = quoted(table.header[column])
            confirm = "Call it capacity" if table.subject else "Name it with --capacity NAME"
            table.doubt(f"guessed that {name} is the capacity. {confirm} to confirm that.")
    dismiss_alternatives(table, column, options)
    return column, ""


def dismiss_alternatives(table: Table, column: int | None, options: ReadOptions) -> None:
    """The capacity in the other direction is no alternative to the one that was taken."""
    pairs = [found[:2] for found in columns.opposites(table.header) if column in found[:2]]
    taken = {column}.union(*pairs)
    for other, name in enumerate(table.header):
        is_passed_over = "capacity" in options.columns and columns.could_be_capacity(name)
        if other not in taken and (is_passed_over or columns.key(name) in ("rateb", "ratec")):
            table.dismiss(other)


def capacity_key(table: Table, column: int) -> str:
    key = columns.key(table.header[column])
    return conventions.SAME_AS.get(key, key)


def link_capacities(table: Table, column: int | None, options: ReadOptions) -> Amounts:
    capacities = flow_amounts(table, column, "capacity", options.columns)
    if column is None:
        return capacities
    name = table.header[column]
    if columns.key(name) in conventions.ZERO_IS_UNLIMITED and 0 in capacities:
        table.doubt(f"{quoted(name)} 0 is read as unlimited, as in MATPOWER.")
        capacities = [INFINITY if amount == 0 else amount for amount in capacities]
    elif columns.key(table.used.get("from", "")) in ("fbus", "frombus") and 0 in capacities:
        table.doubt(
            f"{quoted(name)} 0 is read as carrying nothing. If it means unlimited, as in MATPOWER, "
            "call the column rateA.",
            capacities.index(Decimal(0)),
        )
    for factor_name in conventions.FACTORS.get(capacity_key(table, column), "").split():
        factors = _factors(table, factor_name, default=1)
        capacities = list(map(_times, capacities, factors))
        if factor_name == "parallel" and set(factors) != {1}:
            table.doubt(
                "'parallel' multiplies the capacity, and a row's circuits fail together. "
                "Give each circuit a row to let it fail alone."
            )

    lanes = table.find("lanes", options.columns)
    is_gmns = (
        columns.key(table.used.get("from", "")) == "fromnodeid" and columns.key(name) == "capacity"
    )
    is_per_lane = is_gmns or bool(columns.words(name) & {"lane", "ln", "vphpl", "pcphpl"})
    if lanes is None and is_per_lane and not is_gmns:
        table.doubt(f"{quoted(name)} is per lane, so each link counts as one. Add a column lanes.")
    if lanes is None or not (is_per_lane or "lanes" in options.columns):
        return capacities
    table.remark("capacity is per lane, and missing where lanes are missing")
    return list(map(_times, capacities, table.numbers(lanes, "lanes", to_amount)))


def dispatch_limits(table: Table, capacities: Amounts) -> list[tuple[Way, Decimal | None]]:
    """A PyPSA link carries from `p_min_pu` to `p_max_pu` times its `p_nom`: by default one way."""
    shares = zip(_factors(table, "pminpu", 0), _factors(table, "pmaxpu", 1), strict=True)
    ranges = [between(least, most) for least, most in shares]
    if rows := [row for row, (*_, is_whole) in enumerate(ranges) if not is_whole]:
        more = f" The same goes for {counted(len(rows) - 1, 'more link')}." if rows[1:] else ""
        table.doubt(f"p_min_pu and p_max_pu {ONE_CAPACITY}{more}", rows[0])
    return [
        (way, _times(capacity, share))
        for (way, share, _), capacity in zip(ranges, capacities, strict=True)
    ]


ONE_CAPACITY = (
    "give a range that one capacity cannot state. It is read as the smaller of the two "
    "directions' limits, and with no least flow."
)


def between(least: Decimal, most: Decimal) -> tuple[Way, Decimal, bool]:
    """A range of flow as a way and a capacity, and whether those say all of it."""
    if least >= 0:
        return Way.FORWARD, max(most, Decimal(0)), not least
    if most <= 0:
        return Way.BACKWARD, least.copy_abs(), not most
    return Way.BOTH, min(most, least.copy_abs()), most == least.copy_abs()


def units_beside(table: Table, column: int, chosen: Mapping[str, str]) -> list[str] | None:
    """Each row's unit. A plain `unit` may be of something else, so it has to hold a known one."""
    own = None if "unit" in chosen else columns.unit_of(table.header, column)
    if own is None:
        own = table.find("unit", chosen)
        if own is None or not (
            "unit" in chosen or any(map(_units.flow_unit, table.spellings(own)))
        ):
            return None
    return ["" if text in cells.BLANKS else text for text in table.texts(own, "unit")]


def flow_amounts(table: Table, column: int | None, role: str, chosen: Mapping[str, str]) -> Amounts:
    """A column's amounts in the network's unit, which is the first that any table states."""
    if column is None:
        return [None] * len(table.rows)
    heading, stated = columns.unit(table.header[column]), units_beside(table, column, chosen)
    if not stated and heading != "%" and (plain := table.plain_amounts(column, role)):
        ratio = _ratio(table, column, heading, 0) if any(plain) else Fraction(1)
        if ratio == 1:
            return plain
        converted = {each: each and scaled_by(table, each, ratio) for each in set(plain)}
        return list(map(converted.__getitem__, plain))

    measures = table.measures(column, role, _measure)
    if stated:
        measures = [
            m and (m[0], unit if unit and m[1] == heading else m[1])
            for m, unit in zip(measures, stated, strict=True)
        ]
    different = distinct(measures)
    # Nothing and no limit are the same in every unit.
    units = list(dict.fromkeys(m[1] for m in different if m and m[0] and m[0].is_finite()))
    units.sort(key=heading.__ne__)  # the heading's is the one that its reader expects
    if "" in units and units[1:]:
        row = next(r for r, m in enumerate(measures) if m and 0 < m[0] < INFINITY and not m[1])
        raise InputError(f"{table.where(row)}: the {role} has no unit, though others do. Add it.")

    first_rows = (next(r for r, m in enumerate(measures) if m and m[1] == unit) for unit in units)
    ratios = {u: _ratio(table, column, u, row) for u, row in zip(units, first_rows, strict=True)}
    if all(ratio == 1 for ratio in ratios.values()):
        return [m and m[0] for m in measures]
    exact = {m: scaled_by(table, m[0], ratios.get(m[1], Fraction(1))) for m in different if m}
    return [m and exact[m] for m in measures]


def _ratio(table: Table, column: int, unit: str, row: int) -> Fraction:
    """For this column's cells in this unit, which may be none. `row` has the first of them."""
    account, is_of_a_cell = table.account, unit != columns.unit(table.header[column])
    if is_of_a_cell and not _units.flow_unit(unit) and not account.stated_unit:
        table.doubt(f"{quoted(unit)} is taken as the unit, also of the demand.", row)
    if unit := unit or conventions.IMPLIED_UNITS.get(capacity_key(table, column), ""):
        return conversion(table, unit, row)
    if account.unit and not table.subject:
        table.doubt(f"it states no unit, so {account.unit} is assumed.")
    return Fraction(1)


def conversion(table: Table, unit: str, row: int) -> Fraction:
    """What turns this unit into the network's."""
    account = table.account
    if not account.stated_unit:
        if "capacity" in account.used:
            table.doubt(f"it is in {unit}, and the capacities before it are assumed to be too.")
        account.stated_unit = unit
    ratio = _units.ratio(unit, account.stated_unit)
    if ratio is None:
        raise InputError(
            f"{table.where(row)}: {quoted(unit)} cannot be converted to "
            f"{quoted(account.stated_unit)}. Give all the amounts in one unit."
        )
    if ratio != 1:
        old, new = map(_units.symbol, (unit, account.stated_unit))
        table.doubt(f"converted {old} to {new}, the unit of the answer.")
    return ratio


def scaled_by(table: Table, amount: Decimal, ratio: Fraction) -> Decimal:
    if not amount.is_finite():
        return amount
    number, is_exact = nearest_decimal(Fraction(amount) * ratio)
    if not is_exact:
        table.doubt("rounded converted amounts that have no finite decimal to 17 digits.")
    return number


def _measure(number: str, unit: str, what: str) -> tuple[Decimal, str]:
    if unit == "%":
        raise InputError(f"{what} {number}% is a share, not an amount. Give the amount.")
    return to_amount(number, what), unit


def _factors(table: Table, name: str, default: int) -> Sequence[Decimal]:
    column = columns.usual(table.header, name)
    role = "" if column is None else table.header[column]
    numbers = table.numbers(column, role, to_decimal if name.startswith("pm") else to_amount)
    return [Decimal(default) if number is None else number for number in numbers]


def _times(capacity: Decimal | None, factor: Decimal | None) -> Decimal | None:
    if capacity == 0 or factor == 0:
        return Decimal(0)
    return None if capacity is None or factor is None else EXACT.multiply(capacity, factor)
