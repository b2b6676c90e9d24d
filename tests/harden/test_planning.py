import json
from decimal import Decimal

import networkx as nx
import pytest

import mdcs
from mdcs._harden import attacks, master
from mdcs._model.problem import plain_data
from support import EXAMPLES, PAPER, PAPER_ARGS, ids

BACKBONE, DUCTS = EXAMPLES / "backbone.csv", EXAMPLES / "backbone-ducts.csv"
OPTIONS = EXAMPLES / "backbone-options.csv"
ROUTE = ("-s", "London", "-t", "Vienna", "-d", "100")
HEADER = "action,id,from,to,capacity,cost\n"


def backbone(demand=100, **more):
    network = mdcs.read_network(BACKBONE, groups=DUCTS)
    return mdcs.harden(network, "London", "Vienna", demand, options=OPTIONS, **more)


def paper(options, **more):
    return mdcs.harden(mdcs.read_network(PAPER), "s", "t", 10, options=options, **more)


def test_the_command_writes_a_proved_plan_and_a_network_that_survives(cli):
    asked = ("--groups", DUCTS, "--options", OPTIONS, "--survive", 2, "--verify")
    done = cli("harden", BACKBONE, *ROUTE, *asked, "--hardened", "new.json", "--format", "json")
    plan = json.loads(done.stdout)
    assert (plan["cost"], plan["lower_bound"]) == (660, 660)
    assert plan["optimal"] is plan["verified"] is True
    assert [row["id"] for row in plan["plan"]] == ["PRG-VIE", "BER-PRG", "LON-BRU", "ZUR-VIE"]
    after = cli("solve", "new.json", *ROUTE, "--max-order", 3, "--count", "--format", "json")
    assert list(json.loads(after.stdout)["count_by_order"]) == ["3"]
    assert not after.stderr


def test_without_options_the_fewest_components_are_protected():
    plan = paper(None, survive=1)
    assert [(row["id"], row["mends"]) for row in plan.purchases] == [("1", ["1"]), ("6", ["6"])]
    assert plan.to_dict()["solver"] == "RC2"


def test_the_curve_ends_where_the_budget_does():
    plan = backbone(budget=1609)
    assert (plan.survive, plan.cost) == (2, 660)
    assert [row["cost"] for row in plan.to_dict()["curve"]][:3] == [0, 130, 660]
    assert plan.to_dict()["curve"][3]["lower_bound"] == 1610
    assert backbone(budget=1610).survive == 3


def test_a_budget_may_buy_any_number_of_failures():
    plan = paper(None, budget=11)
    assert "any number of failures" in str(plan)
    assert not mdcs.minimal_d_cut_sets(plan.network, "s", "t", 10).count


def test_the_demand_may_be_above_the_maximum_flow_and_a_share_is_of_todays():
    grown = backbone("110%", survive=0)
    assert grown.to_dict()["demand"] == 198
    assert mdcs.info(grown.network, "London", "Vienna")["max_flow"] >= 198
    assert [row["mends"] for row in grown.purchases] == [[]] * len(grown.purchases) != []


def test_a_set_that_no_option_mends_is_named(cli, file):
    options = file(HEADER + "protect,1,,,,5\n", "options.csv")
    said = cli("harden", *PAPER_ARGS, "--options", options, "--survive", 1, code=2).stderr
    assert "no option mends {6 (B – C)}" in said


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("protect,1,,,,-5", "negative"),
        ("protect,1,,,,inf", "not finite"),
        ("protect,1,,,,", "cost is missing"),
        ("protect,99,,,,5", "not a component"),
        ("protect,,,,,5", "id is missing"),
        ("protekt,1,,,,5", "Did you mean 'protect'"),
        ("upgrade,1,,,2,5", "would lower"),
        ("upgrade,node:A,,,50,5", "would lower"),
        ("upgrade,1,,,,5", "capacity is missing"),
        ("upgrade,N,,,9,5", "cannot be upgraded"),
        ("build,1,s,t,5,5", "is taken"),
        ("build,N,s,t,5,5", "is taken"),
        ("build,M,s,,5,5", "two ends"),
        ("build,M,s,nowhere,5,5", "not a node"),
        ("build,M,s,t,-1,5", "negative"),
    ],
)
def test_a_bad_option_is_refused_with_its_line(file, row, cause):
    options = file(f"{HEADER}build,N,s,t,1,1\n{row}\n", "options.csv")
    with pytest.raises(mdcs.InputError, match=rf"options\.csv, line 3: .*{cause}"):
        paper(options, survive=1)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ((), "--survive K"),
        (("--survive", -1), "from 0 up"),
        (("--budget", "-1"), "negative"),
        (("--survive", 1, "--max-order", 1), "does not apply"),
        (("--survive", 1, "--hardened", PAPER), "also an input"),
    ],
)
def test_bad_flags(cli, args, cause):
    assert cause in cli("harden", *PAPER_ARGS, *args, code=2).stderr


def test_options_that_change_nothing_get_a_note():
    rows = [{"action": "protect", "id": name, "cost": 1} for name in ("node:A", "1", "6")]
    with pytest.warns(UserWarning, match="'node:A' change nothing"):
        assert paper(rows, survive=1).cost == 2


def test_what_is_out_is_not_brought_back_by_an_upgrade():
    graph = nx.MultiGraph([(0, 1, {"id": "a", "capacity": 1}), (0, 1, {"id": "b", "capacity": 1})])
    rows = [
        {"action": "upgrade", "id": "a", "capacity": 5, "cost": 1},
        {"action": "build", "id": "c", "from": 0, "to": 1, "capacity": 5, "cost": 7},
    ]
    assert mdcs.harden(graph, 0, 1, 3, options=rows, survive=0).cost == 1
    with pytest.warns(UserWarning, match="'a' change nothing"):
        assert mdcs.harden(graph, 0, 1, 3, options=rows, survive=0, out="a").cost == 7


def test_a_limit_leaves_a_plan_that_works_and_a_true_bound():
    def stop(status):
        if "a cost from" in status:
            raise mdcs.LimitError("Enough.")

    with pytest.raises(mdcs.LimitError, match="known to work") as stopped:
        backbone(survive=2, progress=stop)
    plan = stopped.value.partial
    assert plan.lower_bound < 660 <= plan.cost
    assert not plan.optimal
    assert "NOT KNOWN TO BE THE CHEAPEST" in str(plan)
    assert not mdcs.minimal_d_cut_sets(plan.network, "London", "Vienna", 100, max_order=2).count


def test_highs_takes_over_where_rc2_gives_up(monkeypatch):
    monkeypatch.setattr(master.Master, "_by_rc2", lambda *_: None)
    plan = paper(None, survive=2)
    assert (plan.cost, plan.optimal, plan.to_dict()["solver"]) == (6, True, "HiGHS")


def test_a_time_limit_exits_with_3(cli):
    assert not cli("harden", *PAPER_ARGS, "--survive", 2, "--time-limit", 1e-9, code=3).stdout


def test_the_last_check_rejects_a_plan_that_the_search_let_through(monkeypatch):
    monkeypatch.setattr(attacks.Attacker, "unmet", lambda *_: [])
    with pytest.raises(AssertionError, match="does not survive 1 failure"):
        paper(None, survive=1)


SNDLIB_XML = """<network><networkStructure><links><link id="L5"><setupCost>7</setupCost>
<additionalModules><addModule><capacity>4</capacity><cost>50</cost></addModule></additionalModules>
</link></links></networkStructure></network>"""


def test_sndlib_modules_add_to_what_is_installed(file):
    ring = EXAMPLES / "ring.txt"

    def bought(sink, demand, options):
        with pytest.warns(UserWarning, match="one of its modules"):
            plan = mdcs.harden(
                mdcs.read_network(ring),
                *("North", sink, demand),
                options=options,
                default_capacity=0,
                survive=0,
            )
        return [(row["id"], row["capacity"], row["cost"]) for row in plan.purchases]

    assert bought("South", 14, ring) == [("L5", 4, 50)]
    assert bought("East", 17, ring) == [("L1", 50, 290)]
    assert bought("South", 14, file(SNDLIB_XML, "ring.xml")) == [("L5", 4, 57)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "tables", "question"),
    [
        ("grid.m", {}, ()),
        ("town.tntp", {}, None),
        ("village.inp", {"velocity": 1}, ()),
        ("backbone.csv", {"groups": DUCTS, "nodes": EXAMPLES / "backbone-sites.csv"}, None),
        ("plant.csv", {"levels": EXAMPLES / "plant-levels.csv"}, None),
    ],
)
def test_the_saved_network_is_the_same_network(tmp_path, name, tables, question):
    network = mdcs.read_network(EXAMPLES / name, **tables)
    if question is None:
        question = network._links[0].tail, network._links[-1].head, "50%"
    plan = mdcs.harden(network, *question, survive=1)
    plan.save_network(path := tmp_path / f"{network.name}.json")
    kept, read = (
        mdcs.define_problem(n, *question) for n in (plan.network, mdcs.read_network(path))
    )
    assert plain_data(read) == plain_data(kept)
    assert mdcs.read_network(path)._nodes == plan.network._nodes
    assert all(len(members) > 1 for members in ids(mdcs.solve(read)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"mdcs_network": 1', '"mdcs_network": 2', "Upgrade mdcs"),
        ('"capacity": 9', '"capacity": -9', "negative"),
        ('"capacity": 9', '"capacty": 9', "unknown key"),
        ('"id": "2"', '"id": "1"', "repeated"),
        ('"to": "A"', '"to": "Z"', "does not list"),
        ('"links": [', '"links": [[],', "not as mdcs saves"),
        ('"links": [', '"links": [[', "broken"),
    ],
)
def test_a_damaged_saved_network_is_refused(tmp_path, old, new, cause):
    paper(None, survive=0).save_network(path := tmp_path / "new.json")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(mdcs.InputError, match=rf"new\.json.*{cause}"):
        mdcs.read_network(path)


def test_the_page_draws_each_purchase_and_keeps_names_as_text(tmp_path):
    rows = [
        {"action": "build", "id": "<b>", "from": "s", "to": "t", "capacity": 10, "cost": "0.5"},
        {"action": "protect", "id": "<b>", "cost": 1},
    ]
    plan = paper(rows, survive=2)
    mdcs.report(plan, path := tmp_path / "plan.html")
    page = path.read_text("utf-8")
    assert plan.cost == Decimal("1.5")
    assert page.count('class="route build protect"') == 1
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_traffic_that_no_cut_holds_back(cli, file):
    """Every cut of K(2,3) has room for this traffic, but it needs 8 of the 6 units of capacity."""
    network = file("from,to,capacity\n" + "".join(f"{u},{v},1\n" for u in "ab" for v in "xyz"))
    traffic = file("from,to,demand\na,b,1\nx,y,1\ny,z,1\nz,x,1\n", "traffic.csv")
    options = file(HEADER + "build,,a,b,1,3\nbuild,,x,y,1,4\nupgrade,1,,,2,1\n", "options.csv")
    asked = ("harden", network, "--traffic", traffic, "--options", options, "--survive", 0)
    plan = json.loads(cli(*asked, "--verify", "--format", "json").stdout)
    assert (plan["cost"], plan["verified"]) == (3, True)
    assert "the intact network carries the traffic" in cli(*asked, "--format", "html").stdout
