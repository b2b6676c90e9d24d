from collections.abc import Sequence

from mdcs._kernels.diagram.bdd import Bdd
from mdcs._kernels.diagram.zdd import Zdd

def failure_probability(
    bdd: Bdd, q: Sequence[float]
) -> tuple[float, list[float], list[float], list[float]]: ...
def most_probable(zdd: Zdd, q: Sequence[float], count: int, max_order: int) -> list[list[int]]: ...
