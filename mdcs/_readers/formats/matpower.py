"""MATPOWER cases: branches as links, and generators and loads for the question of adequacy.

The file is a MATLAB function, which is never run. Code that scales whole columns is applied, and
any other code that touches the case is reported.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import filterfalse

from mdcs._errors import InputError, quoted
from mdcs._model.network import Link, Network, Node
from mdcs._numbers import INFINITY, counted, nearest_decimal, spelled, to_decimal
from mdcs._readers.common.capacities import ONE_CAPACITY, between
from mdcs._readers.common.conventions import Way
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.formats import matlab
from mdcs._units import ratio

GENERATION = "generation"  # the source that all generators hang from
_ISOLATED = 4

# The columns that are read, counted from 1 and named as in MATPOWER's idx_* functions.
_COLUMNS = {
    "bus": {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10},
    "branch": {"F_BUS": 1, "T_BUS": 2, "RATE_A": 6, "RATE_B": 7, "RATE_C": 8, "BR_STATUS": 11},
    "dcline": {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 3, "PMIN": 10, "PMAX": 11},
    # PowerModels adds this one.
    "switch": {"F_BUS": 1, "T_BUS": 2, "STATE": 5, "RATING": 6, "STATUS": 7},
}
_HARMLESS_FIELD = re.compile(
    r"version|baseMVA|baseKV|areas|\w*cost|gentype|genfuel|\w*names?|source_\w+|\w*coord\w*|per_unit"
)
_HARMLESS_CODE = re.compile(r"(function|return|define_constants|else|disp|fprintf|warning|clc)\b")
_UNREAD = re.compile(
    r"QD|GS|BS|BUS_AREA|V[MA]|BASE_KV|ZONE|VM(AX|IN)|[PQ]G|QM(AX|IN)|VG|MBASE|PMIN|RAMP_\w+"
    r"|BR_[RXB]|TAP|SHIFT|ANGM(IN|AX)"
)
_RATINGS = {"ratea": "RATE_A", "rateb": "RATE_B", "ratec": "RATE_C"}
_FIELD = re.compile(r"(?:\w+\.(\w+)|(baseMVA|areas|gencost))\s*=(?!=)")
_MATRIX = re.compile(r"(?:\w+\.)?(bus|gen|branch|dcline|switch)\s*=\s*\[([^\[\]]*)\]")
_NAMES = re.compile(r"\w+\.(bus|gen|branch|dcline)_names?\s*=\s*\{(.*)", re.DOTALL)
_TEXT = re.compile(r"'((?:[^']|'')*)'|\"([^\"]*)\"")
_CHANGE = re.compile(r"(?:\w+\.)?(bus|gen|branch)\s*(?:\((.*?)\)\s*)?=(?!=)(.*)", re.DOTALL)


@dataclass
class _Case:
    document: Document
    matrices: dict[str, list[tuple[int, list[str]]]] = field(default_factory=dict)
    factors: dict[tuple[str, int], Fraction] = field(default_factory=dict)
    variables: dict[str, Fraction] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # by matrix, the text of its cell array
    rounded: int = 0

    def rows(self, matrix: str, *names: str) -> Iterator[tuple[int, list[Decimal]]]:
        places = [_COLUMNS[matrix][name] for name in names]
        rows = self.matrices.get(matrix, [])
        for line, entries in rows:
            if len(entries) < max(places) or len(entries) != len(rows[0][1]):
                wanted = max(*places, len(rows[0][1]))
                raise self.document.error(
                    line, f"this row of {matrix} has {len(entries)} entries. Give it {wanted}."
                )
            yield line, [self._number(entries[p - 1], (matrix, p), line) for p in places]

    def _number(self, text: str, column: tuple[str, int], line: int) -> Decimal:
        try:
            number = to_decimal(text, "the entry")
            if column not in self.factors or not number.is_finite():
                return number
            exact: Fraction | None = Fraction(number)
        except InputError:
            exact = matlab.evaluate(text, self.variables)
        if exact is None:
            raise self.document.error(
                line, f"{quoted(text)} cannot be worked out. Write its value."
            )
        exact *= self.factors.get(column, 1)
        number, is_exact = nearest_decimal(exact)
        self.rounded += not is_exact
        return number

    def labels(self, matrix: str) -> list[str | None]:
        """A name for each row. RTS-GMLC follows a generator's with its type and its fuel."""
        count = len(self.matrices.get(matrix, ()))
        texts = [a.replace("''", "'") or b for a, b in _TEXT.findall(self.names.get(matrix, ""))]
        if not texts or not count or len(texts) % count:
            return [None] * count
        return [" ".join(text.split()) or None for text in texts[:: len(texts) // count]]

    def doubt(self, text: str, line: int | None = None) -> None:
        self.document.account.doubts.append(str(self.document.error(line, text)))


def read(document: Document, options: ReadOptions) -> Network:
    case = _parse(document)
    for matrix in "bus", "branch":
        if not case.matrices.get(matrix):
            raise document.error(None, f"it has no matrix mpc.{matrix}. Give a MATPOWER case.")
    chosen = options.columns.get("capacity", "rateA")
    if (rating := _RATINGS.get(chosen.lower().replace("_", ""))) is None:
        raise document.error(None, f"it has no rating {quoted(chosen)}. Use rateA, rateB or rateC.")

    account = document.account
    account.use("capacity", chosen)
    if ratio(account.stated_unit or "MW", "MW") != 1:
        raise document.error(None, f"it is in MW, not {account.stated_unit}. Name this file first.")
    account.stated_unit = "MW"
    network = Network(document.stem, [], _account=account)
    buses = _add_buses(network, case)

    def in_service(line: int, status: Decimal, *ends: Decimal) -> bool:
        for end in filterfalse(buses.__contains__, ends):
            raise document.error(line, f"there is no bus {spelled(end)}. Add it to mpc.bus.")
        return status > 0 and all(buses[end] for end in ends)

    branches = case.rows("branch", "F_BUS", "T_BUS", rating, "BR_STATUS")
    labels = case.labels("branch")
    for number, (line, (tail, head, rate, status)) in enumerate(branches, 1):
        if rate < 0:
            raise document.error(line, f"the rating {spelled(rate)} is negative. Use 0 for none.")
        link = Link(
            str(number), spelled(tail), spelled(head), rate or INFINITY, label=labels[number - 1]
        )
        if in_service(line, status, tail, head):
            network._links.append(link)
        elif buses[tail] and buses[head]:
            network._spares[link.id] = link
    skipped = len(case.matrices["branch"]) - len(network._links)
    lines = case.rows("dcline", "F_BUS", "T_BUS", "BR_STATUS", "PMIN", "PMAX")
    labels = case.labels("dcline")
    for number, (line, (tail, head, status, least, most)) in enumerate(lines, 1):
        if in_service(line, status, tail, head):
            way, limit, is_whole = between(least, most)
            ends = map(spelled, (head, tail) if way is Way.BACKWARD else (tail, head))
            link = Link(f"dcline:{number}", next(ends), next(ends), limit, way is not Way.BOTH)
            network._links.append(link._replace(label=labels[number - 1]))
            if not is_whole:
                case.doubt(f"the DC line's PMIN and PMAX {ONE_CAPACITY}", line)
    switches = case.rows("switch", "F_BUS", "T_BUS", "STATE", "RATING", "STATUS")
    for number, (line, (tail, head, state, rate, status)) in enumerate(switches, 1):
        if in_service(line, min(state, status), tail, head):
            limit = rate.copy_abs() or INFINITY
            network._links.append(Link(f"switch:{number}", spelled(tail), spelled(head), limit))
    generators = case.rows("gen", "GEN_BUS", "GEN_STATUS", "PMAX")
    labels = case.labels("gen")
    for number, (line, (bus, status, most)) in enumerate(generators, 1):
        link = Link(f"gen:{number}", GENERATION, spelled(bus), most, True, kind="generator")
        link = link._replace(label=labels[number - 1])
        if in_service(line, status, bus) and most > 0:
            network._generators.append(link)
            network._sources[GENERATION] = None
        elif buses[bus] and most > 0:
            network._spares[link.id] = link
    prefixes = {"branch": "", "dcline": "dcline:", "switch": "switch:", "gen": "gen:"}
    account.skipped |= {
        f"{prefix}{number + 1}"
        for matrix, prefix in prefixes.items()
        for number in range(len(case.matrices.get(matrix, ())))
    } - {link.id for link in network._links + network._generators}
    _report(network, case, skipped)
    return network


def _add_buses(network: Network, case: _Case) -> dict[Decimal, bool]:
    """Returns whether each bus is in service."""
    buses: dict[Decimal, bool] = {}
    labels = case.labels("bus")
    for place, (line, (bus, kind, load)) in enumerate(case.rows("bus", "BUS_I", "BUS_TYPE", "PD")):
        if bus in buses:
            raise case.document.error(line, f"bus {spelled(bus)} is repeated. Give it once.")
        buses[bus], name = kind != _ISOLATED, spelled(bus)
        network._nodes[name] = Node(name, labels[place])
        if not buses[bus]:
            network._idle_nodes[name] = False
        elif load:
            (network._sinks if load > 0 else network._sources)[name] = load.copy_abs()
    return buses


def _report(network: Network, case: _Case, skipped_branches: int) -> None:
    notes = case.document.account.remarks
    if skipped_branches:
        notes.append(f"branches skipped as out of service: {skipped_branches:,}")
    if skipped := len(case.matrices.get("gen", [])) - len(network._generators):
        notes.append(f"generators skipped as out of service or without output: {skipped:,}")
    if unlimited := sum(link.capacity == INFINITY for link in network._links):
        notes.append(f"branches with a rating of 0, which means unlimited: {unlimited:,}")
    if injections := len(network._sources.keys() - {GENERATION}):
        notes.append(f"negative loads, read as supplies that cannot fail: {injections:,}")
    has_pmin = all(len(row) >= _COLUMNS["gen"]["PMIN"] for _, row in case.matrices.get("gen", []))
    outputs = case.rows("gen", "GEN_STATUS", "PMAX", "PMIN") if has_pmin else ()
    if loads := [
        line for line, (status, most, least) in outputs if status > 0 >= most and least < 0
    ]:
        case.doubt(
            f"the demand leaves out {counted(len(loads), 'dispatchable load')} (PMIN below 0). "
            "Add what has to be served to its bus's Pd.",
            loads[0],
        )
    if case.rounded:
        case.doubt(f"rounded {counted(case.rounded, 'value')} with no finite decimal to 17 digits.")


def _parse(document: Document) -> _Case:
    case, depth = _Case(document), 0
    own = re.search(r"^\s*function\s+(\w+)\s*=", document.text, re.MULTILINE)
    names_of_case = re.compile(rf"\b(mpc|{own[1] if own else 'mpc'}|bus|gen|branch)\b")
    for line, text in matlab.statements(document):
        target, equals, _ = text.partition("=")
        if re.match(r"(if|for|while|switch|try)\b", text):
            depth += 1
        elif re.fullmatch(r"end(if|for|while)?", text):
            depth = max(depth - 1, 0)
        elif not depth and (matrix := _MATRIX.fullmatch(text)) and matrix[1] not in case.matrices:
            case.matrices[matrix[1]] = list(matlab.matrix_rows(matrix[2], line))
        elif names := _NAMES.match(text):
            case.names[names[1]] = names[2]
        elif (change := _CHANGE.fullmatch(text)) and _accounted_for(case, change, line, not depth):
            pass
        elif (named := _FIELD.match(text)) and (name := named[1] or named[2]) not in _COLUMNS:
            document.account.pass_over(
                document.name, target.strip(), bool(_HARMLESS_FIELD.fullmatch(name))
            )
        elif _HARMLESS_CODE.match(text) or re.match(r"\w+\.(gencost|areas)\b", text):
            pass
        elif not equals or names_of_case.search(target.partition("(")[0]) or "eval" in target:
            case.doubt(
                f"the code {quoted(text)} was not run, and may change the case. "
                "Save the case with savecase to be sure of its figures.",
                line,
            )
        elif scalar := re.fullmatch(r"(\w+)\s*=(.*)", text):
            value = None if depth else matlab.evaluate(scalar[2], case.variables)
            case.variables.pop(scalar[1], None)
            case.variables |= {} if value is None else {scalar[1]: value}
    return case


def _accounted_for(case: _Case, change: re.Match[str], line: int, is_certain: bool) -> bool:
    """Whether an assignment to a matrix changes nothing that is read, or has been applied."""
    matrix, index, right = change.groups("")
    rows, _, which = index.partition(",")
    known = _COLUMNS[matrix]
    names = [
        name for name in re.split(r"[\s,\[\]]+", which) if name and not _UNREAD.fullmatch(name)
    ]
    places = [
        known.get(name) or (int(name) if re.fullmatch(r"[0-9]{1,3}", name) else 0) for name in names
    ]
    if not which or 0 in places:
        return False
    if not (places := [place for place in places if place in known.values()]):
        return True
    same = rf"(?:\w+\.)?{matrix}\({re.escape(''.join(index.split()))}\)\.?([*/].+)"
    scaling = re.fullmatch(same, "".join(right.split()))
    if not is_certain or rows.strip() != ":" or scaling is None:
        return False
    factor, doubled = (matlab.evaluate(f"{x}{scaling[1]}", case.variables) for x in (1, 2))
    if not factor or doubled != 2 * factor:  # not a plain scaling, as with x / 2 + 1
        return False
    for place in places:
        case.factors[matrix, place] = case.factors.get((matrix, place), Fraction(1)) * factor
    case.document.account.remarks.append(
        f"line {line}: applied the code that scales {matrix} by {factor}"
    )
    return True
