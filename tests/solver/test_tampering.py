"""Whatever is done to any field of a certificate, it is refused, or what it then says is true."""

import json
import random
import re
from decimal import Decimal

import pytest

import mdcs
from mdcs._model.restoring import restored
from mdcs_solver import certificate
from support import brute_force, ids

GONE = object()
ODD = [GONE, None, True, False, 0, 1, -1, 1.0, 10**30, "", "0", "inf", "false", "1e999999", [], {}]
NETWORK = "id,from,to,capacity,directed\nA,s,m,3,yes\nB,m,t,2.5,no\nC,m,t,2,yes\nD,s,t,1,no\n"


def fields(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from fields(value[key], (*path, key))


def replaced(value, path, new):
    if not path:
        return new
    items = value.items() if isinstance(value, dict) else enumerate(value)
    items = [(key, replaced(v, path[1:], new) if key == path[0] else v) for key, v in items]
    kept = {key: v for key, v in items if v is not GONE}
    return kept if isinstance(value, dict) else list(kept.values())


def near(value):
    if isinstance(value, dict):
        return [value | {"surplus": "1"}]
    if isinstance(value, list):
        return [value[::-1], value + value[:1]]
    if isinstance(value, str) and value[0].isdigit():
        return [str(Decimal(value) + step) for step in (-1, 1)]
    return [value + 1, value - 1, float(value), str(value)] if isinstance(value, int) else []


@pytest.fixture(params=["plain", "levels and groups"])
def folder(request, file, tmp_path):
    tables = {"nodes": file("id,capacity\nm,4\n", "nodes.csv")}
    if request.param != "plain":
        tables["levels"] = file("id,capacity\nA,2\nA,0\nB,0.5\n", "levels.csv")
        tables["groups"] = file("group,component\ng,B\ng,D\n", "groups.csv")
    network = mdcs.read_network(file(NETWORK), **tables)
    problem = mdcs.define_problem(network, "s", "t", 3, failing="all", max_order=2)
    assert mdcs.verify(problem, proof=tmp_path / "proof")
    return tmp_path / "proof"


def passes(folder):
    try:
        return mdcs.recheck(folder).verified
    except mdcs.InputError:
        return False


@pytest.mark.parametrize("name", ["problem", "claim", "witnesses"])
def test_every_field(folder, name, monkeypatch):
    # A forger would renew the digest, so nothing may rest on it.
    formula = folder / "formula.cnf"
    formula.write_text(re.sub(r"^c .*\n", "", formula.read_text()))
    monkeypatch.setattr(certificate, "_seal", lambda *_: "")
    rng, file = random.Random(name), folder / f"{name}.json"
    original = json.loads(file.read_text())
    everything = list(fields(original))
    for path, old in everything[1:]:
        for new in [*ODD, *near(old), *(value for _, value in rng.sample(everything, 3))]:
            file.write_text(json.dumps(replaced(original, path, new)))
            if not passes(folder):
                continue
            is_optional = path[-1] in ("max_order", "failure_probability", "probability")
            assert type(new) is type(old) or is_optional or new is GONE, (path, new)
            problem, claim = (
                json.loads((folder / f"{each}.json").read_text()) for each in ("problem", "claim")
            )
            sets = [
                [f"{n}@{at[n]}" if n in at else n for n in entry["components"]]
                for entry in claim["cut_sets"]
                for at in [entry.get("levels", {})]
            ]
            assert ids(sets) == brute_force(restored(problem, "")), (path, new)
    file.write_text(json.dumps(original))
    assert passes(folder)


@pytest.mark.parametrize("folder", ["levels and groups"], indirect=True)
def test_any_change_to_a_membership_or_a_level_is_rejected(folder):
    file = folder / "problem.json"
    original = json.loads(file.read_text())
    changes = [(("groups", 0, "members"), list(each)) for each in ("B", "BC", "BDC", "BDA", "")]
    changes += [(("components", 0, "levels", 0, "capacity"), each) for each in ("1", "2.1")]
    changes += [(("components", 0, "levels", 1, "capacity"), "0.1")]
    changes += [(("components", 1, "levels", 0, "capacity"), "0.6")]
    assert passes(folder)
    for path, new in changes:
        file.write_text(json.dumps(replaced(original, path, new)))
        assert not passes(folder), (path, new)


def test_every_line_of_the_formula(folder):
    lines = (folder / "formula.cnf").read_text().splitlines(keepends=True)
    for place in range(len(lines)):
        (folder / "formula.cnf").write_text(
            "".join([*lines[:place], "1 -1 0\n", *lines[place + 1 :]])
        )
        assert not passes(folder)
