"""The same conventions in other spellings, and columns whose cells say more than their names."""

import re

import openpyxl
import pandas as pd
import pytest
from readers.helpers import read, workbook

import mdcs

H = "from,to,capacity"
SPELLINGS = {
    "link type": (f"{H},link_type\na,b,1,one-way\nb,c,2,Two way", "a>b 1, b-c 2", ""),
    "duplex": (f"{H},duplex\na,b,1,simplex\nb,c,2,full", "a>b 1, b-c 2", ""),
    "gis oneway": (f"{H},ONEWAY\na,b,1,TF\nb,c,2,B", "b>a 1, b-c 2", ""),
    "type in part": (f"{H},Type\na,b,1,Directed\nb,c,2,Mixed", "a-b 1, b-c 2", "used: 'Type'"),
    "state": (f"{H},Link State\na,b,1,operational\na,b,2,out-of-service", "a-b 1", "skipped 1"),
    "state as a place": (f"{H},state\na,b,1,Ohio", "a-b 1", ""),
    "planned": (f"{H},type\na,b,1,built\na,b,2,Planned", "a-b 1, a-b 2", "used: 'type'"),
    "remark": (f"{H},Remarks\na,b,1,Out of service since May", "a-b 1", "used: 'Remarks'"),
    "ignore": (f"{H},ignore\na,b,1,1", "a-b 1", "used: 'ignore'"),
    "osmnx, both kinds of ends": ("u,v,osmid,from,to,cap\n1,2,9,2,1,5", "2-1 5", ""),
    "zero between buses": ("From Bus,To Bus,cap\n1,2,0", "1-2 0", "line 2.*unlimited"),
    "lanes": ("from,to,lane_capacity,number_of_lanes\na,b,9,2", "a-b 18", "guessed"),
    "no lanes": ("from,to,capacity_per_lane\na,b,9", "a-b 9", "each link counts as one"),
    "own unit column": (
        "from,to,bandwidth,bandwidth_unit\na,b,1,G\nb,c,100,M",
        "a-b 1, b-c 0.1",
        "converted M to G",
    ),
    "port speeds": (
        f"{H}\na,b,10 Gbps\nb,c,100M\nc,d,40GE",
        "a-b 10, b-c 0.1, c-d 40",
        "converted",
    ),
    "a multiple": (f"{H}\na,b,5k", "a-b 5", "'k' is taken as the unit"),
    "heading first": (f"{H} (Mbps)\na,b,1 Gbps\nb,c,5", "a-b 1000, b-c 5", "to Mbit/s"),
    "row of units": (f"{H}\n,,[MW]\na,b,1\nb,c,500 kW", "a-b 1, b-c 0.5", "kW to MW"),
    "dashes": (f"{H}\ns,A-1,1\nA\u20131,t,1", None, "two different nodes"),
    "header twice": (f"{H}\na,b,1\n{H}\na,b,1", "a-b 1, a-b 1", "line 4.*counts twice"),
    "header on each page": (f"{H}\na,b,1\n{H}\nb,c,1", "a-b 1, b-c 1", ""),
    "header or link": ("source,sink\nsource,a\na,sink", None, "line 1 is read as the header"),
    "header and nodes": ("source,sink,cap\nsource,a,1\na,sink,1", "source-a 1, a-sink 1", ""),
    "neo4j": ("a:START_ID(S),b:END_ID(S),cap:int,old:IGNORE\nx,y,3,z", "x-y 3", ""),
    "footnote": (f"{H}\na,b,1\n\nSource: survey,,", "a-b 1", "beside the table.*survey"),
    "directed as a word": ('{"directed": "True", "arcs": [{"u": 1, "v": 2}]}', "1>2 ?", ""),
    "triples": ('[["a", "b", 2]]', "a-b 2", "third value"),
    "edges with data": ('[["a", "b", {"capacity": 2}]]', "a-b 2", ""),
    "vis": ('{"edges": [{"from": 1, "to": 2, "cap": 3, "arrows": "from"}]}', "2>1 3", ""),
    "graphology": (
        '{"options": {"type": "directed"}, "edges": [{"source": 1, "target": 2, "cap": 3}]}',
        "1>2 3",
        "",
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(file, name):
    content, meant, note = SPELLINGS[name]
    links, notes = read(file(content))
    assert links == (meant or links)
    assert re.search(note, notes) if note else not notes


def test_an_optimised_pypsa_link_is_one_way(file):
    path = file("bus0,bus1,p_nom,p_nom_opt,p_max_pu\na,b,1,10,.5")
    assert read(path, capacity="p_nom_opt") == ("a>b 5", "")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (f"{H}\na,b,1\nc,,", "n.csv", "line 3: the cell under 'to' is empty"),
        ("graph [ edge [ source 1 target 2 cap 5 cap 7 ] ]", "n.gml", "not a number"),
        ("<mxfile><diagram/></mxfile>", "n.drawio", "root <mxfile>"),
        ("1 a\n2 b\n#\n1 2", "n.tgf", "format TGF"),
        ('{"baseMVA": 100, "branch": {}}', "n.json", "format PowerModels"),
    ],
)
def test_refusals(file, content, name, message):
    with pytest.raises(mdcs.InputError, match=message):
        mdcs.read_network(file(content, name))


def test_an_edge_with_two_labels(file):
    labels = "<y:EdgeLabel>1</y:EdgeLabel><y:EdgeLabel>40</y:EdgeLabel>"
    edge = f'<edge source="a" target="b"><data key="g"><y:E>{labels}</y:E></data></edge>'
    with pytest.raises(mdcs.InputError, match=r"'\[1, 40\]' is not a number"):
        mdcs.read_network(file(f"<graphml><graph>{edge}</graph></graphml>"), capacity="label")


@pytest.mark.parametrize("name", ["downtime_hours_per_year", "Outage hours per year"])
def test_hours_a_year_in_a_name(file, name):
    with pytest.warns(UserWarning, match="share of the time"):
        network = mdcs.read_network(file(f"{H},{name}\na,b,1,8.76"))
    assert network._links[0].failure_probability == pytest.approx(1e-3)


def test_a_unit_column_that_cannot_be_converted(file):
    with pytest.raises(mdcs.InputError, match="'crates' cannot be converted to 'pallets'"):
        mdcs.read_network(file(f"{H},capacity_unit\na,b,1,pallets\nb,c,1,crates"))


def test_a_rate_with_slashes(file):
    with pytest.warns(UserWarning, match="multiplied by 'length_m'"):
        network = mdcs.read_network(file(f"{H},length_m,faults/km/yr,mttr\na,b,1,4000,0.5,10"))
    assert network._links[0].failure_probability == pytest.approx(20 / 8780)


def test_two_copies_of_a_table_that_differ_a_little(file):
    old = file(f"{H}\na,b,1\nb,c,2", "old.csv")
    assert "give it once" in read(old, file(f"{H}\na,b,1\nb,c,2\nc,d,3", "new.csv"))[1]
    assert not read(old, file(f"{H}\na,b,7\nb,c,8", "other.csv"))[1]


def test_a_terminal_is_found_however_its_accents_are_encoded(file):
    network = mdcs.read_network(file(f"{H}\nZu\u0308rich,t,4"))
    assert mdcs.define_problem(network, "Z\u00fcrich", "t", 1).max_flow == 4


def test_scenarios_with_a_unit_column(file, cli):
    scenarios = file("src,dst,demand,unit\na,b,500,Mbps\na,b,2,Gbps\na,b,50,%", "scenarios.csv")
    done = cli("sweep", file(f"{H} (Gbps)\na,b,6"), "--scenarios", scenarios, "--format=csv")
    assert [line.split(",")[2] for line in done.stdout.splitlines()[1:]] == ["0.5", "2", "3"]


def test_a_frame_of_short_floats():
    frame = pd.DataFrame({"u": "a", "v": "b", "capacity": pd.Series([0.1, None], dtype="float32")})
    assert [str(link.capacity) for link in mdcs.read_network(frame)._links] == ["0.1", "None"]


def test_a_row_that_is_struck_out(tmp_path):
    def edit(sheet):
        sheet["A3"].font = openpyxl.styles.Font(strike=True)

    path = workbook(tmp_path, edit, links=[H.split(","), ["a", "b", 1], ["a", "b", 2]])
    assert "1 struck-out row" in read(path)[1]


def test_pandapower_with_a_shunt_and_three_windings(tmp_path):
    windings = [None, "hv_bus", "mv_bus", "lv_bus", "sn_hv_mva", "sn_mv_mva", "sn_lv_mva"]
    path = workbook(
        tmp_path,
        bus=[[None, "vn_kv", "in_service"], *([bus, 100, True] for bus in range(4))],
        shunt=[[None, "bus", "vn_kv", "in_service"], [0, 1, 20, False]],
        line=[[None, "from_bus", "to_bus", "max_i_ka"], [0, 0, 1, 0.5]],
        trafo3w=[windings, [7, 1, 2, 3, 40, 15, 25]],
        switch=[[None, "bus", "element", "et", "closed"], [0, 3, 7, "t3", False]],
        res_bus=[[None, "vm_pu"], [0, 1]],
    )
    links, notes = read(path)
    assert links == "0-1 86.6025, 1-trafo3w:7 40, 2-trafo3w:7 15"
    assert "not used: 'sheet shunt'." in notes
