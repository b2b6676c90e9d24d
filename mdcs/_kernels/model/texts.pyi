from collections.abc import Sequence
from typing import TypeVar

_T = TypeVar("_T")

def split(
    data: bytes, start: int, separator: int, quote: int, width: int
) -> list[list[str]] | None: ...
def different_objects(*columns: Sequence[_T]) -> list[_T]: ...
