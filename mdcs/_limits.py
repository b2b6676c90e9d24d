"""What a run may spend in time, memory and threads, and where it reports progress."""

from __future__ import annotations

import math
import os
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path

from mdcs._errors import InputError, LimitError, quoted, require_count

Progress = Callable[[str], None]

# A growing table briefly holds its old and its new copy, so under half of what is free is safe.
SAFE_SHARE = 0.45
_MEMORY_CHECK_INTERVAL = 0.02
_WATCH_INTERVAL = 0.05
_GRACE_SECONDS, _GRACE_SHARE, _GRACE_BYTES = 1.0, 0.1, 16 << 20


# Ends a wait for a pipe, in a process that has a handler for it. Any other ignores this signal.
WAKE_UP: int | None = getattr(signal, "SIGURG", None)


class TimeLimitError(LimitError):
    pass


class MemoryLimitError(LimitError):
    pass


class _Overdue(BaseException):
    """Unwinds a block that has passed a limit. Like Ctrl-C, no `except Exception` catches it."""


class Limits:
    """The clock starts when the object is made."""

    def __init__(
        self,
        jobs: int | None = None,
        time_limit: float | None = None,
        max_memory: int | str | None = None,
        progress: Progress | None = None,
        notify: Progress | None = None,
    ) -> None:
        require_count("--jobs", jobs)
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
        self.jobs = min(jobs or usable_cores(), 256)
        self.time_limit = time_limit
        self.max_memory = None if max_memory is None else _bytes(max_memory)
        self.progress = progress or (lambda _status: None)
        self.notify = notify or (lambda _advice: None)
        self._start = time.monotonic()
        self._leeway = 0.0  # seconds by which this stage's deadline is after the limit
        # Under any stated limit the first check looks at memory. Other short runs are spared that.
        self._memory_checked = -math.inf if time_limit or self.max_memory else 0.0
        self._child: int | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float | None:
        return (
            None
            if self.time_limit is None
            else max(self.time_limit + self._leeway - self.elapsed, 1e-3)
        )

    def for_a_share(self, share: float) -> Limits:
        """The limits for a stage that has to leave some of the remaining time to later ones."""
        stage = copy(self)
        stage._leeway -= (1 - share) * (self.remaining or 0)
        return stage

    def with_grace(self) -> Limits:
        """The limits for saving what there is, which gets a moment even once they have passed."""
        stage = copy(self)
        stage._leeway = _GRACE_SECONDS + _GRACE_SHARE * (self.time_limit or 0)
        stage.max_memory = self.max_memory and max(self.max_memory, process_size() + _GRACE_BYTES)
        return stage

    @contextmanager
    def with_child(self) -> Iterator[Callable[[int], None]]:
        """Gives a function that takes the id of a process, whose memory counts in this block."""

        def adopt(pid: int) -> None:
            self._child = pid

        try:
            yield adopt
        finally:
            self._child = None

    def check(self) -> None:
        """Raise if a limit has been passed."""
        elapsed = self.elapsed
        if self.time_limit is not None and elapsed > self.time_limit + self._leeway:
            raise TimeLimitError(f"The time limit of {self.time_limit:g} s was reached.")
        if elapsed - self._memory_checked > _MEMORY_CHECK_INTERVAL:
            self._memory_checked = elapsed
            self._check_memory()

    def poll(self, status: str) -> None:
        self.check()
        self.progress(status)

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Keep the limits in code that does not poll them, by interrupting it as Ctrl-C would.

        One long call into C is interrupted only where it calls `pause`. Code that has a part of
        an answer to save polls.
        """
        if self.time_limit or self.max_memory:
            # The watcher waits out one such call for each file that it opens. So its imports are
            # done here, and the first check finds the default memory limit.
            import ctypes  # noqa: F401
        self.check()
        worker, ended, turn = threading.get_ident(), threading.Event(), threading.Lock()
        reached: list[LimitError] = []

        def watch() -> None:
            while not reached and not ended.wait(_WATCH_INTERVAL):
                try:
                    self.check()
                except LimitError as error:
                    with turn:
                        if not ended.is_set():
                            reached.append(error)
                            _raise_in(worker, _Overdue)
            while WAKE_UP and not ended.wait(_WATCH_INTERVAL):
                with suppress(OSError):
                    signal.pthread_kill(worker, WAKE_UP)

        threading.Thread(target=watch, daemon=True).start()
        with suppress(_Overdue):
            try:
                yield
            finally:
                with turn:
                    ended.set()
                if reached:
                    _raise_in(worker, None)  # in case it is still on its way
        if reached:
            raise reached[0]

    def _check_memory(self) -> None:
        used = process_size() + (process_size(self._child) if self._child else 0)
        if self.max_memory is None:
            self.max_memory = safe_memory()
        if used > self.max_memory:
            size = f"{self.max_memory / 2**20:,.0f} MB"
            raise MemoryLimitError(f"The memory limit of {size} was reached.")


def pause() -> None:
    """For compiled loops: on entering any Python function, other threads get their turn."""


def _raise_in(thread: int, kind: type[BaseException] | None) -> None:
    import ctypes

    exception = None if kind is None else ctypes.py_object(kind)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


def process_size(pid: int | None = None) -> int:
    """The resident size in bytes. Linux tells it in less time than psutil takes to import."""
    try:
        with open(f"/proc/{pid or 'self'}/statm", "rb", buffering=0) as figures:
            return int(figures.read(256).split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        import psutil

        try:
            return psutil.Process(pid).memory_info().rss
        except psutil.NoSuchProcess:
            return 0


def release_free_memory() -> None:
    """glibc keeps what a thread has freed, and it would count against the next engine."""
    import ctypes
    import gc

    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def safe_memory() -> int:
    """The size that this process can grow to without endangering its machine or container."""
    import psutil

    used = process_size()
    free = psutil.virtual_memory().available
    for room in cgroup_room(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"), used):
        free = min(free, room)
    return int(used + SAFE_SHARE * free)


def cgroup_room(membership: Path, mount: Path, used: int) -> Iterator[int]:
    """What is left under each limit on this process's control group and on those above it.

    A batch job or a service has a group of its own, far below the root that a container sees.
    """
    lines = membership.read_text().splitlines() if os.access(membership, os.R_OK) else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if not controllers:
            root, names = mount, ("memory.max", "memory.high")
        elif "memory" in controllers.split(","):
            root, names = mount / "memory", ("memory.limit_in_bytes", "memory.memsw.limit_in_bytes")
        else:
            continue
        own = Path(group.lstrip("/"))
        for path in (root / folder / name for folder in (own, *own.parents) for name in names):
            if os.access(path, os.R_OK) and (limit := path.read_text().strip()).isdigit():
                yield int(limit) - used


def _bytes(size: int | str) -> int:
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *([kmgt]?)i?b?", str(size).strip().lower())
    if not match or not float(match[1]):
        raise InputError(
            f"The memory limit {quoted(size)} is not a size. Write it like 500M or 4G."
        )
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
