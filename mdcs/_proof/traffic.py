"""Verifying a traffic answer: witnesses are looked for here, and the oracle checks each one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from mdcs._model.problem import Problem, plain_data
from mdcs._proof import figures
from mdcs._proof.traffic_witnesses import Finder
from mdcs._results.headroom import cut_off
from mdcs._results.statement import Statement
from mdcs_solver import certificate, routing_tree, traffic_certificate
from mdcs_solver.definition import MOST_MISSING
from mdcs_solver.instance import Fault, Members, Poll
from mdcs_solver.routing_tree import Listed, Step
from mdcs_solver.traffic import Lengths, Loads, Matrix
from mdcs_solver.witnesses import formal_faults

_SHARES = ("routable_share", "routable_fraction")


def unchecked(stated: Statement) -> tuple[str, ...]:
    """Several bottlenecks can hold the same share down, so a file's choice is not judged."""
    keys = (key for jam in stated.jams.values() for key in jam if key not in _SHARES)
    return tuple(dict.fromkeys(keys))


def judge(problem: Problem, stated: Statement, folder: Path | None, poll: Poll) -> list[Fault]:
    """The faults of the sets and their shares. With none, a certificate goes into the folder."""
    data = plain_data(problem)
    matrix = Matrix(data)
    finder, system = Finder(matrix), matrix.system
    claim = list(map(system.members, stated.sets))
    formal = dict(formal_faults(system, claim))
    faults = list(formal.values())
    sound: dict[Members, Lengths] = {}
    for place, members in enumerate(claim):
        poll(f"finding witnesses for set {place + 1:,} of {len(claim):,}")
        if place in formal:
            continue
        if (jam := finder.jam(members)) is None:
            faults.append(system.fault("carries_demand", members, "still lets the traffic through"))
        elif fault := routing_tree.unbroken(matrix, members, jam[1]):
            faults.append(fault)
        else:
            sound[members] = jam[1]
            faults += _false_shares(matrix, finder, members, jam[1], stated.jams.get(place, {}))

    steps: list[Step] = []

    def prover(members: Sequence[int], loads: Loads | None) -> Step | None:
        step = finder.step(members, loads)
        if folder and step is not None:
            steps.append(step)
        return step

    listed, missing = Listed(matrix, sound), []
    for gap in routing_tree.gaps(matrix, listed, prover, poll):
        if not gap or finder.routing(gap):
            missing.append(traffic_certificate.no_routing(matrix, gap))
            break
        listed.add(members := finder.mildest(gap))
        missing.append(system.fault("missing", members, "is missing"))
        if len(missing) == MOST_MISSING:
            break
    faults += [*routing_tree.not_minimal(matrix, sound, listed), *missing]
    if folder and not faults:
        witnesses = traffic_certificate.documented(list(sound.values()), steps)
        certificate.write_traffic(folder, data, stated.sets, witnesses)
    return faults


def _false_shares(
    matrix: Matrix, finder: Finder, members: Members, lengths: Lengths, said: dict[str, Any]
) -> Iterator[Fault]:
    """The lengths allow no more than the share, and a routing of that share allows no less."""
    if not said.keys() & set(_SHARES):
        return
    events = sorted(members)
    share = matrix.bound(events, lengths) or Fraction(0)
    routing = finder.routing(events, share)
    loads = routing and matrix.routed(events, routing, share)
    if not loads or not matrix.holds(events, loads):
        yield matrix.system.fault("bad_witness", members, f"has no routing of the share {share}")
        return
    names = matrix.system.fault("", members, "").components
    truths: tuple[Decimal, str] = cut_off(share), str(share)
    for key, truth in zip(_SHARES, truths, strict=True):
        if key in said and said[key] != truth and not figures.agrees(said[key], truth):
            yield figures.wrong(key, said[key], truth, names)
