from itertools import combinations

import pytest

from mdcs_solver import sat

HOLES = 13
PIGEONS = [[p * HOLES + h + 1 for h in range(HOLES)] for p in range(HOLES + 1)]
HARD = PIGEONS + [[-a, -b] for hole in zip(*PIGEONS, strict=True) for a, b in combinations(hole, 2)]


def test_a_hard_formula_can_be_stopped():
    polls = iter(range(3))
    with pytest.raises(StopIteration), sat.solver_for(HARD) as solver:
        sat.model(solver, lambda _status: next(polls), "")
