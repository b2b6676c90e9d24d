"""Sharing independent checks among processes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from mdcs._errors import LimitError
from mdcs_solver import worker
from mdcs_solver.instance import Poll

T = TypeVar("T")
R = TypeVar("R")

_WORTH_A_PROCESS = 20  # items
_TICK = 0.2


def shared(
    check: Callable[[T], R], items: Sequence[T], jobs: int, report: Callable[[int], None]
) -> list[R]:
    """`check` of each item, in order. `report` is told now and then how many are done.

    The processes are the oracle's kind, which need no guard in the user's script.
    """
    jobs = min(jobs, len(items) // _WORTH_A_PROCESS)
    if jobs <= 1:
        return _in_turn(check, items, lambda count: report(int(count)))
    done, ended = [0] * jobs, threading.Event()

    def poll(job: int, status: str) -> None:
        if ended.is_set():
            raise CancelledError
        done[job] = int(status) if status.isdigit() else 0

    with ThreadPoolExecutor(jobs) as pool:
        try:
            shares = [
                pool.submit(worker.run, _in_turn, (check, items[job::jobs]), partial(poll, job))
                for job in range(jobs)
            ]
            while (state := wait(shares, _TICK, FIRST_EXCEPTION)).not_done:
                for share in state.done:
                    share.result()
                report(sum(done))
            results = [share.result() for share in shares]
        except worker.LostError as error:
            raise LimitError(f"A process of the run {error}. Run it with --jobs 1.") from None
        finally:
            ended.set()
    return [results[place % jobs][place // jobs] for place in range(len(items))]


def _in_turn(check: Callable[[T], R], items: Sequence[T], poll: Poll) -> list[R]:
    results: list[R] = []
    for item in items:
        poll(str(len(results)))
        results.append(check(item))
    return results
