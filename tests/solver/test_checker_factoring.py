"""A factored claim excludes what the plain one does. `tools/mutate_checker.py` calls these too."""

import json
import random
import tempfile
from itertools import combinations, product
from pathlib import Path
from unittest.mock import patch

from checker_support import FORK, RIGHT, STORED, SUPPORT, forged, link, problem, quiet, refuses

from mdcs_solver import certificate, definition, factoring, formula, instance, judging, sat


def factored(clauses, variables):
    stated = formula.Formula()
    stated.variable_count = variables
    factoring.add_factored(stated, clauses)
    return stated


def test_the_models_are_those_of_the_clauses():
    rng = random.Random(5)
    for count in [0, 1, 2, 4, 8, 16] * 10:
        clauses = [tuple(sorted(rng.sample(range(-5, 0), rng.randint(1, 5)))) for _ in range(count)]
        with sat.solver_for(factored(clauses, 5).clauses) as solver:
            for values in product(*((-v, v) for v in range(1, 6))):
                holds = all(set(clause) & set(values) for clause in clauses)
                assert solver.solve(values) == holds, (clauses, values)


def test_sets_that_go_on_alike_share_their_clauses():
    assert len(factored(product((1, 2, 3), (4, 5, 6), (7, 8, 9)), 9).clauses) == 9


def test_events_are_ordered_by_their_distance_from_the_source():
    ends = ["yz", "mt", "sm", "ms", "st"]
    posed = instance.Instance(problem(*(link(name, *name, "1") for name in ends)))
    order = [posed.name(event) for event in factoring.nearest_first(posed) if event < len(ends)]
    assert order == ["sm", "st", "mt", "ms", "yz"]


def test_a_factored_certificate_that_misses_a_set():
    assert forged(factored=True) == set()
    for kept in 0, 1:
        support = SUPPORT | {key: [SUPPORT[key][kept]] for key in ("cuts", "spares")}
        assert forged(FORK, [RIGHT[kept]], support, factored=True) == {"bad_proof"}


def test_the_version_says_which_formula_is_meant():
    names = "problem.json", "claim.json", "witnesses.json"
    older = dict.fromkeys(names, lambda text: text.replace('version":5', 'version":1'))
    assert forged(texts=older, factored=True) == {"bad_proof"}
    one = {"claim.json": older["claim.json"]}
    assert refuses(certificate.UnreadableError, forged, FORK, RIGHT, SUPPORT, one, True)
    renamed = {"problem.json": lambda text: text.replace('"name":"n"', '"name":"other"')}
    assert forged(texts=renamed, factored=True) == {"bad_proof"}


def test_the_stored_formula_is_built_again():
    assert certificate.recheck(STORED.with_name("5") / "certificate", quiet).faults == []


def test_a_long_claim_is_factored():
    data = problem(*(link(name, "s", "t", "1") for name in "ABCDE"), demand="3")
    sets = list(combinations("ABCDE", 3))
    for most, version in (9, 5), (10, 1):
        with patch.object(definition, "_MANY_SETS", most), tempfile.TemporaryDirectory() as name:
            assert judging.judge(data, sets, "definition", Path(name), quiet) == {"definition": []}
            assert json.loads(Path(name, "claim.json").read_text())["format_version"] == version
            assert certificate.recheck(Path(name), quiet).faults == []
    with patch.object(definition, "_MANY_SETS", 0):
        (fault,) = judging.judge(data, sets[1:], "definition", None, quiet)["definition"]
    assert (fault.kind, fault.components) == ("missing", sets[0])
