"""What a table of options can say, and what a plan says back."""

import json
from decimal import Decimal

import pytest

import mdcs

LINKS = "id,from,to,capacity (Gbps),duct\nab,a,b,40,west\nbc,b,c,200,\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*duct")


@pytest.fixture
def plan(file):
    def harden(options, survive=0, demand=60, **reading):
        network = mdcs.read_network(file(LINKS, "links.csv"), **reading)
        table = options and file(options, "options.csv")
        return mdcs.harden(network, "a", "c", demand, options=table, survive=survive)

    return harden


@pytest.mark.parametrize(
    ("heading", "length", "cost"),
    [
        ("cost per km", "length", "30"),
        ("cost (EUR/km)", "length (m)", "0.03"),
        ("cost_per_km", "length_mi", "48.28032"),
        ("cost_km", "length", "30"),
        ("price/m", "length (km)", "30000"),
        ("cost (EUR per 100 km and year)", "length", "0.3"),
    ],
)
def test_a_cost_per_length_is_multiplied_by_the_length(plan, heading, length, cost):
    with pytest.warns(UserWarning, match="is multiplied by"):
        found = plan(f"action,id,capacity,{heading},{length}\nupgrade,ab,60,3,10\n")
    assert found.cost == Decimal(cost)


@pytest.mark.parametrize("heading", ["cost (EUR)", "cost (M)", "cost (kEUR/yr)", "cost per link"])
def test_a_whole_cost_is_taken_as_it_is(plan, heading):
    assert plan(f"action,id,capacity,{heading},length\nupgrade,ab,60,3,10\n").cost == 3


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("cost per km", "3", "there is no length"),
        ("cost per km,length", "3,", "line 2: the length is missing"),
        ("cost per Gbps,length", "3,10", "not the whole cost"),
        ("cost/Gbps", "3", "not the whole cost"),
        ("cost (EUR/MW/km),length", "3,10", "not the whole cost"),
    ],
)
def test_any_other_rate_is_refused(plan, columns, cells, cause):
    with pytest.raises(mdcs.InputError, match=cause):
        plan(f"action,id,capacity,{columns}\nupgrade,ab,60,{cells}\n")


def test_a_second_cost_gets_a_note(plan):
    with pytest.warns(UserWarning, match="'cost per km' is not counted"):
        assert plan("action,id,capacity,cost per km,capex\nupgrade,ab,60,3,7\n").cost == 7


def test_a_plus_adds_to_the_capacity(plan):
    with pytest.warns(UserWarning, match="line 2: .* added"):
        found = plan("action,id,capacity,cost\nupgrade,ab,+60,1\nupgrade,ab,80,2\n", demand=100)
    assert [row["capacity"] for row in found.purchases] == [100]


def test_a_new_link_can_join_a_group(plan):
    options = (
        "action,id,from,to,capacity,cost,group\nprotect,bc,,,,0,\n"
        "build,near,a,b,40,1,west\nbuild,far,a,b,40,5,\n"
    )
    found = plan(options, 1, 40, columns={"groups": "duct"})
    assert [row["id"] for row in found.purchases] == ["bc", "far"]
    with pytest.raises(mdcs.InputError, match=r"line 3: 'east' is no group.*'west'"):
        plan(options.replace("west", "east"), columns={"groups": "duct"})


def test_a_group_that_was_not_given_gets_a_hint(plan):
    with pytest.raises(mdcs.InputError, match=r"line 2: .*has no groups\. Give"):
        plan("action,id,cost\nprotect,group:west,1\n")


def test_no_plan_says_how_much_fits(plan, cli, file):
    with pytest.raises(mdcs.InfeasibleDemandError, match=r"^Protection adds no .* only 40 Gbit/s"):
        plan(None)
    traffic = file("from,to,demand\na,c,50\n", "traffic.csv")
    options = file("action,id,capacity,cost\nupgrade,ab,60,1\n", "options.csv")
    asked = "harden", "links.csv", "--traffic", traffic, "--options", options, "--survive", 0
    said = cli(*asked, "--scale", 2, code=2).stderr
    assert "Even with every option, only 60% of the traffic" in said
    assert "held back by 'ab'. Pass --scale 1.2 or less" in said


def test_a_plan_states_what_it_assumed_and_draws_what_is_not_there(cli, file):
    links = file("id,from,to,capacity\nab,a,b,9\nold,a,b,9\nidea,a,b,0\n")
    traffic = file("from,to,demand\na,b,2\nb,a,1\n", "traffic.csv")
    asked = "harden", links, "--traffic", traffic, "--survive", 1
    asked += "--scale", 2, "--out", "old", "--duplex"
    text, page = cli(*asked).stdout, cli(*asked, "--format", "html").stdout
    for words in "2 demands, 6 in all", "multiplied by 2", "old is out", "in each direction":
        assert words in text
        assert words in page
    assert page.count('<path class="route absent') == 2 + 1  # and the legend's
    assert json.loads(cli(*asked, "--format", "json").stdout)["demand"] == 6
    assert "plan.html" in cli(*asked, "-o", "plan.html").stderr


def test_sndlib_modules_are_converted(plan):
    modules = (
        "?SNDlib native format\nMETA (\n unit = MBITPERSEC\n)\n"
        "LINKS (\n ab ( a b ) 0 0 0 0 ( 10000 1 20000 2 )\n)\n"
    )
    with pytest.warns(UserWarning, match="converted Mbit/s to Gbit/s|one of its modules"):
        assert [row["capacity"] for row in plan(modules).purchases] == [60]
