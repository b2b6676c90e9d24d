"""Writing one block in a second thread while the caller lists the next."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec

P = ParamSpec("P")

_BACKLOG = 8  # a limit or Ctrl-C waits for this many calls


@contextmanager
def behind(work: Callable[P, None]) -> Iterator[Callable[P, None]]:
    """`work`, done in order in another thread. However the block ends, all calls have ended."""
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[None]] = deque()
    with ThreadPoolExecutor(1) as thread:

        def hand_over(*args: P.args, **kwargs: P.kwargs) -> None:
            if len(pending) == _BACKLOG:
                pending.popleft().result()
            pending.append(thread.submit(work, *args, **kwargs))

        try:
            yield hand_over
        finally:
            for call in pending:
                call.result()
