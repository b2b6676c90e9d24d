import os
import subprocess
import sys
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


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_inside_the_solver_is_a_keyboard_interrupt():
    program = f"""
import os, subprocess
from mdcs_solver import sat
try:
    with sat.solver_for({HARD}) as solver:
        subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {{os.getpid()}}"])
        solver.solve()
except KeyboardInterrupt:
    print("interrupted")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, b"interrupted\n")
