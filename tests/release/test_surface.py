"""The public surface. `surface.txt` may gain lines, and must never lose or change one."""

import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest

import mdcs
from mdcs._cli.main import cli as program
from support import PAPER_ARGS

PINNED = Path(__file__).with_name("surface.txt")


def arguments(name, function):
    yield f"python {name}"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        position = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {place}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"python {name}: {each.name}{default}, {position}"


def python_surface():
    cut_sets = mdcs.minimal_d_cut_sets(mdcs.read_network(PAPER_ARGS[0]), "s", "t", 10)
    instances = {"CutSets": cut_sets, "LimitError": mdcs.LimitError("")}
    for name in mdcs.__all__:
        value = getattr(mdcs, name)
        assert value.__doc__, name
        if not inspect.isclass(value):
            yield from arguments(name, value)
            continue
        yield f"python {name}({value.__mro__[1].__name__})"
        members = {*vars(value), *vars(value).get("__annotations__", ())}
        members |= set(vars(instances[name])) if name in instances else set()
        for member in (member for member in members if not member.startswith("_")):
            if inspect.isfunction(method := getattr(value, member, None)):
                yield from arguments(f"{name}.{member}", method)
            else:
                yield f"python {name}.{member}"


def command_surface():
    context = click.Context(program)
    for name in program.list_commands(context):
        for parameter in program.get_command(context, name).params:
            for spelling in parameter.opts:
                yield f"mdcs {name} {spelling}"
            for choice in getattr(parameter.type, "choices", ()):
                yield f"mdcs {name} {parameter.opts[-1]} {choice}"
    for question in mdcs.questions():
        yield from (f"question {question['name']} ${key}" for key in question["parameters"])


def keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(("by_order", "sources", "sinks", "columns")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")


def json_surface(cli, file):
    problem = (*PAPER_ARGS, "--failure-probability=0.1")
    runs = [(name, problem, 0) for name in ("solve", "info", "trace", "reliability", "sweep")]
    runs += [
        ("verify", (*problem, "--claim", file("1", "claim.txt")), 1),
        ("validate", ("--networks=1", "--as-printed"), 1),
        ("export", (*problem, "--csv=files"), 0),
        ("query", (), 0),
    ]
    for name, args, code in runs:
        yield from keys(
            json.loads(cli(name, *args, "--format=json", code=code).stdout), f"json {name}"
        )


def test_the_surface_is_as_pinned(cli, file):
    surface = sorted({*python_surface(), *command_surface(), *json_surface(cli, file)})
    assert surface == PINNED.read_text().splitlines()


def test_version_and_completion(cli):
    assert cli("--version").stdout == f"mdcs {mdcs.__version__}\n"
    words = {"_MDCS_COMPLETE": "bash_complete", "COMP_WORDS": "mdcs solve --engine d"}
    assert cli(env=os.environ | words | {"COMP_CWORD": "3"}).stdout == "plain,diagram\n"


def test_solving_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "mdcs", "solve", *PAPER_ARGS]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"networkx", "numpy", "neo4j", "pysat", "jinja2", "openpyxl"}


@pytest.mark.parametrize(
    "name", ["solve", "trace", "worst", "verify", "reliability", "report", "export", "validate"]
)
def test_a_file_name_in_place_of_a_problem_or_an_answer(name):
    with pytest.raises(mdcs.InputError, match=r"A str .*mdcs\.(define_problem|solve)"):
        getattr(mdcs, name)("network.csv")
