"""CaDiCaL through python-sat, for use in the process of `worker`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pysat.solvers import Solver

from mdcs_solver.instance import Poll

# This version's proofs check. Those of several other solvers in python-sat do not always.
_SOLVER = "cadical195"
# CaDiCaL runs in slices of this many conflicts, between which progress is reported.
_CONFLICTS = 2000


@contextmanager
def solver_for(clauses: Iterable[list[int]], with_proof: bool = False) -> Iterator[Solver]:
    with Solver(name=_SOLVER, bootstrap_with=clauses, with_proof=with_proof) as solver:
        yield solver


def model(solver: Solver, poll: Poll, status: str) -> set[int] | None:
    """The true literals of a model, or None if there is none."""
    while True:
        poll(status)
        solver.conf_budget(_CONFLICTS)
        satisfiable = solver.solve_limited()
        if satisfiable is not None:
            return set(solver.get_model()) if satisfiable else None
