"""Break the trusted files in every small way, and see that the checker's tests notice each.

    python tools/mutate_checker.py [MODULE...]

A mutant that survives must be in `harmless_mutants.toml`, with the reason why it cannot accept a
false claim. Each mutant runs in a fork of this process, so this needs Linux or macOS.
"""

import ast
import copy
import importlib
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "solver"), str(ROOT / "tests"), str(ROOT / "tests" / "solver")]

# The trusted files, each after those that it imports. The first nine check a certificate.
MODULES = ["schema", "instance", "formula", "completeness", "witnesses", "case", "cases"]
MODULES += ["refutation", "certificate", "flows", "sat", "definition", "gadget", "theorem"]
MODULES += ["judging"]
# These search for witnesses that are checked afterwards, or word a fault that is already certain.
UNTRUSTED = {"_Pool", "_WitnessFinder", "_shrunk", "flow_of", "load", "repaired"}
UNTRUSTED |= {"broken_by", "label", "surplus"}
SECONDS, BYTES = 2, 2 << 30  # of processor time for each test, and of memory, as mutants may loop
# These are never mutated, but must be loaded again to see the mutants that they import.
SEARCHES = ["gathering", "splitting"]
SUITES = ["test_checker", "test_checker_events", "test_checker_cases"]
SURVIVED = 255
SWAPS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq, ast.LtE, ast.GtE),
    ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.FloorDiv,),
    ast.FloorDiv: (ast.Mult,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
}
OPPOSITES = {
    "min": "max",
    "max": "min",
    "any": "all",
    "all": "any",
    "SOURCE": "SINK",
    "SINK": "SOURCE",
}
DELETABLE = (ast.Expr, ast.AugAssign, ast.Raise, ast.Return, ast.If, ast.For)


def changed(node: ast.AST, **fields: object) -> ast.AST:
    other = copy.copy(node)
    vars(other).update(fields)
    return other


def variants(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, DELETABLE) and not is_inert(node):
        yield ast.Pass()
    if isinstance(node, ast.If | ast.IfExp | ast.While):
        yield changed(node, test=ast.UnaryOp(ast.Not(), node.test))
    if isinstance(node, ast.IfExp):
        yield from (node.body, node.orelse)
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (changed(node, op=op()) for op in SWAPS.get(type(node.op), ()))
    if isinstance(node, ast.BoolOp):
        yield from (
            node.values
            if len(node.values) == 2
            else (
                changed(node, values=[v for v in node.values if v is not gone])
                for gone in node.values
            )
        )
    if isinstance(node, ast.Compare):
        for i, old in enumerate(node.ops):
            for op in SWAPS[type(old)]:
                yield changed(node, ops=[*node.ops[:i], op(), *node.ops[i + 1 :]])
        if len(node.ops) == 2:
            yield ast.Compare(node.left, node.ops[:1], node.comparators[:1])
            yield ast.Compare(node.comparators[0], node.ops[1:], node.comparators[1:])
    if isinstance(node, ast.comprehension) and node.ifs:
        yield changed(node, ifs=[])
    if isinstance(node, ast.UnaryOp):
        yield node.operand
    if isinstance(node, ast.Constant) and isinstance(value := node.value, int):
        yield from map(ast.Constant, [not value] if type(value) is bool else [value + 1, value - 1])
    if isinstance(node, ast.Name) and node.id in OPPOSITES and isinstance(node.ctx, ast.Load):
        yield changed(node, id=OPPOSITES[node.id])


def is_inert(node: ast.AST) -> bool:
    """A docstring, or a report of progress."""
    return isinstance(node, ast.Expr) and ast.unparse(node).startswith(("'", '"', "poll("))


def mutants(node: ast.AST, scope: str = "module") -> Iterator[str]:
    """Puts each mutation into the tree in turn, and describes it while it is there."""
    if getattr(node, "name", None) in UNTRUSTED or isinstance(node, ast.JoinedStr):
        return
    scope = node.name if isinstance(node, ast.FunctionDef) else scope
    for field, value in ast.iter_fields(node):
        holder = value if isinstance(value, list) else vars(node)
        for key in range(len(value)) if isinstance(value, list) else [field]:
            child = holder[key]
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                around = (
                    child if isinstance(child, ast.stmt) or isinstance(node, ast.stmt) else node
                )
                before = first_line(around)
                for variant in variants(child):
                    holder[key] = variant
                    yield f"{scope}: {before} => {first_line(variant if around is child else node)}"
                holder[key] = child
                yield from mutants(child, scope)


def first_line(node: ast.AST) -> str:
    return ast.unparse(node).strip().partition("\n")[0]


def run_tests(codes: dict[str, CodeType], first: str, tests: list[Callable[[], None]]) -> NoReturn:
    """In the fork. Its exit status is the place of the first test that fails."""
    place = 0
    try:
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        place_of_searches = MODULES.index("cases") + 1
        names = [*MODULES[:place_of_searches], *SEARCHES, *MODULES[place_of_searches:]]
        for name in names[names.index(first) :]:
            exec(codes[name], vars(sys.modules[f"mdcs_solver.{name}"]))
        for test in tests:
            signal.setitimer(signal.ITIMER_PROF, SECONDS)
            test()
            place += 1
        place = SURVIVED
    finally:
        os._exit(place)


def survives(codes: dict[str, CodeType], module: str, tests: list[Callable[[], None]]) -> bool:
    if not (child := os.fork()):
        run_tests(codes, module, tests)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if 0 <= status < len(tests):
        tests.insert(0, tests.pop(status))  # the next mutant is near, and likely to fail it too
    return status == SURVIVED


def main(chosen: list[str]) -> int:
    start, tally = time.monotonic(), Counter[str]()
    suite = {k: v for name in SUITES for k, v in vars(importlib.import_module(name)).items()}
    tests = [test for name, test in suite.items() if name.startswith("test_")]
    harmless = tomllib.loads(Path(__file__).with_name("harmless_mutants.toml").read_text("utf-8"))
    folder = ROOT / "solver" / "mdcs_solver"
    trees = {m: ast.parse((folder / f"{m}.py").read_bytes()) for m in MODULES + SEARCHES}
    codes = {name: compile(tree, name, "exec") for name, tree in trees.items()}
    if not survives(codes, MODULES[0], tests):
        sys.exit("The checker's tests fail with no mutation. Mend that first.")
    for module in chosen:
        excused = {each for group in harmless.get(module, []) for each in group["mutants"]}
        for mutant in mutants(trees[module]):
            code = compile(ast.fix_missing_locations(trees[module]), module, "exec")
            if not survives(codes | {module: code}, module, tests):
                tally["killed"] += 1
            elif mutant in excused:
                tally["harmless"] += 1
            else:
                tally["unexplained"] += 1
                print(f"{module}.py survives {mutant}", flush=True)
    print(
        f"{tally.total()} mutants in {time.monotonic() - start:.0f} s: {tally['killed']} killed, "
        f"{tally['harmless']} harmless, {tally['unexplained']} unexplained."
    )
    return 1 if tally["unexplained"] else 0


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(MODULES):
        sys.exit(f"The modules are {', '.join(MODULES)}.")
    sys.exit(main(sys.argv[1:] or MODULES))
