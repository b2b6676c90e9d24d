"""The mutation run of `mutate_checker.py`, for the trusted files of the diagram oracle.

    python tools/mutate_diagram_oracle.py

A mutant that survives must be in `harmless_diagram_mutants.toml`, with its reason.
"""

import ast
import importlib
import os
import sys
import tomllib
from collections import Counter
from pathlib import Path

import mutate_checker

MODULES = ["diagram", "symbolic"]


def main() -> int:
    os.environ["OXIDD_STACK_SIZE"] = str(1 << 20)  # by default, more than a mutant may map
    mutate_checker.MODULES[:] = MODULES
    suite = vars(importlib.import_module("test_symbolic"))
    tests = [test for name, test in suite.items() if name.startswith("test_")]
    reasons = Path(__file__).with_name("harmless_diagram_mutants.toml").read_text("utf-8")
    harmless, tally = tomllib.loads(reasons), Counter[str]()
    folder = mutate_checker.ROOT / "solver" / "mdcs_solver"
    trees = {name: ast.parse((folder / f"{name}.py").read_bytes()) for name in MODULES}
    codes = {name: compile(tree, name, "exec") for name, tree in trees.items()}
    if not mutate_checker.survives(codes, MODULES[0], tests):
        sys.exit("The oracle's tests fail with no mutation. Mend that first.")
    for module, tree in trees.items():
        excused = {each for group in harmless.get(module, []) for each in group["mutants"]}
        for mutant in mutate_checker.mutants(tree):
            code = compile(ast.fix_missing_locations(tree), module, "exec")
            if not mutate_checker.survives(codes | {module: code}, module, tests):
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
