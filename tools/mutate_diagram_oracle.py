"""The mutation run of `mutate_checker.py`, for the trusted files of the diagram oracle.

    python tools/mutate_diagram_oracle.py

A mutant that survives must be in `harmless_diagram_mutants.toml`, with its reason.
"""

import ast
import importlib
import os
import signal
import sys
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from types import CodeType

import mutate_checker

MODULES = ["diagram", "symbolic"]
SECONDS = 4  # of processor time, which also bounds the memory that a mutant can fill


def survives(codes: dict[str, CodeType], tests: list[Callable[[], None]]) -> bool:
    """In a fork, which a mutant that never ends cannot outlast."""
    if not (child := os.fork()):
        status = 1
        try:
            signal.setitimer(signal.ITIMER_PROF, SECONDS)
            for name in MODULES:
                exec(codes[name], vars(sys.modules[f"mdcs_solver.{name}"]))
            for test in tests:
                test()
            status = 0
        finally:
            os._exit(status)
    return os.waitpid(child, 0)[1] == 0


def main() -> int:
    suite = vars(importlib.import_module("test_symbolic"))
    tests = [test for name, test in suite.items() if name.startswith("test_")]
    reasons = Path(__file__).with_name("harmless_diagram_mutants.toml").read_text("utf-8")
    harmless, tally = tomllib.loads(reasons), Counter[str]()
    folder = mutate_checker.ROOT / "solver" / "mdcs_solver"
    trees = {name: ast.parse((folder / f"{name}.py").read_bytes()) for name in MODULES}
    codes = {name: compile(tree, name, "exec") for name, tree in trees.items()}
    if not survives(codes, tests):
        sys.exit("The oracle's tests fail with no mutation. Mend that first.")
    for module, tree in trees.items():
        excused = {each for group in harmless.get(module, []) for each in group["mutants"]}
        for mutant in mutate_checker.mutants(tree):
            code = compile(ast.fix_missing_locations(tree), module, "exec")
            if not survives(codes | {module: code}, tests):
                tally["killed"] += 1
            elif mutant in excused:
                tally["harmless"] += 1
            else:
                tally["unexplained"] += 1
                print(f"{module}.py survives {mutant}", flush=True)
    print(
        f"{tally.total()} mutants: {tally['killed']} killed, {tally['harmless']} harmless, "
        f"{tally['unexplained']} unexplained."
    )
    return 1 if tally["unexplained"] else 0


if __name__ == "__main__":
    sys.exit(main())
