"""Tables of components and terminals, scaled loads, outages, and the way through NetworkX."""

import json
from decimal import Decimal
from pathlib import Path

import networkx as nx
import pytest
from readers.helpers import read

import mdcs
from mdcs._model.problem import system_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GRID = Path("examples/grid.m").absolute()
LINKS = "id,from,to,capacity\na,W,N,8\nb,N,E,4\nc,W,S,6\nd,S,E,3\ne,V,S,5\n"
TERMINALS = "node,supply,load\nW,12,\nV,3,\nN,,3\nE,0,3\nS,,4\n"


def sets(network, *terminals, **options):
    rows = mdcs.minimal_d_cut_sets(network, *terminals, **options).to_rows()
    return sorted((sorted(row["components"]), str(row.get("levels"))) for row in rows)


def names(network, *terminals, **options):
    return ["".join(members) for members, _ in sets(network, *terminals, **options)]


@pytest.fixture
def towns(file):
    return lambda **tables: mdcs.read_network(
        file(LINKS), **{"terminals": file(TERMINALS, "t.csv")} | tables
    )


def test_components_of_every_kind(file):
    table = "id;label;capacity (kW);MTBF;MTTR;can_fail\n2;North;60000;99;1;\n"
    table += "gen:1;;;;;no\nnode:3;Town;200000;;;yes\ngen:4;Old;;;;\n"
    network = mdcs.read_network(GRID, components=file(table))
    parts = {part.id: part for part in system_of(mdcs.define_problem(network)).components}
    assert (parts["2"].label, parts["2"].capacity) == ("North", 60)
    assert parts["2"].failure_probability == pytest.approx(0.01)
    assert (parts["gen:1"].can_fail, parts["gen:1"].capacity) == (False, 80)
    assert (parts["node:3"].can_fail, parts["node:3"].capacity) == (True, 200)
    assert "gen:4" not in parts


def test_components_set_direction_and_service(file):
    table = file("id,direction,in_service\n1,backward,\n2,,no\n3,forward,\n5,,yes\n")
    assert read(GRID, components=table)[0] == "2>1 inf, 2>3 85, 3-4 30, 1-4 30"
    assert ">" not in read(GRID, components=table, undirected=True)[0]


def test_other_ends_and_unknown_columns_get_a_note(file):
    notes = read(GRID, components=file("id,from,to,derating\n1,2,1,1\n2,2,4,1\n"))[1]
    assert "'2' joins" in notes
    assert "'1' joins" not in notes
    assert "derating" in notes


def test_a_chosen_column_may_be_in_the_components(towns):
    rows = [{"id": "a", "q": 0.25, "duct": "x"}]
    network = towns(components=rows, columns={"failure_probability": "q", "groups": "duct"})
    assert network._links[0].failure_probability == 0.25
    assert network._groups[0].members == ("a",)
    with pytest.raises(mdcs.InputError, match="'p'"):
        towns(components=rows, columns={"failure_probability": "p"})


@pytest.mark.parametrize(
    ("option", "table", "words"),
    [
        ("components", "id,capacity\nz,1", "line 2: 'z' is not a component"),
        ("components", "id,capacity\na,1\na,2", "line 3: .*repeated"),
        ("components", "id,directed\nnode:W,yes", "line 2: a node has no direction"),
        ("terminals", "node,load\nZ,1", "line 2: .*not a node"),
        ("terminals", "node,load\nN,1\nN,2", "line 3: .*already"),
        ("terminals", "node,load\nN,-1", "line 2: .*negative"),
        ("terminals", "node,load\nN,", "no supply and no load"),
    ],
)
def test_refusals(towns, file, option, table, words):
    with pytest.raises(mdcs.InputError, match=words):
        towns(**{option: file(table, "side.csv")})


def test_terminals(towns):
    assert names(towns()) == ["a", "bc", "bd", "be", "cd", "ce"]
    with pytest.warns(UserWarning, match="load column"):
        assert mdcs.define_problem(towns(), None, "N=3").demand == 3


def test_a_node_may_supply_and_need(towns):
    rows = [{"node": "W", "supply": 9}, {"node": "E", "supply": 2, "load": 6}]
    assert mdcs.define_problem(towns(terminals=rows)).demand == 6
    assert names(towns(terminals=rows), failing="all") == ["a", "b", "node:N"]


def test_loads_alone_keep_the_generators():
    network = mdcs.read_network(GRID, terminals=[{"node": 2, "load": 145}])
    assert names(network, max_order=1) == ["1", "gen:1", "gen:2"]


def test_scale(towns):
    assert mdcs.define_problem(towns(), scale="0.9").demand == 9
    assert names(towns(), scale=0.5) == names(towns(), None, {"N": 1.5, "E": 1.5, "S": 2})
    with pytest.raises(mdcs.InputError, match="no sink has one"):
        mdcs.define_problem(towns(), "W", "E", 1, scale=2)
    with pytest.raises(mdcs.InputError, match="above 0"):
        mdcs.define_problem(towns(), scale=0)


@pytest.mark.parametrize(
    "out", ["e", ["node:V"], iter(["group:well"])], ids=["link", "node", "group"]
)
def test_out(towns, out):
    network = towns(groups=[{"group": "well", "component": "e"}])
    assert names(network, out=out) == ["a", "b", "c"]


def test_out_says_what_it_costs(towns):
    with pytest.raises(mdcs.InfeasibleDemandError, match="While 'a' is out, the network cannot"):
        mdcs.define_problem(towns(), out="a")
    with pytest.warns(UserWarning, match="share of what is left"):
        assert mdcs.define_problem(towns(), demand="100%", out="a").demand == 7
    with pytest.raises(mdcs.InputError, match="write 'node:W'"):
        mdcs.define_problem(towns(), out="W")


def test_out_takes_a_graphs_own_edges_and_nodes():
    graph = nx.complete_graph(4)
    found = mdcs.minimal_d_cut_sets(graph, 0, 3, 1, default_capacity=1, out=[(3, 0), 1])
    assert sorted(map(set, found), key=min) == [{(0, 2)}, {(2, 3)}]


def test_the_commands(cli, file):
    args = (file(LINKS), "--terminals", file(TERMINALS, "t.csv"), "--out=e", "--scale=0.9")
    assert json.loads(cli("info", *args, "--format=json").stdout)["can_fail"] == 4
    cli("solve", *args, "-o", "result.json")
    cli("verify", "--claim", "result.json")
    sweep = ("sweep", *args, "--checkpoint=rows", "--format=json")
    assert json.loads(cli(*sweep).stdout)["scenarios"][0]["demand"] == 9
    assert "another sweep" in cli(*sweep, "--out=d", code=2).stderr
    for option in "--terminals", "--components":
        assert (
            "also an input" in cli("solve", args[0], option, "t.csv", "-o", "t.csv", code=2).stderr
        )


def test_labels(file):
    def labels(*files, **options):
        network = mdcs.read_network(*files, **options)
        return [link.label for link in network._links + network._generators]

    assert labels(file("from,to,capacity,name\na,b,1,High St\nb,c,1,High St")) == ["High St"] * 2
    assert labels(file("from,to,capacity,name\na,b,1,x\nb,c,1,y")) == [None, None]
    assert labels(file("from,to,label\na,b,1"), capacity="label") == [None]
    case = GRID.read_text() + "mpc.branch_name = {'a'; 'b'; 'c'; 'd''s'; 'e'};\n"
    case += "mpc.gen_name = {'G1' 'CT'; 'G2' 'CT'; 'G3' 'ST'; 'G4' 'ST'};"
    assert labels(file(case, "case.m")) == ["a", "b", "c", "d's", "G1", "G2", "G3"]


@pytest.mark.parametrize(
    ("path", "tables", "terminals"),
    [
        ("grid.m", {"components": "examples/grid-outages.csv"}, ()),
        ("grid.m", {}, ("1", "3", 60)),
        ("village.inp", {"velocity": 1.5}, ()),
        ("town.tntp", {}, ("1", "2", 1800)),
        ("backbone.csv", {"nodes": "examples/backbone-sites.csv"}, ("London", "Vienna", 100)),
        ("backbone.csv", {"groups": "examples/backbone-ducts.csv"}, ("London", "Vienna", 100)),
    ],
)
def test_through_networkx(path, tables, terminals):
    network = mdcs.read_network(f"examples/{path}", **tables)
    assert sets(network.to_networkx(), *terminals, max_order=3) == sets(
        network, *terminals, max_order=3
    )


def test_levels_groups_and_every_digit_pass_through_networkx(towns):
    long = Decimal("8.000000000000000000001")
    network = towns(
        components=[{"id": "a", "capacity": long, "label": "Main"}],
        levels=[{"id": "c", "capacity": c, "probability": p} for c, p in ((0.5, 0.1), (3, 0.2))],
        groups=[{"group": "a duct", "component": "b; node:V", "failure_probability": 0.3}],
    )
    graph = network.to_networkx()
    assert graph.edges["W", "N", "a"] == {"id": "a", "capacity": long, "label": "Main"}
    assert sets(graph) == sets(network)
    first, second = (
        mdcs.reliability(mdcs.define_problem(each, failure_probability=0.05)).unreliability_upper
        for each in (graph, network)
    )
    assert first == pytest.approx(second)


@pytest.mark.parametrize("levels", [[0, 2], {"0": 0.1, "2": 0.2}, "0; 2"])
@pytest.mark.parametrize("format", ["json", "gml", "graphml"])
def test_levels_in_graph_files(tmp_path, format, levels):
    graph, path = nx.Graph(), tmp_path / f"net.{format}"
    is_text = format == "graphml" or (format == "gml" and isinstance(levels, dict))
    graph.add_edge("s", "a", capacity=9)
    graph.add_edge("a", "t", capacity=5, levels=str(levels) if is_text else levels)
    if format == "json":
        path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    else:
        getattr(nx, f"write_{format}")(graph, path)
    first, second = mdcs.read_network(path)._links
    shares = (0.1, 0.2) if isinstance(levels, dict) else (None, None)
    assert (first.levels, second.levels) == ((), ((0, shares[0]), (2, shares[1])))
