"""A process of its own for the oracles, so that a limit or Ctrl-C can stop them at any moment.

CaDiCaL and PBEnc cannot be interrupted safely, and python-sat's handler for Ctrl-C damages the
process that it runs in. The process is not one of `multiprocessing`: those import the user's
script again, and cannot be started from the workers of a pool or of Dask.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from mdcs_solver.instance import Poll

T = TypeVar("T")

_POLL_INTERVAL = 0.02
# After longer work the process is ended, as it would keep memory that later limits count.
_REUSED_WITHIN = 1.0
_PR_SET_PDEATHSIG = 1
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class LostError(Exception):
    """The process could not be started, or ended without an answer."""


def run(
    task: Callable[..., T],
    arguments: tuple[Any, ...],
    poll: Poll,
    started: Callable[[int], None] = lambda _pid: None,
) -> T:
    """`task(*arguments, poll)` in the other process. If `poll` raises here, that is killed.

    `started` is given the id of that process, so that `poll` can count its memory.
    """
    status, start = "starting the oracle", 0.0
    poll(status)
    worker = _available()
    try:
        worker.send((task, arguments))
        if worker.process:
            started(worker.process.pid)
        while True:
            try:
                kind, content = worker.replies.get(timeout=_POLL_INTERVAL)
                start = start or time.monotonic()  # a slow start is no sign of long work
            except queue.Empty:
                kind, content = "status", status
            if kind == "error":
                raise content
            if kind == "result":
                break
            poll(status := content)
    except BaseException:
        worker.end()
        raise
    if time.monotonic() - start < _REUSED_WITHIN:
        _idle.append(worker)
    else:
        worker.end()
    result: T = content
    return result


class _Worker:
    def __init__(self) -> None:
        self.replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.process: subprocess.Popen[bytes] | None = None
        self._started = threading.Event()
        threading.Thread(target=self._attend, daemon=True).start()

    def send(self, request: object) -> None:
        self._started.wait()
        if self.process and self.process.stdin:
            with suppress(OSError):  # it has ended, and `_attend` says so
                _write(self.process.stdin, request)

    def end(self) -> None:
        self._started.wait()
        if self.process and self.process.stdin:
            self.process.kill()
            self.process.wait()
            self.process.stdin.close()
        _living.discard(self)

    def _attend(self) -> None:
        """Linux ties a process to the thread that starts it, so this one lasts as long as it."""
        try:
            self.process = process = _start()
            _living.add(self)
        except OSError as error:
            self.replies.put(("error", LostError(f"could not be started ({error.strerror})")))
            return
        finally:
            self._started.set()
        assert process.stdout
        try:
            with process.stdout:
                while True:
                    self.replies.put(_read(process.stdout))
        except EOFError:
            self.replies.put(("error", LostError(f"ended with status {process.wait()}")))
        except Exception as error:
            self.replies.put(("error", error))


_idle: list[_Worker] = []
_living: set[_Worker] = set()


def _available() -> _Worker:
    with suppress(IndexError):
        while not (worker := _idle.pop()).replies.empty():  # it was lost while it waited
            worker.end()
        return worker
    return _Worker()


def _start() -> subprocess.Popen[bytes]:
    # Ctrl-C goes to all of a terminal's processes, and only the parent may act on it.
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        flags = 0
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # of this thread; inherited
    command = [sys.executable, "-c", _PROGRAM, *map(os.path.abspath, sys.path)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, creationflags=flags)


def _disown() -> None:
    """A forked copy of the parent must neither use its workers nor hold their pipes open."""
    for process in filter(None, (worker.process for worker in _living)):
        process.returncode = 0
        for pipe in filter(None, (process.stdin, process.stdout)):
            pipe.close()
    _living.clear()
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)


def serve() -> None:
    """The other process. Beyond Linux, it notices its parent's death when it next uses a pipe."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a solver's own prints must not garble them
    due = 0.0

    def poll(status: str) -> None:
        nonlocal due
        if (now := time.monotonic()) > due:
            due = now + _POLL_INTERVAL
            _write(replies, ("status", status))

    with suppress(EOFError, OSError):
        while True:
            task, arguments = _read(sys.stdin.buffer)
            try:
                _write(replies, ("result", task(*arguments, poll)))
            except Exception as error:
                error.add_note(traceback.format_exc())
                _write(replies, ("error", error))


def _write(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    rest = memoryview(len(data).to_bytes(8) + data)
    while rest:
        rest = rest[pipe.write(rest) :]


def _read(pipe: IO[bytes]) -> Any:
    return pickle.loads(_exactly(pipe, int.from_bytes(_exactly(pipe, 8))))


def _exactly(pipe: IO[bytes], size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (piece := pipe.read(min(size - len(data), 1 << 16))):
            raise EOFError
        data += piece
    return data
