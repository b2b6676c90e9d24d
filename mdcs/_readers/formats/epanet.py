"""EPANET's water networks, as they stand at time 0.

Only what each link can carry is modelled, and no pressure. Reservoirs and tanks are sources, and
each junction's demand is a load.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction

from mdcs import _units
from mdcs._errors import listed, quoted
from mdcs._model.network import Link, Network, Node
from mdcs._numbers import EXACT, INFINITY, counted, spelled, tidy, total
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.formats.epanet_file import DAY, HOUR, Row, sections

_US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")  # with diameters in inches
_SI_UNITS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS")  # in millimetres
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
_DIGITS = Context(prec=6)  # π has no exact decimal
_ONE = Decimal(1)

_READ = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS STATUS PATTERNS CURVES CONTROLS TIMES "
    "OPTIONS COORDINATES"
)
_HARMLESS = (
    "TITLE TAGS ENERGY QUALITY SOURCES REACTIONS MIXING ROUGHNESS REPORT VERTICES LABELS BACKDROP"
)
_LEFT_OUT = {
    "RULES": "the rules are not applied, and may open or close links.",
    "EMITTERS": "the emitters' outflow depends on pressure, and is not part of the demand.",
    "LEAKAGE": "leakage depends on pressure, and is not part of the demand.",
    "END": "what follows [END] is not read.",
}


@dataclass
class _Conduit:
    """A pipe, pump or valve, with the state that it is in."""

    row: Row
    kind: str  # PIPE, CV, PUMP, or a type of valve
    is_open: bool = True
    setting: Decimal | None = None  # a pump's speed; what a valve holds, unless it is fully open

    def set_to(self, row: Row, place: int) -> None:
        if self.kind == "CV":
            raise row.error("a check valve's status cannot be set. Delete the line.")
        if row.says(place, "CLOSED"):
            self.is_open = False
        elif row.says(place, "OPEN"):
            self.is_open, self.setting = True, _ONE if self.kind == "PUMP" else None
        elif row.says(place, "ACTIVE"):
            self.is_open = True
        else:
            self.setting = row.number(place, "the status or setting")
            self.is_open = self.kind in _VALVES or self.setting > 0


@dataclass
class _Model:
    document: Document
    sections: dict[str, list[Row]]
    unit: str = "GPM"
    default_pattern: str = "1"
    multiplier: Decimal = _ONE
    clock: int = 0  # the time of day at time 0, in seconds
    factors: dict[str, Decimal] = field(default_factory=dict)  # of each pattern, at time 0
    tank_levels: dict[str, Decimal] = field(default_factory=dict)

    def rows(self, *names: str) -> list[Row]:
        return [row for name in names for row in self.sections.get(name, ())]

    def factor(self, row: Row, place: int) -> Decimal:
        if (name := row.optional(place)) is None:
            return self.factors.get(self.default_pattern, _ONE)
        if name not in self.factors:
            raise row.error(f"there is no pattern {quoted(name)}. Add it to [PATTERNS].")
        return self.factors[name]

    def doubt(self, text: str, row: Row | None = None) -> None:
        self.document.account.doubts.append(f"{row.origin if row else self.document.name}: {text}")

    def remark(self, text: str) -> None:
        self.document.account.remarks.append(text)


def read(document: Document, options: ReadOptions) -> Network:
    model, account = _Model(document, sections(document)), document.account
    if not model.rows("PIPES", "PUMPS", "VALVES"):
        raise document.error(None, "it has no [PIPES]. Give an EPANET input file.")
    _read_options(model)
    _read_patterns(model)
    unit = _units.symbol(model.unit)
    if _units.ratio(account.stated_unit or unit, unit) != 1:
        raise document.error(
            None, f"it is in {unit}, not {account.stated_unit}. Name this file first."
        )
    account.stated_unit = unit
    model.doubt(
        "pressure is not modelled, and tanks never run dry, so the real network can fail in more "
        "ways. Demands and statuses are those at time 0."
    )
    network = Network(document.stem, [], _nodes(model), _account=account)
    network._capacity_remedy = "Give the fastest flow in m/s, such as --velocity 2"
    _add_terminals(network, model)
    _add_links(network, model, options.velocity)
    for name, rows in model.sections.items():
        if name in _READ.split():
            account.use("sections", f"[{name}]")
        elif name in _LEFT_OUT:
            model.doubt(_LEFT_OUT[name], rows[0])
        else:
            account.pass_over(document.name, f"[{name}]", name in _HARMLESS.split())
    return network


def _read_options(model: _Model) -> None:
    """The others are about pressure, water quality and the solver."""
    for row in model.rows("OPTIONS"):
        if row.says(0, "UNIT"):
            is_si = row.says(1, "SI")
            model.unit = "LPS" if is_si else row.choice(1, "the flow unit", _US_UNITS + _SI_UNITS)
        elif row.says(0, "PATT"):
            model.default_pattern = row.optional(1) or model.default_pattern
        elif row.says(0, "DEMA", "MULT"):
            model.multiplier = row.amount(2, "the demand multiplier")


def _read_patterns(model: _Model) -> None:
    step, start = HOUR, 0
    for row in model.rows("TIMES"):
        if row.says(0, "PATT", "TIME"):
            step = row.seconds(2) or HOUR
        elif row.says(0, "PATT", "STAR"):
            start = row.seconds(2)
        elif row.says(0, "STAR", "CLOCK"):
            model.clock = row.seconds(2) % DAY
    patterns: dict[str, list[Decimal]] = {}
    for row in model.rows("PATTERNS"):
        factors = (row.number(place, "the multiplier") for place in range(1, len(row.words)))
        patterns.setdefault(row.words[0], []).extend(factors)
    for name, each in patterns.items():
        model.factors[name] = each[start // step % len(each)] if each else _ONE


def _by_id(rows: list[Row]) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        if found.setdefault(row.words[0], row) is not row:
            raise row.error(f"the id {quoted(row.words[0])} is repeated. Give each its own id.")
    return found


def _labels(rows: dict[str, Row]) -> dict[str, str]:
    """EPANET keeps a description in the row's comment. One that is shared, like PVC, is no name."""
    uses = Counter(row.comment for row in rows.values())
    return {
        name: row.comment
        for name, row in rows.items()
        if uses[row.comment] == 1 and row.comment not in rows and any(map(str.isalpha, row.comment))
    }


def _nodes(model: _Model) -> dict[str, Node]:
    rows = _by_id(model.rows("JUNCTIONS", "RESERVOIRS", "TANKS"))
    labels = _labels(rows)
    positions = {
        row.words[0]: (float(row.number(1, "the x")), float(row.number(2, "the y")))
        for row in model.rows("COORDINATES")
    }
    drawable = {name: at for name, at in positions.items() if all(map(math.isfinite, at))}
    return {name: Node(name, labels.get(name), drawable.get(name)) for name in rows}


def _add_terminals(network: Network, model: _Model) -> None:
    network._sources = dict.fromkeys(row.words[0] for row in model.rows("RESERVOIRS"))
    empty = []
    for row in model.rows("TANKS"):
        name = row.words[0]
        if len(row.words) > 3:  # a shorter row is a reservoir's
            model.tank_levels[name] = row.number(2, "the initial level")
            if model.tank_levels[name] <= row.number(3, "the minimum level"):
                empty.append(name)
                continue
        network._sources[name] = None
    network._idle_nodes = dict.fromkeys(empty, True)
    if empty:
        model.doubt(f"tanks that start at their minimum level supply nothing: {listed(empty, 3)}.")

    demands = _demands(model)
    network._sinks = {name: demand for name, demand in demands.items() if demand > 0}
    if inflows := {name: demand.copy_abs() for name, demand in demands.items() if demand < 0}:
        network._sources |= inflows
        model.remark(f"negative demands, read as supplies that cannot fail: {len(inflows):,}")


def _demands(model: _Model) -> dict[str, Decimal]:
    """What [DEMANDS] gives a junction replaces what [JUNCTIONS] does."""

    def demand(row: Row, place: int) -> tuple[Decimal, Decimal]:
        return row.number(place, "the demand"), model.factor(row, place + 1)

    own = {
        row.words[0]: [demand(row, 2)] if row.optional(2) else [] for row in model.rows("JUNCTIONS")
    }
    others = {row.words[0] for row in model.rows("RESERVOIRS", "TANKS")}
    further: dict[str, list[tuple[Decimal, Decimal]]] = {}
    for row in model.rows("DEMANDS"):
        if (name := row.words[0]) in own:
            further.setdefault(name, []).append(demand(row, 1))
        elif name in others:
            model.doubt(f"{quoted(name)} is no junction, so its demand is not used.", row)
        elif row.says(0, "MULT"):
            model.multiplier = row.amount(1, "the demand multiplier")
        else:
            raise row.error(f"there is no junction {quoted(name)}. Add it to [JUNCTIONS].")
    stated = own | further
    demands = {
        name: tidy(EXACT.multiply(total(EXACT.multiply(*each) for each in pairs), model.multiplier))
        for name, pairs in stated.items()
    }
    if idle := [n for n, pairs in stated.items() if not demands[n] and any(b for b, _ in pairs)]:
        model.doubt(f"junctions with no demand at time 0 are not sinks: {listed(idle, 3)}.")
    return demands


def _add_links(network: Network, model: _Model, velocity: Decimal | None) -> None:
    rows = _by_id(model.rows("PIPES", "PUMPS", "VALVES"))
    conduits, labels, closed = _conduits(model), _labels(rows), []
    for name, conduit in conduits.items():
        row = conduit.row
        tail, head = row.word(1, "the start node"), row.word(2, "the end node")
        for end in (end for end in (tail, head) if end not in network._nodes):
            raise row.error(f"there is no node {quoted(end)}. Add it, or correct the link.")
        # A valve that holds a pressure shuts against a flow from the other side.
        is_holding = conduit.kind in ("PRV", "PSV") and conduit.setting is not None
        directed = is_holding or conduit.kind in ("CV", "PUMP")
        capacity = _capacity(model, conduit, velocity)
        link = Link(name, tail, head, capacity, directed, origin=row.origin, label=labels.get(name))
        if conduit.is_open:
            network._links.append(link)
        else:
            network._spares[name] = link
            closed.append(name)
    network._account.skipped.update(closed)
    if closed:
        model.doubt(f"skipped {counted(len(closed), 'link')} closed at time 0: {listed(closed)}.")
    if velocity:
        model.remark(
            f"a pipe or valve carries its bore times {spelled(velocity)} m/s, "
            f"rounded to {_DIGITS.prec} digits"
        )
    if model.rows("PUMPS"):
        model.remark("a pump carries up to the largest flow on its curve, or with none any flow")


def _conduits(model: _Model) -> dict[str, _Conduit]:
    """Each in its state at time 0. A pattern overrules [STATUS], and a control both."""
    conduits: dict[str, _Conduit] = {}
    for row in model.rows("PIPES"):
        # The minor loss before the status may be left out.
        place = 6 if len(row.words) == 7 and row.words[6].isalpha() else 7
        is_stated = row.optional(place) is not None
        status = row.choice(place, "the status", ("OPEN", "CLOSED", "CV")) if is_stated else "OPEN"
        conduits[row.words[0]] = _Conduit(
            row, "CV" if status == "CV" else "PIPE", status != "CLOSED"
        )
    for row in model.rows("PUMPS"):
        speed = row.amount(at, "the speed") if (at := _value_of(row, "SPEE")) else _ONE
        conduits[row.words[0]] = _Conduit(row, "PUMP", speed > 0, speed)
    for row in model.rows("VALVES"):
        kind = row.choice(4, "the type of valve", _VALVES)
        setting = None if kind == "GPV" else row.number(5, "the setting")
        conduits[row.words[0]] = _Conduit(row, kind, True, setting)

    for row in model.rows("STATUS"):
        if len(row.words) > 2:
            raise row.error("a range of links is not read. Give each link and its status a line.")
        _named(conduits, row, 0).set_to(row, 1)
    for row in model.rows("PUMPS"):
        if at := _value_of(row, "PATT"):
            row.word(at, "the pattern")
            speed = model.factor(row, at)
            conduits[row.words[0]] = _Conduit(row, "PUMP", speed > 0, speed)
    _apply_controls(model, conduits)
    return conduits


def _value_of(pump: Row, keyword: str) -> int | None:
    """The place of the value that follows a keyword."""
    return next((at + 1 for at in range(3, len(pump.words), 2) if pump.says(at, keyword)), None)


def _named(conduits: dict[str, _Conduit], row: Row, place: int) -> _Conduit:
    if (name := row.word(place, "the link")) not in conduits:
        raise row.error(f"there is no link {quoted(name)}. Add it, or delete the line.")
    return conduits[name]


def _apply_controls(model: _Model, conduits: dict[str, _Conduit]) -> None:
    before = {name: (each.is_open, each.setting) for name, each in conduits.items()}
    by_pressure = []
    for row in model.rows("CONTROLS"):
        conduit = _named(conduits, row, 1)
        if row.says(len(row.words) - 1, "DISABLED"):
            continue
        if (acts := _acts_at_start(model, row)) is None:
            by_pressure.append(row.words[1])
        elif acts:
            conduit.set_to(row, 2)
    if changed := [n for n, each in conduits.items() if (each.is_open, each.setting) != before[n]]:
        model.doubt(f"applied the controls that change {listed(changed, 3)} at time 0.")
    if by_pressure:
        names = listed(dict.fromkeys(by_pressure), 3)
        model.doubt(f"the controls of {names} that depend on pressure are not applied.")


def _acts_at_start(model: _Model, control: Row) -> bool | None:
    """None if that depends on a pressure."""
    if control.says(3, "AT", "TIME"):
        return control.seconds(5) == 0
    if control.says(3, "AT", "CLOCK"):
        return control.seconds(5) % DAY == model.clock
    side = control.choice(6, "the condition", ("ABOVE", "BELOW"))
    level, mark = model.tank_levels.get(control.words[5]), control.number(7, "the level")
    if level is None:
        return None
    return level >= mark if side == "ABOVE" else level <= mark


def _capacity(model: _Model, conduit: _Conduit, velocity: Decimal | None) -> Decimal | None:
    if conduit.kind == "PUMP":
        # One that is off has its normal speed if it is put in service.
        speed = conduit.setting if conduit.setting and conduit.setting > 0 else _ONE
        return tidy(EXACT.multiply(_largest_flow(model, conduit.row), speed))
    diameter = conduit.row.amount(3 if conduit.kind in _VALVES else 4, "the diameter")
    limits = [] if velocity is None else [_bore_flow(model.unit, diameter, velocity)]
    if conduit.kind == "FCV" and conduit.setting is not None:
        limits.append(max(conduit.setting, Decimal(0)))
    return min(limits, default=None)


def _largest_flow(model: _Model, pump: Row) -> Decimal:
    if not (at := _value_of(pump, "HEAD")):
        if not _value_of(pump, "POWE"):
            raise pump.error("the pump has no curve and no power. Add HEAD or POWER.")
        return INFINITY
    name = pump.word(at, "the curve")
    flows = [row.amount(1, "the flow") for row in model.rows("CURVES") if row.words[0] == name]
    if not flows:
        raise pump.error(f"there is no curve {quoted(name)}. Add it to [CURVES].")
    # From a single point, EPANET draws a curve that ends at twice its flow.
    return max(flows) if flows[1:] else EXACT.multiply(flows[0], 2)


def _bore_flow(unit: str, diameter: Decimal, velocity: Decimal) -> Decimal:
    metres = Fraction(diameter) * Fraction("0.0254" if unit in _US_UNITS else "0.001")
    size = _units.ratio("m³/s", unit)
    assert size
    flow = Fraction(math.pi) / 4 * metres**2 * Fraction(velocity) * size
    return tidy(_DIGITS.divide(flow.numerator, flow.denominator))
