from collections.abc import Sequence

def sort_rows(rows: memoryview, order: int, rank: Sequence[int]) -> int: ...
def sort_within_rows(rows: memoryview, order: int) -> None: ...
def join_rows(
    rows: memoryview,
    order: int,
    names: Sequence[bytes],
    before: bytes,
    between: bytes,
    after: bytes | list[bytes],
) -> bytes: ...
