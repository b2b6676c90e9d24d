"""One function for every format."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from mdcs._errors import InputError, quoted, require_choice
from mdcs._files import FilePath
from mdcs._model.network import Network
from mdcs._readers.common import nodes as node_tables
from mdcs._readers.common.columns import ROLES
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.joining import joined
from mdcs._readers.detection import FORMATS, read_document, read_table


def read_network(
    *files: FilePath,
    nodes: FilePath | None = None,
    directed: bool = False,
    capacity: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Sequence[str] = (),
    format: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
) -> Network:
    """Read a network. The links of several files are joined, and ``"-"`` is standard input.

    Parameters
    ----------
    nodes
        A table ``id[,capacity][,failure_probability][,can_fail]`` of nodes that fail or limit.
    directed
        Whether links are directed where the file does not say.
    capacity
        The column or attribute that holds the capacities.
    columns
        The column for each other role, such as ``{"from": "Site A", "to": "Site B"}``.
    sheets
        The sheets of a workbook to read; by default all that hold links.
    format, encoding, decimal_mark
        Each is detected unless it is given.

    Warns
    -----
    UserWarning
        Where the file may not have been read as its author meant.

    Raises
    ------
    InputError
        With the file, the line and the remedy.
    """
    if not files:
        raise InputError("No file is given. Name the network's file.")
    chosen = {**(columns or {}), **({} if capacity is None else {"capacity": capacity})}
    for role in chosen:
        require_choice("The role of a column", role, ROLES)
    if format is not None:
        require_choice("--input-format", format, FORMATS)
    if decimal_mark is not None:
        require_choice("--decimal-mark", decimal_mark, (".", ","))
    sheets = [sheets] if isinstance(sheets, str) else sheets
    options = ReadOptions(chosen, sheets, directed, encoding, decimal_mark)

    with _no_collections():
        documents = [Document(file, encoding) for file in files]
        parts = [part for each in documents for part in read_document(each, options, format)]
        network = joined(parts, "+".join(document.stem for document in documents))
    if nodes is not None:
        documents.append(Document(nodes, encoding))
        table = read_table(documents[-1], options, node_tables.is_header, "id,capacity")
        node_tables.apply_node_table(network, table)
    network._warnings += [warning for document in documents for warning in document.warnings]
    network._warnings += _near_twins(network)
    for warning in network._warnings:
        warnings.warn(warning, stacklevel=2)
    return network


def _near_twins(network: Network) -> list[str]:
    """A name typed once in another case silently splits a node in two."""
    first: dict[str, str] = {}
    for name in network._nodes:
        if len(name) > 2 and (twin := first.setdefault(name.casefold(), name)) != name:
            return [f"{quoted(twin)} and {quoted(name)} are read as two different nodes."]
    return []


@contextmanager
def _no_collections() -> Iterator[None]:
    """Rows hold no cycles, and scanning millions of them again and again doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
