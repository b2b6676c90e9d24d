from collections.abc import Iterable, Sequence
from typing import TypedDict

from mdcs._engines.run import Run
from mdcs._engines.sweep_steps import Step
from mdcs._kernels.common.worker import Worker
from mdcs._kernels.diagram.zdd import Zdd

class Frontier(Worker):
    is_too_wide: bool
    def __init__(self, steps: Iterable[Step], demand: int, run: Run) -> None: ...
    def simulate(self, thread: int) -> None: ...

class Unfolding(Worker):
    step: int
    state_count: int
    def unfold(self, thread: int) -> None: ...

class MinimalSets(Unfolding):
    def __init__(self, frontier: Frontier, max_order: int) -> None: ...
    def family(self, event_of: Sequence[int]) -> Zdd: ...

class Odds(TypedDict):
    fails: float
    doubt: float
    carries: float

class Figures(TypedDict):
    at_top: Odds
    at_bottom: Odds
    birnbaum: float
    gain: float
    ended: float
    dropped: Odds

class Chances(Unfolding):
    has_dropped: bool
    def __init__(
        self, frontier: Frontier, probabilities: Sequence[Sequence[float]], beam: int
    ) -> None: ...
    def result(self) -> tuple[Odds, list[Figures]]: ...
