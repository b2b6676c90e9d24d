import importlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import mdcs
from mdcs._limits import Limits, MemoryLimitError, process_size
from mdcs._proof.verification import _in_worker
from mdcs_solver import worker
from support import grid, paper

# Too hard to finish, and with no `if __name__ == "__main__"`.
HARD = """
import mdcs, networkx, os, psutil, random, signal, threading, time
graph, rng = networkx.complete_graph(30), random.Random(1)
networkx.set_edge_attributes(graph, {e: rng.randint(1000, 9999) for e in graph.edges}, "capacity")
hard = mdcs.define_problem(graph, 0, 29, "50%", max_order=9)
easy = mdcs.define_problem(networkx.path_graph(3), 0, 2, 1, default_capacity=1)
def while_solving(act):
    mdcs.verify(hard, [], oracle="definition", progress=lambda text: "proving" in text and act())
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def output_of(program, file):
    command = [sys.executable, file(HARD + program, "program.py")]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=100, start_new_session=True
    )
    assert not done.stderr
    return done.stdout.split()


def oracles():
    return [p for p in psutil.Process().children() if worker.__name__ in " ".join(p.cmdline())]


def test_limits_are_polled_while_the_work_does_not_poll(file, monkeypatch):
    source = "import time\ndef stuck(poll):\n    poll('stuck')\n    time.sleep(600)\n"
    monkeypatch.syspath_prepend(file(source, "long_call.py").parent)
    monkeypatch.setattr(worker, "_idle", [])
    before, polls = oracles(), iter(range(5))
    task = importlib.import_module("long_call").stuck
    with pytest.raises(StopIteration):
        worker.run(task, (), lambda status: status == "stuck" and next(polls))
    assert oracles() == before


def test_one_process_serves_many_calls(monkeypatch):
    monkeypatch.setattr(worker, "_REUSED_WITHIN", float("inf"))
    assert mdcs.verify(paper())
    before = oracles()
    assert mdcs.verify(paper(9))
    assert oracles() == before != []


def test_a_process_that_is_lost_leaves_the_claim_undecided():
    def kill(status):
        for process in oracles() if "proving" in status else ():
            process.kill()

    hard = mdcs.define_problem(grid(12), 0, 143, "60%", max_order=9)
    with pytest.raises(mdcs.LimitError, match="undecided"):
        mdcs.verify(hard, [], oracle="definition", progress=kill)
    assert mdcs.verify(paper())


def test_threads_do_not_mix_their_answers():
    problems = [paper(demand) for demand in range(1, 13)]
    with ThreadPoolExecutor(3) as pool:
        verdicts = list(pool.map(mdcs.verify, problems))
    assert [(v.verified, v.count) for v in verdicts] == [
        (True, mdcs.solve(p).count) for p in problems
    ]


@posix
def test_ctrl_c_twice_and_then_more_work(file):
    program = """
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
for _ in range(2):
    try:
        while_solving(lambda: os.killpg(0, signal.SIGINT))
    except KeyboardInterrupt:
        print(len(psutil.Process().children()))
print(mdcs.verify(easy).verified)
"""
    assert output_of(program, file) == ["0", "0", "True"]


@posix
def test_the_process_dies_with_its_parent(file):
    # It shares the parent's standard error, so the output ends only when both have.
    assert output_of("while_solving(lambda: os.kill(os.getpid(), signal.SIGKILL))", file) == []


@posix
def test_a_daemonic_fork_starts_its_own(file):
    program = """
import multiprocessing
def work():
    print(mdcs.verify(easy).verified, flush=True)
work()
child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
child.start()
child.join()
work()
"""
    assert output_of(program, file) == ["True"] * 3


def test_the_memory_limit_counts_the_oracle_and_no_other_child(file, monkeypatch):
    source = "import time\ndef grow(size, poll):\n    held = b'x' * size\n    time.sleep(0.5)\n"
    monkeypatch.syspath_prepend(file(source, "growing.py").parent)
    monkeypatch.setattr(worker, "_idle", [])
    grow, size = importlib.import_module("growing").grow, 200 << 20
    program = f"held = b'x' * {size}; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as other:
        try:
            other.stdout.readline()
            limits = Limits(max_memory=process_size() + size // 2)
            _in_worker(grow, (0,), limits)
            with pytest.raises(MemoryLimitError):
                _in_worker(grow, (size,), limits)
        finally:
            other.kill()
