"""The threads of one engine, and the switch that pauses or stops them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Stopped(Exception):
    """Unwinds an engine that has been told to stop."""


class Run:
    """Kernels read `signal` without the GIL, and call `checkpoint` when it is set."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self.signal = bytearray(1)
        self.status: str | Callable[[], str] = ""  # for the progress line
        self._stopped = False
        self._may_go = threading.Event()
        self._may_go.set()

    def checkpoint(self) -> None:
        if self.signal[0]:
            self._may_go.wait()
            if self._stopped:
                raise Stopped

    def pause(self) -> None:
        self._may_go.clear()
        self.signal[0] = 1

    def resume(self) -> None:
        self.signal[0] = 0
        self._may_go.set()

    def stop(self) -> None:
        self._stopped = True
        self.signal[0] = 1
        self._may_go.set()

    def each(self, work: Callable[[T], object], workers: Sequence[T]) -> None:
        """Call `work` on all the workers at once, the first in this thread."""
        errors: list[BaseException] = []

        def guarded(worker: T) -> None:
            try:
                work(worker)
            except BaseException as error:
                errors.append(error)
                self.stop()  # or the others would wait at a barrier for ever

        others = [threading.Thread(target=guarded, args=[w], daemon=True) for w in workers[1:]]
        for other in others:
            other.start()
        guarded(workers[0])
        for other in others:
            other.join()
        try:
            if errors:
                raise errors[0]
        finally:
            errors.clear()  # a cycle through the traceback would keep the tables alive
