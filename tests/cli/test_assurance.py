"""Limits, exit codes and signals: a command must never say "done" when it is not."""

import itertools
import os
import resource
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest

import mdcs
from mdcs._limits import Limits, TimeLimitError, cgroup_room
from mdcs._report.writing import page
from support import PAPER_ARGS, across, grid, paper, table_args

MDCS = [sys.executable, "-m", "mdcs"]


def test_code_that_does_not_poll_is_interrupted():
    def spin():
        for _ in itertools.count():
            pass

    with pytest.raises(mdcs.LimitError, match="time limit"), Limits(time_limit=0.05).enforced():
        spin()
    with Limits(time_limit=600).enforced():
        pass


def test_a_stated_memory_limit_holds_however_short_the_run():
    with pytest.raises(mdcs.LimitError, match="memory limit"):
        Limits(max_memory="1M").check()


@pytest.mark.parametrize("stage", ["first", "last"])
def test_the_compiled_reading_of_a_table_can_be_stopped(stage):
    texts = pytest.importorskip("mdcs._kernels.model.texts")
    table = "".join(f"a{row},b{row}\n" for row in range(100_000))
    pauses = []
    texts.split(table, 0, ord(","), ord('"'), 2, lambda: pauses.append(None))
    assert len(pauses) > len(table) / 20_000
    left = pauses[: 0 if stage == "first" else -1]
    with pytest.raises(IndexError):
        texts.split(table, 0, ord(","), ord('"'), 2, left.pop)


@pytest.mark.parametrize("command", ["solve", "verify", "reliability", "report"])
def test_a_limit_holds_while_reading(cli, tmp_path, command):
    """The file never ends, so only the limit can end the command."""
    os.mkfifo(tmp_path / "net.csv")
    rows = "import os, time\nf = os.open('net.csv', os.O_WRONLY)\n"
    rows += "while True: os.write(f, b'a,b,1\\n' * 9000); time.sleep(0.02)"
    writer = subprocess.Popen([sys.executable, "-c", rows], cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        done = cli(command, "net.csv", "-sa", "-tb", "-d1", "--time-limit=0.3", code=3, timeout=30)
    finally:
        writer.kill()
    assert "time limit" in done.stderr


def test_a_limit_leaves_the_drawing_out_of_a_report(monkeypatch):
    def endless(*_):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr("mdcs._report.writing.draw", endless)
    text, stopped_by = page(mdcs.solve(paper()), None, 10, Limits(time_limit=0.2))
    assert "no drawing" in str(stopped_by)
    assert "no time to draw" in text


def test_stages_share_the_time():
    limits = Limits(time_limit=100)
    assert 45 < limits.for_a_share(0.5).remaining <= 50
    limits.time_limit = 1e-9
    with pytest.raises(TimeLimitError):
        limits.check()
    assert 0 < limits.with_grace().remaining <= 1.001


def test_the_limits_of_the_own_cgroup_and_those_above(tmp_path):
    (tmp_path / "own").write_text("5:cpu:/x\n4:memory:/old\n0::/jobs/7\n")
    limits = {"jobs/7/memory.max": "max", "jobs/memory.max": 900, "jobs/8/memory.max": 1}
    for name, value in (limits | {"memory/old/memory.limit_in_bytes": 500}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert sorted(cgroup_room(tmp_path / "own", tmp_path, 100)) == [400, 800]


@pytest.mark.parametrize(("claim", "code"), [("1\n" * 3000, 1), (None, 0)], ids=["wrong", "right"])
def test_a_closed_pipe_changes_no_exit_code(file, claim, code):
    more = ["--claim", file(claim, "claim.txt")] if claim else []
    reader, writer = os.pipe()
    os.close(reader)
    command = [*MDCS, "verify", *PAPER_ARGS, *more, "--format=json"]
    assert subprocess.run(command, stdout=writer, stderr=writer).returncode == code
    os.close(writer)


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["solve", "trace"])
def test_output_that_is_cut_short_is_an_error(tmp_path, command, unbuffered):
    with (tmp_path / "out").open("wb") as stream:
        done = subprocess.run(
            [*MDCS, command, *PAPER_ARGS, "--format=json"],
            stdout=stream,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)),
        )
    assert (done.returncode, done.stderr[:6]) == (2, b"Error:")


def test_sigterm_leaves_no_draft(file, tmp_path):
    args = map(str, table_args(grid(7), file))
    process = subprocess.Popen([*MDCS, "solve", *args, "-o", "sets.json"], cwd=tmp_path)
    while not list(tmp_path.glob(".*.part")):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 143
    assert [path.name for path in tmp_path.iterdir()] == ["net.csv"]


def test_auto_keeps_cuts_on_a_dense_core_with_a_long_spur():
    graph = nx.complete_graph(19)
    nx.add_path(graph, range(18, 40))
    nx.set_edge_attributes(graph, 1, "capacity")
    assert mdcs.solve(across(graph, 1)).count == 2**17 + 21


def test_many_parts_in_series():
    graph = nx.MultiGraph()
    for node in range(100):
        graph.add_edges_from([(node, node + 1)] * (1 + node % 2), capacity=3 - node % 2)
    cut_sets = mdcs.solve(across(graph, 3), engine="search")
    assert [each.residual_flow for each in cut_sets] == [0, 2, 2] * 50


def test_a_limit_holds_while_rechecking(cli, tmp_path):
    """Nobody writes to the pipe, so only the limit can end the command."""
    mdcs.verify(paper(), proof=tmp_path / "proof")
    (tmp_path / "proof" / "proof.drat").unlink()
    os.mkfifo(tmp_path / "proof" / "proof.drat")
    done = cli("recheck", "proof", "--time-limit=0.3", "--format=json", code=3, timeout=30)
    assert '"undecided": true' in done.stdout
