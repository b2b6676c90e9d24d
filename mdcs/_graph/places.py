"""Finding a vertex by what people call it, and asking what can cut it off."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from mdcs._errors import InputError, listed, quoted, suggestion
from mdcs._graph.questions import library
from mdcs._graph.store import Row, Store
from mdcs._graph.tables import NAMES_VERTEX

WHAT_CUTS_OFF = "what-cuts-off"
_ALONE = "export the network with it as the only sink"


def vertex_called(store: Store, analysis: str, wanted: str, names: Collection[str]) -> str:
    """A name goes before a label, as with --sink, where `id:` and `label:` choose too."""
    labels = store.labels(NAMES_VERTEX, analysis)
    prefix, _, rest = wanted.partition(":")
    if prefix not in ("id", "label") or wanted in names or wanted in labels.values():
        prefix, rest = "", wanted
    if prefix != "label" and rest in names:
        return rest
    bearers = sorted(name for name, label in labels.items() if label == rest and prefix != "id")
    if not bearers:
        hint = suggestion(rest, [*names, *labels.values()])
        raise InputError(f"{quoted(wanted)} is no vertex of this network. {hint}")
    if bearers[1:]:
        raise InputError(
            f"{len(bearers)} vertices have the label {quoted(rest)}. "
            f"Give the name of one: {listed(bearers)}."
        )
    return bearers[0]


def what_cuts_off(store: Store, analysis: str, vertex: str, **others: Any) -> tuple[list[Row], str]:
    """The rows, and a note on what they leave unsaid. Where the sets cannot tell, it refuses."""
    cypher, sinks = library()[WHAT_CUTS_OFF].cypher, store.sinks(analysis)
    label = store.labels(NAMES_VERTEX, analysis).get(vertex)
    place = quoted(vertex) + (f" ({quoted(label)})" if label else "")
    if sinks == [vertex]:
        cypher = cypher.partition("UNION ALL")[0]  # an older file lacks the tables of the rest
        note = f"{place} is the only sink of analysis {analysis}, so every set leaves it short."
    else:
        served = store.served(analysis)
        if vertex in sinks and not served:
            raise InputError(
                f"Analysis {analysis} was stored without the sinks that its sets leave short, so "
                f"it cannot tell what cuts off {place}. If its sinks have loads, run its export "
                f"again to add them. Otherwise {_ALONE}."
            )
        if vertex not in served:
            raise InputError(
                f"{place} has no load in analysis {analysis}, which therefore cannot tell what "
                f"cuts it off. To find out, {_ALONE}."
            )
        note = (
            f"Analysis {analysis} has only the minimal sets for the whole demand, and other "
            f"failures may leave {place} short too. To list them all, {_ALONE}."
        )
    rows = store.answer(cypher, analysis=analysis, vertex=vertex, **others)
    return [row for row in rows if row["size"] is not None], note
