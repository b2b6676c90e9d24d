"""A pandas DataFrame, read as the table that it shows. pandas itself is not imported."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from mdcs._errors import InputError, listed
from mdcs._model.account import Account
from mdcs._readers.common.cells import TypedNumber
from mdcs._readers.common.rows import HeaderTest
from mdcs._readers.common.table import Table

NAME = "DataFrame"


@runtime_checkable
class DataFrame(Protocol):
    def itertuples(self, index: bool, name: None) -> Any: ...


def table_of(frame: Any, account: Account, is_header: HeaderTest, form: str) -> Table:
    # PyPSA keeps the ids in the index, and OSMnx the two ends.
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(named)
    header = [str(name).strip() for name in frame.columns]
    if not is_header(header):
        raise InputError(f"The {NAME} has the columns {listed(header)}. It needs such as {form}.")
    # As a Python float, a float32's 0.1 would be 0.10000000149.
    short = {name: str for name, kind in frame.dtypes.items() if str(kind).lower() == "float32"}
    widened = frame.astype(short).astype(dict.fromkeys(short, "Float64")) if short else frame
    values = widened.astype(object).where(frame.notna(), "")
    rows = [list(map(_text, row)) for row in values.itertuples(index=False, name=None)]
    return Table(NAME, NAME, account, header, rows, list(range(len(rows))), "row", likely_mark=".")


def table_of_rows(records: list[Any], account: Account, is_header: HeaderTest, form: str) -> Table:
    """The rows that a DataFrame could be made from."""
    are_rows = all(isinstance(record, Mapping) for record in records)
    keys = list({key: None for record in records for key in record}) if are_rows else []
    if not is_header(header := [str(key).strip() for key in keys]):
        raise InputError(f"The list is no table. Give a dictionary for each row, with keys {form}.")
    rows = [["" if row.get(key) is None else _text(row[key]) for key in keys] for row in records]
    places = list(range(len(rows)))
    return Table("The list", "list", account, header, rows, places, "row", likely_mark=".")


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    # One missing value turns a column of whole numbers into floats, and node 7 into 7.0.
    return TypedNumber(str(value).removesuffix(".0"))
