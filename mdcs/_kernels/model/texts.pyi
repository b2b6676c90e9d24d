from collections.abc import Callable, Sequence
from typing import TypeVar

_T = TypeVar("_T")

def split(
    whole: str, start: int, separator: int, quote: int, width: int, pause: Callable[[], None]
) -> list[tuple[list[str], memoryview]] | None: ...
def picked(values: list[_T], places: memoryview) -> list[_T]: ...
def different_objects(*columns: Sequence[_T]) -> list[_T]: ...
