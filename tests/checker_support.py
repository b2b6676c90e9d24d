"""Small problems as plain data, and forged certificates, for the tests of the checker."""

import copy
import json
import tempfile
from functools import reduce
from operator import getitem
from pathlib import Path

from mdcs_solver import (
    certificate,
    completeness,
    instance,
    sat,
    witnesses,
)

STORED = Path(__file__).parent / "release" / "stored" / "1"
GONE = object()


def quiet(_status):
    pass


def link(name, tail, head, capacity, **other):
    ends = {"id": name, "kind": "link", "from": tail, "to": head, "directed": True}
    return ends | {"capacity": capacity, "can_fail": True, "failure_probability": None} | other


def levels(*capacities):
    return [{"capacity": capacity, "probability": None} for capacity in capacities]


def group(name, *members):
    return {"id": name, "members": list(members), "failure_probability": None}


def problem(*parts, demand="2", max_order=None):
    ends = {"sources": {"s": "inf"}, "sinks": {"t": "inf"}}
    return {"name": "n", "demand": demand, "max_order": max_order, **ends, "components": [*parts]}


# Vertices: s 2, m 3, t 4. Arcs: A 0, B 1, C 2, D 3, the supply 4, the load 5.
FORK = problem(
    link("A", "s", "m", "2"),
    link("B", "m", "t", "2"),
    link("C", "m", "t", "2"),
    link("D", "m", "t", "1"),
)
RIGHT = [["A"], ["B", "C"]]
BY_B, BY_C = ([[4, 2], [0, 2], [arc, 2], [5, 2]] for arc in (1, 2))
SUPPORT = {"flows": [BY_B, BY_C], "cuts": [[0, 2], [0, 2, 3]], "spares": [[0], [0, 1]]}
NODE = link("N", "m", "m", "2", kind="node")


def edited(data, path, value):
    data = copy.deepcopy(data)
    *way, last = path
    holder = reduce(getitem, way, data)
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    return data


def stored(name):
    texts = ((STORED / name / file).read_text() for file in ("problem.json", "claim.json"))
    data, claim = map(json.loads, texts)
    del data["format_version"]
    return data, [entry["components"] for entry in claim["cut_sets"]]


def refuses(error, function, *arguments):
    try:
        function(*arguments)
    except error:
        return True
    return False


def forged(data=FORK, sets=RIGHT, support=SUPPORT, texts=None, factored=False):
    """The kinds of fault in a certificate whose formula and proof are made to fit its claim."""
    posed = instance.Instance(data)
    claim = [posed.members(names) for names in sets if names]
    claim = [members for members in claim if members <= set(posed.failing)]
    stated = completeness.Completeness(posed, claim, factored)
    with sat.solver_for(stated.clauses, with_proof=True) as solver:
        proof = [] if solver.solve() else solver.get_proof()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certificate.write(folder, data, sets, witnesses.Witnesses(**support), stated, proof)
        for file, change in (texts or {}).items():
            text = change((folder / file).read_text())
            (folder / file).unlink() if text is None else (folder / file).write_text(text)
        return {fault.kind for fault in certificate.recheck(folder, quiet).faults}
