"""Exporting an answer to a graph database, or to files for its importer."""

from __future__ import annotations

from typing import Any

from mdcs._errors import LimitError
from mdcs._files import FilePath
from mdcs._graph.content import Content
from mdcs._graph.csv_files import write_import_files
from mdcs._graph.database import Auth, open_store
from mdcs._graph.store import Row, Store
from mdcs._limits import Limits, Progress
from mdcs._proof.verification import verdict
from mdcs._results.cut_sets import CutSets
from mdcs._text import document


def export(
    cut_sets: CutSets,
    db: FilePath | None = None,
    *,
    verify: bool = False,
    auth: Auth = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Write an answer to a graph database. Writing it again changes nothing, or finishes it.

    Parameters
    ----------
    cut_sets
        What `solve` or `read_result` returned. Levels, groups or traffic take the database to
        format version 2, which release 1.0 refuses.
    db
        A Neo4j address such as ``"bolt://localhost"``, or the path of an embedded database. By
        default ``NEO4J_URI``, or else the file ``mdcs.lbdb``.
    verify
        Run the oracle first, and record its verdict on the analysis.
    auth
        A user and a password; by default ``NEO4J_USERNAME`` and ``NEO4J_PASSWORD``.
    progress
        Called with a line of text as the export goes on.

    Returns
    -------
    dict
        ``analysis`` (its id), ``count``, ``complete``, ``verified``, and ``written``, which is
        false if the database had it already.

    Raises
    ------
    InputError
        If there are over 1,000,000 sets, or a name cannot be stored.
    DatabaseError
        If the database cannot be reached or written, or has a newer format.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> cut_sets = minimal_d_cut_sets(network, "s", "t", 10)
    >>> receipt = export(cut_sets, "sets.lbdb")
    >>> receipt["count"], receipt["written"]
    (14, True)
    """
    content, limits = Content(cut_sets), Limits(progress=progress)
    with open_store(db, auth, writable=True) as store:
        return export_to(store, content, verdict(cut_sets, verify, limits), limits)


def export_csv(
    cut_sets: CutSets, folder: FilePath, *, verify: bool = False, progress: Progress | None = None
) -> dict[str, Any]:
    """Write the same graph to a new folder, as files for ``neo4j-admin database import``.

    Parameters
    ----------
    cut_sets, verify, progress
        As for `export`.
    folder
        Where the files go. It is written whole or not at all.

    Returns
    -------
    dict
        What `export` returns, and the ``command`` to run in that folder.

    Raises
    ------
    InputError
        If the folder cannot be written, there are over 1,000,000 sets, or a name cannot be stored.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> cut_sets = minimal_d_cut_sets(network, "s", "t", 10)
    >>> export_csv(cut_sets, "import")["command"].split()[:4]
    ['neo4j-admin', 'database', 'import', 'full']
    """
    content, limits = Content(cut_sets), Limits(progress=progress)
    return export_files(folder, content, verdict(cut_sets, verify, limits), limits)


def export_to(store: Store, content: Content, verified: bool | None, limits: Limits) -> Row:
    try:
        return _receipt(content, verified, store.export(content, verified, limits.poll))
    except LimitError as error:
        raise type(error)(
            f"{error} The export of analysis {content.analysis_id} to {store.name} is unfinished. "
            "Run the same command again to go on from here."
        ) from None


def export_files(folder: FilePath, content: Content, verified: bool | None, limits: Limits) -> Row:
    try:
        command = write_import_files(content, verified, folder, limits)
    except LimitError as error:
        raise type(error)(f"{error} Nothing was exported.") from None
    return _receipt(content, verified, True) | {"command": command}


def _receipt(content: Content, verified: bool | None, written: bool) -> Row:
    return document(
        analysis=content.analysis_id,
        count=content.count,
        complete=content.complete,
        verified=verified,
        written=written,
    )
