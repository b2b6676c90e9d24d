"""The named questions: the files in `cypher/questions`, whose opening comments declare them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_PARAMETER = re.compile(r"^// \$(\w+) \((\w+)(?:, default (\d+))?\): (.+)$", re.MULTILINE)


class Parameter(NamedTuple):
    name: str
    kind: str  # analysis, component, components, vertex or integer
    default: int | None


@dataclass(frozen=True)
class NamedQuestion:
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    cypher: str


def cypher_text(path: str) -> str:
    return files("mdcs._cypher").joinpath(path).read_text("utf-8")


def statements(path: str) -> list[str]:
    code = re.sub(r"//.*", "", cypher_text(path))
    return [statement.strip() for statement in code.split(";") if statement.strip()]


@cache
def library() -> dict[str, NamedQuestion]:
    found = {}
    for file in files("mdcs._cypher").joinpath("questions").iterdir():
        if file.name.endswith(".cypher"):
            name, text = file.name.removesuffix(".cypher"), file.read_text("utf-8")
            parameters = tuple(
                Parameter(key, kind, int(default) if default else None)
                for key, kind, default, _ in _PARAMETER.findall(text)
            )
            summary = text.partition("\n")[0].removeprefix("// ")
            found[name] = NamedQuestion(name, summary, parameters, text)
    return dict(sorted(found.items()))
