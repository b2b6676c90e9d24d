from collections.abc import Sequence

from mdcs._kernels.diagram.zdd import Zdd

def most_probable(zdd: Zdd, q: Sequence[float], count: int, max_order: int) -> list[list[int]]: ...
