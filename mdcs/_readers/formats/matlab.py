"""As much of MATLAB's syntax as case files use: statements, matrices and arithmetic."""

from __future__ import annotations

import ast
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from mdcs._errors import InputError
from mdcs._numbers import to_decimal
from mdcs._readers.common.document import MAX_DEPTH, Document

_LEXEME = re.compile(
    r"""(?P<skip>^[ \t]*%\{[ \t]*\n[\s\S]*?(?:^[ \t]*%\}|\Z)|[%\#][^\n]*|\.\.\.[^\n]*\n?)
      |(?P<open>[\[({])|(?P<close>[\])}])|(?P<end>[;,\n])
      |(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|(?:[^%\#\[\](){};,\n'".]|\.(?!\.\.))++|.""",
    re.MULTILINE | re.VERBOSE,
)
_OPERATORS: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_ARITHMETIC = re.compile(r"[*/^()]|[+-] ")
_SPACED = re.compile(r" ?([*/^]) ?| ([+-]) |(\() | (\))")
_MAX_EXPRESSION = 200


class Statement(NamedTuple):
    line: int
    text: str  # without comments; in brackets, `\r` stands for a line end that ends no row


def statements(document: Document) -> Iterator[Statement]:
    pieces: list[str] = []
    depth, line, start = 0, 1, 1
    for lexeme in _LEXEME.finditer(document.text + "\n"):
        text, kind = lexeme[0], lexeme.lastgroup
        depth = max(depth + (kind == "open") - (kind == "close"), 0)
        if depth > MAX_DEPTH:
            raise document.too_deep(line)
        line += text.count("\n")
        if kind == "end" and not depth:
            if statement := "".join(pieces).strip():
                yield Statement(start, statement)
            pieces, start = [], line
        else:
            pieces.append(" " + "\r" * text.count("\n") if kind == "skip" else text)
    if depth:
        raise document.error(start, "a bracket is never closed. Check that the file is whole.")


def matrix_rows(body: str, line: int) -> Iterator[tuple[int, list[str]]]:
    """The entries of each row, as text, with its line."""
    for text in body.split("\n"):
        for row in text.split(";"):
            row = " ".join(row.split())
            # Spaces part entries, except around an operator: [1 -2] has two and [1 - 2] has one.
            if _ARITHMETIC.search(row):
                row = _SPACED.sub(lambda match: match[0].strip(), row)
            if entries := row.replace(",", " ").split():
                yield line, entries
        line += 1 + text.count("\r")


def evaluate(expression: str, variables: Mapping[str, Fraction]) -> Fraction | None:
    """The exact value of plain arithmetic. None for anything else."""
    source = re.sub(r"\.([*/^])", r"\1", " ".join(expression.split())).replace("^", "**")

    def value(node: ast.expr) -> Fraction:
        match node:
            case ast.Constant():
                return Fraction(to_decimal(ast.get_source_segment(source, node), "a number"))
            case ast.Name(id=name):
                return variables[name]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return value(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int(power))) if (
                power < 99
            ):
                return _modest(value(left) ** power)
            case ast.BinOp(left=left, op=op, right=right):
                return _modest(_OPERATORS[type(op)](value(left), value(right)))
        raise KeyError

    if len(source) > _MAX_EXPRESSION or not re.fullmatch(r"[\w .+\-*/()]+", source, re.ASCII):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return value(ast.parse(source, mode="eval").body)
    except (SyntaxError, KeyError, ArithmeticError, InputError):
        return None


def _modest(number: Fraction) -> Fraction:
    if max(abs(number.numerator), number.denominator).bit_length() > 500:
        raise OverflowError
    return number
