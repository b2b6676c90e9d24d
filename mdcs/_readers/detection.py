"""Telling a file's format from its content and its name, and calling that format's reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from mdcs._errors import InputError, quoted, suggestion
from mdcs._model.network import Network
from mdcs._readers.common import columns, conventions
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.rows import HeaderTest
from mdcs._readers.common.table import Table
from mdcs._readers.formats import pandapower

# Each format's module, what gives its content away, and its extensions. The module of a table has
# a function `tables`; the others have `read`.
_TABLES = {"csv": "delimited", "xlsx": "workbook"}
_GRAPHS = {
    "graphml": ("graphml", r"\A\s*<[\s\S]*?<(\w+:)?graphml\b|\A\s*<(\w+:)?graphml\b", ".graphml"),
    "sndlib": ("sndlib", r"\A\?SNDlib|^NODES *\( *$|\A\s*<[\s\S]*?<networkStructure\b", ""),
    "tntp": ("tntp", r"^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>", ".tntp"),
    "mdcs": ("saved", r'\A\s*\{\s*"mdcs_network"', ""),
    "json": ("node_link", r'\A\s*((\[\s*)?\{\s*"|\[\s*\[)', ".json .cyjs"),
    "dimacs": ("dimacs", r"^p[ \t]+(max|min|sp)[ \t]+\d+[ \t]+\d+", ".max .dimacs"),
    "matpower": ("matpower", r"^[ \t]*(function[ \t]+mpc\b|mpc\.\w+[ \t]*=)", ".m"),
    "epanet": ("epanet", r"(?i:^[ \t]*\[(JUNCTIONS|PIPES)\])", ".inp"),
    "gml": ("gml", r"^[ \t]*graph\s*\[", ".gml"),
}
FORMATS = (*_TABLES, *_GRAPHS)

_SNIFFED = 1 << 16


class NoHeaderError(InputError):
    pass


def read_document(
    document: Document, options: ReadOptions, format: str | None
) -> list[Network] | list[Table]:
    """A graph file's network, or the tables in a file, which may need those of other files."""
    format = format or detect(document)
    document.account.formats.append(format)
    if format in _GRAPHS:
        reader = import_module(f"mdcs._readers.formats.{_GRAPHS[format][0]}")
        return [reader.read(document, options)]
    tables = _tables(document, options, format, partial(is_network_header, options))
    if not tables:
        raise _no_header(document, options, format)
    return tables


def is_network_header(options: ReadOptions, row: Sequence[str]) -> bool:
    chosen = options.for_header(row).columns if options.is_one_of_several else options.columns
    return bool(columns.ends(row, chosen)) or pandapower.is_side_table(row)


def _no_header(document: Document, options: ReadOptions, format: str) -> InputError:
    chosen = [options.columns[role] for role in ("from", "to") if role in options.columns]
    # Any row with one of the chosen names, or else the first with two cells, shows the others.
    tests = [lambda row, name=name: columns.named(row, name) is not None for name in chosen]
    for is_header in [*tests, lambda row: sum(map(bool, row)) > 1] if chosen else ():
        for table in _tables(document, options, format, is_header):
            for name in (name for name in chosen if columns.named(table.header, name) is None):
                near = suggestion(name, filter(None, table.header))
                return document.error(None, f"no column is called {quoted(name)}. {near}")
    if other := conventions.OTHER_EXTENSIONS.get(document.suffix):
        return document.error(
            None, f"it is in the format {other}, which is not read. Save it as GraphML or CSV."
        )
    start = "" if format == "xlsx" else f"; it begins {quoted(document.text.strip()[:99])}"
    return document.error(
        None if format == "xlsx" else 1,
        f"no header names the links' two ends{start}. Begin the table with from,to,capacity, "
        "or name the columns with --column from=NAME --column to=NAME.",
    )


def read_table(document: Document, options: ReadOptions, is_header: HeaderTest, form: str) -> Table:
    """A table that is not of links, such as one of nodes. `form` is a header to suggest."""
    format = "xlsx" if detect(document) == "xlsx" else "csv"
    tables = _tables(document, ReadOptions(decimal_mark=options.decimal_mark), format, is_header)
    if not tables:
        advice = f"Begin the table with one such as {form}."
        raise NoHeaderError(f"{document.name}, line 1: no header was found. {advice}")
    if len(tables) > 1:
        example = f"{document.name}#{tables[0].stem}"
        raise document.error(None, f"several sheets could be meant. Choose one, as in {example}.")
    return tables[0]


def detect(document: Document) -> str:
    if document.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    for signature, advice in conventions.BINARY_FORMATS.items():
        if document.data.startswith(signature):
            raise document.error(None, advice)
    start = document.text[:_SNIFFED]
    if not start.strip():
        raise document.error(None, "it is empty. Check that it is the right file.")
    own = next((name for name, (_, sign, _) in _GRAPHS.items() if re.search(sign, start, re.M)), "")
    has_relatives = own in ("", "json", "epanet")
    for name, (sign, advice) in conventions.OTHER_FORMATS.items() if has_relatives else ():
        if re.search(sign, start, re.MULTILINE):
            raise document.error(None, f"it is in the format {name}, which is not read. {advice}.")
    by_name = (name for name, (*_, ends) in _GRAPHS.items() if document.suffix in ends.split())
    if format := own or next(by_name, ""):
        return format
    if root := re.match(r"\s*(?:<\?xml[\s\S]*?|(?=<[\s\S]*</))<(\w[\w:-]*)", start):
        raise document.error(
            None, f"XML with the root <{root[1]}> is not read. Save it as GraphML."
        )
    return "csv"


def _tables(
    document: Document, options: ReadOptions, format: str, is_header: HeaderTest
) -> list[Table]:
    reader = import_module(f"mdcs._readers.formats.{_TABLES[format]}")
    return list(reader.tables(document, options, is_header))
