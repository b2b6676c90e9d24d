"""The engine and the router against an exact program for every combination."""

import random
from collections import Counter
from fractions import Fraction

import pytest

import mdcs
from mdcs._model.traffic_network import reduce_traffic
from mdcs._results.cut_sets import listing_of
from mdcs._traffic import scaling, search
from mdcs._traffic.program import Program
from mdcs._traffic.router import Router
from mdcs._traffic.simplex import maximise
from mdcs._traffic.witnesses import distances
from traffic_support import exact_share, minimal_sets, random_traffic


def solved(problem, **options):
    listing = listing_of(mdcs.solve(problem, **options), takes_traffic=True)
    rows = list(listing.rows())
    found = {frozenset(listing.ids[e] for e in row): listing.jam(row).share for row in rows}
    assert len(found) == len(rows)
    return found


@pytest.mark.parametrize("seed", range(120))
def test_the_sets_and_their_shares_are_those_of_the_definition(seed, monkeypatch):
    monkeypatch.setattr(search, "_EVENTS_FOR_THREADS", 2)
    problem = random_traffic(seed, max_order=3 + (seed % 4 == 0))
    assert solved(problem, jobs=1 + seed % 3) == minimal_sets(problem)


@pytest.mark.parametrize("seed", range(200, 220))
def test_without_a_compiler_the_answer_is_the_same(seed, monkeypatch):
    monkeypatch.setattr(scaling, "is_compiled", lambda: False)
    problem = random_traffic(seed)
    assert solved(problem) == minimal_sets(problem)


def assert_routes(network, events, paths, share):
    carried, load = Counter(), Counter()
    for demand, amount, numbers in paths:
        arcs, trip = [network.arcs[number] for number in numbers], network.demands[demand]
        assert amount > 0
        assert [trip.source, *(a.head for a in arcs)] == [*(a.tail for a in arcs), trip.sink]
        carried[demand] += amount
        for arc in arcs:
            load[arc.resource] += amount
    wanted, left = network.amounts_after(events), network.capacities_after(events)
    assert [carried[d] for d in range(len(wanted))] == [amount * share for amount in wanted]
    assert all(left[r] is None or amount <= left[r] for r, amount in load.items())


def allowed_by(network, events, lengths):
    wanted, left = network.amounts_after(events), network.capacities_after(events)
    pairs = [pair for pair in zip(wanted, distances(network, lengths), strict=True) if pair[0]]
    if any(distance is None for _, distance in pairs):
        return 0
    assert all(isinstance(length, int) and length > 0 for length in lengths.values())
    room = sum(left[resource] * length for resource, length in lengths.items())
    return Fraction(room, sum(amount * distance for amount, distance in pairs))


@pytest.mark.parametrize("seed", range(300, 380))
def test_the_router_proves_each_answer_for_any_events(seed, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(scaling, "is_compiled", lambda: False)
    problem, rng = random_traffic(seed), random.Random(seed)
    reduction = reduce_traffic(problem)
    network = reduction.network
    router, count = Router(network), len(network.events)
    for size in [0, 1, 1, 2, 2, 3, 5]:
        events = rng.sample(range(count), min(size, count))
        expected = exact_share(problem, [reduction.events[event] for event in events])
        share, lengths = router.share(events)
        assert share == expected
        assert router.fits(events) == (share is None or share >= 1)
        if share is None or share >= 1:
            assert_routes(network, events, router.witness(events), 1)
        else:
            assert allowed_by(network, events, router.witness(events)) < 1
        if share is not None:
            assert allowed_by(network, events, lengths) == share
            assert_routes(network, events, router.routing(events, share), share)
            assert router.routing(events, share + Fraction(1, 10**30)) is None


@pytest.mark.parametrize("seed", range(400, 425))
def test_the_simplex_method_reaches_the_optimum_from_a_wrong_basis(seed, monkeypatch):
    problem = random_traffic(seed)
    network = reduce_traffic(problem).network
    if exact_share(problem) is None:
        return
    state = network.capacities, network.amounts_after(())
    program, rng = Program(network, lambda: None), random.Random(seed)
    # The optimal basis of other capacities is no longer feasible, and a random one is singular.
    program.optimum([rng.randint(0, 9) for _ in network.capacities], state[1])
    stale = program._basis()
    for basis in stale, rng.sample(range(len(stale) + 1), len(stale)), None:
        monkeypatch.setattr(program, "_basis", lambda basis=basis: basis)
        assert program.optimum(*state).share == exact_share(problem)


def test_a_basis_that_is_neither_feasible_nor_optimal_is_mended():
    # x0 + x1 <= 4 and x1 <= 6, starting from x1 = 6, where the first slack is -2.
    values, prices = maximise([{0: 1}, {0: 1, 1: 1}], [4, 6], [1, 2], lambda: None)
    assert (values[0], prices) == (4, {0: 1, 1: 0})
