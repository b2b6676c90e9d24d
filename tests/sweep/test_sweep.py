import json
import socket
import subprocess
import sys
import time

import networkx as nx
import psutil
import pytest

import mdcs
from support import PAPER, grid, paper, table_args

NETWORK = mdcs.read_network(PAPER)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@pytest.fixture
def long_sweep(file, tmp_path):
    """The arguments of a sweep of some seconds, and a way to start it."""
    args = ["sweep", table_args(grid(5), file)[0], "--all-pairs", "-d60%", "--max-order=5", "-j2"]

    def start(*more):
        command = [sys.executable, "-m", "mdcs", *map(str, args), *more]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    return args, start


def test_rows_match_single_runs():
    result = mdcs.sweep(NETWORK, source="s", sink="t", demands="4:16:3", failure_probability=0.1)
    *rows, infeasible = result.to_rows()
    assert [row["demand"] for row in rows] == [4, 7, 10, 13]
    for row in rows:
        problem = paper(row["demand"], failure_probability=0.1)
        cut_sets = mdcs.solve(problem)
        assert row["count_by_order"] == cut_sets.count_by_order
        assert row["single_points_of_failure"] == [s.components[0] for s in cut_sets if len(s) == 1]
        assert row["unreliability_upper"] == mdcs.reliability(problem).unreliability_upper
    assert (infeasible["status"], infeasible["max_flow"]) == ("infeasible", 15)
    content = result.to_dict()
    assert content["weakest"] == [3, 2, 1, 0]
    assert content["components"][0] == {
        "component": "1",
        "single_point_in": 2,
        "in_smallest_sets_of": 4,
    }


@pytest.mark.parametrize(("kind", "count"), [(nx.Graph, 6), (nx.DiGraph, 12)])
def test_all_pairs_of_a_graph(kind, count):
    graph = nx.path_graph(4, kind)
    rows = mdcs.sweep(graph, all_pairs=True, demands=1, default_capacity=1, jobs=1).to_rows()
    assert len(rows) == count
    for row in rows:
        distance = int(row["sink"]) - int(row["source"])
        assert row["count"] == (distance if distance > 0 else None)


def test_a_limit_stops_only_its_own_scenario():
    result = mdcs.sweep(grid(9), [(0, 80, "60%"), (0, 80, 1000)], time_limit=0.3, jobs=1)
    assert [row["status"] for row in result.to_rows()] == ["limit", "infeasible"]
    assert not result.to_dict()["complete"]


def test_scenarios_from_a_table_verified_and_exported(cli, file, tmp_path):
    table = file("Source;Sink;Demand\ns;t;9,5\nA;;60%\nt;s;10\n", "cases.csv")
    args = ["--scenarios", table, "-t", "E", "--verify", "--db=sets.lbdb", "--format=json"]
    rows = json.loads(cli("sweep", PAPER, *args).stdout)["scenarios"]
    assert [(r["source"], r["sink"], r["demand"], r["verified"]) for r in rows] == [
        ("s", "t", 9.5, True),
        ("A", "E", 9, True),
        ("t", "s", 10, True),
    ]
    stored = mdcs.query("analyses", db=tmp_path / "sets.lbdb")
    assert {(a["analysis"], a["sets"], a["verified"]) for a in stored} == {
        (row["analysis"], row["count"], True) for row in rows
    }
    alone = mdcs.export(mdcs.solve(paper("9.5")), tmp_path / "sets.lbdb")
    assert (alone["analysis"], alone["written"]) == (rows[0]["analysis"], False)


@pytest.mark.parametrize(
    ("row", "message"),
    [("s,tt,1", "Did you mean 't'"), ("s,t,x", "not a number"), ("s,t,", "pass demand")],
)
def test_a_bad_scenario_is_refused_with_its_line(file, row, message):
    with pytest.raises(mdcs.InputError, match=f"line 3: .*{message}"):
        mdcs.sweep(NETWORK, file(f"source,sink,demand\ns,t,1\n{row}\n"))


def test_resuming_redoes_nothing_and_refuses_changes(tmp_path):
    path = tmp_path / "checkpoint"
    options = {"source": "s", "sink": "t", "demands": [5, "60%", 10], "checkpoint": path, "jobs": 1}
    options["failure_probability"] = 0.1
    whole = mdcs.sweep(NETWORK, **options).to_rows()
    assert mdcs.sweep(NETWORK, **options).to_rows() == whole
    path.write_bytes(path.read_bytes().replace(b'"count": 7,', b'"count": 777,')[:-20])
    assert mdcs.sweep(NETWORK, **options).to_rows() == [whole[0] | {"count": 777}, *whole[1:]]
    with pytest.raises(mdcs.InputError, match="the options changed"):
        mdcs.sweep(NETWORK, **options, max_order=2)
    with pytest.raises(mdcs.InputError, match="the network changed"):
        mdcs.sweep(mdcs.read_network(PAPER, directed=True), **options)
    with pytest.raises(mdcs.InputError, match="no checkpoint"):
        mdcs.sweep(NETWORK, **options | {"checkpoint": __file__})


def test_a_killed_sweep_ends_with_the_same_rows(cli, long_sweep, tmp_path):
    args, start = long_sweep
    with start("-o", "rows.json") as process:
        wait_for(lambda: lines_in(tmp_path / "rows.json.checkpoint") > 20)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert not (tmp_path / "rows.json").exists()
    wait_for(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    assert "Resuming" in cli(*args, "-o", "rows.json").stderr
    assert (tmp_path / "rows.json").read_text() == cli(*args, "--format=json").stdout
    assert not (tmp_path / "rows.json.checkpoint").exists()


def test_a_dask_cluster_gives_the_local_rows_though_a_worker_dies(cli, long_sweep, tmp_path):
    from distributed import LocalCluster

    args, start = long_sweep
    local = cli(*args, "--format=json").stdout
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "dask", "worker", address, "--host=127.0.0.1"]
        worker += ["--nthreads=1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(worker, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in "ab"]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            assert cli(*args, "--format=json", "--scheduler", address).stdout == local
            with start("-o", "rows.json", "--scheduler", address) as process:
                wait_for(lambda: lines_in(tmp_path / "rows.json.checkpoint") > 20)
                workers[0].kill()
                assert process.poll() is None
                assert process.wait(120) == 0
        finally:
            for each in workers:
                each.kill()
                each.wait()
    assert (tmp_path / "rows.json").read_text() == local


def test_an_unreachable_scheduler(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("sweep", PAPER, "--all-pairs", "-d1", "--scheduler", address, code=2, timeout=15)
    assert "cannot be reached" in done.stderr
    assert done.stderr.count("\n") == 1


def test_the_rows_state_their_order():
    result = mdcs.sweep(NETWORK, [("s", "t", 1)], max_order=1)
    assert [(row["count"], row["max_order"]) for row in result.to_rows()] == [(0, 1)]
    assert "up to 1 component" in str(result)


def test_demands_that_no_scenario_would_take_are_refused():
    with pytest.raises(mdcs.InputError, match="its own demand"):
        mdcs.sweep(NETWORK, [("s", "t", 1)], demands=[5, 10])


def test_a_refusal_is_not_called_infeasible(cli, file):
    chain = file("from,to,capacity\n" + "".join(f"{n},{n + 1},5\n" for n in range(10_001)))
    done = cli("sweep", chain, "-s0", "-t10001", "-d1", "--engine=cuts", "--format=json", code=2)
    result = json.loads(done.stdout)
    assert (result["complete"], result["scenarios"][0]["status"]) == (False, "refused")


def test_resuming_redoes_what_a_limit_stopped_and_what_was_deleted(tmp_path):
    def row(**options):
        files = {"checkpoint": tmp_path / "rows", "db": tmp_path / "sets.lbdb"}
        (only,) = mdcs.sweep(NETWORK, [("s", "t", 10)], **files, **options).to_rows()
        return only

    assert row(time_limit=1e-9)["status"] == "limit"
    analysis = row()["analysis"]
    mdcs.delete_analysis(analysis, tmp_path / "sets.lbdb")
    assert row()["analysis"] == analysis
    assert [each["analysis"] for each in mdcs.query("analyses", db=tmp_path / "sets.lbdb")] == [
        analysis
    ]


def test_dask_workers_memory_and_version():
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "memory_limit": "300MB", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        address, workers = cluster.scheduler_address, set(client.nthreads())
        scenarios = [(0, 120, "60%"), (0, 1, 1)]
        heavy, _ = mdcs.sweep(
            grid(11), scenarios, scheduler=address, engine="diagram", time_limit=20
        ).to_rows()
        assert "memory limit" in heavy["message"]
        assert set(client.nthreads()) == workers
        client.run(exec, "import mdcs; mdcs.__version__ = '0.9'", {})
        with pytest.raises(mdcs.MdcsError, match=r"has mdcs 0\.9"):
            mdcs.sweep(NETWORK, [("s", "t", 10)], scheduler=address)
