"""Answers too long to list: when the diagram oracle takes them, and what it is handed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from mdcs import _kernels
from mdcs._engines.family import Family, rows_of
from mdcs._errors import InputError, quoted
from mdcs._limits import Limits, MemoryLimitError, safe_memory
from mdcs._model.problem import Problem, plain_data
from mdcs._model.reduction import reduce_problem
from mdcs._numbers import counted
from mdcs._results.diagrams import Unlisted, diagram_of, diagram_of_sets, family_of, sweep_of
from mdcs._results.members import member_of
from mdcs._results.statement import Statement
from mdcs._text import braces
from mdcs_solver import worker
from mdcs_solver.diagram import Diagram
from mdcs_solver.instance import Fault, Member, id_of, spelling

if TYPE_CHECKING:
    from mdcs_solver.symbolic import Finding

MAX_SETS = 5_000_000  # for the oracles that take one set at a time
LONG = 20_000
# The oracle's function of the cuts has up to demand × 2^width nodes on a level.
_CHEAP_LEVEL = 1 << 14
_NODE_BYTES, _CACHE_ENTRY_BYTES = 24, 20


def diagram_for(problem: Problem, stated: Statement, oracle: str) -> Diagram | None:
    """The claim for the diagram oracle, or None if that is not the one to judge it."""
    count = _count(problem, stated)
    # An answer that is cut at an order has an irregular diagram, on which the oracle is slow.
    is_long = count > (LONG if problem.max_order is None else MAX_SETS)
    if oracle != "diagram" and not (oracle == "auto" and is_long):
        return None
    answer = stated.answer if isinstance(stated, Unlisted) else None
    reduction = answer.reduction if answer else reduce_problem(problem)
    sweep = sweep_of(reduction)
    if oracle == "auto" and (
        sweep.width is None
        or not _kernels.available()
        or (count <= MAX_SETS and reduction.network.demand << sweep.width > _CHEAP_LEVEL)
    ):
        return None
    if isinstance(stated, Unlisted) and stated.diagram:
        return stated.diagram
    return diagram_of(answer, sweep) if answer else diagram_of_sets(stated.sets, reduction, sweep)


def listed(problem: Problem, stated: Statement) -> Statement:
    """The claim for the other oracles."""
    if not isinstance(stated, Unlisted):
        return stated
    if (count := _count(problem, stated)) > MAX_SETS:
        raise InputError(
            f"{count:,} sets are too many to verify one by one; the limit is {MAX_SETS:,}. Verify "
            "the small ones with --max-order K, or try --oracle diagram, which keeps no --proof."
        )
    family: Family
    members: Sequence[Member]
    if stated.answer:
        family, members = stated.answer.family, list(map(member_of, stated.answer.events))
    else:
        assert stated.diagram
        members = stated.diagram.events
        family = family_of(stated.diagram, range(len(members)), problem.max_order)
    rows = (row for n in family.counts for block in family.blocks(n) for row in rows_of(block, n))
    plain = Statement(**{each.name: getattr(stated, each.name) for each in fields(Statement)})
    plain.sets = [[members[event] for event in row] for row in rows]
    # The readers of lists refuse this, and the other oracles rely on that.
    for names in plain.sets if stated.diagram else ():
        if len(set(map(id_of, names))) < len(names):
            raise InputError(
                f"The diagram's set {braces(map(spelling, names))} has two levels of one "
                "component. Solve again."
            )
    return plain


def judged(problem: Problem, diagram: Diagram, limits: Limits, with_risk: bool = False) -> Finding:
    from mdcs_solver import symbolic

    memory = limits.max_memory or safe_memory()
    # A cache that is too small costs far more time than one that is too large.
    cache = min(max(len(diagram.nodes) << 8, 1 << 18), 1 << 25, memory // 4 // _CACHE_ENTRY_BYTES)
    nodes = min(min(memory, 2 * safe_memory()) // _NODE_BYTES, 1 << 31)
    arguments = plain_data(problem), diagram, symbolic.Room(nodes, cache, 1), with_risk
    try:
        with limits.with_child() as adopt:
            return worker.run(symbolic.judge, arguments, limits.poll, adopt)
    except MemoryError:
        raise MemoryLimitError("The diagram oracle ran out of memory.") from None


def left_out(problem: Problem, stated: Statement, counts: dict[int, int]) -> Iterator[Fault]:
    """What a claim has that its diagram, with these counts, cannot show."""
    if isinstance(stated, Unlisted):
        if stated.answer and (own := dict(stated.answer.family.counts)) != counts:
            yield Fault("wrong_figure", (), f"It counts its sets as {own}, but has {counts}")
    elif sum(counts.values()) != len(stated.sets):
        most, faults = problem.max_order, []
        for members, times in Counter(map(frozenset, stated.sets)).items():
            names = tuple(sorted(members, key=str))
            faults += [Fault("repeated", names, "is given twice")] * (times > 1)
            if not members:
                faults.append(Fault("carries_demand", names, "is empty"))
            elif most is not None and len(members) > most:
                reason = f"has more than {counted(most, 'component')}"
                faults.append(Fault("above_max_order", names, reason))
        yield from faults or [Fault("wrong_figure", (), "Its diagram does not hold all its sets")]


def false_counts(stated: Statement, counts: dict[int, int]) -> Iterator[Fault]:
    truths = {
        "count": str(sum(counts.values())),
        "count_by_order": {str(order): str(count) for order, count in counts.items()},
    }
    for key, figure in stated.totals:
        if key in truths and figure != truths[key]:
            said, true = (str(each).replace("'", "") for each in (figure, truths[key]))
            yield Fault(
                "wrong_figure", (), f"It has its {key} as {quoted(said)}, but that is {true}"
            )


def _count(problem: Problem, stated: Statement) -> int:
    if isinstance(stated, Unlisted) and stated.diagram:
        return sum(stated.diagram.counts(problem.max_order).values())
    if isinstance(stated, Unlisted) and stated.answer:
        return stated.answer.count
    return len(stated.sets)
