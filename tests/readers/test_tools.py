"""What each tool's own documentation says that its files mean."""

import json
import re
import zipfile

import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from readers.helpers import read, workbook

import mdcs

EDGE = {"source": "a", "target": "b", "capacity": 2}


def cytoscape(**more):
    nodes = [{"group": "nodes", "data": {"id": name}, "scratch": {"_a": 1}} for name in "ab"]
    return json.dumps({"elements": [*nodes, {"data": EDGE}], **more})


def arrows(shape):
    return [{"selector": "edge", "style": {"target-arrow-shape": shape}}]


def d3(key, *names):
    links = [{"source": 1, "target": 2, "capacity": 2}]
    return json.dumps({"nodes": [{key: name} for name in names], "links": links})


def check(path, meant, note, **options):
    links, notes = read(path, **options)
    assert links == meant
    assert re.search(note, notes) if note else not notes


@pytest.mark.parametrize(
    ("content", "meant", "note"),
    [
        (cytoscape(maxZoom=9, userPanningEnabled=True, style=arrows("none")), "a-b 2", ""),
        (cytoscape(style=arrows("vee")), "a-b 2", "draws arrowheads"),
        (cytoscape().replace('"id": "a"', '"id": "a", "source": "map"'), "a-b 2", "node source"),
        (json.dumps([EDGE | {"metadata": {"source": "map"}}]), "a-b 2", "metadata.source"),
        (json.dumps([EDGE | {"data": {"capacity": 7}}]), "a-b 2", "data.capacity"),
        ('[{"//": "x", "//": "y", "u": 1, "v": 2, "cap": 3, "cap": 3}]', "1-2 3", ""),
        (d3("name", "pump", "pump", "tank"), "1-2 2", ""),
        (d3("id", "2", "1", "0"), "1-2 2", "read as ids"),
    ],
)
def test_json(file, content, meant, note):
    check(file(content), meant, note)


@pytest.mark.parametrize("start", ["{", '{"mdcs_network": 1, '])
def test_a_repeated_json_key_is_refused(file, start):
    link = '{"id": "1", "from": "a", "to": "b", "capacity": 1, "capacity": 2}'
    with pytest.raises(mdcs.InputError, match=r"n\.json: .* key 'capacity' two values"):
        mdcs.read_network(file(f'{start}"links": [{link}]}}', "n.json"))


LIVE = """<graphml><key id="s" attr.name="EdgeStyle" y:attr.uri="x"/>
<key id="l" attr.name="EdgeLabels" y:attr.uri="x"/><key id="t" attr.name="UserTags" y:attr.uri="x"/>
<key id="e" attr.name="Expanded" y:attr.uri="x"><default>true</default></key>
<data key="d"><y:SharedData><yjs:Arrow x:Key="1" type="NONE"/>
<yjs:ArcEdgeStyle x:Key="2" sourceArrow="TRIANGLE"/></y:SharedData></data>
<graph edgedefault="directed"><edge source="a" target="b"><data key="s">STYLE</data>
<data key="l"><x:List><y:Label><y:Label.Text>4</y:Label.Text></y:Label></x:List></data></edge>
</graph></graphml>"""


@pytest.mark.parametrize(
    ("style", "meant", "note"),
    [
        ("<yjs:PolylineEdgeStyle/>", "a-b 4", ""),
        ('<yjs:PolylineEdgeStyle targetArrow="DEFAULT"/>', "a>b 4", ""),
        ('<yjs:PolylineEdgeStyle targetArrow="{y:GraphMLReference 1}"/>', "a-b 4", ""),
        ('<y:GraphMLReference ResourceKey="2"/>', "b>a 4", ""),
        (
            "<yjs:ArcEdgeStyle><yjs:ArcEdgeStyle.targetArrow><yjs:Arrow/>"
            "</yjs:ArcEdgeStyle.targetArrow></yjs:ArcEdgeStyle>",
            "a>b 4",
            "",
        ),
        ('</data><data key="t"><y:Json>{"closed": true}</y:Json>', "a>b 4", "'UserTags'"),
    ],
)
def test_yed_live(file, style, meant, note):
    check(file(LIVE.replace("STYLE", style)), meant, note, capacity="label")


def test_a_label_that_is_only_drawn(file):
    edge = 'edge [ source 1 target 2 LabelGraphics [ text "4" ] edgeAnchor [ xSource 1 ] ]'
    check(file(f'Creator "yFiles"\ngraph [ {edge} ]'), "1-2 4", "", capacity="label")


@pytest.mark.parametrize(
    "content",
    [
        '<graphml><graph><node id="1"/><node id="2"><graph><node id="3"/></graph></node>'
        '<edge source="1" target="END"/></graph></graphml>',
        "graph [ node [ id 1 ] node [ id 2 isGroup 1 ] node [ id 3 gid 2 ] "
        "edge [ source 1 target END ] ]",
    ],
)
def test_a_link_to_a_group_of_nodes(file, content):
    check(file(content.replace("END", "2")), "1-2 ?", "does not reach those inside: '2'")
    check(file(content.replace("END", "3")), "1-3 ?", "")


def test_a_repeated_graphml_attribute(file):
    edge = '<edge source="a" target="b"><data key="cap">1</data><data key="cap">2</data></edge>'
    with pytest.raises(mdcs.InputError, match="not a number"):
        mdcs.read_network(file(f"<graphml><graph>{edge}</graph></graphml>"))


AB = "a_node,b_node,direction,capacity_ab,capacity_ba\n"


@pytest.mark.parametrize(
    ("content", "options", "meant", "note"),
    [
        (AB + "a,b,0,1,2", {}, "a>b 1, b>a 2", "two arcs .* '1:ab', '1:ba'"),
        (AB + "a,b,0,1,2", {"capacity": "capacity_ba"}, "a>b 1, b>a 2", "two arcs"),
        (AB + "a,b,0,1,", {}, "a>b 1, b>a ?", "two arcs"),
        (AB + "a,b,0,2,2", {}, "a-b 2", "duplex"),
        (AB + "a,b,1,1,2\nb,c,-1,,4\nc,d,0,0,5", {}, "a>b 1, c>b 4, d>c 5", ""),
        (AB + "a,b,0,1,2", {"capacity": "capacity_ab", "undirected": True}, "a-b 1", "capacity_ba"),
        ("u,v,BA_Cap (MW),AB_Cap (MW)\na,b,2,1", {}, "a>b 1, b>a 2", "two arcs"),
        ("u,v,capacity,reverse_capacity\na,b,1,0", {}, "a>b 1", ""),
        ("u,v,capacity,reverse_capacity,directed\na,b,1,2,yes", {}, "a>b 1", "line 2: 'reverse_c"),
        ("u,v,capacity,cost,reverse_cost\na,b,1,2,3", {}, "a-b 1", ""),
        (
            "u,v,Capacity (A-B),Capacity (B-A)\na,b,1,2",
            {"capacity": "Capacity (A-B)"},
            "a-b 1",
            "B-A",
        ),
    ],
)
def test_a_capacity_for_each_direction(file, content, options, meant, note):
    check(file(content), meant, note, **options)


def test_both_arcs_keep_their_links_groups_and_status(file):
    path = file("u,v,cap_ab,cap_ba,duct,status\na,b,1,2,d,up\nb,c,3,4,d,down")
    with pytest.warns(UserWarning, match="two arcs|skipped|put back"):
        network = mdcs.read_network(
            path, columns={"groups": "duct"}, components=[{"id": "2:ba", "in_service": "yes"}]
        )
    assert [link.id for link in network._links] == ["1:ab", "1:ba", "2:ba"]
    assert network._groups[0].members == ("1:ab", "1:ba")


def test_unequal_limits_are_noted_in_each_table(file):
    head = "bus0,bus1,p_nom,p_min_pu\n"
    one, two = file(head + "a,b,10,-.5\nb,c,10,-.2", "1.csv"), file(head + "c,d,10,-.1", "2.csv")
    links, notes = read(one, two)
    assert links == "a-b 5, b-c 2, c-d 1"
    assert re.search(
        r"1.csv, line 2: .* smaller .* 1 more link.\n.*2.csv, line 2: .* smaller", notes
    )


def test_a_dc_line_with_unequal_limits(file):
    case = (
        "mpc.bus = [1 1 0; 2 1 0];\nmpc.branch = [1 2 0 0 0 9 0 0 0 0 1];\n"
        "mpc.dcline = [1 2 1 0 0 0 0 1 1 -3 5];"
    )
    check(file(case, "case.m"), "1-2 9, 1-2 3", "line 3: the DC line.* smaller")


ROWS = [["from", "to", "capacity"], ["a", "b", 5]]


@pytest.mark.parametrize("start", ["", "[Threaded comment]\n\nSome advice.\n\nComment:\n  "])
def test_a_comment_on_a_cell(tmp_path, start):
    def edit(sheet):
        sheet["C2"].comment = Comment(start + "< 3 until\nMay", "Ann")

    note = "sheet 'Links': comments on cells are not used: 'C2: < 3 until May'"
    check(workbook(tmp_path, edit, Links=ROWS), "a-b 5", note)
    check(workbook(tmp_path, edit, Notes=[["Hello"]], Links=ROWS), "a-b 5", "")


def test_a_text_box_is_noted_and_a_chart_is_not(tmp_path):
    path = workbook(tmp_path, lambda sheet: sheet.add_chart(BarChart()), Links=ROWS)
    check(path, "a-b 5", "")
    box = b"<sp><txBody><p><r><t>All in </t></r><r><t>kW</t></r></p></txBody></sp></wsDr>"
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "box.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</wsDr>", box))
    check(tmp_path / "box.xlsx", "a-b 5", "text boxes are not used: 'All in kW'")


@pytest.mark.parametrize(
    ("heading", "cells", "probability", "note"),
    [
        ("FOR", "0.02", 0.02, ""),
        ("FOR (%)", "2", 0.02, ""),
        ("EFORd", "2%", 0.02, ""),
        ("FOR,MTTF Hr,MTTR Hr", "0.02,90,10", 0.02, ""),
        ("For,EFOR", "Acme,0.02", 0.02, "'For'"),
    ],
)
def test_a_forced_outage_rate(file, recwarn, heading, cells, probability, note):
    path = file(f"from,to,capacity,{heading}\na,b,1,{cells}")
    check(path, "a-b 1", note)
    assert mdcs.read_network(path)._links[0].failure_probability == probability


def back(name):
    return [{"id": name, "in_service": "yes"}]


def test_an_empty_tank_is_put_back_in_service(file):
    path = file("[JUNCTIONS]\nj 0 1\n[TANKS]\nT-2 9 1 1 5 9 0\n[PIPES]\n1 T-2 j 1 9 1", "n.inp")
    with pytest.warns(UserWarning, match="pressure|supply nothing|'node:T-2' is put back"):
        assert mdcs.read_network(path, components=back("node:T-2"))._sources == {"T-2": None}
    assert "put back" not in read(path, components=back("node:j"))[1]


def test_an_isolated_bus_is_not(file):
    case = "mpc.bus = [1 1 0; 2 1 0; 3 4 5];\nmpc.branch = [1 2 0 0 0 9 0 0 0 0 1];"
    with pytest.raises(mdcs.InputError, match="'node:3' cannot be put in service"):
        mdcs.read_network(file(case, "case.m"), components=back("node:3"))


def test_a_link_is_put_back_by_any_of_its_spellings(file):
    head = "id,u,v,capacity,status\n"
    one = file(head + "1,a,b,1,up\n2,a,b,2,down\ne\u0301,a,b,3,down", "one.csv")
    two = file(head + "3,b,c,4,up\n2,b,c,5,down", "two.csv")
    assert read(one, components=back("\u00e9"))[0] == "a-b 1, a-b 3"
    assert read(one, two, components=back("one:2"))[0] == "a-b 1, b-c 4, a-b 2"
    with pytest.raises(mdcs.InputError, match="'2' cannot be put in service"):
        read(one, two, components=back("2"))


DC = ",from_bus,to_bus,p_mw,loss_percent,vm_from_pu,vm_to_pu,max_p_mw,in_service\n"
GMNS = "from_node_id,to_node_id,capacity,lanes,directed,dir_flag\n"


@pytest.mark.parametrize(
    ("content", "meant", "note"),
    [
        ("Source,Target,Type,Id,Label,timeset,cap\na,b,Directed,0,,,2", "a>b 2", ""),
        ("Source,Target,Type,cap\na,b,Directed,2\nb,c,,3", "a>b 2, b-c 3", "in Gephi"),
        ('Source,Target,cap,timeset\na,b,2,"<[1, 2]>"', "a-b 2", "'timeset'"),
        ('Source,Target,cap,Time Interval\na,b,2,"<[1, 2]>"', "a-b 2", "'Time Interval'"),
        (GMNS + "a,b,5,2,,0", "a-b 10", "no geometry"),
        (GMNS + "a,b,5,2,true,0\nb,c,5,1,,1", "a>b 10, b>c 5", ""),
        ("a-1:Start_ID(S),b:End_ID(S){id-type:string},cap:float{a:b}\n1,2,5", "1-2 5", ""),
        (":START_ID,from:int,to:int,:END_ID,cap\na,1990,2030,b,5", "a-b 5", "'from:int'"),
        (":START_ID(P),:END_ID(T),cap\n1,1,5\n2,1,4", "P:1-T:1 5, 2-T:1 4", "several spaces"),
        (":START_ID(P),:END_ID(T),cap\n1,2,5", "1-2 5", ""),
        (DC + "0,1,2,5,0,1,1,50,True\n1,2,3,-5,0,1,1,40,True", "1>2 50, 3>2 40", ""),
        (DC + "0,1,2,5,1.2,1,1,50,True", "1>2 50", "'loss_percent'"),
        (json.dumps([EDGE | {"weight": 1, "data": {"weight": 7}}]), "a-b 2", "data.weight"),
    ],
)
def test_other_tools(file, content, meant, note):
    check(file(content), meant, note)


def test_neo4j_spaces_reach_across_files(file):
    one = file(":START_ID(Plant),:END_ID(Town),cap\n1,2,5", "1.csv")
    two = file(":START_ID(Town),:END_ID(Town),cap\n2,1,4", "2.csv")
    nodes = file("key:ID(Town),:LABEL,name,capacity:int\n1,Site,Ely,3", "nodes.csv")
    with pytest.warns(UserWarning, match="several spaces"):
        network = mdcs.read_network(one, two, nodes=nodes)
    assert {name: node.label for name, node in network._nodes.items()} == {
        "Plant:1": None,
        "2": None,
        "Town:1": "Ely",
    }


def test_an_empty_table_of_nodes(file):
    check(file("u,v,cap\na,b,1"), "a-b 1", "no nodes", nodes=file("id,capacity", "nodes.csv"))


@pytest.mark.parametrize("twin", ["<b>Ely</b>&nbsp;", "**Ely**", "Ely.", "\x1b[32mEly\x1b[0m"])
def test_a_name_with_markup_left_in(file, twin):
    check(file(f"u,v,cap\na,Ely,1\n{twin},b,2"), f"a-Ely 1, {twin}-b 2", "two different nodes")
