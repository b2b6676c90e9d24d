"""The syntax of an EPANET input file: sections of rows, with numbers and times in them."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from mdcs._errors import InputError, listed, quoted
from mdcs._numbers import to_decimal
from mdcs._readers.common.document import Document

HOUR, DAY = 3600, 86_400
_SECONDS = {"SEC": 1, "MIN": 60, "HOU": HOUR, "DAY": DAY}
_WORD = re.compile(r'"([^"]*)"?|(\S+)')
_HEADING = re.compile(r"\s*\[(\w+)\]")


@dataclass
class Row:
    origin: str
    words: list[str]
    comment: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.origin}: {message}")

    def word(self, place: int, what: str) -> str:
        if place >= len(self.words):
            raise self.error(f"{what} is missing. Add it.")
        return self.words[place]

    def optional(self, place: int) -> str | None:
        return self.words[place] if place < len(self.words) else None

    def says(self, place: int, *keywords: str) -> bool:
        """EPANET goes by the first letters of a keyword, in either case."""
        found = self.words[place : place + len(keywords)]
        return len(found) == len(keywords) and all(
            map(str.startswith, map(str.upper, found), keywords)
        )

    def choice(self, place: int, what: str, choices: Collection[str]) -> str:
        word = self.word(place, what)
        if word.upper() not in choices:
            raise self.error(f"{what} {quoted(word)} is unknown. Use {listed(choices, 12)}.")
        return word.upper()

    def number(self, place: int, what: str) -> Decimal:
        return self._parsed(self.word(place, what), what)

    def amount(self, place: int, what: str) -> Decimal:
        if (number := self.number(place, what)) < 0:
            raise self.error(f"{what} {self.words[place]} is negative. Use 0 or more.")
        return number.copy_abs()

    def seconds(self, place: int) -> int:
        """From `1.5`, `1:30`, `90 MIN` or `1:30 PM`."""
        parts = [self._parsed(part, "the time") for part in self.word(place, "the time").split(":")]
        unit = (self.optional(place + 1) or "HOURS").upper()
        if len(parts) > 3 or min(parts) < 0 or unit[:3] not in (*_SECONDS, "AM", "PM"):
            raise self.error("this is no time. Write it like 1.5, 1:30 or 90 MIN.")
        first = HOUR if parts[1:] else _SECONDS.get(unit[:3], HOUR)
        time = round(sum(part * size for part, size in zip(parts, (first, 60, 1), strict=False)))
        return time % (DAY // 2) + DAY // 2 * (unit == "PM") if unit in ("AM", "PM") else time

    def _parsed(self, text: str, what: str) -> Decimal:
        try:
            number = to_decimal(text, what)
        except InputError as error:
            raise self.error(str(error)) from None
        if not number.is_finite():
            raise self.error(f"{what} is unlimited. Give a number.")
        return number


def sections(document: Document) -> dict[str, list[Row]]:
    """By name in capitals. A section may come in several pieces, and [END] ends the file."""
    found: dict[str, list[Row]] = {}
    name = "TITLE"
    for line, text in enumerate(document.text.split("\n"), 1):
        content, _, comment = text.partition(";")
        if heading := _HEADING.match(content):
            name = "END" if name == "END" else heading[1].upper()
        elif words := [a or b for a, b in _WORD.findall(content)]:
            row = Row(f"{document.name}, line {line}", words, comment.strip("; \t"))
            found.setdefault(name, []).append(row)
    return found
