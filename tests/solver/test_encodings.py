"""Encodings are tested by counting their models."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.pb import PBEnc

from mdcs_solver import sat
from mdcs_solver.theorem import Constraints

WEIGHTS = [
    [],
    [1, 1, 1, 1],
    [4, 5, 6, 9, 0],
    [60, 120, 180, 240],
    [1001, 2003, 3007, 4001, 5],
    [2**29 + 1, 2**29 + 3, 2**30, 7],
    [2**62 + 1, 2**62 + 3, 2**62 + 6, 2**61],
    [10**40 + 1, 10**40, 10**40 + 7, 3, 10**39],
]
RELATIONS = {"at_most": int.__le__, "limit": int.__le__, "require": int.__ge__}


def models(formula, literals):
    with sat.solver_for(formula.clauses) as solver:
        return [
            values
            for values in product((0, 1), repeat=len(literals))
            if solver.solve([lit if v else -lit for lit, v in zip(literals, values, strict=True)])
        ]


def check(method, weights, bound):
    formula = Constraints()
    literals = [formula.variable() * (-1) ** i for i in range(len(weights))]
    getattr(formula, method)(zip(literals, weights, strict=True), bound)
    assert models(formula, literals) == [
        values
        for values in product((0, 1), repeat=len(weights))
        if RELATIONS[method](sum(w * v for w, v in zip(weights, values, strict=True)), bound)
    ]


@pytest.mark.parametrize("method", RELATIONS)
@pytest.mark.parametrize("weights", WEIGHTS, ids=str)
def test_at_each_boundary(method, weights):
    for end, offset in product(range(len(weights) + 1), (-1, 0, 1)):
        check(method, weights, sum(weights[:end]) + offset)


@given(st.sampled_from(list(RELATIONS)), st.lists(st.integers(0, 2**70), max_size=5), st.data())
def test_any_weights(method, weights, data):
    chosen = sum(weight for weight in weights if data.draw(st.booleans()))
    check(method, weights, chosen + data.draw(st.integers(-1, 1)))


def test_an_impossible_empty_sum_is_false():
    assert PBEnc.geq([], [], 3).clauses == []  # the trap
    formula = Constraints()
    formula.require([], 3)
    assert models(formula, []) == []


@pytest.mark.parametrize("weight", [3, 2**80])
@pytest.mark.parametrize("bound", [2, 3])
def test_a_guard_switches_a_constraint_off(weight, bound):
    formula = Constraints()
    a, b, guard = (formula.variable() for _ in range(3))
    formula.require([(a, weight), (b, weight + 1)], bound * weight, [guard])
    unguarded = [values[:2] for values in models(formula, [a, b, guard]) if not values[2]]
    assert unguarded == ([(1, 1)] if bound == 2 else [])
    assert len(models(formula, [a, b, guard])) == 4 + len(unguarded)
