"""Running engines in turns, while the calling thread watches the limits and Ctrl-C."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar, Generic, Protocol, TypeVar

from mdcs._engines.family import Family
from mdcs._engines.run import Run, Stopped
from mdcs._limits import Limits, MemoryLimitError, process_size

_TICK = 0.01
_STACK_BYTES = 32 << 20  # the kernels recurse once for each component; glibc reuses no larger stack
_GRACE = 0.5


class Supervised(Protocol):
    name: ClassVar[str]
    run: Run

    def solve(self) -> Family: ...


E = TypeVar("E", bound=Supervised)


class Attempt(Generic[E]):
    """An engine in its own thread. It advances only during `advance`."""

    def __init__(self, engine: E, limits: Limits) -> None:
        self.engine = engine
        self.family: Family | None = None
        self.spent = 0.0
        self.memory = 0  # by how much the process has grown in this engine's turns
        self._limits = limits
        self._error: BaseException | None = None
        self._ended = threading.Event()
        self._started = False

    def advance(self, seconds: float = float("inf")) -> bool:
        """Let the engine work for a while. True once it has the answer."""
        run = self.engine.run
        start, size = time.monotonic(), process_size()
        run.resume()
        try:
            with _deep_stacks():
                if not self._started:
                    self._started = True
                    threading.Thread(target=self._work, daemon=True).start()
                while not self._ended.wait(min(seconds, _TICK)):
                    self._limits.check()
                    status = run.status() if callable(run.status) else run.status
                    self._limits.progress(f"{self.engine.name}: {status}")
                    if time.monotonic() - start >= seconds:
                        return False
        finally:
            if not self._ended.is_set():
                run.pause()
            self.spent += time.monotonic() - start
            self.memory += process_size() - size
        if isinstance(self._error, MemoryError):
            raise MemoryLimitError("The machine has no more memory to give.")
        if self._error:
            raise self._error
        return True

    def stop(self, patient: bool = True) -> None:
        """End the engine's threads. After Ctrl-C nobody waits long for them to free memory."""
        self.engine.run.stop()
        if self._started:
            self._ended.wait(None if patient else _GRACE)

    def _work(self) -> None:
        try:
            self.family = self.engine.solve()
        except Stopped:
            pass
        except MemoryError:
            self._error = MemoryError()  # without the traceback, which holds the tables
        except BaseException as error:
            self._error = error
        finally:
            self._ended.set()


@contextmanager
def _deep_stacks() -> Iterator[None]:
    before = threading.stack_size(_STACK_BYTES)
    try:
        yield
    finally:
        threading.stack_size(before)
