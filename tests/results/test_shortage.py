import io
import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mdcs
from mdcs import _kernels
from mdcs._limits import Limits
from mdcs._model.posing import with_demand
from mdcs._model.problem import requirement_of, system_of, with_system
from mdcs._model.reduction import intact_max_flow
from mdcs._model.wiring import short_when_intact
from mdcs._numbers import EXACT
from mdcs._results.cut_sets import listing_of
from mdcs._results.headroom import headroom
from mdcs._results.members import Roster
from mdcs._results.ranking import sorted_listing
from mdcs._results.stored import Claim
from support import flow_after, problems


def with_sinks(problem, sinks):
    return replace(problem, _requirement=requirement_of(problem)._replace(sinks=sinks))


@st.composite
def problems_with_loads(draw):
    problem = draw(problems(levels=True, groups=True))
    sources, sinks = requirement_of(problem)
    loads = st.sampled_from([problem.demand / share for share in (1, 2, 4, 8)])
    others = [name for name in system_of(problem).nodes if name not in sources]
    sinks = {name: draw(loads) for name in others} | draw(st.sampled_from([sinks, {}]))
    flow = intact_max_flow(system_of(problem).components, sources, sinks)
    posed = replace(with_sinks(problem, sinks), max_flow=flow)
    is_shared = flow and flow.is_finite()
    return with_demand(posed, draw(st.sampled_from(["100%", "70%"]))) if is_shared else problem


def short_by_definition(problem, failed):
    """The least that a maximum flow gives a sink is what the others cannot take in its place."""
    sinks, flow = requirement_of(problem).sinks, flow_after(problem, failed)
    return {
        name
        for name, load in sinks.items()
        if len(sinks) > 1
        and load.is_finite()
        and flow - flow_after(with_sinks(problem, sinks | {name: Decimal(0)}), failed) < load
    }


@pytest.mark.parametrize("is_compiled", [True, False])
@given(problems_with_loads())
def test_short_sinks_are_those_that_some_maximum_flow_leaves_short(is_compiled, problem):
    listing = listing_of(mdcs.solve(problem))
    with pytest.MonkeyPatch.context() as patch:
        if not is_compiled:
            patch.setattr(_kernels, "available", lambda: False)
        for order, block in listing.blocks(30):
            for row, sinks in enumerate(listing.short_sinks(block, order)):
                members = block[row * order : (row + 1) * order]
                failed = [listing.ids[member] for member in members]
                assert set(sinks) == short_by_definition(problem, failed)
                if listing.shortage:
                    [(units, _)] = listing.shortage.outcomes(members, order)
                    assert Fraction(listing.reduction.amount(units)) == flow_after(problem, failed)


@pytest.mark.parametrize("is_compiled", [True, False])
@given(problems_with_loads())
def test_who_goes_short_with_nothing_failed(is_compiled, problem):
    sources, sinks = requirement_of(problem)
    problem = replace(
        problem, max_flow=intact_max_flow(system_of(problem).components, sources, sinks)
    )
    assume(problem.max_flow.is_finite())
    with pytest.MonkeyPatch.context() as patch:
        if not is_compiled:
            patch.setattr(_kernels, "available", lambda: False)
        assert set(short_when_intact(problem)) == short_by_definition(problem, [])


def test_a_refused_demand_names_who_goes_short(file):
    network = mdcs.read_network(file("from,to,capacity\ns,a,5\ns,b,2\ns,c,3\n"))
    with pytest.raises(mdcs.InfeasibleDemandError, match=r"is 9\. That leaves 'b' short\. Ask"):
        mdcs.define_problem(network, "s", {"a": 4, "b": 3, "c": 3})


def carries(problem, factor):
    """Whether the loads can grow by this fraction: as they do if all else shrinks by it."""
    up, down = factor.as_integer_ratio()
    sources, sinks = requirement_of(problem)
    parts = [
        p._replace(capacity=EXACT.multiply(p.capacity, down)) for p in system_of(problem).components
    ]
    scaled = requirement_of(problem)._replace(
        sources={name: EXACT.multiply(supply, down) for name, supply in sources.items()},
        sinks={name: EXACT.multiply(load, up) for name, load in sinks.items()},
    )
    grown = replace(with_system(problem, components=tuple(parts)), _requirement=scaled)
    return flow_after(grown, []) >= Fraction(problem.demand) * up


@pytest.mark.parametrize("is_compiled", [True, False])
@given(problems_with_loads() | problems())
def test_headroom_is_the_last_factor_that_is_carried(is_compiled, problem):
    with pytest.MonkeyPatch.context() as patch:
        if not is_compiled:
            patch.setattr(_kernels, "available", lambda: False)
        factor = headroom(problem, problem.demand)
    if factor.is_finite():
        assert carries(problem, Fraction(factor))
        assert not carries(problem, Fraction(factor) * (1 + Fraction(1, 10**15)))
    else:
        assert carries(problem, Fraction(10**30))


def towns():
    graph = nx.Graph()
    graph.add_edge("plant", "a", id="1", capacity=30)
    graph.add_edge("a", "b", id="2", capacity=9)
    graph.add_edge("plant", "c", id="3", capacity=50)
    return graph


def test_headroom_is_that_of_the_tightest_place():
    loads = {"a": 4, "b": 3, "c": 10}
    assert mdcs.info(towns(), "plant", loads)["headroom"] == 3
    assert mdcs.info(towns(), "plant", loads | {"b": 18})["headroom"] == Decimal("0.5")
    assert str(mdcs.info(towns(), "plant", "b", 7)["headroom"]) == "1.2857142857142857"
    assert mdcs.info(towns(), "plant", "b")["headroom"] is None


def sets_in_json(sinks, demand=None, **options):
    stream = io.BytesIO()
    mdcs.minimal_d_cut_sets(towns(), "plant", sinks, demand).write(stream, **options)
    return json.loads(stream.getvalue())["cut_sets"]


def test_json_names_the_sinks_only_where_several_have_a_load_to_miss():
    named = [each["short_sinks"] for each in sets_in_json({"a": 4, "b": 3, "c": 10})]
    assert named == [["a", "b"], ["c"], ["b"]]
    assert sets_in_json({"b": 3, "c": None}, 53)[0]["short_sinks"] == ["b"]
    for sinks in {"b": 3}, ["b", "c"]:
        assert {*sets_in_json(sinks, "100%")[0]} == {"components", "residual_flow"}


def test_the_table_says_what_a_set_means(cli, file):
    links = file("from,to,capacity (MW)\nplant,a,30\na,b,9\nplant,c,50\n")
    ends = "-s", "plant", "-t", "a=4", "-t", "b=3", "-t", "c=10"
    lines = cli("solve", links, *ends, "--sort", "shortfall").stdout.splitlines()
    assert "for demand 17 MW" in lines[0]
    assert [" ".join(line.split()) for line in lines[-4:]] == [
        "order residual flow (MW) shortfall (MW) components",
        "1 7 10 3 (plant – c); leaves c short",
        "1 10 7 1 (plant – a); leaves a, b short",
        "1 14 3 2 (a – b); leaves b short",
    ]


@given(problems(levels=True, groups=True))
def test_sorting_keeps_the_sets_and_puts_the_largest_loss_first(problem):
    listing = listing_of(mdcs.solve(problem))
    expected = sorted(listing.rows(), key=lambda row: (len(row), listing.residual_flow(row)))
    assert list(sorted_listing(listing, "shortfall", Limits()).rows()) == expected


def test_a_saved_result_keeps_labels_and_coordinates(tmp_path, file):
    links = file("from,to,capacity,label\nplant,a,30,\na,b,9,\nplant,c,50,coast line\n")
    nodes = file("node,label,x,y,can_fail\na,Alba,1.5,2,no\n", "nodes.csv")
    network = mdcs.read_network(links, nodes=nodes)
    cut_sets = mdcs.minimal_d_cut_sets(network, "plant", {"a": 4, "b": 3, "c": 10})
    cut_sets.write(path := tmp_path / "sets.json")
    again = mdcs.read_result(path)
    assert again.to_rows() == cut_sets.to_rows()
    assert [row["names"] for row in again.to_rows()[::2]] == [
        ["1 (plant – Alba)"],
        ["3 (coast line)"],
    ]
    assert system_of(again.problem).nodes["a"].position == (1.5, 2)
    assert next((each.shortfall, each.short_sinks) for each in again) == (7, ("a", "b"))
    assert "<td>Alba, b</td>" in again._repr_html_()

    path.write_text(path.read_text().replace("[1.5,", '["nan",'))
    with pytest.raises(mdcs.InputError, match="coordinates are damaged"):
        mdcs.read_result(path)


def test_written_vectors_are_read_back_without_a_note(tmp_path, recwarn):
    cut_sets = mdcs.minimal_d_cut_sets(towns(), "plant", "b", 3)
    cut_sets.write(path := tmp_path / "sets.csv", "csv", vectors=True)
    assert path.read_text().splitlines()[1] == "1,1,0,50,9,1"
    assert len(Claim.read(path).statement(Roster(cut_sets.problem)).vectors) == 2
    assert not recwarn
