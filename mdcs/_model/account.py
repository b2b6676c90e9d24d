"""The account of a reading: each thing in a file is used, harmless, or not understood."""

from __future__ import annotations

from dataclasses import dataclass, field

from mdcs._errors import listed
from mdcs._units import flow_unit

_NAMES_IN_A_NOTE = 6


@dataclass
class Account:
    formats: list[str] = field(default_factory=list)
    used: dict[str, list[str]] = field(default_factory=dict)  # the columns read for each role
    # By file or sheet: the names of columns, attributes, sheets and matrices that were not used.
    harmless: dict[str, list[str]] = field(default_factory=dict)
    not_understood: dict[str, list[str]] = field(default_factory=dict)
    stated_unit: str = ""  # of the capacities, as the first file that has one spells it
    doubts: list[str] = field(default_factory=list)  # what could change the answer
    remarks: list[str] = field(default_factory=list)  # what was done, and is not in doubt
    skipped: set[str] = field(default_factory=set)  # the ids of what is out of service
    sheets: set[tuple[str, str]] = field(default_factory=set)  # those read, each with its file
    # For a traffic matrix, which is read later: the column chosen, and the nodes of each zone.
    demand_column: str | None = None
    zones: dict[str, list[str]] = field(default_factory=dict)

    def use(self, role: str, name: str) -> None:
        _enter(self.used, role, name)

    def pass_over(self, source: str, name: str, is_harmless: bool) -> None:
        _enter(self.harmless if is_harmless else self.not_understood, source, name)

    def take_sheet(self, source: str, name: str) -> None:
        """An earlier reading of its workbook may have passed over it."""
        self.sheets.add((source, name))
        for lists in self.harmless, self.not_understood:
            if left := [other for other in lists.pop(source, ()) if other != f"sheet {name}"]:
                lists[source] = left

    @property
    def unit(self) -> str | None:
        """The unit to print. A heading's bracket can hold anything, so it has to be a known one."""
        known = flow_unit(self.stated_unit)
        return known.symbol if known else None

    @property
    def notes(self) -> list[str]:
        """What every command tells the user."""
        unknown = [
            f"{source}: not understood, and so not used: {listed(names, _NAMES_IN_A_NOTE)}."
            for source, names in self.not_understood.items()
        ]
        return list(dict.fromkeys(unknown + self.doubts))


def _enter(lists: dict[str, list[str]], key: str, name: str) -> None:
    if name not in lists.setdefault(key, []):
        lists[key].append(name)
