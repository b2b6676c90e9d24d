"""Help pages in sections, so that a newcomer need not read forty options to find one."""

from __future__ import annotations

import click

# By the name of an option's argument. What is not listed is the command's own, and comes first.
_SHARED = {
    "The question": "source sink demand terminals traffic duplex skip_failed_ends scale out "
    "max_order",
    "What can fail": "failing components nodes levels level_step groups failure_probability",
    "Reading the file": "directed undirected capacity default_capacity velocity input_format "
    "column sheet encoding decimal_mark",
    "Running": "engine jobs time_limit max_memory",
    "Output": "format output",
}
_SECTION_OF = {name: title for title, names in _SHARED.items() for name in names.split()}
_OWN = "Options"

_PURPOSES = {
    "Start": "demo info",
    "Find what can go wrong": "solve worst sweep groups trace",
    "Decide": "reliability report harden",
    "Prove": "verify recheck validate",
    "Keep in a graph database": "export query delete",
}


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in (_OWN, *_SHARED)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
                sections[_SECTION_OF.get(option.name or "", _OWN)].append(row)
        _write(sections, formatter)


class SectionedGroup(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = {
            title: [
                (name, command.get_short_help_str(formatter.width))
                for name in names.split()
                if (command := self.get_command(ctx, name))
            ]
            for title, names in _PURPOSES.items()
        }
        _write(sections, formatter)


def _write(sections: dict[str, list[tuple[str, str]]], formatter: click.HelpFormatter) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows, col_max=26)
