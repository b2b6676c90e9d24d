"""The graph's labels and relationship types, with their properties in each format version."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

LIST_SEPARATOR = "\x1f"  # between the names of a list, in the CSV files that databases load
Rows = Sequence[Sequence[Any]]


class Table(NamedTuple):
    """A label, or a relationship type whose rows start with the ids of its two ends."""

    name: str
    columns: dict[str, str]  # with their types, as Neo4j's import spells them
    ends: tuple[str, str] | None = None

    @property
    def properties(self) -> dict[str, str]:
        """The columns after the ids."""
        return dict(list(self.columns.items())[2 if self.ends else 1 :])

    def in_version(self, version: int) -> Table:
        added = ADDED_IN_2.get(self.name, {}) if version > 1 else {}
        return self._replace(columns=self.columns | added)


def _typed(columns: str) -> dict[str, str]:
    typed = (column.partition(":") for column in columns.split())
    return {name: kind or "string" for name, _, kind in typed}


def _nodes(label: str, columns: str) -> Table:
    return Table(label, _typed(f"id {columns}"))


def _edges(name: str, start: Table, end: Table, columns: str = "") -> Table:
    return Table(name, _typed(f"tail head {columns}"), (start.name, end.name))


SCHEMA = _nodes("MdcsSchema", "format_version:long")
NETWORK = _nodes("Network", "name")
VERTEX = _nodes("Vertex", "name")
COMPONENT = _nodes(
    "Component",
    "name kind directed:boolean capacity:double capacity_exact failure_probability:double",
)
ANALYSIS = _nodes(
    "Analysis",
    "format_version:long sources:string[] sinks:string[] demand:double demand_exact "
    "max_flow:double max_flow_exact max_order:long complete:boolean complete_to_order:long "
    "set_count:long verified:boolean finished:boolean",
)
CUT_SET = _nodes(
    "CutSet",
    "signature place:long size:long components:string[] residual_flow:double residual_flow_exact "
    "shortfall:double probability:double",
)
IN_NETWORK = _edges("IN_NETWORK", VERTEX, NETWORK)
STARTS_AT = _edges("STARTS_AT", COMPONENT, VERTEX)
ENDS_AT = _edges("ENDS_AT", COMPONENT, VERTEX)
OF_NETWORK = _edges("OF_NETWORK", ANALYSIS, NETWORK)
LETS_FAIL = _edges("LETS_FAIL", ANALYSIS, COMPONENT)
FOUND_BY = _edges("FOUND_BY", CUT_SET, ANALYSIS)
INCLUDES = _edges("INCLUDES", CUT_SET, COMPONENT)
TAKES_OUT = _edges("TAKES_OUT", COMPONENT, COMPONENT)
# Labels and the unit are no part of an id, so they hang on the analysis and not on what is shared.
NAMES_VERTEX = _edges("NAMES_VERTEX", ANALYSIS, VERTEX, "label")
NAMES_COMPONENT = _edges("NAMES_COMPONENT", ANALYSIS, COMPONENT, "label")
MEASURES = _edges("MEASURES", ANALYSIS, NETWORK, "unit")
LEAVES_SHORT = _edges("LEAVES_SHORT", CUT_SET, VERTEX)
SERVES = _edges("SERVES", ANALYSIS, VERTEX, "set_count:long")

# Only an analysis with levels, groups or traffic has these. Each name belongs to one table.
ADDED_IN_2 = {
    CUT_SET.name: _typed(
        "names:string[] implies:string[] shared_risks:string[] routable_share:double"
    ),
    INCLUDES.name: _typed("level:double level_exact"),
    LETS_FAIL.name: _typed("events:string[] takes_out:string[]"),
}
