"""One function for every format."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mdcs._errors import InputError, quoted, require_choice, suggestion, warn
from mdcs._files import FilePath
from mdcs._model.account import Account
from mdcs._model.assumptions import to_positive
from mdcs._model.columnar import no_collections
from mdcs._model.network import Network
from mdcs._numbers import Number
from mdcs._readers.common import amending, twins
from mdcs._readers.common import groups as group_tables
from mdcs._readers.common import levels as level_tables
from mdcs._readers.common import nodes as node_tables
from mdcs._readers.common import terminals as terminal_tables
from mdcs._readers.common.columns import ROLES, key
from mdcs._readers.common.document import Document, ReadOptions
from mdcs._readers.common.joining import joined
from mdcs._readers.common.links import network_of
from mdcs._readers.common.rows import HeaderTest
from mdcs._readers.common.table import Table
from mdcs._readers.detection import FORMATS, is_network_header, read_document, read_table
from mdcs._readers.formats import data_frame, neo4j_import, pandapower
from mdcs._readers.formats.data_frame import DataFrame

Source = FilePath | DataFrame
Rows = list[dict[str, Any]]


def read_network(
    *files: Source,
    nodes: Source | None = None,
    levels: Source | Rows | None = None,
    groups: Source | Rows | None = None,
    components: Source | Rows | None = None,
    terminals: Source | Rows | None = None,
    directed: bool = False,
    undirected: bool = False,
    capacity: str | None = None,
    velocity: Number | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Sequence[str] = (),
    format: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
) -> Network:
    """Read a network. The links of several files are joined, and ``"-"`` is standard input.

    Parameters
    ----------
    files
        Paths, or pandas DataFrames.
    nodes
        A table ``id[,capacity][,failure_probability][,can_fail]`` of nodes that fail or limit.
    levels
        A table ``id,capacity[,probability]`` of the capacities at which components may stand. An
        id is a link's, ``node:NAME`` or ``gen:N``.
    groups
        A table ``group,component[,failure_probability]`` of components that fail together.
    components
        A table keyed by ``id`` that sets any column that a link can have, and ``label``, on links,
        generators and nodes. An empty cell changes nothing.
    terminals
        A table ``node[,supply][,load]``, in place of the file's own supplies, or loads, or both.
        These four tables may also be lists of rows, each a dictionary, as `disk_groups` returns.
    directed
        Whether links are directed where the file does not say.
    undirected
        Make every link two-way, whatever the file says.
    capacity
        The column or attribute that holds the capacities.
    velocity
        For an EPANET file: a pipe carries its bore times this many metres a second.
    columns
        The column for each other role, such as ``{"from": "Site A", "to": "Site B"}``, or
        ``{"groups": "srlg"}`` for shared risks that the network's own file states. The role
        ``demand`` is for the table of traffic that is given later.
    sheets
        The sheets of a workbook to read; by default all that hold links.
    format, encoding, decimal_mark
        Each is detected unless it is given.

    Returns
    -------
    Network
        For `define_problem`. `info` gives the account of what was read and what was not.

    Warns
    -----
    UserWarning
        Where the file may not have been read as its author meant.

    Raises
    ------
    InputError
        With the file, the line and the remedy.

    Examples
    --------
    >>> read_network("examples/malinowski.csv")
    <Network 'malinowski': 7 nodes, 11 links>
    """
    if not files:
        raise InputError("No file is given. Name the network's file.")
    chosen = {**(columns or {}), **({} if capacity is None else {"capacity": capacity})}
    for role, name in chosen.items():
        require_choice("The role of a column", role, ROLES)
        if not isinstance(name, str):
            hint = " To give every link one capacity, use default_capacity." * (role == "capacity")
            raise InputError(f"The {role} {name!r} is not the name of a column.{hint}")
    if directed and undirected:
        raise InputError("--directed and --undirected contradict each other. Give one.")
    if format is not None:
        require_choice("--input-format", format, FORMATS)
    if decimal_mark is not None:
        require_choice("--decimal-mark", decimal_mark, (".", ","))
    sheets = [sheets] if isinstance(sheets, str) else sheets
    options = ReadOptions(chosen, sheets, directed, encoding, decimal_mark, undirected)
    speed = None if velocity is None else to_positive(velocity, "The velocity in m/s")
    is_one_of_several = len(files) > 1 or components is not None
    options = replace(options, velocity=speed, is_one_of_several=is_one_of_several)
    account = Account(demand_column=chosen.pop("demand", None))
    with no_collections():
        stems, parts = _parts(files, options, format, account, components is not None)
        if speed and "epanet" not in account.formats:
            raise InputError("--velocity is only for EPANET files. Leave it out.")
        account.doubts += twins.repeated_table([part._links for part in parts])
        network = joined(parts, "+".join(stems))
        if undirected:
            network._links = [link._replace(directed=False) for link in network._links]
        can_be_directed = not directed and "directed" not in account.used
        account.doubts += twins.reversed_links(network._links, can_be_directed)
        account.doubts += twins.similar_names(network._nodes)
    if nodes is not None:
        table = side_table(nodes, options, account, node_tables.is_header, "id,capacity")
        node_tables.apply_node_table(network, table, chosen)
    if components is not None:
        table = side_table(components, options, account, amending.is_header, amending.FORM)
        amending.apply_component_table(network, table, options)
        if undirected:
            network._links = [link._replace(directed=False) for link in network._links]
    if len(parts) > 1 or components is not None or "epanet" in account.formats:
        _require_found(chosen, account)
    if "groups" in chosen and not any(role.endswith("groups") for role in account.used):
        unused = (*account.not_understood.values(), *account.harmless.values())
        names = [name.removeprefix("node ") for names in unused for name in names]
        has_columns = names and "from" in account.used
        advice = suggestion(chosen["groups"], names) if has_columns else "Use --groups FILE."
        raise InputError(f"No column is called {quoted(chosen['groups'])}. {advice}")
    network._groups = group_tables.merged(network._groups)
    if levels is not None:
        table = side_table(levels, options, account, level_tables.is_header, level_tables.FORM)
        level_tables.apply_level_table(network, table)
    if groups is not None:
        table = side_table(groups, options, account, group_tables.is_header, group_tables.FORM)
        group_tables.apply_group_table(network, table)
    if terminals is not None:
        form = terminal_tables.FORM
        table = side_table(terminals, options, account, terminal_tables.is_header, form)
        terminal_tables.apply_terminal_table(network, table)
    warn(account.notes)
    return network


def side_table(
    source: Source | Rows, options: ReadOptions, account: Account, is_header: HeaderTest, form: str
) -> Table:
    """A table that is not of links, such as one of nodes. `form` is a header to suggest."""
    if isinstance(source, DataFrame):
        return data_frame.table_of(source, account, is_header, form)
    if isinstance(source, list):
        return data_frame.table_of_rows(source, account, is_header, form)
    return read_table(_document(source, options, account), options, is_header, form)


def _document(path: FilePath, options: ReadOptions, account: Account) -> Document:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} cannot be read. Give a path or a DataFrame.")
    return Document(path, account, options.encoding)


def _parts(
    files: Sequence[Source],
    options: ReadOptions,
    format: str | None,
    account: Account,
    is_amended: bool,
) -> tuple[list[str], list[Network]]:
    """The files' names, and a network for each graph and each table in them."""
    stems: list[str] = []
    found: list[Network | Table] = []
    for file in files:
        if isinstance(file, DataFrame):
            is_header = partial(is_network_header, options)
            found.append(data_frame.table_of(file, account, is_header, "from, to, capacity"))
            stems.append(data_frame.NAME)
            account.formats.append("pandas")
        else:
            document = _document(file, options, account)
            found += read_document(document, options, format)
            stems.append(document.stem)
            del document  # a large file's text, twice over
    tables = [part for part in found if isinstance(part, Table)]
    neo4j_import.keep_spaces_apart(tables)
    if any(pandapower.kind_of(table.header) in ("bus", "switch", "t3", "dc") for table in tables):
        graphs = [part for part in found if isinstance(part, Network)]
        found = [*graphs, *pandapower.as_links(tables, options)]
    if not found:
        raise InputError(f"{tables[0].source}: it has no links. Check that it is the right file.")
    options = replace(options, is_one_of_several=len(found) > 1 or is_amended)
    parts = [network_of(part, options) if isinstance(part, Table) else part for part in found]
    return stems, parts


def _require_found(chosen: Mapping[str, str], account: Account) -> None:
    """Among several tables, each chosen column has to be in some."""
    for role, name in chosen.items():
        used = [*account.used.get(role, ()), *account.used.get(f"component {role}", ())]
        if role != "groups" and key(name) not in map(key, used):
            raise InputError(f"None of the tables has a column {quoted(name)}. Check its spelling.")
