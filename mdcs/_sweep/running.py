"""A sweep from its options to its rows."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from mdcs._engines.choice import ENGINES
from mdcs._engines.family import TupleFamily
from mdcs._errors import InputError, require_choice, warn
from mdcs._files import FilePath
from mdcs._graph.content import Content
from mdcs._graph.database import Auth, open_store
from mdcs._graph.store import Store
from mdcs._limits import Limits, Progress, safe_memory
from mdcs._model.account import Account
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Link, Network, Node
from mdcs._model.outages import OutageSpec, named_out
from mdcs._model.posing import check_assumptions, require_one_kind, unused_figures, with_demand
from mdcs._model.problem import notes_of
from mdcs._model.reduction import reduce_problem
from mdcs._model.terminals import TerminalSpec
from mdcs._model.traffic_network import reduce_traffic
from mdcs._numbers import Number
from mdcs._readers.common.document import ReadOptions
from mdcs._readers.formats.data_frame import DataFrame
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._results.cut_sets import CutSets
from mdcs._sweep import scenarios as sources
from mdcs._sweep.checkpoint import checkpoint as open_checkpoint
from mdcs._sweep.matrix import Matrix, shares
from mdcs._sweep.scenarios import Scenario, Stated
from mdcs._sweep.study import Finished, Row, Study
from mdcs._sweep.summary import Sweep
from mdcs._sweep.workers import run_locally, run_on_cluster
from mdcs._text import to_json

if TYPE_CHECKING:
    import networkx as nx

    from mdcs._readers.traffic import TrafficSpec

ScenarioSpec = (
    FilePath | DataFrame | Iterable[tuple[TerminalSpec, TerminalSpec, Number | None]] | None
)


def sweep(
    network: Network | nx.Graph[Any],
    scenarios: ScenarioSpec = None,
    *,
    source: TerminalSpec = None,
    sink: TerminalSpec = None,
    demands: Number | Iterable[Number] | None = None,
    all_pairs: bool = False,
    capacity: str = "capacity",
    default_capacity: Number | None = None,
    failing: str = "links",
    failure_probability: Number | None = None,
    max_order: int | None = None,
    level_step: Number | None = None,
    scale: Number | None = None,
    out: OutageSpec = None,
    traffic: TrafficSpec | None = None,
    duplex: bool = False,
    skip_failed_ends: bool = False,
    verify: bool = False,
    db: FilePath | None = None,
    auth: Auth = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve many scenarios on one network.

    With more than one job the work is done by new processes, so a script has to call this under
    ``if __name__ == "__main__":``. `define_problem` and `solve` describe the other arguments.

    Parameters
    ----------
    scenarios
        A table ``source,sink,demand``, or such triples. What one leaves out is taken from
        `source`, `sink` and `demands`.
    demands
        A demand, several, or a range such as ``"10%:90%:10%"``. Each is tried. With
        `traffic` they are shares of the matrix, and each row has its ``scale``.
    all_pairs
        Every pair of nodes, in place of `scenarios`.
    verify, db
        Prove each answer; export each to this graph database.
    checkpoint
        A file that receives each row as it is finished, and from which the sweep resumes.
    scheduler
        The address of a Dask scheduler. By default the machine's own cores are used.
    time_limit, max_memory
        For each scenario, and for each worker process.

    Returns
    -------
    Sweep
        A row for each scenario. One that is infeasible, refused or stopped says so in ``status``.

    Raises
    ------
    InputError
        Before any scenario is run, if one is mistyped or the checkpoint is another sweep's.
    DatabaseError
        If `db` cannot be reached.

    Examples
    --------
    >>> network = read_network("examples/malinowski.csv")
    >>> sweep(network, source="s", sink="t", demands=[5, 10, 20], jobs=1)
    <Sweep: 3 scenarios: 2 done, 1 infeasible.>
    """
    network = as_network(network, capacity)
    assumptions = Assumptions(
        default_capacity, failing, failure_probability, max_order, level_step, scale, out
    )
    has_flow = source is not None or sink is not None
    require_one_kind(traffic is not None, has_flow, duplex, skip_failed_ends)
    if traffic is None:
        checked, notes = gather(network, scenarios, source, sink, demands, all_pairs, ReadOptions())
        warn([*notes, *unused_figures(network, assumptions)])
        plan = Plan(network, assumptions, checked, engine, verify)
    else:
        from mdcs._readers.traffic import read_traffic

        checked = shares(demands, scenarios is not None or all_pairs)
        network, pairs = read_traffic(network, traffic)
        matrix = Matrix(pairs, duplex, skip_failed_ends)
        notes = list(notes_of(matrix.posed(network, assumptions, checked[0])))
        warn(note for note in notes if note not in network._account.notes)
        plan = Plan(network, assumptions, checked, engine, verify, matrix)
    return plan.run(Limits(jobs, time_limit, max_memory, progress), checkpoint, scheduler, db, auth)


def gather(
    network: Network,
    scenarios: ScenarioSpec,
    source: TerminalSpec,
    sink: TerminalSpec,
    demands: Number | Iterable[Number] | None,
    all_pairs: bool,
    options: ReadOptions,
) -> tuple[list[Scenario], list[str]]:
    """The scenarios, and the notes on how they were read."""
    account = Account(used={"capacity": []}, stated_unit=network._account.stated_unit)
    if all_pairs and any(given is not None for given in (scenarios, source, sink)):
        raise InputError("--all-pairs names the terminals itself. Drop --scenarios, -s and -t.")
    base: Sequence[Stated] = [(None, None, None, "")]
    if all_pairs:
        base = [(*pair, None, "") for pair in sources.all_pairs(network)]
    elif isinstance(scenarios, str | os.PathLike | DataFrame):
        base = sources.from_table(scenarios, options, account)
    elif scenarios is not None:
        base = [(*triple, f"Scenario {number}") for number, triple in enumerate(scenarios, 1)]
    if isinstance(demands, str):
        demands = sources.demand_range(demands)
    each = list(demands) if isinstance(demands, Iterable) else [demands]
    if each[1:] and base and all(own is not None for _, _, own, _ in base):
        raise InputError("Every scenario has its own demand. Drop --demands, or that column.")
    stated = (
        (source if start is None else start, sink if end is None else end, demand, place)
        for start, end, own, place in base
        for demand in (each if own is None else [own])
    )
    return sources.checked(network, stated, account), account.notes


@dataclass
class Plan:
    network: Network
    assumptions: Assumptions
    scenarios: Sequence[Scenario]
    engine: str
    verify: bool
    matrix: Matrix | None = None

    def run(
        self,
        limits: Limits,
        checkpoint: FilePath | None,
        scheduler: str | None,
        db: FilePath | None,
        auth: Auth,
    ) -> Sweep:
        require_choice("--engine", self.engine, ["auto", *ENGINES])
        if not self.matrix:
            check_assumptions(self.network, self.assumptions)
        elif self.engine != "auto":
            raise InputError("A traffic matrix has an engine of its own. Leave out --engine.")
        memory = limits.max_memory
        if memory is None and scheduler is None and min(limits.jobs, len(self.scenarios)) > 1:
            memory = safe_memory() // limits.jobs
        study = Study(
            *(self.network, self.assumptions, self.engine, self.verify, db is not None),
            *(limits.time_limit, memory, self.matrix),
        )
        with ExitStack() as stack:
            store = (
                None
                if db is None
                else stack.enter_context(open_store(db, auth, writable=True, notify=limits.notify))
            )
            digests = self._digests(limits, store)
            rows, save = stack.enter_context(open_checkpoint(checkpoint, digests))
            rows = _still_finished(rows, store)
            if rows:
                limits.notify(f"Resuming: {len(rows):,} of {len(self.scenarios):,} are finished.")
            left = [each for each in enumerate(self.scenarios) if each[0] not in rows]
            arrivals = (
                run_on_cluster(study, left, scheduler)
                if scheduler
                else run_locally(study, left, limits.jobs)
            )
            start, resumed = time.monotonic(), len(rows)
            for arrival in stack.enter_context(closing(arrivals)):
                if arrival:
                    number, finished = arrival
                    if store and finished.sets is not None:
                        finished.row["analysis"] = _export(
                            store, study, self.scenarios[number], finished
                        )
                    rows[number] = finished.row
                    save(number, finished.row)
                limits.progress(self._status(len(rows), resumed, time.monotonic() - start))
        return Sweep([rows[number] for number in range(len(self.scenarios))])

    def _digests(self, limits: Limits, store: Store | None) -> dict[str, list[str]]:
        """Not the file's name or its line numbers, nor where and on how many cores it runs."""
        network = self.network
        links, nodes = network._links + network._generators, network._nodes.values()
        # What release 1.0 did not have counts only where it is used, so its checkpoints resume.
        events: list[Any] = [(each[0], each.levels) for each in links if each.levels]
        events += [(node.name, node.levels) for node in nodes if node.levels]
        events += [group[:3] for group in network._groups]
        options = vars(self.assumptions) | {"out": sorted(named_out(network, self.assumptions.out))}
        options = {k: v for k, v in options.items() if v or k not in ("level_step", "scale", "out")}
        parts: dict[str, Sequence[Any]] = {
            "network": [
                [_stated(link, "origin kind key levels label") for link in links],
                [_stated(_as_first_read(node), "key levels") for node in nodes],
                [network._sources, network._sinks],
                *events,
            ],
            "scenarios": [*self.scenarios, self.matrix] if self.matrix else self.scenarios,
            "options": [options, self.engine, self.verify, store and store.name],
        }
        digests = {what: [_digest(part)] for what, part in parts.items()}
        # The limits may be raised to finish a sweep. Release 1.0 had them in the digest.
        digests["options"].append(
            _digest([*parts["options"], limits.time_limit, limits.max_memory])
        )
        return digests

    def _status(self, done: int, resumed: int, seconds: float) -> str:
        status = f"{done:,} of {len(self.scenarios):,} scenarios"
        if done == resumed:
            return status
        minutes, left = divmod(round(seconds / (done - resumed) * (len(self.scenarios) - done)), 60)
        return f"{status}, about {f'{minutes:,} min ' if minutes else ''}{left} s left"


def _stated(record: Link | Node, without: str) -> list[Any]:
    return [value for name, value in record._asdict().items() if name not in without.split()]


def _as_first_read(node: Node) -> Node:
    """Release 1.0 read no labels from a NetworkX graph."""
    return node if node.key is None else node._replace(label=None)


def _digest(content: object) -> str:
    return sha256(to_json(content).encode()).hexdigest()


def _still_finished(rows: dict[int, Row], store: Store | None) -> dict[int, Row]:
    """Not the rows that a limit stopped, nor those whose analysis has since been deleted."""
    exported = {None, *(store.finished_analyses() if store else ())}
    return {
        number: row
        for number, row in rows.items()
        if row["status"] in ("done", "infeasible") and row["analysis"] in exported
    }


def _export(store: Store, study: Study, scenario: Scenario, finished: Finished) -> str:
    problem = study.connected(scenario)
    problem = problem if study.matrix else with_demand(problem, scenario.demand)
    reduction = reduce_traffic(problem) if study.matrix else reduce_problem(problem)
    family, reached = TupleFamily(finished.sets or ()), finished.row["complete_to_order"]
    content = Content(CutSets(problem, reduction, family, study.engine, reached))
    store.export(content, finished.row["verified"], lambda _status: None)
    return content.analysis_id
