"""Choosing an engine and running it."""

from __future__ import annotations

from typing import NamedTuple

from mdcs import _kernels
from mdcs._engines.cuts import CutsEngine
from mdcs._engines.diagram import DiagramEngine
from mdcs._engines.search import SearchEngine
from mdcs._engines.engine import Engine
from mdcs._engines.family import Family
from mdcs._engines.reference import ReferenceEngine
from mdcs._engines.supervisor import Attempt
from mdcs._errors import LimitError
from mdcs._limits import Limits
from mdcs._model.flow_network import FlowNetwork

ENGINES: dict[str, type[Engine]] = {engine.name: engine for engine in (CutsEngine, DiagramEngine, SearchEngine, ReferenceEngine)}


class Outcome(NamedTuple):
    engine: str
    family: Family
    stopped_by: LimitError | None = None
    complete_to_order: int = 0


def run_engine(name: str, network: FlowNetwork, max_order: int | None, limits: Limits) -> Outcome:
    if name == "auto":
        name = "cuts" if _kernels.for_network(network) else "reference"
    attempt = Attempt(ENGINES[name](network, max_order, limits.jobs), limits)
    try:
        attempt.advance()
    except LimitError as error:
        attempt.stop()
        return Outcome(name, attempt.engine.partial(), error, attempt.engine.complete_to_order)
    finally:
        attempt.stop(patient=False)
    assert attempt.family is not None
    return Outcome(name, attempt.family)
