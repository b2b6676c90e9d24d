"""Files as other tools write them, each with the network that its author meant."""

import json
import re
import zipfile
from decimal import Decimal
from math import inf

import networkx as nx
import pandas as pd
import pytest
from readers.helpers import read, workbook

import mdcs
from support import EXAMPLES, PAPER, PAPER_ARGS

GRID = (EXAMPLES / "grid.m").read_text()


def yed(*arrows):
    edges = "".join(
        f'<edge source="a" target="b"><data key="g"><y:E><y:Arrows source="{start}" '
        f'target="{end}"/><y:EdgeLabel>{place}</y:EdgeLabel></y:E></data></edge>'
        for place, (start, end) in enumerate(arrows, 1)
    )
    return f'<graphml><key id="g"/><graph edgedefault="directed">{edges}</graph></graphml>'


GMNS = "link_id,from_node_id,to_node_id,directed,dir_flag,lanes,capacity\n"
CYTOSCAPE = [{"data": {"id": "a"}}, {"data": {"id": "b"}}]
CYTOSCAPE_EDGE = {"data": {"source": "a", "target": "b", "capacity": 2}}
MEANT = {
    "gmns": (GMNS + "1,a,b,,1,2,9\n2,b,c,,0,1,9\n3,c,d,0,1,1,9", "a>b 18, b-c 9, c-d 9", "flag 0"),
    "gmns blank": (GMNS + "1,a,b,,,1,9\n2,b,a,,,1,9", "a>b 9, b>a 9", "GMNS"),
    "gmns drawn backwards": (GMNS + "1,a,b,,-1,1,9", "a>b 9", "geometry is reversed"),
    "gephi": ("Source,Target,Type,capacity\na,b,Directed,1\nb,c,Undirected,2", "a>b 1, b-c 2", ""),
    "another type": ("from,to,Type,capacity\na,b,fibre,1", "a-b 1", ""),
    "direction": (
        "from,to,direction,cap\na,b,TF,1\nb,c,both,2\nc,d,1,3",
        "b>a 1, b-c 2, c>d 3",
        "",
    ),
    "compass": ("from,to,direction,cap\na,b,NE,1", "a-b 1", "not understood.*'direction'"),
    "bidirectional": ("from,to,bidirectional,cap\na,b,no,1\nb,c,yes,2", "a>b 1, b-c 2", ""),
    "osmnx": ("u,v,key,oneway,cap\na,b,0,False,1\nb,a,0,False,1", "a>b 1, b>a 1", ""),
    "osmnx undirected": ("u,v,key,oneway,cap\na,b,0,False,1\nb,c,0,True,1", "a-b 1, b>c 1", ""),
    "both ways": ("from,to,cap\na,b,1\nb,a,1", "a-b 1, b-a 1", "directed=True"),
    "pypsa links": (
        "name,bus0,bus1,p_nom,p_min_pu,p_max_pu\nx,a,b,10,,\ny,b,c,10,-.5,.5\nz,c,d,10,-1,0",
        "a>b 10, b-c 5, d>c 10",
        "",
    ),
    "pypsa unequal": ("bus0,bus1,p_nom,p_min_pu\na,b,10,-.5", "a-b 5", "p_min_pu"),
    "pypsa losses": ("bus0,bus1,p_nom,efficiency\na,b,10,.9", "a>b 10", "'efficiency'"),
    "pypsa lines": ("bus0,bus1,s_nom,s_max_pu,s_nom_extendable\na,b,10,.7,False", "a-b 7", ""),
    "pandapower": ("hv_bus,lv_bus,sn_mva,parallel\n1,2,40,2", "1-2 80", "fail together"),
    "andes": ("u,bus1,bus2,rate_a\n1,a,b,4\n0,a,b,2", "a-b 4", "'u' puts out"),
    "two statuses": ("from,to,cap,status,active\na,b,1,up,0\na,b,2,up,1", "a-b 2", "'active'"),
    "matpower table": ("fbus,tbus,rateA,rateB\n1,2,0,0\n2,3,5,6", "1-2 inf, 2-3 5", "unlimited"),
    "unit column": ("from,to,cap,unit\na,b,1,Gbps\nb,c,100,Mbps", "a-b 1, b-c 0.1", "Mbit/s"),
    "unit cells": ("from;to;cap\na;b;2,5 Gb/s\nb;c;125 MB/s", "a-b 2.5, b-c 1", "converted"),
    "rounding": ("from,to,cap\na,b,1 l/s\nb,c,1 m³/h", "a-b 1, b-c 0.277778", "rounded"),
    "per lane": ("from,to,capacity_per_lane,lanes\na,b,9,2", "a-b 18", "guessed"),
    "guess": ("from,to,Thermal Rating\na,b,3", "a-b 3", "guessed that 'Thermal Rating'"),
    "condition": ("from,to,Condition Rating,Voltage rating (kV)\na,b,3,110", "a-b ?", "not used"),
    "units": ("from,to,generating_units\na,b,3", "a-b ?", "'generating_units'"),
    "weight alone": ("from,to,weight\na,b,3", "a-b ?", "'weight'"),
    "near miss": ("from,to,cap,can_fial\na,b,3,no", "a-b 3", "mean can_fail by 'can_fial'"),
    "harmless": ("from,to,cap,Length (km),colour,WKT,x9\na,b,3,1,red,L,", "a-b 3", ""),
    "comment": ("id,from,to,cap\n1,a,b,3\n#2,a,b,4", "a-b 3", "line 3.*comments out"),
    "numbered ids": ("id,from,to,cap\n#1,a,b,3\n#2,a,b,4", "a-b 3, a-b 4", ""),
    "pasted twice": ("from,to,cap\n" + "a,b,1\nb,c,1\nc,d,1\n" * 2, None, "line 5.*repeat"),
    "single quotes": ("from,to,cap,geometry\na,b,3,'L(1 1,2 2)'", "a-b 3", ""),
    "apostrophes": ("from,to,cap\n's-Gravenhage,'t Harde,3", "'s-Gravenhage-'t Harde 3", ""),
    "neo4j": (":START_ID(Site),capacity:int,:END_ID(Site),:TYPE\na,3,b,LINK", "a-b 3", ""),
    "json list": ('[{"src": "a", "dst": "b", "capacity": 2}]', "a-b 2", ""),
    "cytoscape": (
        json.dumps({"elements": {"nodes": CYTOSCAPE, "edges": [CYTOSCAPE_EDGE]}}),
        "a-b 2",
        "",
    ),
    "cytoscape list": (json.dumps([*CYTOSCAPE, CYTOSCAPE_EDGE]), "a-b 2", ""),
    "d3": (
        '{"nodes": [{"name": "1"}, {"name": "2"}], "links": [{"source": 0, "target": 1}]}',
        "1-2 ?",
        "",
    ),
    "json extra": ('{"links": [{"from": "a", "to": "b"}], "demands": [1]}', "a-b ?", "'demands'"),
    "numpy in gml": (
        "graph [ edge [ source 1 target 2 capacity NP.FLOAT64(2.5) ] "
        "edge [ source 2 target 3 capacity NAN ] ]",
        "1-2 2.5, 2-3 ?",
        "",
    ),
    "yed gml": (
        'Creator "yFiles"\ngraph [ directed 1 edge [ source 1 target 2 graphics [ width 1 ] ] '
        'edge [ source 2 target 3 graphics [ targetArrow "standard" ] ] ]',
        "1-2 ?, 2>3 ?",
        "",
    ),
}


@pytest.mark.parametrize("name", MEANT)
def test_what_the_author_meant(file, name):
    content, meant, note = MEANT[name]
    links, notes = read(file(content))
    assert links == (meant or links)
    assert re.search(note, notes) if note else not notes


def test_yed(file):
    path = file(yed(("none", "none"), ("none", "delta"), ("delta", "none"), ("delta", "delta")))
    assert read(path, capacity="label") == ("a-b 1, a>b 2, b>a 3, a-b 4", "")
    assert read(path, capacity="label", undirected=True)[0] == "a-b 1, a-b 2, b-a 3, a-b 4"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xml version="1.0"?><gexf><graph/></gexf>', "GEXF"),
        ("*Vertices 2\n*Arcs\n1 2", "Pajek"),
        ("digraph G { a -> b }", "DOT"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ('<?xml version="1.0"?><net/>', "root <net>"),
        ("<END OF METADATA>\n~ From To Volume Cost\n1 2 4 5 ;", "'Volume' is not a capacity"),
        ("source,a,4\na,sink,3\nsource,sink,1\nsource,b,2", "no header"),
        ("source,sink,1\nsource,b,2", "no header"),
        ("from,to,cap\na,b,1 MW\nb,c,1 kA", "line 3: 'kA' cannot be converted to 'MW'"),
        ("from,to,cap\na,b,1 Gbps\nb,c,100", "line 3: the capacity has no unit"),
        ("from,to,cap\na,#REF!,1", "line 2.*error #REF!"),
        ("from,to,cap,pfail (per year)\na,b,1,0.1", "no share of the time"),
        ("from,to,cap,failure rate (1/km/yr),MTTR\na,b,1,0.1,3", "no length"),
    ],
)
def test_what_is_refused(file, content, message):
    with pytest.raises(mdcs.InputError, match=message):
        mdcs.read_network(file(content))


@pytest.mark.parametrize(
    ("header", "cells", "probability"),
    [
        ("unavailability (ppm)", "50", 5e-5),
        ("unavailability", "50 ppm", 5e-5),
        ("downtime (h/yr)", "8.76", 1e-3),
        ("unavailability (hours a year)", "8.76", 1e-3),
        ("failure rate (1/km/yr),length (m),MTTR", "0.5,4000,10", 20 / 8780),
        ("faults per 100 km per year,length_km,MTTR", "50,4,10", 20 / 8780),
        ("failure rate (FIT),MTTR", "1e6,1", 1 / 1001),
        ("MTBF,MTTR", "1 year,1 day", 24 / 8784),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(converted|multiplied)")
def test_units_of_probability(file, header, cells, probability):
    (link,) = mdcs.read_network(file(f"from,to,capacity,{header}\ns,t,1,{cells}\n"))._links
    assert link.failure_probability == pytest.approx(probability, rel=1e-12)


@pytest.mark.parametrize(
    "twin", ["Zu\u0308rich HB", "Zürich  HB", "Zürich\u00a0HB", "Zürich H\u200bB", "zürich hb"]
)
def test_names_that_look_alike(file, twin):
    assert "two different nodes" in read(file(f"from,to,cap\ns,Zürich HB,1\n{twin},t,1"))[1]


def test_a_number_with_and_without_a_point(file):
    assert "'7' and '7.0'" in read(file("from,to,cap\ns,7,1\n7.0,t,1\n70,7.5,1"))[1]
    assert not read(file("from,to,cap\n0,7,1\n70,7.5,1\n10,100,1"))[1]


def test_a_name_that_is_an_id_and_a_label(tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(1, 2, 5), (2, 3, 3), (3, 4, 1)], "capacity")
    nx.write_gml(graph, tmp_path / "net.gml")
    network = mdcs.read_network(tmp_path / "net.gml")
    with pytest.warns(UserWarning, match="taken as an id.*label:[13]"):
        assert mdcs.define_problem(network, "1", "3", 1).max_flow == 1
    assert mdcs.define_problem(network, "label:1", "label:3", 1).max_flow == 3
    assert mdcs.define_problem(network, "id:1", "id:3", 1).max_flow == 1
    assert len(mdcs.sweep(network, all_pairs=True, demands=1, jobs=1).to_rows()) == 6


def test_joined_tables(file):
    first = file("from,to,Cont Rating (MW),STE Rating\na,b,10,12", "ac.csv")
    second = file("from,to,Cont Rating (kW)\nb,c,100", "small.csv")
    third = file("from,to\nc,d", "dc.csv")
    links, notes = read(first, second, third, capacity="Cont Rating")
    assert links == "a-b 10, b-c 0.1, c-d ?"
    assert "converted kW to MW" in notes
    assert "dc.csv: it has no column 'Cont Rating'" in notes
    with pytest.raises(mdcs.InputError, match="None of the tables has a column 'Rate'"):
        mdcs.read_network(second, third, capacity="Rate")
    assert "give it once" in read(second, file(second.read_text(), "copy.csv"))[1]


def test_side_tables_are_converted_and_accounted_for(file, cli):
    net = file("from,to,capacity (Gbps)\ns,m,10\nm,t,10")
    nodes = file("id,capacity (Mbps),can_fial\nm,2500,no", "nodes.csv")
    scenarios = file("source,sink,demand (Mbps),priority\ns,t,500,1", "scenarios.csv")
    done = cli("sweep", net, "--nodes", nodes, "--scenarios", scenarios, "--format=json")
    result = json.loads(done.stdout)
    assert [result["scenarios"][0][key] for key in ("demand", "max_flow")] == [0.5, 2.5]
    assert [f"Note: {note}" for note in result["notes"]] == done.stderr.splitlines()
    assert all(word in done.stderr for word in ("mean can_fail", "priority", "converted Mbit/s"))


@pytest.mark.parametrize("command", ["solve", "verify", "reliability", "trace", "sweep"])
def test_every_command_gives_the_notes(file, cli, command):
    args = (*PAPER_ARGS[1:], "--failure-probability=0.1", "--format=json")
    assert not (done := cli(command, PAPER, *args)).stderr
    assert json.loads(done.stdout)["notes"] == []
    done = cli(command, file("from,to,capacity,season\ns,t,10,summer"), *args)
    (note,) = json.loads(done.stdout)["notes"]
    assert "'season'" in note
    assert note in done.stderr


def test_info_gives_the_whole_account(file):
    with pytest.warns(UserWarning, match="season"):
        facts = mdcs.info(mdcs.read_network(file("from,to,cap_mw,length,season\na,b,1,2,x")))
    assert facts["columns"] == {"from": "from", "to": "to", "capacity": "cap_mw"}
    assert (facts["harmless"], facts["not_understood"]) == (["length"], ["season"])
    assert facts["unit"] == "MW"


def test_a_claim_as_a_spreadsheet_saves_it(file):
    problem = mdcs.define_problem(mdcs.read_network(file("from,to,cap\ns,t,1\ns,t,1")), "s", "t", 1)
    assert mdcs.verify(problem, file("Sets\nOrder ; Component 1 ; Component 2\n2 ; 1 ; 2", "a.csv"))
    with pytest.warns(UserWarning, match="'componnet_2'"):
        assert not mdcs.verify(problem, file("order,component_1,componnet_2\n2,1,2", "b.csv"))


def test_matpower_links_beside_the_branches(file):
    more = "mpc.dcline = [1 3 1 0 0 0 0 1 1 0 7; 1 2 1 0 0 0 0 1 1 -4 4; 1 2 0 0 0 0 0 1 1 0 9];\n"
    more += "mpc.switch = [2 4 0 0 1 0 1; 2 3 0 0 0 5 1];"
    links, notes = read(file(GRID + more))
    assert links == read(file(GRID))[0] + ", 1>3 7, 1-2 4, 2-4 inf"
    assert not notes


def test_a_dispatchable_load(file):
    case = "mpc.bus = [1 3 0; 2 1 4];\nmpc.gen = [2 0 0 0 0 1 100 1 0 -4];\n"
    assert "line 2" in read(file(case + "mpc.branch = [1 2 0 0 0 5 0 0 0 0 1];"))[1]


HEADER = ["from", "to", "capacity", "status"]


def test_cells_count_as_they_are_shown(tmp_path):
    def edit(sheet):
        sheet.merge_cells("D3:D4")
        sheet["E2"].number_format = '0.0"%"'

    rows = [[*HEADER, "pfail"], ["a", "b", 100 * 0.57, "up", 0.5, None, "ask the owner"]]
    path = workbook(tmp_path, edit, links=[*rows, ["a", "b", 1, "down"], ["a", "b", 2]])
    assert re.search("(?s)beside the table.*ask the owner.*merged", read(path)[1])
    with pytest.warns(UserWarning):  # noqa: PT030
        (link,) = mdcs.read_network(path)._links
    assert (link.capacity, link.failure_probability) == (57, 0.005)


@pytest.mark.parametrize("saved", [b"<v/>", b"<v>0</v>"])
def test_a_formula_without_its_value(tmp_path, saved):
    source = workbook(tmp_path, links=[HEADER, ["a", "b", "=2*3"]])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", saved, old.read(name)))
    with pytest.raises(mdcs.InputError, match=r"row 2.*'capacity' is a formula"):
        mdcs.read_network(tmp_path / "new.xlsx")


def test_sheets_that_are_not_read(tmp_path):
    more = [["A side", "B side"], ["a", "c"]]
    path = workbook(tmp_path, links=[HEADER, ["a", "b", 1]], more=more, Notes=more, empty=[])
    assert read(path)[1].endswith("not used: 'sheet more'.")
    assert not read(path, sheets=["links"])[1]


def test_pandapower(tmp_path):
    path = workbook(
        tmp_path,
        bus=[[None, "vn_kv", "in_service"], *([bus, 100, bus != 4] for bus in range(5))],
        line=[
            [None, "from_bus", "to_bus", "max_i_ka", "df"],
            *([5, 0, 1, 1, 0.5], [6, 0, 1, 2, 1], [7, 0, 4, 3, 1]),
        ],
        trafo=[[None, "hv_bus", "lv_bus", "sn_mva"], [0, 1, 2, 40]],
        switch=[[None, "bus", "element", "et", "closed"], [0, 0, 6, "l", 0], [1, 2, 3, "b", 1]],
    )
    links, notes = read(path)
    assert links == "0-1 86.6025, 1-2 40, 2-3 inf"
    assert all(word in notes for word in ("open switch", "out of service", "MVA"))
    assert "not understood" not in notes


def test_a_data_frame():
    frame = pd.DataFrame(
        {"name": ["x", "y"], "bus0": [1.0, 2.0], "bus1": [2, 3], "s_nom": [0.1, inf]}
    )
    assert read(frame.set_index("name")) == ("1-2 0.1, 2-3 inf", "")
    network = mdcs.read_network(frame, nodes=pd.DataFrame({"id": [2], "capacity": [0.05]}))
    assert mdcs.info(network, 1, 3)["max_flow"] == Decimal("0.05")
    with pytest.raises(mdcs.InputError, match="has the columns 'name'"):
        mdcs.read_network(frame[["name"]])


def test_networkx_graphs():
    graph = nx.Graph([("s", "m", {"id": 2, "mw": 5}), ("m", "t", {"mw": 5})])
    graph.nodes["m"]["mw"] = 1
    with pytest.warns(UserWarning, match="'(node )?mw'"):
        cut_sets = mdcs.minimal_d_cut_sets(graph, "s", "t", 5, "mw")
    assert [each.components for each in cut_sets] == [("1",), ("2",)]
    for capacity, message in ("MW", "Did you mean 'mw'"), (5, "not the name"):
        with pytest.raises(mdcs.InputError, match=message):
            mdcs.define_problem(graph, "s", "t", 1, capacity=capacity, default_capacity=1)


def test_a_probability_for_a_node_that_cannot_fail():
    graph = nx.Graph([("s", "m", {"capacity": 1}), ("m", "t", {"capacity": 1})])
    graph.nodes["m"]["failure_probability"] = 0.2
    with pytest.warns(UserWarning, match='failing="all"'):
        mdcs.define_problem(graph, "s", "t", 1)
    mdcs.define_problem(graph, "s", "t", 1, failing="all")


def test_python_is_told_of_arguments_and_the_shell_of_flags(file, cli):
    path = file("A,--b\n1,2")
    with pytest.raises(mdcs.InputError, match=r"""'A,--b.*columns=\{"from": NAME\}"""):
        mdcs.read_network(path)
    assert "--column from=NAME" in cli("solve", path, code=2).stderr
    with pytest.raises(mdcs.InputError, match="no column is called 'bb'"):
        mdcs.read_network(path, columns={"from": "A", "to": "bb"})
