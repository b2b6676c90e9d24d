"""Ladybug's file on a machine that is short of disk or address space, or has odd folders."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile

import pytest

import mdcs
from mdcs._graph.database import open_store
from support import PAPER_ARGS, paper


def limited(kind, most):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (most, most))}


def test_a_full_disk_does_not_block_questions(cli, tmp_path):
    first = tmp_path / "first.lbdb"
    key = mdcs.export(mdcs.solve(paper(9)), first)["analysis"]
    recovered = 0
    for room in 100_000, 200_000, 300_000:
        path = shutil.copy(first, tmp_path / f"{room}.lbdb")
        full = limited(resource.RLIMIT_FSIZE, first.stat().st_size + room)
        assert "Make room" in cli("export", *PAPER_ARGS, "--db", path, code=2, **full).stderr
        recovered += os.path.exists(f"{path}.shadow")
        assert mdcs.query("smallest-sets", {"analysis": key}, db=path)
        mdcs.export(mdcs.solve(paper()), path)
        with open_store(path, None) as store:
            assert len(store.finished_analyses()) == 2
    assert recovered


def test_a_log_that_was_cut_off(cli, tmp_path):
    command = [sys.executable, "-m", "mdcs", "export", *map(str, PAPER_ARGS)]
    full = limited(resource.RLIMIT_FSIZE, 5000)
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, **full).returncode
    assert "cut off" in cli("query", "analyses").stderr
    assert "is now" in cli("export", *PAPER_ARGS).stdout


def test_a_file_that_another_program_has_open(cli, ladybug):
    with open_store(ladybug, None, writable=True):
        assert "Another program" in cli("export", *PAPER_ARGS, "--db", ladybug, code=2).stderr


def test_a_small_address_space(cli):
    small = limited(resource.RLIMIT_AS, 2 << 30)
    cli("export", *PAPER_ARGS, **small)
    assert "{2 (" in cli("query", "smallest-sets", **small).stdout


@pytest.mark.parametrize("name", ["a[1]", "a[", "it's *?", "back\\slash"])
def test_odd_folders(tmp_path, monkeypatch, name):
    (folder := tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    mdcs.export(mdcs.solve(paper()), folder / "sets.lbdb")
    assert len(mdcs.query("smallest-sets", db=folder / "sets.lbdb")) == 14


def test_an_upgrade_is_announced(cli, tmp_path):
    assert not cli("export", *PAPER_ARGS).stderr
    older = bytearray((path := tmp_path / "mdcs.lbdb").read_bytes())
    older[4] -= 1  # the storage version
    path.write_bytes(older)
    assert not cli("query", "analyses").stderr
    assert path.read_bytes() == older
    assert "upgrades it" in cli("export", *PAPER_ARGS, "--verify").stderr
    assert not cli("export", *PAPER_ARGS).stderr
