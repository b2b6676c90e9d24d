"""The check of a DRAT proof by dratify, on every core where its native checker is installed."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.pool import ThreadPool

import dratify

from mdcs_solver.instance import Poll

# "a" adds a clause, and "d" deletes one. Variable v, from 0, has the literals 2v and 2v + 1.
Step = tuple[str, tuple[int, ...]]

_STEPS_IN_A_PART = 40_000
_TICK = 0.1


def flaw(dimacs: str, proof: str, poll: Poll) -> str | None:
    """Why the proof does not refute the formula, or None. ValueError if it cannot be read."""
    formula = dratify.parse_dimacs(dimacs)
    if _is_native() and holds_in_parts(formula, dratify.parse_proof(proof), poll):
        return None
    poll("checking the proof")
    result = dratify.check_proof(formula, proof)
    return None if result.ok and result.reached_empty else result.reason


def holds_in_parts(formula: dratify.CNF, steps: Sequence[Step], poll: Poll) -> bool:
    """Each part starts from clauses that the formula has or that the parts before it derive.

    Only unit propagation is allowed here, so the formula implies every one of them.
    """
    if any(literal >= 2 * formula.nvars for _, clause in steps for literal in clause):
        return False
    check = partial(dratify.check_proof, check_rat=False)
    with ThreadPool(os.cpu_count()) as pool:
        pending = [pool.apply_async(check, part) for part in _parts(formula, steps)]
        for done, outcome in enumerate(pending):
            while not outcome.ready():
                poll(f"checking the proof, part {done + 1:,} of {len(pending):,}")
                outcome.wait(_TICK)
            result = outcome.get()
            if result.ok and result.reached_empty:
                return True
            if result.failed_step != -1 or result.steps != _STEPS_IN_A_PART:
                break
    return False


def _parts(
    formula: dratify.CNF, steps: Sequence[Step]
) -> Iterator[tuple[dratify.CNF, Sequence[Step]]]:
    alive = Counter(tuple(sorted(clause)) for clause in formula.clauses)
    for start in range(0, len(steps), _STEPS_IN_A_PART):
        premises, part = dratify.CNF(formula.nvars), steps[start : start + _STEPS_IN_A_PART]
        premises.clauses = list(alive.elements())
        yield premises, part
        for kind, clause in part:
            alive[tuple(sorted(clause))] += 1 if kind == "a" else -1


def _is_native() -> bool:
    """The native checker lets other threads run, and the one in Python does not."""
    with suppress(ImportError):
        dratify.register_native(import_module("cdclkit_native"))
    return dratify.native_available()
