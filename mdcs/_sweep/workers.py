"""Running scenarios in this process, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import pickle
import pkgutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from multiprocessing.sharedctypes import Synchronized
from queue import Empty, SimpleQueue
from typing import Any

from mdcs import __version__
from mdcs._errors import LimitError, MdcsError
from mdcs._limits import SAFE_SHARE, process_size, release_free_memory, usable_cores
from mdcs._sweep.scenarios import Scenario
from mdcs._sweep.study import Finished, Study, unsolved

Numbered = tuple[int, Scenario]
# Each scenario's number and outcome as it finishes, and None now and then while nothing does.
Arrivals = Generator[tuple[int, Finished] | None, None, None]

_TICK = 0.2
_CONNECT_SECONDS = 6
_IDLE_CLUSTER_SECONDS = 60
_IN_FLIGHT_ON_CLUSTER = 2000

_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more there
_DASK_PAUSES_AT = 0.8  # of a worker's memory limit
_study: Study  # in a local worker process


def run_locally(study: Study, scenarios: Sequence[Numbered], jobs: int) -> Arrivals:
    jobs = min(jobs, len(scenarios), _MOST_ON_WINDOWS if sys.platform == "win32" else jobs)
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
        # Asked with a function of Python's own, which a worker with any mdcs can run.
        for worker, version in client.run(pkgutil.resolve_name, "mdcs:__version__").items():
            _require_version(worker, version, __version__)
        # As a task's result, the study goes to each worker once, and outlives any of them.
        shared = client.submit(pickle.loads, pickle.dumps(study), pure=False)
        busy_at = time.monotonic()
        for arrival in _as_they_finish(
            lambda each: client.submit(_run_on_worker, shared, each, __version__, pure=False),
            scenarios,
            _IN_FLIGHT_ON_CLUSTER,
            partial(_outcome_on_cluster, study),
        ):
            if arrival or client.nthreads():
                busy_at = time.monotonic()
            elif time.monotonic() - busy_at > _IDLE_CLUSTER_SECONDS:
                raise MdcsError(f"{address} has no workers. Start some with: dask worker {address}")
            yield arrival


def _run_on_worker(study: Study, scenario: Scenario, version: str) -> Finished:
    """Dask kills a worker near its memory limit, so the scenario has to stop well before."""
    import distributed

    worker = distributed.get_worker()
    _require_version(worker.address, __version__, version)  # it may have joined late
    if allowed := worker.memory_manager.memory_limit:
        used = process_size()
        safe = int(used + SAFE_SHARE * max(_DASK_PAUSES_AT * allowed - used, 0))
        study = replace(study, max_memory=min(study.max_memory or safe, safe))
    try:
        return study.run(scenario)
    finally:
        if allowed and process_size() > SAFE_SHARE * allowed:
            release_free_memory()


def _outcome_on_cluster(study: Study, future: Any, scenario: Scenario) -> Finished:
    import distributed

    try:
        finished: Finished = future.result()
    except distributed.KilledWorker:
        message = "It killed the workers that tried it. Give them more memory."
        return unsolved(study.blank_row(scenario), "limit", message)
    return finished


def _require_version(worker: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        raise MdcsError(f"The worker {worker} has mdcs {theirs}. Install {ours} on every worker.")


def _as_they_finish(
    submit: Callable[[Scenario], Any],
    scenarios: Iterable[Numbered],
    most: int,
    outcome: Callable[[Any, Scenario], Finished] = lambda future, _: future.result(),
) -> Arrivals:
    """Only so many are under way at once, so time and memory stay in proportion to their number."""
    finished: SimpleQueue[Any] = SimpleQueue()
    waiting = iter(scenarios)
    under_way: dict[Any, Numbered] = {}
    while True:
        for number, scenario in islice(waiting, most - len(under_way)):
            future = submit(scenario)
            under_way[future] = number, scenario
            future.add_done_callback(finished.put)
        if not under_way:
            return
        try:
            future = finished.get(timeout=_TICK)
        except Empty:
            yield None
        else:
            number, scenario = under_way.pop(future)
            yield number, outcome(future, scenario)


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
    except (ImportError, AttributeError) as error:
        raise MdcsError(
            f"The workers of {address} cannot run the sweep ({error}). Install this version of "
            "mdcs on each."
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
