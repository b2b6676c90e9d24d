"""Running scenarios in this process, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.sharedctypes import Synchronized
from queue import Empty, SimpleQueue
from typing import Any

from mdcs._errors import LimitError, MdcsError
from mdcs._limits import usable_cores
from mdcs._sweep.scenarios import Scenario
from mdcs._sweep.study import Finished, Study

Numbered = tuple[int, Scenario]
# Each scenario's number and outcome as it finishes, and None now and then while nothing does.
Arrivals = Generator[tuple[int, Finished] | None, None, None]

_TICK = 0.2
_CONNECT_SECONDS = 6
_IDLE_CLUSTER_SECONDS = 60
_IN_FLIGHT_ON_CLUSTER = 2000

_study: Study  # in a local worker process


def run_locally(study: Study, scenarios: Sequence[Numbered], jobs: int) -> Arrivals:
    jobs = min(jobs, len(scenarios))
    if jobs <= 1:
        yield from ((number, study.run(scenario)) for number, scenario in scenarios)
        return
    # Not forked: the caller may have threads, or an open database.
    context = multiprocessing.get_context("spawn")
    cores_taken = None
    if hasattr(os, "sched_setaffinity") and jobs == usable_cores():
        cores_taken = context.Value("i", 0)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (study, cores_taken))
    try:
        yield from _as_they_finish(lambda each: pool.submit(_run_here, each), scenarios, 8 * jobs)
    except BrokenProcessPool:
        raise LimitError(
            "A worker process died, perhaps for lack of memory. Run the sweep again with fewer "
            '--jobs. In a script, call mdcs.sweep under `if __name__ == "__main__":`.'
        ) from None
    finally:
        for process in pool._processes.values():  # no public way before Python 3.14
            process.kill()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(study: Study, scenarios: Sequence[Numbered], address: str) -> Arrivals:
    with _client(address) as client:
        # As a task's result, the study goes to each worker once, and outlives any of them.
        shared = client.submit(pickle.loads, pickle.dumps(study), pure=False)
        busy_at = time.monotonic()
        for arrival in _as_they_finish(
            lambda each: client.submit(Study.run, shared, each, pure=False),
            scenarios,
            _IN_FLIGHT_ON_CLUSTER,
        ):
            if arrival or client.nthreads():
                busy_at = time.monotonic()
            elif time.monotonic() - busy_at > _IDLE_CLUSTER_SECONDS:
                raise MdcsError(f"{address} has no workers. Start some with: dask worker {address}")
            yield arrival


def _as_they_finish(
    submit: Callable[[Scenario], Any], scenarios: Iterable[Numbered], most: int
) -> Arrivals:
    """Only so many are under way at once, so time and memory stay in proportion to their number."""
    finished: SimpleQueue[Any] = SimpleQueue()
    waiting = iter(scenarios)
    under_way: dict[Any, int] = {}
    while True:
        for number, scenario in islice(waiting, most - len(under_way)):
            future = submit(scenario)
            under_way[future] = number
            future.add_done_callback(finished.put)
        if not under_way:
            return
        try:
            future = finished.get(timeout=_TICK)
        except Empty:
            yield None
        else:
            yield under_way.pop(future), future.result()


def _start_worker(study: Study, cores_taken: Synchronized[int] | None) -> None:
    global _study
    _study = study
    if cores_taken is not None:
        _keep_to_one_core(cores_taken)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent deals with Ctrl-C
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _keep_to_one_core(cores_taken: Synchronized[int]) -> None:
    """Or Linux often starts an engine's thread on another worker's core, and leaves ours idle."""
    with cores_taken.get_lock():
        place, cores_taken.value = cores_taken.value, cores_taken.value + 1
    with suppress(OSError, IndexError):
        os.sched_setaffinity(0, [sorted(os.sched_getaffinity(0))[place]])


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_here(scenario: Scenario) -> Finished:
    return _study.run(scenario)


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise MdcsError(
            '--scheduler needs Dask. Install mdcs with its extra, as in pip install ".[dask]".'
        ) from None
    dask: Any = distributed
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)  # it logs tracebacks for what is reported below
    try:
        with dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            yield client
    except (ImportError, dask.KilledWorker) as error:
        raise MdcsError(
            f"The workers of {address} cannot run the sweep ({error}). Install this version of "
            "mdcs on each, and give them enough memory."
        ) from None
    except (OSError, ValueError, RuntimeError, CancelledError) as error:
        if isinstance(error, MdcsError):
            raise
        raise MdcsError(
            f"The Dask scheduler {address} cannot be reached ({str(error).partition(chr(10))[0]}). "
            "Check the address and that it runs, then run the same command again."
        ) from None
    finally:
        logger.setLevel(level)
