"""Telling a file's format from its content and its name, and calling that format's reader."""

from __future__ import annotations

import re
from importlib import import_module

from mdcs._errors import quoted
from mdcs._model.network import Network
from mdcs._readers.common import columns
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.links import network_of
from mdcs._readers.common.table import HeaderTest, Table

# Each format's module, what gives its content away, and its extensions. The module of a table has
# a function `tables`; the others have `read`.
_TABLES = {"csv": "delimited", "xlsx": "workbook"}
_GRAPHS = {
    "graphml": ("graphml", r"\A\s*<[\s\S]*?<(\w+:)?graphml\b|\A\s*<(\w+:)?graphml\b", ".graphml"),
    "sndlib": ("sndlib", r"\A\?SNDlib|^NODES *\( *$|\A\s*<[\s\S]*?<networkStructure\b", ""),
    "tntp": ("tntp", r"^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>", ".tntp"),
    "json": ("node_link", r'\A\s*\{\s*"', ".json"),
    "dimacs": ("dimacs", r"^p[ \t]+(max|min|sp)[ \t]+\d+[ \t]+\d+", ".max .dimacs"),
    "matpower": ("matpower", r"^[ \t]*(function[ \t]+mpc\b|mpc\.\w+[ \t]*=)", ".m"),
    "gml": ("gml", r"^[ \t]*graph\s*\[", ".gml"),
}
FORMATS = (*_TABLES, *_GRAPHS)

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file. Save it as xlsx or CSV.",
    b"\x1f\x8b": "it is compressed. Unpack it first.",
    b"MATLAB 5": "it is a .mat file. Save the case as a .m file with savecase.",
}
_SNIFFED = 1 << 16


def read_document(document: Document, options: ReadOptions, format: str | None) -> list[Network]:
    format = format or detect(document)
    if format in _GRAPHS:
        return [
            import_module(f"mdcs._readers.formats.{_GRAPHS[format][0]}").read(document, options)
        ]
    tables = _tables(
        document, options, format, lambda row: bool(columns.ends(row, options.columns))
    )
    if not tables:
        start = "" if format == "xlsx" else f"; it begins {quoted(document.text.strip()[:99])}"
        raise document.error(
            None if format == "xlsx" else 1,
            f"no header names the links' two ends{start}. Begin the table with from,to,capacity, "
            "or name the columns with --column from=NAME --column to=NAME.",
        )
    return [network_of(table, options, format) for table in tables]


def read_table(document: Document, options: ReadOptions, is_header: HeaderTest, form: str) -> Table:
    """A table that is not of links, such as one of nodes. `form` is a header to suggest."""
    format = "xlsx" if detect(document) == "xlsx" else "csv"
    tables = _tables(document, ReadOptions(decimal_mark=options.decimal_mark), format, is_header)
    if not tables:
        raise document.error(1, f"no header was found. Begin the table with one such as {form}.")
    if len(tables) > 1:
        raise document.error(None, "several sheets could be meant. Save the one as its own file.")
    return tables[0]


def detect(document: Document) -> str:
    if document.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    for signature, advice in _UNREADABLE.items():
        if document.data.startswith(signature):
            raise document.error(None, advice)
    start = document.text[:_SNIFFED]
    if not start.strip():
        raise document.error(None, "it is empty. Check that it is the right file.")
    by_content = (name for name, (_, sign, _) in _GRAPHS.items() if re.search(sign, start, re.M))
    by_name = (name for name, (*_, ends) in _GRAPHS.items() if document.suffix in ends.split())
    return next(by_content, None) or next(by_name, "csv")


def _tables(
    document: Document, options: ReadOptions, format: str, is_header: HeaderTest
) -> list[Table]:
    reader = import_module(f"mdcs._readers.formats.{_TABLES[format]}")
    return list(reader.tables(document, options, is_header))
