"""Opening a graph database, and finding or deleting an analysis in it."""

from __future__ import annotations

import os

from mdcs._errors import DatabaseError, InputError, listed, quoted, warn
from mdcs._files import FilePath
from mdcs._graph.questions import library
from mdcs._graph.store import Row, Store
from mdcs._limits import Limits, Progress

DEFAULT_FILE = "mdcs.lbdb"
Auth = tuple[str, str] | None


def warn_of(note: str) -> None:
    warn([note])


def delete_analysis(analysis: str, db: FilePath | None = None, *, auth: Auth = None) -> str:
    """Delete an analysis with its sets and groups, and its network unless another one has it.

    Parameters
    ----------
    analysis
        Its id, or the start of it.
    db, auth
        As for `export`.

    Returns
    -------
    str
        The whole id.

    Raises
    ------
    InputError
        If no analysis has such an id, or several have.
    DatabaseError
        If the database cannot be reached or written, or has a newer format.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> cut_sets = minimal_d_cut_sets(network, "s", "t", 10)
    >>> analysis = export(cut_sets, "sets.lbdb")["analysis"]
    >>> delete_analysis(analysis[:6], "sets.lbdb") == analysis
    True
    """
    return delete_from(db, auth, analysis, warn_of)


def delete_from(db: FilePath | None, auth: Auth, analysis: str, notify: Progress) -> str:
    if not analysis:
        raise InputError("No analysis is named. See them with: mdcs query analyses")
    with open_store(db, auth, writable=True, must_exist=True, notify=notify) as store:
        key: str = find_analysis(store, analysis, "the analysis")["analysis"]
        store.delete(key)
    return key


def open_store(
    db: FilePath | None,
    auth: Auth,
    writable: bool = False,
    must_exist: bool = False,
    limits: Limits | None = None,
    notify: Progress = warn_of,
) -> Store:
    place = os.fspath(db or os.environ.get("NEO4J_URI") or DEFAULT_FILE)
    if "://" in place:
        from mdcs._graph.neo4j_store import Neo4jStore

        return Neo4jStore(place, auth, limits)
    if (must_exist or not writable) and not os.path.exists(place):
        raise DatabaseError(f"There is no database {place}. Write one with mdcs export --db PATH.")
    from mdcs._graph.ladybug_store import LadybugStore

    return LadybugStore(place, writable, limits, notify)


def find_analysis(store: Store, start: object, remedy: str, only_finished: bool = False) -> Row:
    rows = store.read(library()["analyses"].cypher) if store.holds_analyses() else []
    rows = [
        row
        for row in rows
        if row["analysis"].startswith("" if start is None else str(start))
        and (row["finished"] or not only_finished)
    ]
    if len(rows) == 1:
        return rows[0]
    like = "" if start is None else f" whose id starts with {quoted(start)}"
    if not rows:
        raise InputError(
            f"{store.name} has no {'finished ' * only_finished}analysis{like}. "
            "Write one with mdcs export, or list them with mdcs query analyses."
        )
    keys = listed([row["analysis"] for row in rows], 4)
    raise InputError(
        f"{store.name} has {len(rows):,} analyses{like}: {keys}. "
        f"List them with mdcs query analyses, and name one as {remedy}."
    )
