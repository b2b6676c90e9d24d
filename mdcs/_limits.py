"""What a run may spend in time, memory and threads, and where it reports progress."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from mdcs._errors import InputError, LimitError, quoted, require_count

Progress = Callable[[str], None]

# A growing table briefly holds its old and its new copy, so under half of what is free is safe.
_SAFE_SHARE = 0.45
_MEMORY_CHECK_INTERVAL = 0.02
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TimeLimitError(LimitError):
    pass


class MemoryLimitError(LimitError):
    pass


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
        self._memory_checked = 0.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float | None:
        return None if self.time_limit is None else max(self.time_limit - self.elapsed, 1e-3)

    def check(self) -> None:
        """Raise if a limit has been passed."""
        elapsed = self.elapsed
        if self.time_limit is not None and elapsed > self.time_limit:
            raise TimeLimitError(f"The time limit of {self.time_limit:g} s was reached.")
        if elapsed - self._memory_checked > _MEMORY_CHECK_INTERVAL:
            self._memory_checked = elapsed
            self._check_memory()

    def poll(self, status: str) -> None:
        self.check()
        self.progress(status)

    def _check_memory(self) -> None:
        import psutil

        used = psutil.Process().memory_info().rss
        if self.max_memory is None:
            self.max_memory = safe_memory()
        if used > self.max_memory:
            size = f"{self.max_memory / 2**20:,.0f} MB"
            raise MemoryLimitError(f"The memory limit of {size} was reached.")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def safe_memory() -> int:
    """The size that this process can grow to without endangering its machine or container."""
    import psutil

    used = psutil.Process().memory_info().rss
    free = psutil.virtual_memory().available
    for path in map(Path, _CGROUP_LIMITS):
        if os.access(path, os.R_OK) and (limit := path.read_text().strip()).isdigit():
            free = min(free, int(limit) - used)
    return int(used + _SAFE_SHARE * free)


def _bytes(size: int | str) -> int:
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *([kmgt]?)i?b?", str(size).strip().lower())
    if not match or not float(match[1]):
        raise InputError(
            f"The memory limit {quoted(size)} is not a size. Write it like 500M or 4G."
        )
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
