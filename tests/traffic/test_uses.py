"""Sweeps, the worst losses, the risk and the graph for a traffic matrix, against the definition."""

import json
import math
import re
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest

import mdcs
from mdcs._limits import Limits
from mdcs._model.problem import system_of, with_system
from mdcs._model.system import events_of
from mdcs._model.traffic_network import reduce_traffic
from mdcs._results.headroom import cut_off
from mdcs._risk.traffic import _Tree
from traffic_support import exact_share, minimal_sets, random_traffic

EXAMPLES = Path(__file__).parents[2] / "examples"
BACKBONE, MATRIX = EXAMPLES / "backbone.csv", EXAMPLES / "backbone-traffic.csv"
RING = "id,from,to,capacity\n1,a,b,4\n2,b,c,4\n3,c,d,5\n4,d,a,3\n5,a,c,2\n"
PAIRS = {("a", "c"): 3, ("b", "d"): 2, ("a", "b"): 1}


def share_of(problem, events):
    share = exact_share(problem, events)
    return Fraction(1) if share is None else min(share, Fraction(1))


def with_chances(problem, most=6):
    """Only the first few can fail, so that every state can be tried."""
    system = system_of(problem)
    failing = system.failing
    place = {part.id: n for n, part in enumerate(failing[: most // 2] + failing[-most // 2 :])}

    def weighed(part):
        if part.id not in place:
            return part._replace(can_fail=False, levels=())
        q = [0.3, 0.05, 0.6, 1.0, 0.0, 0.11][place[part.id]]
        levels = tuple(level._replace(probability=q / len(part.levels)) for level in part.levels)
        return part._replace(failure_probability=q, levels=levels)

    components, groups = (tuple(map(weighed, some)) for some in (system.components, system.groups))
    return with_system(problem, components=components, groups=groups)


def risk_of(problem):
    choices = [
        [(None, 1 - part.failure_probability), *((e, e.probability) for e in events_of(part))]
        for part in system_of(problem).failing
    ]
    return math.fsum(
        chance
        for state in product(*choices)
        if (chance := math.prod(p for _, p in state))
        and share_of(problem, [event for event, _ in state if event]) < 1
    )


@pytest.fixture
def ring(file):
    return mdcs.read_network(file(RING), undirected=True)


@pytest.mark.parametrize("seed", range(25))
def test_worst_is_the_least_share_of_any_set(seed):
    problem = random_traffic(seed)
    system, least = system_of(problem), Fraction(1)
    by_level = {(event.component.id, event.capacity): event for event in system.events}
    rows = mdcs.worst(problem, 2, jobs=1)
    assert len(rows) == min(2, len(system.failing) or 1)
    for row in rows:
        for chains in combinations(map(events_of, system.failing), row["order"]):
            least = min(least, *(share_of(problem, events) for events in product(*chains)))
        named = [by_level[name, row.get("levels", {}).get(name, 0)] for name in row["components"]]
        assert row["routable_share"] == cut_off(least)
        assert share_of(problem, named) == least
        assert len(named) <= row["order"]


@pytest.mark.parametrize("seed", range(25))
def test_at_a_share_of_0_worst_cuts_most_traffic_off(seed):
    problem = random_traffic(seed)
    reduction = reduce_traffic(problem)
    network, most = reduction.network, 0

    def lost(events):
        left, amounts = network.capacities_after(events), network.amounts_after(events)
        graph = nx.DiGraph(arc[:2] for arc in network.arcs if left[arc.resource] != 0)
        graph.add_nodes_from(range(network.vertex_count))
        pairs = zip(network.demands, amounts, strict=True)
        return reduction.unit * sum(x for trip, x in pairs if not nx.has_path(graph, *trip[:2]))

    outages = {e.component.id: n for n, e in enumerate(reduction.events) if not e.capacity}
    for row in mdcs.worst(problem, 3, jobs=1):
        most = max([most, *map(lost, combinations(outages.values(), row["order"]))])
        assert row["cut_off"] == most
        assert not most or lost([outages[name] for name in row["components"]]) == most


def test_sets_that_cut_traffic_off_are_ranked_by_it(file, tmp_path, monkeypatch):
    star = mdcs.read_network(file("id,from,to,capacity (Gbps)\nA,o,a,9\nB,o,b,9\nC,o,c,9\n"))
    problem = mdcs.define_problem(star, traffic=[("o", "a", 1), ("o", "b", 4), ("o", "c", 2)])
    mdcs.report(mdcs.solve(problem), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall(r"<small>cuts off (\d) Gbit/s", page) == list("46" + "421")
    monkeypatch.setattr("mdcs._traffic.hunt._MOST_SEARCHES", 2)
    with pytest.warns(UserWarning, match="order 2 .* may cut more"):
        assert [row["cut_off"] for row in mdcs.worst(problem)] == [4, 6]


@pytest.mark.parametrize("seed", range(30))
def test_risk_is_the_sum_over_all_states_and_every_bound_holds(seed):
    problem = with_chances(random_traffic(seed))
    truth, risk = risk_of(problem), mdcs.reliability(problem, jobs=1)
    assert risk.exact
    assert risk.unreliability_upper == pytest.approx(truth, abs=1e-14)
    tree = _Tree(reduce_traffic(problem), Limits())
    while tree.open:
        low, high = tree.bounds()
        assert low <= truth + 1e-14
        assert truth <= high + 1e-14
        tree.grow(1)


def test_progress_shows_the_bounds_so_far(ring, monkeypatch):
    monkeypatch.setattr("mdcs._risk.traffic._FIRST_ROUND", 2)
    problem, lines = mdcs.define_problem(ring, traffic=PAIRS, failure_probability=0.1), []
    mdcs.reliability(problem, progress=lines.append)
    assert any(line.startswith("between 0") for line in lines)


def test_sampling_covers_the_risk(ring):
    problem = mdcs.define_problem(ring, traffic=PAIRS, scale=0.5, failure_probability=0.2)
    tree = _Tree(reduce_traffic(problem), Limits())
    tree.grow(3)
    low, high = tree.sample(5000).risk_interval
    assert low < risk_of(problem) < high < 1.3 * low


def test_a_sweep_over_scales_gives_each_scale_its_sets(ring, tmp_path):
    options = {"traffic": PAIRS, "demands": "100%,200%,400%", "scale": 0.5, "jobs": 1}
    options |= {"checkpoint": tmp_path / "rows", "failure_probability": 0.1}
    *done, last = rows = mdcs.sweep(ring, **options).to_rows()
    assert [row["scale"] for row in rows] == [0.5, 1, 2]
    assert last["status"] == "infeasible"
    for row in done:
        problem = mdcs.define_problem(
            ring, traffic=PAIRS, scale=row["scale"], failure_probability=0.1
        )
        assert row["count"] == len(minimal_sets(problem))
        assert row["unreliability_upper"] == pytest.approx(risk_of(problem))
    assert mdcs.sweep(ring, **options).to_rows() == rows
    with pytest.raises(mdcs.InputError, match="another sweep"):
        mdcs.sweep(ring, **options | {"duplex": True})


def test_only_a_sweep_over_several_pairs_points_to_traffic(ring):
    assert "--traffic" in str(mdcs.sweep(ring, [("a", "c", 3), ("b", "d", 2)], jobs=1))
    assert "--traffic" not in str(mdcs.sweep(ring, source="a", sink="c", demands=[2, 3], jobs=1))


def test_the_questions_agree_with_the_definition(file, tmp_path):
    groups = file("group,component\nduct,1\nduct,5\nspan,3\nspan,4\n", "groups.csv")
    network = mdcs.read_network(file(RING), undirected=True, groups=groups)
    problem = mdcs.define_problem(network, traffic=PAIRS, scale=0.7)
    db, truth = tmp_path / "sets.lbdb", minimal_sets(problem)
    flow = mdcs.export(mdcs.minimal_d_cut_sets(network, "a", "c", 5), db)["analysis"]
    key = {"analysis": mdcs.export(mdcs.solve(problem), db)["analysis"]}

    rows = mdcs.query("largest-shortfalls", key, db=db)
    shares = [row["routable_share"] for row in rows]
    assert shares == sorted(shares)
    assert {frozenset(row["components"]): row["routable_share"] for row in rows} == {
        members: float(share) for members, share in truth.items()
    }
    links = {event.id: event for event in system_of(problem).events[:5]}
    for out in combinations(links, 2):
        (row,) = mdcs.query("outage-is-safe", key | {"out": out}, db=db)
        assert row["safe"] == (share_of(problem, [links[name] for name in out]) == 1)
    members = {"group:duct": "15", "group:span": "34"}
    shared = {
        name
        for name, own in members.items()
        if frozenset([name]) in truth
        if all(share_of(problem, [links[member]]) == 1 for member in own)
    }
    rows = mdcs.query("shared-risk-sets", key, db=db)
    assert {row["components"][0] for row in rows if row["size"] == 1} == shared != set()
    with pytest.raises(mdcs.InputError, match="no sink that goes short"):
        mdcs.query("what-cuts-off", key | {"vertex": "c"}, db=db)
    assert "routable_share" not in mdcs.query("smallest-sets", {"analysis": flow}, db=db)[0]


def test_the_report_gives_each_set_its_share(ring, tmp_path):
    problem = mdcs.define_problem(ring, traffic=PAIRS, failure_probability=0.1)
    mdcs.report(mdcs.solve(problem), tmp_path / "report.html")
    sets = (tmp_path / "report.html").read_text("utf-8").partition('<section id="sets">')[2]
    shown = sorted(map(Fraction, re.findall(r'data-fits="([\d.]+)%"', sets)))
    shares = sorted(minimal_sets(problem).values())
    assert shown == [Fraction(int(share * 10_000), 100) for share in shares] != []


def test_the_commands_take_a_matrix(cli):
    asked = BACKBONE, "--traffic", MATRIX
    worst = json.loads(cli("worst", *asked, "--format", "json").stdout)
    assert (worst["max_flow"], worst["worst"][1]["routable_share"]) == (None, 0)
    risk = json.loads(cli("reliability", *asked, "--format", "json").stdout)
    assert 0 < risk["unreliability_lower"] <= risk["unreliability_upper"] < 0.01
    cli("export", *asked, "--db", "sets.lbdb")
    assert "share" in cli("query", "smallest-sets", "--db", "sets.lbdb").stdout


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("reliability --distribution", "no one maximum flow"),
        ("reliability --engine diagram", "No diagram"),
        ("sweep --demands 5", "no share of the matrix"),
        ("sweep --all-pairs", "names the pairs itself"),
        ("export --failing all --skip-failed-ends", "fit again"),
    ],
)
def test_what_has_no_meaning_is_refused(cli, words, reason):
    command, *flags = words.split()
    assert reason in cli(command, BACKBONE, "--traffic", MATRIX, *flags, code=2).stderr
