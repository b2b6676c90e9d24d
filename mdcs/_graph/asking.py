"""Asking a graph database a question, with a note for all that the answer leaves open."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from mdcs._errors import InputError, listed, quoted, suggestion
from mdcs._files import FilePath
from mdcs._graph.database import Auth, find_analysis, open_store, warn_of
from mdcs._graph.places import WHAT_CUTS_OFF, vertex_called, what_cuts_off
from mdcs._graph.questions import NamedQuestion, Parameter, library
from mdcs._graph.store import LOSSES, Row, Store
from mdcs._graph.wording import with_shares, worded
from mdcs._limits import Progress
from mdcs._text import may_be_missing

_NAMES = {
    "component": "MATCH (:Analysis {id: $key})-[:OF_NETWORK]->(:Network)<-[:IN_NETWORK]-(:Vertex)"
    "<-[:STARTS_AT]-(c:Component) RETURN c.name AS name UNION "
    "MATCH (:Analysis {id: $key})-[:LETS_FAIL]->(c:Component) RETURN c.name AS name",
    "vertex": "MATCH (:Analysis {id: $key})-[:OF_NETWORK]->(:Network)<-[:IN_NETWORK]-(v:Vertex) "
    "RETURN v.name AS name",
}
_REACH = (
    "MATCH (a:Analysis {id: $key}) "
    "RETURN a.max_order AS max_order, a.complete_to_order AS complete_to_order"
)
_REFUTED = (
    "MATCH (a:Analysis {verified: false}) WHERE a.format_version IS NOT NULL "
    "RETURN a.id AS id ORDER BY id"
)


class Answer(NamedTuple):
    rows: list[Row]
    gaps: list[str]  # the analyses that were refuted, or lack sets which were asked for
    bounds: list[str]  # the limits that were chosen: an order, or a number of rows


def questions() -> list[dict[str, Any]]:
    """The named questions that `query` can ask.

    Returns
    -------
    list of dict
        Each one's ``name``, the names of its ``parameters``, a ``summary`` and its ``cypher``.

    Examples
    --------
    >>> {each["name"]: each["parameters"] for each in questions()}["outage-is-safe"]
    ['analysis', 'out']
    """
    return [
        {
            "name": question.name,
            "parameters": [parameter.name for parameter in question.parameters],
            "summary": question.summary,
            "cypher": question.cypher,
        }
        for question in library().values()
    ]


def query(
    name: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    cypher: str | None = None,
    db: FilePath | None = None,
    auth: Auth = None,
) -> list[Row]:
    """Ask a named question, or run your own Cypher. Neither can change the database.

    Parameters
    ----------
    name
        One of `questions`.
    parameters
        The values of its parameters. ``analysis`` may be the start of an id, and may be left out
        if the database holds one analysis. ``out`` is a list of components and groups.
        ``vertex`` is a name or a label.
    cypher
        Your own query, in place of a name.
    db, auth
        As for `export`.

    Returns
    -------
    list of dict
        The rows. A set is a list of members such as ``"4"``, ``"4@3"`` and ``"group:duct"``.

    Raises
    ------
    InputError
        If the question, a parameter, the analysis or a component is unknown, or if the analysis
        cannot tell what cuts off the vertex.
    DatabaseError
        If the database cannot be reached, has a newer format, or refuses the Cypher.

    Warns
    -----
    UserWarning
        If the analysis is incomplete or refuted, or has no rows for an outage it does not cover.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> cut_sets = minimal_d_cut_sets(network, "s", "t", 10)
    >>> _ = export(cut_sets, "sets.lbdb")
    >>> query("outage-is-safe", {"out": ["4", "7"]}, db="sets.lbdb")
    [{'safe': True, 'sets_completed': 0}]
    """
    answer = ask(name, parameters or {}, cypher, db, auth)
    for gap in answer.gaps:
        warnings.warn(gap, stacklevel=2)
    return answer.rows


def ask(
    name: str | None,
    given: Mapping[str, Any],
    cypher: str | None,
    db: FilePath | None,
    auth: Auth,
    notify: Progress = warn_of,
    for_people: bool = False,
) -> Answer:
    if (name is None) == (cypher is None):
        raise InputError("Give either a question's name or --cypher TEXT.")
    if name is not None and name not in library():
        raise InputError(f"No question is called {quoted(name)}. {suggestion(name, library())}")
    with open_store(db, auth, notify=notify) as store:
        holds_analyses = store.holds_analyses()
        wrong = [row["id"] for row in store.read(_REFUTED)] if holds_analyses else []
        if name is None:
            is_named = holds_analyses and any(cypher == q.cypher for q in library().values())
            run = store.answer if is_named else store.read
            return Answer(run(cypher or "", **given), list(map(refuted, wrong)), [])
        question = library()[name]
        if not holds_analyses and not question.parameters:
            return Answer([], [], [])
        values = _bound(store, question, given)
        is_traffic = "analysis" in values and store.is_traffic(values["analysis"])
        if name == WHAT_CUTS_OFF and is_traffic:
            raise InputError(
                "A traffic matrix has no sink that goes short on its own. Ask sets-around-vertex."
            )
        if name == WHAT_CUTS_OFF:
            rows, note = what_cuts_off(store, **values)
            answer = Answer(rows, [], [note]) if rows else Answer([], [note], [])
        else:
            answer = Answer(store.answer(question.cypher, **values), [], [])
        analyses = (values[p.name] for p in question.parameters if p.kind == "analysis")
        if not question.parameters:  # the list of analyses, whose rows have the verdict too
            answer.bounds.extend(map(refuted, wrong))
        for key in dict.fromkeys(analyses):
            if key in wrong:
                answer.gaps.append(refuted(key))
            (reach,) = store.read(_REACH, key=key)
            if reach["complete_to_order"] is not None:
                answer.gaps.append(incomplete(key, reach["complete_to_order"]))
            elif reach["max_order"]:
                answer.bounds.append(f"Analysis {key} has sets up to order {reach['max_order']}.")
        if "out" in values and not any(_is_decided(row) for row in answer.rows):
            # With no row to carry the doubt, silence would read as "nothing to fear".
            notes = answer.bounds if answer.rows else answer.gaps
            notes.extend(_beyond_the_sets(store, values["analysis"], values["out"]))
        if for_people:
            answer = answer._replace(rows=worded(store, answer.rows, values))
        elif is_traffic and answer.rows and answer.rows[0].keys() & {"residual_flow", "shortfall"}:
            answer = answer._replace(rows=with_shares(store, values["analysis"], answer.rows))
    if "limit" not in given and len(answer.rows) == values.get("limit"):
        shown = len(answer.rows)
        answer.bounds.append(f"Only the first {shown} rows are shown. Use -p limit=N for more.")
    return answer


def _is_decided(row: Row) -> bool:
    return row.get("safe") is not None or bool(row.get("exhaustive"))


def _beyond_the_sets(store: Store, analysis: str, out: list[str]) -> Iterator[str]:
    """A note if none of the states that the analysis covers is exactly this outage."""
    losses = {
        row["name"]: {row["name"], *(row["members"] or ())}
        for row in store.answer(LOSSES, key=analysis)
        if row["name"] in (row["events"] or [row["name"]])
    }
    down = set(out).union(*(losses.get(name, ()) for name in out))
    within = [lost for name, lost in losses.items() if (lost - {name} or lost) <= down]
    if unknown := [name for name in out if not any(name in lost for lost in within)]:
        yield (
            f"Analysis {analysis} never lets {listed(unknown, 3)} fall to 0 alone, so its sets "
            "cannot tell all that this outage does. Export one in which that can happen."
        )


def incomplete(analysis: str, complete_to_order: int) -> str:
    return f"Analysis {analysis} is incomplete: sets{may_be_missing(complete_to_order)}."


def refuted(analysis: str) -> str:
    return (
        f"Analysis {analysis} was refuted by the oracle: its sets may be wrong or missing, so rely "
        "on no answer from it. Delete it, and export the problem again."
    )


def _bound(store: Store, question: NamedQuestion, given: Mapping[str, Any]) -> Row:
    names = [parameter.name for parameter in question.parameters]
    for name in given.keys() - names:
        takes = listed(names) or "none"
        raise InputError(f"{question.name} has no parameter {quoted(name)}. It takes {takes}.")
    values: Row = {}
    for parameter in question.parameters:
        value = given.get(parameter.name, parameter.default)
        if value is None and parameter.name != "analysis":
            raise InputError(f"{question.name} needs a value. Add -p {parameter.name}=VALUE.")
        values[parameter.name] = _value(store, parameter, value, values.get("analysis"))
    return values


def _value(store: Store, parameter: Parameter, value: Any, analysis: str | None) -> Any:
    if parameter.kind == "analysis":
        found = find_analysis(store, value, f"-p {parameter.name}=ID", only_finished=value is None)
        if not found["finished"]:
            raise InputError(f"The export of {found['analysis']} is unfinished. Run it again.")
        return found["analysis"]
    if parameter.kind == "integer":
        if not (str(value).isascii() and str(value).isdigit()) or len(str(value)) > 15:
            raise InputError(f"{parameter.name} is {quoted(value)}. Give a whole number.")
        return int(value)

    # A mistyped name must not read as "in no set", or as "safe".
    kind = parameter.kind.removesuffix("s")
    known = {row["name"] for row in store.read(_NAMES[kind], key=analysis)}
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    names = list(map(str, value if is_list else [value]))
    if parameter.kind == "components":
        names = [n for text in names for n in ([text] if text in known else text.split(","))]
    if not names or (len(names) > 1 and parameter.kind == kind):
        raise InputError(f"{len(names)} names are given for {parameter.name}. Give one.")
    if kind == "vertex":
        return vertex_called(store, str(analysis), names[0], known)
    for name in set(names) - known:
        raise InputError(f"{quoted(name)} is no {kind} of this network. {suggestion(name, known)}")
    return names[0] if parameter.kind == kind else list(dict.fromkeys(names))
