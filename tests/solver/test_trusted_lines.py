"""The manual's table of what is trusted is true of the code."""

import re
from pathlib import Path

import mdcs_solver

SOLVER = Path(mdcs_solver.__file__).parent
MANUAL = Path(__file__).parents[2] / "docs" / "verification.md"
SECTION = MANUAL.read_text("utf-8").partition("## What is trusted")[2].partition("\n## ")[0]
ROWS = re.findall(r"\| (`[\w`, ]+`) \| ([\d,]+) \|", SECTION)


def test_the_counts_of_lines():
    assert len(ROWS) >= 7
    for names, stated in ROWS:
        files = [SOLVER / f"{name}.py" for name in re.findall(r"\w+", names)]
        lines = sum(len(file.read_text("utf-8").splitlines()) for file in files)
        assert abs(int(stated.replace(",", "")) - lines) <= lines / 10, f"{names}: {lines} lines"


def test_every_file_is_accounted_for():
    names = {file.stem for file in SOLVER.glob("*.py")} - {"__init__"}
    assert names <= set(re.findall(r"`(\w+)`", SECTION))


def test_the_mutation_run_covers_just_the_trusted_files():
    tool = (MANUAL.parents[1] / "tools" / "mutate_checker.py").read_text("utf-8")
    mutated = re.findall(r'"(\w+)":', tool.partition("SUITES = {")[2].partition("}")[0])
    assert set(mutated) == {name for names, _ in ROWS for name in re.findall(r"\w+", names)}
