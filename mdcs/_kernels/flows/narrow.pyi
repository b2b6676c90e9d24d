from collections.abc import Sequence
from typing import TypedDict

from mdcs._engines.run import Run
from mdcs._kernels.common.worker import Tickets, Worker
from mdcs._model.flow_network import FlowNetwork

class Flow:
    def __init__(self, network: FlowNetwork) -> None: ...
    def intact(self) -> int: ...
    def residual_flows(self, rows: memoryview, order: int) -> list[int]: ...
    def bottleneck(self, failed: Sequence[int]) -> set[int]: ...

class ShortSide:
    def __init__(self, network: FlowNetwork, watched: Sequence[int]) -> None: ...
    def outcomes(self, rows: memoryview, order: int) -> list[tuple[int, bytes]]: ...

class Searcher(Worker):
    more_may_exist: bool
    def __init__(self, network: FlowNetwork, run: Run, like: Searcher | None = None) -> None: ...
    def keep_mildest(self, rows: memoryview, order: int) -> int: ...
    def learn(self, rows: memoryview, order: int) -> None: ...
    def search(self, order: int, tickets: Tickets) -> None: ...
    def rows(self) -> bytes: ...

class StateTree(Worker):
    unexplored: float
    branches: int
    is_cut_short: bool
    is_exhausted: bool
    most_followed: int
    failing_slope: list[float]
    unexplored_slope: list[float]
    def __init__(
        self, network: FlowNetwork, q: Sequence[float], max_order: int, run: Run
    ) -> None: ...
    def explore(self, least: float) -> float: ...

class Tally(TypedDict):
    samples: int
    failures: int
    shortfall: float
    squares: float
    largest: float

class Sampler(StateTree):
    def __init__(
        self, network: FlowNetwork, q: Sequence[float], rounding: float, seed: int, run: Run
    ) -> None: ...
    def sample(
        self, least: float, spacings: Sequence[float]
    ) -> list[tuple[Tally, list[float]]]: ...
