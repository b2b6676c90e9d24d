"""Timing whole processes, with their peak memory."""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

REPEATS = 3


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str | None  # None after a time-out


def measure(*command, timeout=900, python=sys.executable, exit_code=0):
    """Run Python with these arguments."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([python, *map(str, command)], stdout=output)
        (timer := threading.Timer(timeout, process.kill)).start()
        peak = _Peak(process.pid)
        process.wait()
        seconds = time.perf_counter() - start
        timer.cancel()
        if process.returncode != exit_code and seconds < timeout:
            raise SystemExit(f"{command} ended with exit code {process.returncode}")
        output.seek(0)
        return Measured(seconds, peak.megabytes, None if process.returncode else output.read())


def mdcs(*arguments, repeats=REPEATS):
    """The fastest of some runs of the command line."""
    return min(measure("-m", "mdcs", *arguments) for _ in range(repeats))


class _Peak:
    """Linux's own high-water marks, summed over the process and the children that it has at once.

    That of wait4 would include this process's, from the fork.
    """

    def __init__(self, pid):
        self.megabytes = 0
        threading.Thread(target=self._watch, args=[pid], daemon=True).start()

    def _watch(self, pid):
        while Path(f"/proc/{pid}").exists():
            time.sleep(0.02)
            with suppress(OSError):  # a process has just ended
                self.megabytes = max(self.megabytes, _kilobytes(pid) / 1024)


def _kilobytes(pid):
    folder = Path(f"/proc/{pid}")
    lines = (folder / "status").read_text().splitlines()
    own = sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))
    children = " ".join(path.read_text() for path in folder.glob("task/*/children")).split()
    return own + sum(map(_kilobytes, children))
