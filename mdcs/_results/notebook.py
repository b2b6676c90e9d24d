"""Tables for notebooks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from mdcs._text import shown


def html_table(caption: str, rows: Sequence[Mapping[str, Any]]) -> str:
    headings = "".join(
        f"<th>{escape(key.replace('_', ' '))}</th>" for row in rows[:1] for key in row
    )
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(shown(value))}</td>" for value in row.values()) + "</tr>"
        for row in rows
    )
    return (
        f"<p>{escape(caption)}</p>"
        f"<table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table>"
    )
