from collections.abc import Iterable
from typing import TypeAlias

from mdcs._engines.run import Run
from mdcs._kernels.common.worker import Worker
from mdcs._kernels.diagram.bdd import Bdd

Step: TypeAlias = tuple[list[tuple[int, int, int, bool]], int, int]

class Frontier(Worker):
    is_too_wide: bool
    def __init__(self, steps: Iterable[Step], demand: int, run: Run) -> None: ...
    def simulate(self, thread: int) -> None: ...

class Unfolding(Worker):
    bdd: Bdd
    step: int
    state_count: int
    def __init__(self, frontier: Frontier, max_order: int) -> None: ...
    def unfold(self, thread: int) -> None: ...
