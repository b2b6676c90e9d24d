"""The options that commands share, each group gathered into one argument of the command."""

from __future__ import annotations

import functools
import gc
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from mdcs import _kernels
from mdcs._cli import console
from mdcs._engines.choice import ENGINES
from mdcs._engines.engine import why_not_compiled
from mdcs._errors import InputError, quoted
from mdcs._limits import Limits
from mdcs._model.assumptions import FAILING, Assumptions
from mdcs._model.columnar import no_collections
from mdcs._model.network import Network
from mdcs._model.posing import connect, require_one_kind, with_demand
from mdcs._model.problem import Demand, Problem, no_traffic, notes_of
from mdcs._readers.common.document import split_sheet
from mdcs._readers.detection import FORMATS
from mdcs._readers.reading import read_network

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]
ALL_FORMATS = ("table", "json", "jsonl", "csv")
_TYPED_EXTENSIONS = ("json", "jsonl", "csv", "xlsx", "xls", "ods", "parquet", "html", "pdf")
option = click.option
_LIMITS = "mdcs.limits"


@dataclass(frozen=True)
class Question:
    """The problem options, as they were typed."""

    files: tuple[str, ...]
    source: tuple[str, ...]
    sink: tuple[str, ...]
    demand: str | None
    max_order: int | None
    directed: bool
    undirected: bool
    capacity: str | None
    default_capacity: str | None
    failing: str
    nodes: str | None
    levels: str | None
    groups: str | None
    failure_probability: str | None
    level_step: str | None
    components: str | None
    terminals: str | None
    traffic: str | None
    duplex: bool
    skip_failed_ends: bool
    scale: str | None
    velocity: str | None
    out: tuple[str, ...]
    input_format: str | None
    column: tuple[str, ...]
    sheet: tuple[str, ...]
    encoding: str | None
    decimal_mark: str | None

    def network(self, warn: bool = True, takes_traffic: bool = False) -> Network:
        has_flow = bool(self.source or self.sink) or self.demand is not None
        require_one_kind(self.traffic is not None, has_flow, self.duplex, self.skip_failed_ends)
        if self.traffic is not None and not takes_traffic:
            raise no_traffic()
        if self.traffic is None and "demand" in _columns(self.column):
            raise InputError("--column demand=NAME is for the table of --traffic. Leave it out.")
        with no_collections():
            network = self._read()
            gc.freeze()  # it holds no cycles, and need not be scanned
        if warn:
            console.doubts(network._account.notes)
        return network

    def _read(self) -> Network:
        return read_network(
            *self.files,
            nodes=self.nodes,
            levels=self.levels,
            groups=self.groups,
            components=self.components,
            terminals=self.terminals,
            directed=self.directed,
            undirected=self.undirected,
            capacity=self.capacity,
            velocity=self.velocity,
            columns=_columns(self.column),
            sheets=self.sheet,
            format=self.input_format,
            encoding=self.encoding,
            decimal_mark=self.decimal_mark,
        )

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(
            self.default_capacity,
            self.failing,
            self.failure_probability,
            self.max_order,
            self.level_step,
            self.scale,
            self.out,
        )

    def require_unused(self, instead: str) -> None:
        """Options that would be ignored are refused."""
        for name, value in vars(self).items():
            if value not in (None, (), False) and (name, value) != ("failing", "links"):
                what = "A network's file" if name == "files" else f"--{name.replace('_', '-')}"
                raise InputError(f"{what} does not apply to {instead}. Leave it out.")

    def with_traffic(self) -> tuple[Network, list[Demand]]:
        from mdcs._readers.traffic import read_traffic

        assert self.traffic is not None
        network = self.network(warn=False, takes_traffic=True)
        return read_traffic(network, self.traffic, self.encoding, self.decimal_mark)

    def _traffic_problem(self) -> Problem:
        from mdcs._traffic.posing import pose_traffic, require_room

        with click.get_current_context().meta.get(_LIMITS, Limits()).enforced():
            assumptions = self.assumptions
            problem = pose_traffic(
                *self.with_traffic(), assumptions, self.duplex, self.skip_failed_ends
            )
            console.doubts(notes_of(problem))
            require_room(problem, assumptions.load_factor)
        return problem

    def problem(self, takes_traffic: bool = False) -> Problem:
        """A command that does not say that it takes a traffic matrix refuses one."""
        if self.traffic is not None and takes_traffic:
            return self._traffic_problem()
        source, sink = self.source or None, self.sink or None
        with click.get_current_context().meta.get(_LIMITS, Limits()).enforced(), no_collections():
            try:
                problem = connect(self.network(), source, sink, self.assumptions)
            finally:
                gc.freeze()  # what was read lasts as long as the command, and need not be scanned
        console.doubts(notes_of(problem))  # before a refusal of the demand, which they may explain
        posed = with_demand(problem, self.demand)
        console.doubts(notes_of(posed)[len(notes_of(problem)) :])
        return posed


def _columns(texts: tuple[str, ...]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for role, name in (assignment("--column", text) for text in texts):
        if chosen.setdefault(role, name) != name:
            raise InputError(f"--column names two columns for {role}. Join them in one column.")
    return chosen


def assignment(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {quoted(text)} has no '='. Write it as NAME=VALUE.")
    return name.strip().replace("-", "_"), value


def gathered(name: str, build: Callable[..., Any], keys: list[str], *parts: Decorator) -> Decorator:
    """Add options to a command, which receives `build` of their values as its argument `name`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            values[name] = build(**{key: values.pop(key) for key in keys})
            return command(**values)

        result: Command = gather
        for part in reversed(parts):
            result = part(result)
        return result

    return decorate


_PROBLEM_OPTIONS: dict[str, Decorator] = {
    "files": click.argument("files", nargs=-1, metavar="FILE...", type=click.Path(allow_dash=True)),
    "source": option(
        "-s", "--source", multiple=True, metavar="NODE[=SUPPLY]", help="A source; repeatable."
    ),
    "sink": option(
        "-t", "--sink", multiple=True, metavar="NODE[=LOAD]", help="A sink; repeatable."
    ),
    "demand": option(
        "-d", "--demand", metavar="D", help="A number, or a share of the maximum flow: 60%."
    ),
    "terminals": option(
        "--terminals", type=click.Path(), metavar="FILE", help="A table node,supply,load."
    ),
    "traffic": option(
        "--traffic", type=click.Path(), metavar="FILE", help="Demands to carry all at once."
    ),
    "duplex": option("--duplex", is_flag=True, help="Traffic: each way has the full capacity."),
    "skip_failed_ends": option(
        "--skip-failed-ends", is_flag=True, help="Traffic: leave out a failed node's demands."
    ),
    "scale": option("--scale", metavar="X", help="Multiply every load, or the traffic, by X."),
    "out": option("--out", multiple=True, metavar="ID", help="Ask while this is out; repeatable."),
    "max_order": option(
        "--max-order", type=int, metavar="K", help="Only sets of at most K components."
    ),
    "directed": option(
        "--directed", is_flag=True, help="Links are directed unless the file says otherwise."
    ),
    "undirected": option(
        "--undirected", is_flag=True, help="Links are two-way whatever the file says."
    ),
    "capacity": option(
        "--capacity", metavar="NAME", help="The column or attribute of the capacities."
    ),
    "velocity": option(
        "--velocity", metavar="V", help="EPANET: a pipe carries its bore times V m/s."
    ),
    "default_capacity": option(
        "--default-capacity", metavar="X", help="The capacity where none is stated."
    ),
    "failing": option(
        "--failing", type=click.Choice(FAILING), default="links", help="What can fail."
    ),
    "components": option(
        "--components", type=click.Path(), metavar="FILE", help="More columns for parts, by id."
    ),
    "nodes": option(
        "--nodes", type=click.Path(), metavar="FILE", help="Nodes that fail, limit or have x, y."
    ),
    "levels": option(
        "--levels", type=click.Path(), metavar="FILE", help="Capacities that parts can fall to."
    ),
    "groups": option(
        "--groups", type=click.Path(), metavar="FILE", help="Components that fail together."
    ),
    "failure_probability": option(
        "--failure-probability", metavar="Q", help="For components that state none."
    ),
    "level_step": option(
        "--level-step", metavar="X", help="Links can stand at every multiple of X."
    ),
    "input_format": option(
        "--input-format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        help=f"Skip detection: {', '.join(FORMATS)}.",
    ),
    "column": option(
        "--column", multiple=True, metavar="ROLE=NAME", help="Name a column: from='Site A'."
    ),
    "sheet": option(
        "--sheet", multiple=True, metavar="NAME", help="A workbook's sheet; repeatable."
    ),
    "encoding": option("--encoding", metavar="NAME", help="The text's code page, such as cp1250."),
    "decimal_mark": option(
        "--decimal-mark", type=click.Choice([".", ","]), help="Where numbers leave it open."
    ),
}
problem_options = gathered("question", Question, [*_PROBLEM_OPTIONS], *_PROBLEM_OPTIONS.values())

# For a command that reads a network and asks nothing of its flow.
_UNASKED: dict[str, Any] = {
    "source": (),
    "sink": (),
    "out": (),
    "failing": "links",
    "duplex": False,
    "skip_failed_ends": False,
} | dict.fromkeys(
    [
        "demand",
        "max_order",
        "default_capacity",
        "failure_probability",
        "level_step",
        "terminals",
        "traffic",
        "scale",
        "levels",
        "groups",
    ]
)
_READING = {key: part for key, part in _PROBLEM_OPTIONS.items() if key not in _UNASKED}
network_options = gathered(
    "question", functools.partial(Question, **_UNASKED), [*_READING], *_READING.values()
)

jobs_option = option("-j", "--jobs", type=int, metavar="N", help="By default one for each core.")
time_option = option("--time-limit", type=float, metavar="S", help="Stop after S seconds.")
memory_option = option("--max-memory", metavar="SIZE", help="Stop at this size, such as 4G.")


def _limits(jobs: int | None, time_limit: float | None, max_memory: str | None) -> Limits:
    """Kept in the context too, so that they hold while any command reads its problem."""
    limits = Limits(jobs, time_limit, max_memory, console.progress, console.note)
    click.get_current_context().meta[_LIMITS] = limits
    return limits


limit_options = gathered(
    "limits",
    _limits,
    ["jobs", "time_limit", "max_memory"],
    jobs_option,
    time_option,
    memory_option,
)


def _announced(_context: click.Context, _option: click.Parameter, engine: str) -> str:
    if engine == "auto" and not _kernels.available():
        console.note(why_not_compiled())
    return engine


engine_option = option(
    "--engine",
    type=click.Choice(["auto", *ENGINES]),
    default="auto",
    callback=_announced,
    help="All give the same answer.",
)


def writable(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    """Refuse a path that cannot be written before the work, not after it."""
    if path is None or path == "-":
        return None
    if os.path.isdir(path) or not Path(path).absolute().parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    return path


def spare_inputs() -> None:
    """Refuse to write over a file that the same command reads."""
    given = click.get_current_context().params
    others = ("nodes", "levels", "groups", "claim", "result", "scenarios", "db", "checkpoint")
    inputs = [
        *given.get("files", ()),
        *map(given.get, ("components", "terminals", "traffic", "options", *others)),
    ]
    for output in filter(None, map(given.get, ("output", "junit", "hardened"))):
        if any(path and _is_same_file(str(split_sheet(path)[0]), output) for path in inputs):
            raise InputError(
                f"{output} is also an input, and would be lost. Write to another file."
            )


def _is_same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.isfile(first) and os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)


def output_options(*formats: str) -> Decorator:
    """`--format` and `-o`. The format follows the file's extension unless it is given."""

    def decorate(command: Command) -> Command:
        @option("--format", type=click.Choice(formats), help="By default from -o's extension.")
        @option("-o", "--output", type=click.Path(), metavar="FILE", callback=writable, help=_O)
        @functools.wraps(command)
        def with_format(format: str | None, output: str | None, **values: Any) -> Any:
            extension = Path(output or "").suffix.lower().lstrip(".")
            if not format and extension in _TYPED_EXTENSIONS and extension not in formats:
                typed = ", ".join(name for name in formats if name != "table")
                raise InputError(
                    f"This command writes no .{extension} files. Name {output} for one of "
                    f"{typed} or txt, or give --format."
                )
            spare_inputs()
            format = format or (extension if extension in formats else "table")
            return command(format=format, output=output, **values)

        return with_format

    return decorate


_O = "Write here instead of to standard output."
