"""The traffic oracle accepts the true answer, and nothing near it."""

import json
import random
import shlex
from itertools import product

import pytest

import mdcs
from mdcs._engines.family import TupleFamily
from mdcs._model.problem import plain_data, system_of
from mdcs._proof.traffic_witnesses import Finder
from mdcs._results.traffic_listing import TrafficListing
from mdcs._traffic.search import TrafficEngine
from mdcs_solver import routing_tree
from mdcs_solver.traffic import Detour, Matrix, Routing
from traffic_support import minimal_sets, random_traffic

RING = "id,from,to,capacity\nab,a,b,4\nbc,b,c,4\ncd,c,d,4\nda,d,a,4\nac,a,c,2\n"


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "demands.csv").write_text("from,to,demand\na,c,3\nb,d,2\n")
    return tmp_path / "ring.csv", "--traffic", tmp_path / "demands.csv"


@pytest.fixture
def problem(ring):
    return mdcs.define_problem(mdcs.read_network(ring[0]), traffic=ring[2])


def kinds(verdict):
    return {fault.kind for fault in verdict.faults}


@pytest.mark.parametrize("seed", range(24))
def test_only_the_true_answer_is_verified(seed, tmp_path):
    problem, rng = random_traffic(seed), random.Random(seed)
    truth = sorted(map(sorted, minimal_sets(problem)))
    assert mdcs.verify(problem, truth, proof=tmp_path / "proof").faults == ()
    assert mdcs.recheck(tmp_path / "proof").faults == ()
    mdcs.solve(problem).write(tmp_path / "sets.json")
    assert mdcs.verify(mdcs.read_result(tmp_path / "sets.json")).faults == ()
    for dropped in rng.sample(truth, min(3, len(truth))):
        [fault] = mdcs.verify(problem, [each for each in truth if each != dropped]).faults
        assert fault.kind == "missing"
        assert sorted(fault.message.removesuffix("} is missing.")[1:].split(", ")) == dropped
    events = system_of(problem).events
    for _ in range(6):
        drawn = rng.sample(events, min(rng.randint(1, 3), len(events)))
        other = sorted({event.component.id: event.id for event in drawn}.values())
        if other not in truth:
            added = mdcs.verify(problem, [*truth, other])
            assert kinds(added) in ({"not_minimal"}, {"carries_demand"})
            assert not mdcs.verify(problem, [*truth[1:], other])


@pytest.mark.parametrize("seed", range(24))
def test_no_forged_step_hides_a_missing_set(seed):
    """Wherever there is no routing, a forger offers earlier steps and bent ones."""
    matrix = Matrix(plain_data(problem := random_traffic(seed)))
    finder, seen = Finder(matrix), []
    for event, size in product(matrix.system.failing, (1, 10**30)):
        if finder.routing([event]):
            lengths = [
                (r, (r + event) % 3 * size - seed % 2) for r in range(len(matrix.capacities))
            ]
            assert routing_tree.unbroken(matrix, frozenset([event]), lengths)

    def gaps(forge):
        def prover(members, loads):
            step = finder.step(members, loads)
            seen.append(step)
            return forge(members, loads) if step is None else step

        return list(routing_tree.gaps(matrix, routing_tree.Listed(matrix, []), prover, len))

    def emptied(members, loads, path):
        capped = {resource for event in members for resource in matrix.capped[event]}
        arcs = [arc for arc, (_, _, resource) in enumerate(matrix.arcs) if resource in capped]
        return [Detour(arc, loads.arcs[arc], path(arc)) for arc in arcs]

    honest = gaps(lambda *_: None)
    assert bool(honest) == bool(minimal_sets(problem))
    root = seen[0]
    for forge in (
        lambda *_: [],
        lambda *_: root,
        lambda *_: Routing(1, []),
        lambda *_: Routing(0, []),
        lambda *_: root._replace(parts=root.parts * 10**40),
        lambda *case: emptied(*case, lambda _: []),
        lambda *case: emptied(*case, lambda arc: [arc - 1 if arc else 1]),
    ):
        assert gaps(forge) == honest


def test_amounts_below_zero_and_broken_paths_prove_nothing(problem):
    matrix = Matrix(plain_data(problem))  # arcs: ab ba bc cb cd dc da ad ac ca
    a, b = matrix.demands[0][0], matrix.demands[1][0]
    loads = matrix.routed((), Routing(1, [(a, [(8, 3)]), (b, [(2, 2), (4, 2)])]))
    assert not matrix.holds((), loads)
    assert matrix.holds((), matrix.diverted(loads, [Detour(8, 1, [0, 2])]))
    assert matrix.routed((), Routing(1, [(a, [(9, -3)]), (b, [(2, 2), (4, 2)])])) is None
    assert matrix.routed((), Routing(1, [(a, [(8, 3)]), (b, [(4, 2)])])) is None
    for detour in (8, -1, [0, 2]), (8, 4, [0, 2]), (8, 1, [2]), (8, 1, [0]):
        assert matrix.diverted(loads, [Detour(*detour)]) is None


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("claim", lambda d: d["cut_sets"].pop(), "bad_witness"),
        ("claim", lambda d: d["cut_sets"][0].update(components=["ac"]), "bad_witness"),
        ("problem", lambda d: d["traffic"].update(duplex=True), "bad_proof"),
        ("witnesses", lambda d: [each.clear() for each in d["lengths"]], "bad_witness"),
        ("witnesses", lambda d: d["lengths"][0].append([99, 1]), "bad_witness"),
        ("witnesses", lambda d: d["steps"].pop(), "bad_proof"),
        ("witnesses", lambda d: d["steps"].append([]), "bad_proof"),
        ("witnesses", lambda d: d["steps"].append([[0, 0.5, []]]), "bad_witness"),
        ("witnesses", lambda d: d["steps"][0]["flows"].pop(), "bad_proof"),
        ("witnesses", lambda d: d["steps"][0].update(parts="1"), "bad_witness"),
    ],
)
def test_an_altered_certificate(problem, tmp_path, name, change, kind):
    assert mdcs.verify(problem, proof=tmp_path / "proof")
    file = tmp_path / "proof" / f"{name}.json"
    change(data := json.loads(file.read_text()))
    file.write_text(json.dumps(data))
    assert kind in kinds(mdcs.recheck(tmp_path / "proof"))


def test_a_set_dropped_from_a_certificate_with_its_witness(problem, tmp_path):
    assert mdcs.verify(problem, proof=tmp_path / "proof")
    for name, key in ("claim", "cut_sets"), ("witnesses", "lengths"):
        data = json.loads((file := tmp_path / "proof" / f"{name}.json").read_text())
        file.write_text(json.dumps(data | {key: data[key][:-1]}))
    assert kinds(mdcs.recheck(tmp_path / "proof")) == {"bad_proof"}


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda d: d["cut_sets"][0].update(routable_share=0.99), "wrong_figure"),
        (lambda d: d["cut_sets"][0].update(routable_fraction="99/100"), "wrong_figure"),
        (lambda d: d["cut_sets"][0].update(residual_flow=1), "wrong_figure"),
        (lambda d: d.update(demands=3), "wrong_figure"),
        (lambda d: d.update(count=1), "wrong_figure"),
        (lambda d: d["problem"]["traffic"].update(duplex=True), "other_problem"),
    ],
)
def test_a_claim_is_held_to_its_figures(problem, tmp_path, change, kind):
    mdcs.solve(problem).write(file := tmp_path / "sets.json")
    change(data := json.loads(file.read_text(), parse_float=str))
    file.write_text(json.dumps(data))
    assert kinds(mdcs.verify(problem, file)) == {kind}


def test_the_commands(cli, ring, tmp_path):
    for format in "csv", "jsonl", "json":
        cli("solve", *ring, "--format", format, "-o", saved := tmp_path / f"sets.{format}")
        assert "each breaking the traffic" in cli("verify", *ring, "--claim", saved).stdout
    done = cli("verify", "--claim", saved, "--proof", tmp_path / "proof")
    assert "Not checked: the claim's bottleneck and crossing_demands." in done.stdout
    assert "2 demands at once" in cli("recheck", tmp_path / "proof").stdout
    assert "Leave out --oracle" in cli("verify", *ring, "--oracle", "both", code=2).stderr


def test_validation(cli, ring):
    [row] = mdcs.validate(6, families=["traffic"]).to_rows()
    assert (row["brute_forced"], row["undecided"], row["disagreements"]) == (6, 0, 0)
    assert "0 disagreements over 1 network; engines: traffic." in cli("validate", *ring).stdout
    assert "--as-printed" in cli("validate", *ring, "--as-printed", code=2).stderr


def test_validation_catches_an_engine_that_loses_a_set(cli, problem, tmp_path, monkeypatch):
    solve = TrafficEngine.solve
    with monkeypatch.context() as patch:
        patch.setattr(TrafficEngine, "solve", lambda e: solve(e) and TupleFamily(e._sets[:-1]))
        [found] = mdcs.validate([problem], save_to=tmp_path / "out").to_dict()["disagreements"]
    assert found["message"].endswith("is missing.")
    assert found["message"] in cli(*shlex.split(found["reproduce"])[1:], code=1).stdout


def test_validation_catches_a_wrong_share(problem, monkeypatch):
    jam = TrafficListing.jam
    monkeypatch.setattr(TrafficListing, "jam", lambda *given: jam(*given)._replace(share=0))
    assert "brute force and the engine differ" in str(mdcs.validate([problem]))
