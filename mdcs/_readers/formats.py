"""Telling a file's format from its content and its name, and calling that format's reader."""

from __future__ import annotations

from mdcs._errors import quoted
from mdcs._model.network import Network
from mdcs._readers import columns, delimited
from mdcs._readers.document import Document, ReadOptions
from mdcs._readers.links import network_of
from mdcs._readers.table import HeaderTest, Table

FORMATS = ("csv",)


def read_document(document: Document, options: ReadOptions, format: str | None) -> list[Network]:
    tables = delimited.tables(
        document, options, lambda row: bool(columns.ends(row, options.columns))
    )
    if not tables:
        raise document.error(1, f"no header from,to,capacity: {quoted(document.text[:60])}")
    return [network_of(table, options, "csv") for table in tables]


def read_table(document: Document, options: ReadOptions, is_header: HeaderTest, form: str) -> Table:
    tables = delimited.tables(document, options, is_header)
    if not tables:
        raise document.error(1, f"no header was found. Begin the table with one such as {form}.")
    return tables[0]
