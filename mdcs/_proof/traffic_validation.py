"""The traffic engine against the oracle, and against an exact program for every combination."""

from __future__ import annotations

import json
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from mdcs._files import write_text
from mdcs._limits import Limits
from mdcs._model.problem import Problem, format_version_of, plain_data
from mdcs._proof import traffic_brute_force
from mdcs._proof.verification import verify_within
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._solving import solve_within
from mdcs._text import braces


class Comparison(NamedTuple):
    sets: int
    is_brute_forced: bool
    message: str | None  # of the first disagreement


def compared(problem: Problem, limits: Callable[[], Limits]) -> Comparison:
    answer = solve_within(problem, "auto", limits())
    if faults := verify_within(answer, None, limits()).faults:
        return Comparison(answer.count, False, faults[0].message)
    if not traffic_brute_force.is_small(problem):
        return Comparison(answer.count, False, None)
    truth, shares = traffic_brute_force.minimal_sets(problem, limits().check), _shares(answer)
    odd = [sorted(ids) for ids in truth | shares if truth.get(ids) != shares.get(ids)]
    message = f"brute force and the engine differ on {braces(min(odd))}." if odd else None
    return Comparison(answer.count, True, message)


def saved(problem: Problem, folder: Path, limits: Limits) -> str:
    """Save the engine's sets with their problem. Returns the command that judges them."""
    listing = listing_of(solve_within(problem, "auto", limits), takes_traffic=True)
    sets = [
        {
            "components": [event.component.id for event in events],
            "levels": {e.component.id: str(e.capacity) for e in events if e.capacity},
        }
        for events in ([listing.events[member] for member in row] for row in listing.rows())
    ]
    claim = {"format_version": format_version_of(problem), "problem": plain_data(problem)}
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{Path(problem.name).name}.json"
    write_text(path, json.dumps(claim | {"cut_sets": sets}) + "\n")
    return f"mdcs verify --claim {shlex.quote(str(path))}"


def _shares(answer: CutSets) -> dict[frozenset[str], object]:
    listing = listing_of(answer, takes_traffic=True)
    return {
        frozenset(listing.ids[member] for member in row): cut_set.routable_share
        for row, cut_set in zip(listing.rows(), answer, strict=True)
    }
