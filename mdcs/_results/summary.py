"""What an answer says of itself apart from its sets: the counts, and how far it is complete."""

from __future__ import annotations

from typing import Any

from mdcs._model.problem import format_version_of, notes_of, system_of, traffic_of
from mdcs._results.listing import Listing
from mdcs._text import (
    aligned,
    document,
    format_rows,
    to_json,
    to_json_page,
)

INCOMPLETE = "incomplete"  # the first cell of the row that ends a CSV list which lacks sets


def summary(listing: Listing) -> dict[str, Any]:
    traffic = traffic_of(listing.problem)
    return document(
        format_version=format_version_of(listing.problem),
        max_flow=None if traffic else listing.problem.max_flow,
        demand=None if traffic else listing.problem.demand,
        **({"demands": len(traffic.demands), "traffic": listing.problem.demand} if traffic else {}),
        max_order=listing.problem.max_order,
        engine=listing.engine,
        complete=listing.complete_to_order is None,
        complete_to_order=listing.complete_to_order,
        count=listing.count,
        count_by_order=listing.family.counts,
        unit=system_of(listing.problem).unit,
        notes=list(notes_of(listing.problem)),
    )


def counts_text(listing: Listing, format: str = "table") -> str:
    """The answer without its sets."""
    counts = listing.family.counts
    if format == "json":
        return to_json_page(summary(listing))
    if format == "jsonl":
        return to_json(summary(listing)) + "\n"
    if format == "csv":
        known = listing.complete_to_order
        rows: list[dict[str, Any]] = [
            {"order": order, "count": count, "complete": known is None or order <= known}
            for order, count in counts.items()
        ]
        if known is not None:
            rows.append({"order": INCOMPLETE, "count": None, "complete": False})
        return format_rows(rows, format) or "order,count,complete,format_version\n"
    table = ["", *aligned(("order", "sets"), list(counts.items()))] if counts else []
    return "\n".join([listing.headline(), *table]) + "\n"
