"""An input file's bytes and text, and the options that say how to read it."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from mdcs._errors import InputError, quoted
from mdcs._files import FilePath
from mdcs._model.account import Account
from mdcs._readers.common import columns

MAX_BYTES = 256 << 20
MAX_DEPTH = 64

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # by role, the capacity included
    sheets: Sequence[str] = ()
    directed: bool = False
    encoding: str | None = None
    decimal_mark: str | None = None
    undirected: bool = False
    velocity: Decimal | None = None  # of the water in a full pipe, in m/s
    is_one_of_several: bool = False  # then a chosen column need not be in each table
    lacking: Mapping[str, str] = field(default_factory=dict)  # the chosen ones that are not

    def for_header(self, header: Sequence[str]) -> ReadOptions:
        if not self.is_one_of_several:
            return self
        chosen = self.columns.items()
        present = {role: name for role, name in chosen if columns.named(header, name) is not None}
        return replace(self, columns=present, lacking=dict(chosen - present.items()))


def json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A hook for `json.loads`, which would keep the last value of a repeated key."""
    content = dict(pairs)
    for key, value in pairs if len(content) < len(pairs) else ():
        is_comment = key.strip("_$").lower() in ("comment", "//", "#")
        if value is not content[key] and value != content[key] and not is_comment:
            raise InputError(f"an object gives the key {quoted(key)} two values. Keep one.")
    return content


def split_sheet(path: FilePath) -> tuple[FilePath, str]:
    """`book.xlsx#Peak` names one sheet of a workbook."""
    named = re.fullmatch(r"(.+?\.xls[xm])#(.+)", os.fspath(path), re.IGNORECASE)
    return (named[1], named[2]) if named and not os.path.exists(path) else (path, "")


class Document:
    def __init__(
        self, path: FilePath, account: Account, encoding: str | None = None, most: int = MAX_BYTES
    ) -> None:
        path, self.sheet = split_sheet(path)
        self.name = "standard input" if path == "-" else os.fspath(path)
        self.stem = "stdin" if path == "-" else Path(path).stem.encode(errors="replace").decode()
        self.suffix = Path(path).suffix.lower()
        self.account = account
        self._encoding = encoding
        self.data = self._read(path, most)

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def too_deep(self, line: int | None) -> InputError:
        return self.error(line, f"it is nested over {MAX_DEPTH} levels deep. Check the file.")

    @cached_property
    def line_count(self) -> int:
        return self.text.rstrip("\n").count("\n") + 1

    @cached_property
    def text(self) -> str:
        """The content, with plain line ends and without a mark."""
        text = self._decoded().lstrip("\ufeff").removesuffix("\x1a")
        if "\0" in text:
            raise self.error(None, "this is not a text file. Save it as CSV or xlsx.")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    def _read(self, path: FilePath, most: int) -> bytes:
        too_large = self.error(
            None, f"it is over the limit of {most >> 20:,} MB. Use a part of it."
        )
        try:
            if path == "-":
                data = sys.stdin.buffer.read(most + 1)
            elif os.path.getsize(path) > most:
                raise too_large
            else:
                with open(path, "rb") as stream:
                    data = stream.read(most + 1)
        except OSError as error:
            raise self.error(None, f"{error.strerror}. Check the path.") from None
        if len(data) > most:
            raise too_large
        return data

    def _decoded(self) -> str:
        encoding = self._marked_encoding() or self._encoding or self._declared_encoding()
        try:
            return self.data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"The encoding {quoted(encoding)} is unknown. Try utf-8, cp1252 or cp1250."
            ) from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding is None:
            try:
                text = self.data.decode("cp1252")
            except UnicodeError:
                pass
            else:
                # Bytes do not say which code page they are in. Only names depend on it.
                self.account.doubts.append(
                    f"{self.name}, line {line}: not UTF-8, so read as Windows-1252. If names look "
                    "wrong, give the code page, such as --encoding cp1250."
                )
                return text
        raise self.error(
            line, f"the text is not {encoding or 'UTF-8'}. Name its encoding with --encoding."
        )

    def _declared_encoding(self) -> str | None:
        declared = re.match(rb"""<\?xml[^>]*encoding=["']([A-Za-z][\w-]*)""", self.data[:200])
        # Whoever declares UTF-16 in single bytes has saved the file as something else since.
        return declared[1].decode() if declared and b"16" not in declared[1] else None

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        start = self.data[:200]
        for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
            if start[offset::2].count(0) > len(start) // 3:
                return encoding
        return None
