"""Break the trusted files in every small way, and see that the checker's tests notice each.

    python tools/mutate_checker.py [MODULE...]

A mutant that survives must be in `harmless_mutants.toml`, with the reason why it cannot accept a
false claim, and all that is in there must survive. Each mutant runs in a fork of this process, so
this needs Linux or macOS.
"""

import ast
import importlib
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter
from collections.abc import Callable
from graphlib import TopologicalSorter
from pathlib import Path
from types import CodeType
from typing import NoReturn
from unittest.mock import patch

from mutate_operators import mutants

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "solver"), str(ROOT / "tests"), str(ROOT / "tests" / "solver")]

LISTS = ["test_checker", "test_checker_events", "test_checker_factoring"]
CASES, TRAFFIC, DIAGRAMS = ["test_checker_cases"], ["test_checker_traffic"], ["test_symbolic"]
WORKER = ["test_checker_worker"]
# The trusted files, each with the suites that bear on it.
SUITES = {
    "schema": LISTS + CASES + TRAFFIC,
    "instance": LISTS + CASES + TRAFFIC,
    "formula": LISTS,
    "completeness": LISTS,
    "factoring": ["test_checker_factoring"],
    "witnesses": LISTS,
    "case": CASES,
    "cases": CASES,
    "refutation": LISTS,
    "traffic": TRAFFIC,
    "routing_tree": TRAFFIC,
    "traffic_certificate": TRAFFIC,
    "certificate": LISTS + CASES + TRAFFIC,
    "flows": LISTS,
    "sat": LISTS,
    "definition": LISTS + CASES,
    "gadget": LISTS,
    "theorem": LISTS,
    "judging": LISTS + CASES,
    "diagram": DIAGRAMS,
    "symbolic": DIAGRAMS,
    "worker": WORKER,
}
# These search for witnesses that are checked afterwards, or word a fault that is already certain.
UNTRUSTED = {"_Pool", "_WitnessFinder", "_shrunk", "flow_of", "load", "repaired"}
UNTRUSTED |= {"broken_by", "label", "surplus"}
SECONDS, BYTES = 2, 2 << 30  # of processor time for each test, and of memory, as mutants may loop
PATIENCE = 5  # seconds by the clock, as a mutant of the worker may wait for ever
SURVIVED = 255

Codes = dict[str, CodeType]
Tests = list[Callable[[], None]]


def imports(tree: ast.Module) -> set[str]:
    """The oracle's modules that this one imports."""
    names = (
        f"{node.module}.{alias.name}".split(".")
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    )
    return {name[1] for name in names if name[0] == "mdcs_solver"}


def affected(module: str, trees: dict[str, ast.Module]) -> Codes:
    """The module, and those that must be loaded again after it to see its mutants."""
    needs, codes = {name: imports(tree) for name, tree in trees.items()}, {}
    for name in TopologicalSorter(needs).static_order():
        if name == module or (needs[name] & codes.keys() and f"mdcs_solver.{name}" in sys.modules):
            codes[name] = compile(trees[name], name, "exec")
    return codes


def run_tests(codes: Codes, tests: Tests) -> NoReturn:
    """In the fork. Its exit status is the place of the first test that fails."""
    place, suite = 0, tests[0].__module__
    try:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a mutant's threads print their errors
        # OxiDD reserves more addresses than this, so there only the time bounds the memory.
        if sys.platform == "linux" and suite not in DIAGRAMS:
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        for name, code in codes.items():
            exec(code, vars(sys.modules[f"mdcs_solver.{name}"]))
        for test in tests:
            signal.setitimer(signal.ITIMER_PROF, SECONDS)
            signal.alarm(PATIENCE if suite in WORKER else 0)
            test()
            place += 1
        place = SURVIVED
    finally:
        os._exit(place)


def survives(codes: Codes, tests: Tests) -> bool:
    if not (child := os.fork()):
        run_tests(codes, tests)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if 0 <= status < len(tests):
        tests.insert(0, tests.pop(status))  # the next mutant is near, and likely to fail it too
    return status == SURVIVED


def mutate(module: str, excused: set[str]) -> Counter[str]:
    suites = [vars(importlib.import_module(name)) for name in SUITES[module]]
    tests = [test for suite in suites for name, test in suite.items() if name.startswith("test_")]
    files = (ROOT / "solver" / "mdcs_solver").glob("*.py")
    trees = {file.stem: ast.parse(file.read_bytes()) for file in files}
    codes, tally, survivors = affected(module, trees), Counter[str](), set()
    if not survives(codes, tests):
        sys.exit(f"The tests of {module}.py fail with no mutation. Mend that first.")
    for mutant in mutants(trees[module], UNTRUSTED):
        codes[module] = compile(ast.fix_missing_locations(trees[module]), module, "exec")
        if not survives(codes, tests):
            tally["killed"] += 1
            continue
        survivors.add(mutant)
        tally["harmless" if mutant in excused else "unexplained"] += 1
        if mutant not in excused:
            print(f"{module}.py survives {mutant}", flush=True)
    for mutant in sorted(excused - survivors):
        tally["stale"] += 1
        print(f"{module}.py needs no excuse for {mutant}", flush=True)
    return tally


def report(subject: str, tally: Counter[str], start: float) -> None:
    print(
        f"{subject}: {tally.total() - tally['stale']} mutants in {time.monotonic() - start:.0f} s, "
        f"{tally['killed']} killed, {tally['harmless']} harmless, "
        f"{tally['unexplained']} unexplained; {tally['stale']} stale excuses.",
        flush=True,
    )


def main(chosen: list[str]) -> int:
    harmless = tomllib.loads(Path(__file__).with_name("harmless_mutants.toml").read_text("utf-8"))
    if unknown := {*chosen, *harmless} - SUITES.keys():
        sys.exit(f"{min(unknown)} is none of the modules, which are {', '.join(SUITES)}.")
    with patch("os.register_at_fork"):  # the true hook would do the work of its mutants
        importlib.import_module("mdcs_solver.worker")
    start, total = time.monotonic(), Counter[str]()
    for module in chosen:
        excused = {each for group in harmless.get(module, []) for each in group["mutants"]}
        began, tally = time.monotonic(), mutate(module, excused)
        report(f"{module}.py", tally, began)
        total += tally
    if len(chosen) > 1:
        report("In all", total, start)
    return 1 if total["unexplained"] or total["stale"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(SUITES)))
