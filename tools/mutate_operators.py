"""The small ways in which `mutate_checker.py` breaks a file."""

import ast
import copy
from collections import Counter
from collections.abc import Container, Iterator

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


def mutants(tree: ast.Module, spared: Container[str]) -> Iterator[str]:
    """Puts each mutation into the tree in turn, and names it while it is there.

    Those that read alike are numbered, so that the excuse for one cannot cover another.
    """
    seen = Counter[str]()
    for name in mutants_below(tree, "module", spared):
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} #{seen[name]}"


def mutants_below(node: ast.AST, scope: str, spared: Container[str]) -> Iterator[str]:
    if getattr(node, "name", None) in spared or isinstance(node, ast.JoinedStr):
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
                yield from mutants_below(child, scope, spared)


def first_line(node: ast.AST) -> str:
    return ast.unparse(node).strip().partition("\n")[0]
