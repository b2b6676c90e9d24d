"""CaDiCaL through python-sat, made stoppable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pysolvers
from pysat.solvers import Solver

from mdcs_solver.instance import Poll

# This version's proofs check. Those of several other solvers in python-sat do not always.
_SOLVER = "cadical195"
# CaDiCaL ignores interrupt(), so it runs in slices of this many conflicts.
_CONFLICTS = 2000


@contextmanager
def solver_for(clauses: Iterable[list[int]], with_proof: bool = False) -> Iterator[Solver]:
    solver = Solver(name=_SOLVER, bootstrap_with=clauses, with_proof=with_proof)
    try:
        yield solver
    except pysolvers.error:
        # This is how Ctrl-C arrives. It jumps out of the solver, which is then unsafe to free.
        solver.solver.cadical = None
        raise KeyboardInterrupt from None
    finally:
        solver.delete()


def model(solver: Solver, poll: Poll, status: str) -> set[int] | None:
    """The true literals of a model, or None if there is none."""
    while True:
        poll(status)
        solver.conf_budget(_CONFLICTS)
        satisfiable = solver.solve_limited()
        if satisfiable is not None:
            return set(solver.get_model()) if satisfiable else None
