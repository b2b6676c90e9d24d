import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest

from support import ENGINES, PAPER, PAPER_ARGS, grid, table_args, with_capacities

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def start(*args, **options):
    return subprocess.Popen([sys.executable, "-m", "mdcs", *map(str, args)], **options)


def read_until(terminal, wanted):
    seen = b""
    while wanted not in seen:
        seen += os.read(terminal, 4096)
    return seen


def test_table(cli):
    done = cli("solve", *PAPER_ARGS)
    assert done.stdout.startswith("14 minimal d-cut-sets for demand 10 (maximum flow 15")
    assert done.stdout.endswith(
        "    3              6          4  7 (D – E), 8 (C – E), 9 (D – t)\n"
    )
    assert done.stderr == ""


def test_count_from_standard_input(cli):
    done = cli("solve", "-", *PAPER_ARGS[1:], "--count", "--format=json", input=PAPER.read_text())
    result = json.loads(done.stdout)
    assert result["count"] == 14
    assert "cut_sets" not in result


def test_the_extension_chooses_the_format(cli, tmp_path):
    cli("solve", *PAPER_ARGS, "-o", "sets.jsonl")
    assert len([json.loads(line) for line in (tmp_path / "sets.jsonl").open()]) == 14


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["absent.csv", *PAPER_ARGS[1:]], "absent.csv: No such file"),
        ([*PAPER_ARGS, "-d", 16], "which is 15"),
        ([*PAPER_ARGS, "--max-order", 0], "--max-order"),
        ([*PAPER_ARGS, "--max-memory", "lots"], "like 500M"),
        ([*PAPER_ARGS, "--time-limit", "nan"], "above 0"),
        ([*PAPER_ARGS, "-o", "absent/out.json"], "folder that exists"),
    ],
)
def test_bad_input_gets_one_line(cli, args, message):
    done = cli("solve", *args, code=2)
    assert message in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)


@pytest.mark.parametrize("limit", [("--time-limit", 0.3), ("--max-memory", "100M")])
def test_a_limit_gives_exit_3_and_marks_the_result(cli, file, limit):
    args = table_args(grid(8), file)
    done = cli("solve", *args, *limit, "--engine=cuts", "--format=json", code=3)
    assert json.loads(done.stdout)["complete"] is False
    assert "--max-order" in done.stderr


def test_a_closed_pipe_is_no_error(file):
    args = table_args(with_capacities(nx.complete_graph(9)), file)
    with start("solve", *args, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@posix
@pytest.mark.parametrize("engine", ENGINES)
def test_progress_shows_on_a_terminal_and_ctrl_c_stops(file, engine):
    ours, theirs = os.openpty()
    output = file("good", "out.json")
    args = table_args(grid(9), file, "90%")
    with start("solve", *args, "--engine", engine, "-o", output, stderr=theirs) as process:
        os.close(theirs)
        read_until(ours, f"{engine}:".encode())
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 130
    assert output.read_text() == "good"


@posix
def test_a_terminal_gets_a_short_table(file):
    ours, theirs = os.openpty()
    with start("solve", *table_args(grid(4), file), stdout=theirs):
        os.close(theirs)
        assert read_until(ours, b"-o FILE").count(b"\n") < 70


def test_info_and_trace(cli):
    assert json.loads(cli("info", *PAPER_ARGS, "--format=json").stdout)["max_flow"] == 15
    assert "No source" in cli("info", PAPER).stdout
    assert "62 redundancy checks" in cli("trace", *PAPER_ARGS).stdout


@pytest.mark.parametrize("command", ["solve", "report", "info", "sweep"])
def test_an_input_is_never_written_over(cli, file, command):
    path = file(PAPER.read_bytes(), "net.txt")
    done = cli(command, path, *PAPER_ARGS[1:], "-o", "./net.txt", code=2)
    assert "also an input" in done.stderr
    assert path.read_bytes() == PAPER.read_bytes()


def test_text_is_not_passed_off_as_a_workbook(cli, tmp_path):
    assert "json, jsonl, csv" in cli("solve", *PAPER_ARGS, "-o", "sets.xlsx", code=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_result_is_not_taken_for_a_network(cli):
    cli("solve", *PAPER_ARGS, "-o", "result.json")
    assert "--claim" in cli("verify", "result.json", code=2).stderr
