"""The `mdcs` program: its commands, and the exit code for each way that it can end."""

from __future__ import annotations

import io
import os
import select
import signal
import sys
import warnings
from importlib import import_module
from typing import Any, NoReturn

import click

from mdcs import __version__
from mdcs._arguments import speak_of_flags
from mdcs._cli import console
from mdcs._cli.console import BAD_INPUT, INTERRUPTED, LIMIT_REACHED
from mdcs._cli.sections import SectionedCommand, SectionedGroup
from mdcs._errors import InputError, LimitError, MdcsError
from mdcs._limits import WAKE_UP

# Each command is the function of its name in the module given here, loaded on demand.
COMMANDS = {
    "solve": "solving",
    "worst": "solving",
    "harden": "hardening",
    "info": "solving",
    "groups": "geography",
    "trace": "solving",
    "verify": "proving",
    "recheck": "proving",
    "validate": "proving",
    "reliability": "risk",
    "report": "risk",
    "sweep": "sweeping",
    "export": "graph",
    "query": "graph",
    "delete": "graph",
    "demo": "graph",
}


class _Terminated(KeyboardInterrupt):
    """Unwinds as Ctrl-C does, so that drafts are deleted and workers stopped."""


class _Commands(SectionedGroup):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        plain: click.Command = getattr(import_module(f"mdcs._cli.{COMMANDS[cmd_name]}"), cmd_name)
        return SectionedCommand(
            cmd_name, callback=plain.callback, params=plain.params, help=plain.help
        )

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Of an option that is given twice click keeps the last, which would drop a whole file."""
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            lenient = click.Context(command, ctx, resilient_parsing=True)
            *_, given = command.make_parser(lenient).parse_args(list(rest))
            for option in command.params:
                is_input = isinstance(option.type, click.Path) and option.name != "output"
                if is_input and given.count(option) > 1 and not option.multiple:
                    raise InputError(f"{option.opts[-1]} is given twice. Join the files in one.")
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        # Handled here, because click would turn the last two into exit code 1.
        try:
            try:
                return super().invoke(ctx)
            finally:
                console.clear_progress()
                with console.reader_may_leave():
                    pass  # what is still in the buffer is written here
        except MdcsError as error:
            is_limit = isinstance(error, LimitError)
            console.notice(f"{'Stopped' if is_limit else 'Error'}: {error}")
            ctx.exit(LIMIT_REACHED if is_limit else BAD_INPUT)
        except MemoryError:
            console.notice("Stopped: memory ran out. Ask for less with --max-order K or --count.")
            ctx.exit(LIMIT_REACHED)
        except BrokenPipeError:
            _leave(0)  # the reader has all that it wanted
        except OSError as error:
            console.notice(f"Error: {error.strerror or error}. Check the disk and the output.")
            _leave(BAD_INPUT)
        except _Terminated as ending:
            _leave(128 + ending.args[0])
        except (KeyboardInterrupt, click.Abort):
            console.notice("Interrupted.")
            _leave(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="mdcs %(version)s")
def cli() -> None:
    """Find every smallest combination of failures that leaves a network short of its demand.

    \b
    Example:
      mdcs solve network.csv -s s -t t -d 10
    """


class _Output(io.FileIO):
    """Waits where a parent has left the pipe non-blocking, which would otherwise lose the rest."""

    def write(self, data: Any, /) -> int:
        while (written := super().write(data)) is None:
            select.select([], [self], [])
        return written


def _terminate(number: int, _frame: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)  # a second one must not cut the cleaning short
    raise _Terminated(number)


def main() -> None:
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    if sys.stdout is None:
        console.notice("Error: standard output is closed. Leave it open, or send it to a file.")
        _leave(BAD_INPUT)
    if not sys.stdout.isatty() and sys.stdout is sys.__stdout__:
        # Buffered even under PYTHONUNBUFFERED, where a write that fell short goes unnoticed.
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(_Output(1, "w", closefd=False)))
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        if signal.getsignal(number := getattr(signal, name)) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _terminate)
    if WAKE_UP:
        signal.signal(WAKE_UP, lambda _number, _frame: None)
    warnings.simplefilter("ignore")  # those that concern the user are printed as notes
    speak_of_flags()
    cli(prog_name="mdcs")


def _leave(code: int) -> NoReturn:
    """End at once, without waiting for threads or flushing into a closed pipe."""
    os._exit(code)
