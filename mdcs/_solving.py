"""The main job: state a problem, and find its minimal d-cut-sets."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from mdcs._engines.choice import ENGINES, run_engine
from mdcs._errors import InputError, LimitError, require_choice, warn
from mdcs._limits import Limits, Progress
from mdcs._model.assumptions import Assumptions
from mdcs._model.network import Network
from mdcs._model.outages import OutageSpec
from mdcs._model.posing import pose, require_one_kind
from mdcs._model.problem import Problem, notes_of, traffic_of
from mdcs._model.reduction import Reduction, reduce_problem
from mdcs._model.terminals import TerminalSpec
from mdcs._model.traffic_network import TrafficReduction, reduce_traffic
from mdcs._numbers import Number
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._results.cut_sets import CutSets, listing_of
from mdcs._results.vectors import Vectors

if TYPE_CHECKING:
    import networkx as nx

    from mdcs._readers.traffic import TrafficSpec


def define_problem(
    network: Network | nx.Graph[Any],
    source: TerminalSpec = None,
    sink: TerminalSpec = None,
    demand: Number | None = None,
    *,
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
) -> Problem:
    """State the question to ask of a network.

    Parameters
    ----------
    network
        What `read_network` returned, or a NetworkX graph of any class. A graph's edges and nodes
        may have the attributes ``capacity``, ``can_fail``, ``failure_probability``, ``levels``
        (capacities, or a mapping from them to probabilities) and ``groups`` (names), and its edges
        ``id`` and ``directed``. The graph's own ``groups`` maps names to failure probabilities.
    source, sink
        A node, a list of nodes, or a mapping from nodes to their supplies or loads.
    demand
        A number, or a share of the intact maximum flow such as ``"60%"``. By default the sum of
        the loads.
    capacity
        The attribute of a NetworkX graph that holds capacities.
    default_capacity
        The capacity of links that state none. They are refused otherwise; ``math.inf`` gives
        NetworkX's own reading.
    failing
        What can fail: ``"links"``, ``"nodes"``, ``"all"``, or only ``"groups"``, which always can.
    failure_probability
        For the components that state none.
    max_order
        Ask only for sets of at most this many components.
    level_step
        Give each link that can fail and has no levels all the multiples of this as levels.
    scale
        Multiplies every load. A demand that is given as a number stays as it is.
    out
        Ask while these are out: one or several of ``"7"``, ``"gen:3"``, ``"node:Paris"``,
        ``"group:duct"`` and a graph's own edges. They carry nothing, and are in no set.
    traffic
        Demands that have to be carried at once, in place of `source`, `sink` and `demand`: a
        mapping from pairs of nodes to amounts, a table ``from,to,demand`` or a square matrix (a
        path, a DataFrame or a list of rows), or an SNDlib or TNTP trips file. `scale` multiplies
        them, and `max_order` is 2 by default.
    duplex
        With `traffic`: a two-way link has its capacity in each direction, not in both together.
    skip_failed_ends
        With `traffic`: leave out the demands of a node that has failed. They are lost otherwise.

    Returns
    -------
    Problem
        For `solve` and `trace`. Its ``demand`` and ``max_flow`` are exact decimals.

    Warns
    -----
    UserWarning
        Where something that the network states is not used.

    Raises
    ------
    InputError
        If a terminal is unknown, or a capacity or the demand is missing.
    InfeasibleDemandError
        If the demand is above the intact maximum flow, or the traffic does not fit.

    Examples
    --------
    >>> define_problem(read_network("examples/malinowski.csv"), "s", "t", "60%")
    <Problem 'malinowski': 11 components, demand 9>
    """
    assumptions = Assumptions(
        default_capacity, failing, failure_probability, max_order, level_step, scale, out
    )
    network = as_network(network, capacity)
    has_flow = any(each is not None for each in (source, sink, demand))
    require_one_kind(traffic is not None, has_flow, duplex, skip_failed_ends)
    if traffic is not None:
        from mdcs._readers.traffic import read_traffic
        from mdcs._traffic.posing import pose_traffic, require_room

        problem = pose_traffic(
            *read_traffic(network, traffic), assumptions, duplex, skip_failed_ends
        )
        warn(note for note in notes_of(problem) if note not in network._account.notes)
        require_room(problem, assumptions.load_factor)
        return problem
    problem = pose(network, source, sink, demand, assumptions)
    warn(note for note in notes_of(problem) if note not in network._account.notes)
    return problem


def solve(
    problem: Problem,
    *,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    progress: Progress | None = None,
) -> CutSets:
    """Find every minimal d-cut-set of a problem.

    Parameters
    ----------
    problem
        What `define_problem` returned.
    engine
        ``"auto"``, ``"cuts"``, ``"diagram"``, ``"search"`` or ``"reference"``.
    jobs
        The number of threads; by default one for each core.
    time_limit, max_memory
        Seconds, and the size of the whole process in bytes or as ``"4G"``. Memory is limited to a
        safe share of the machine's by default.
    progress
        Called often with a line of text about the work in hand.

    Returns
    -------
    CutSets
        The sets, counted by order. They are listed only when they are asked for.

    Raises
    ------
    InputError
        If the engine that was named does not take this problem.
    LimitError
        If a limit stops the run. Its ``partial`` holds the sets found until then.

    Examples
    --------
    >>> problem = define_problem(read_network("examples/malinowski.csv"), "s", "t", 10)
    >>> solve(problem).count_by_order
    {1: 2, 2: 9, 3: 3}
    """
    return solve_within(problem, engine, Limits(jobs, time_limit, max_memory, progress))


def solve_within(problem: Problem, engine: str, limits: Limits) -> CutSets:
    cut_sets, stopped_by = solve_or_stop(problem, engine, limits)
    if stopped_by:
        raise stopped_by
    return cut_sets


def solve_or_stop(
    problem: Problem, engine: str, limits: Limits
) -> tuple[CutSets, LimitError | None]:
    """The answer, or as much of it as was found and the reason."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} cannot be solved. State the question with "
            "mdcs.define_problem, or call mdcs.minimal_d_cut_sets."
        )
    require_choice("--engine", engine, ["auto", *ENGINES])
    reduction: Reduction | TrafficReduction
    with limits.enforced():
        reduction = reduce_traffic(problem) if traffic_of(problem) else reduce_problem(problem)
    if isinstance(reduction, Reduction):
        outcome = run_engine(engine, reduction.network, problem.max_order, limits)
    elif engine == "auto":
        from mdcs._traffic.search import run_search

        outcome = run_search(reduction.network, problem.max_order, limits)
    else:
        raise InputError("A traffic matrix has an engine of its own. Leave out --engine.")
    if outcome.stopped_by is None:
        return CutSets(problem, reduction, outcome.family, outcome.engine), None
    reached = outcome.complete_to_order
    advice = (
        f"The sets up to order {reached} are complete: --max-order {reached} asks for just those."
        if reached
        else "Ask for the small sets only with --max-order K, use --count, or raise the limit."
    )
    partial = CutSets(problem, reduction, outcome.family, outcome.engine, reached)
    return partial, LimitError(f"{outcome.stopped_by} {advice}", partial)


def minimal_d_cut_sets(
    G: Network | nx.Graph[Any],
    source: TerminalSpec = None,
    sink: TerminalSpec = None,
    demand: Number | None = None,
    capacity: str = "capacity",
    max_order: int | None = None,
    *,
    default_capacity: Number | None = None,
    failing: str = "links",
    failure_probability: Number | None = None,
    level_step: Number | None = None,
    scale: Number | None = None,
    out: OutageSpec = None,
    traffic: TrafficSpec | None = None,
    duplex: bool = False,
    skip_failed_ends: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
) -> CutSets:
    """The smallest combinations of failures that leave a maximum flow below the demand.

    This is `define_problem` and then `solve`.

    Parameters
    ----------
    G
        A NetworkX graph, or what `read_network` returned.
    source, sink, demand, capacity, max_order, default_capacity, failing, failure_probability
        As in `define_problem`, and so are `level_step`, `scale`, `out`, `traffic`, `duplex`
        and `skip_failed_ends`.
    engine, jobs, time_limit, max_memory
        As in `solve`.

    Returns
    -------
    CutSets
        The sets hold the graph's own edges, as ``(u, v)`` or ``(u, v, key)``, and its own nodes.

    Raises
    ------
    InputError
        If the question cannot be asked of this network.
    LimitError
        If a limit stops the run. Its ``partial`` holds the sets found until then.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([("s", "a", 6), ("a", "t", 6), ("s", "t", 5)], "capacity")
    >>> list(minimal_d_cut_sets(G, "s", "t", 6))
    [CutSet({('s', 'a')}), CutSet({('a', 't')})]

    References
    ----------
    J. Malinowski, "A fast method for enumerating all minimal d-cut-sets in a flow network",
    2020, doi:10.26408/srsp-2020-13.
    """
    problem = define_problem(
        G,
        source,
        sink,
        demand,
        capacity=capacity,
        default_capacity=default_capacity,
        failing=failing,
        failure_probability=failure_probability,
        max_order=max_order,
        level_step=level_step,
        scale=scale,
        out=out,
        traffic=traffic,
        duplex=duplex,
        skip_failed_ends=skip_failed_ends,
    )
    return solve(problem, engine=engine, jobs=jobs, time_limit=time_limit, max_memory=max_memory)


def capacity_vectors(cut_sets: CutSets) -> Iterator[dict[str, Decimal]]:
    """Each set as the capacity of every component: with levels, the (d − 1)-MCs.

    Parameters
    ----------
    cut_sets
        What `solve` returned.

    Returns
    -------
    iterator of dict
        In the order of the sets, the capacities by id. A failed group's members stand at 0.

    Raises
    ------
    InputError
        If `cut_sets` is not an answer.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.DiGraph()
    >>> G.add_edge("s", "a", id="in", capacity=3, levels=[0, 1, 2])
    >>> G.add_edge("a", "t", id="out", capacity=4)
    >>> list(capacity_vectors(minimal_d_cut_sets(G, "s", "t", 2)))
    [{'in': Decimal('1'), 'out': Decimal('4')}, {'in': Decimal('3'), 'out': Decimal('0')}]
    """
    listing = listing_of(cut_sets, takes_traffic=True)
    vectors = Vectors(listing)
    return (dict(zip(vectors.ids, vectors.of(row), strict=True)) for row in listing.rows())
