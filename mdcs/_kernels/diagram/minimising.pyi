from collections.abc import Sequence

from mdcs._kernels.common.worker import Worker
from mdcs._kernels.diagram.bdd import Bdd
from mdcs._kernels.diagram.zdd import Zdd

class Minimiser(Worker):
    done: int
    def __init__(self, bdd: Bdd) -> None: ...
    def minimise(self, thread: int) -> None: ...
    def result(self, component_of: Sequence[int]) -> Zdd: ...
