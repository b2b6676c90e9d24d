"""What each tool's own documentation says that its files mean."""

import json
import re

import pytest
from readers.helpers import read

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
