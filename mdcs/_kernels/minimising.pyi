from collections.abc import Sequence

from mdcs._kernels.bdd import Bdd
from mdcs._kernels.worker import Worker
from mdcs._kernels.zdd import Zdd

class Minimiser(Worker):
    done: int
    def __init__(self, bdd: Bdd) -> None: ...
    def minimise(self, thread: int) -> None: ...
    def result(self, component_of: Sequence[int]) -> Zdd: ...
