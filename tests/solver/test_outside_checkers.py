"""Checkers that others wrote accept our proofs, and reject them once they are spoilt."""

import os
import shutil
import subprocess

import pytest

import mdcs
from mdcs_solver import refutation
from support import grid, paper


def require(is_there, remedy):
    if not is_there:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(remedy)


@pytest.fixture(params=["paper", "grid"])
def folder(request, tmp_path):
    problem = paper() if request.param == "paper" else mdcs.define_problem(grid(4), 0, 15, "60%")
    assert mdcs.verify(problem, oracle="definition", proof=tmp_path / "proof")
    return tmp_path / "proof"


def test_rate(folder):
    def verdict():
        command = ["rate", folder / "formula.cnf", folder / "proof.drat"]
        return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()

    require(shutil.which("rate"), "needs the DRAT checker rate: cargo install rate")
    assert "s VERIFIED" in verdict()
    # Without its last clause, the formula is that of a claim which misses a set.
    header, *clauses, _ = (folder / "formula.cnf").read_text().splitlines()
    header = f"{header.rpartition(' ')[0]} {len(clauses)}"
    (folder / "formula.cnf").write_text("\n".join([header, *clauses, ""]))
    assert "s NOT VERIFIED" in verdict()


def test_the_native_checker(folder, monkeypatch):
    require(refutation._is_native(), "needs the native checker: pip install cdclkit-native")
    monkeypatch.setattr(refutation, "_STEPS_IN_A_PART", 25)
    outcomes, check = [], refutation.holds_in_parts
    monkeypatch.setattr(
        refutation, "holds_in_parts", lambda *given: outcomes.append(check(*given)) or outcomes[-1]
    )
    assert mdcs.recheck(folder)
    (folder / "proof.drat").write_text("0\n")
    assert not mdcs.recheck(folder)
    assert outcomes == [True, False]
