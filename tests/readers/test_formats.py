import json
from decimal import Decimal

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcs
from fuzz_readers import try_mutation
from support import EXAMPLES, ids, links

GRID = (EXAMPLES / "grid.m").read_text()


def sndlib_xml(edges):
    items = "".join(
        f'<link id="{n}"><source>{u}</source><target>{v}</target>'
        f"<preInstalledModule><capacity>{c}</capacity></preInstalledModule></link>"
        for n, (u, v, c) in enumerate(edges, 1)
    )
    structure = f"<networkStructure><links>{items}</links></networkStructure>"
    return f'<network xmlns="urn:x">{structure}</network>'


def matpower(edges):
    buses = "".join(f"{bus} 1 0;" for bus in range(1, 10))
    rows = "".join(f"{u}, {v} 0 0 ... % more\n 0 {c} 0 0 0 0 1 % ] it's\n" for u, v, c in edges)
    return f"function mpc = c\nmpc.bus = [{buses}];\nmpc.branch = [\n{rows}];"


def each(pattern, edges):
    return "".join(pattern.format(n=n, u=u, v=v, c=c) for n, (u, v, c) in enumerate(edges, 1))


WRITERS = {
    "gml": lambda e: (
        "graph [\n" + each("edge [ source {u} target {v} capacity {c} ] # x\n", e) + "]"
    ),
    "graphml": lambda e: (
        '<graphml><key id="k" attr.name="capacity"/><graph>'
        + each('<edge source="{u}" target="{v}"><data key="k">{c}</data></edge>', e)
        + "</graph></graphml>"
    ),
    "json": lambda e: (
        '{"links": [' + each('{{"source": {u}, "target": {v}, "capacity": {c}}},', e)[:-1] + "]}"
    ),
    "dimacs": lambda e: f"c x\np max 9 {len(e)}\n" + each("a {u} {v} {c}\n", e),
    "sndlib": lambda e: (
        "?SNDlib native\nLINKS (\n" + each("{n} ( {u} {v} ) {c} 0 0 0 ( )\n", e) + ")"
    ),
    "sndlib xml": sndlib_xml,
    "tntp": lambda e: "<END OF METADATA>\r\n~ a b\r\n" + each("\t{u}\t{v}\t{c}\t1;\r\n", e),
    "matpower": matpower,
}
NODES = st.integers(1, 9).map(str)
AMOUNTS = st.decimals(Decimal("1e-20"), 10**9, places=20)


@pytest.mark.filterwarnings("ignore:.*count twice|.*counts twice")
@pytest.mark.parametrize("format", WRITERS)
@given(edges=st.lists(st.tuples(NODES, NODES, AMOUNTS), min_size=1, max_size=6))
def test_write_then_read_whatever_the_file_is_called(file, format, edges):
    network = mdcs.read_network(file(WRITERS[format](edges), "net.dat"))
    assert links(network) == [(str(n), *edge) for n, edge in enumerate(edges, 1)]
    assert mdcs.info(network)["format"] == format.split()[0]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", ["gml", "graphml", "json"])
def test_what_networkx_writes(tmp_path, kind, format):
    graph, path = kind(), tmp_path / f"net.{format}"
    graph.add_weighted_edges_from([("Łódź", 'a&"b', 0.7), ("t", 'a&"b', 1e-05)], "capacity")
    if format == "json":
        path.write_text(json.dumps(nx.node_link_data(graph)))
    else:
        getattr(nx, f"write_{format}")(graph, path)
    network = mdcs.read_network(path)
    assert mdcs.define_problem(network, "Łódź", 'a&"b', "100%").demand == Decimal("0.7")
    assert mdcs.info(network, "Łódź", "t")["max_flow"] == Decimal("1e-5") * (kind is nx.Graph)


@pytest.mark.parametrize(
    ("name", "scale"), [("ring.gml", 10**9), ("ring.graphml", 1), ("ring.json", 1), ("ring.txt", 1)]
)
def test_the_same_ring_in_four_formats(name, scale):
    network = mdcs.read_network(EXAMPLES / name)
    cut_sets = mdcs.minimal_d_cut_sets(
        network, "North", "South", 5 * scale, default_capacity=4 * scale
    )
    found = [[name.lstrip("L") for name in members] for members in ids(cut_sets)]
    assert found == [["1", "2"], ["1", "4"], ["1", "5"], ["3"]]


@pytest.mark.parametrize("name", ["ring.gml", "ring.txt"])
def test_a_capacity_that_is_not_stated(name):
    network = mdcs.read_network(EXAMPLES / name)
    assert mdcs.info(network)["missing_capacities"] == 1
    with pytest.raises(mdcs.InputError, match=r"line 1[15].*default_capacity=X"):
        mdcs.define_problem(network, "North", "South", 1)


def test_a_repeated_label_needs_an_id(file):
    network = mdcs.read_network(file((EXAMPLES / "ring.gml").read_text().replace("West", "East")))
    with pytest.raises(mdcs.InputError, match=r"label 'East'.*'1', '3'"):
        mdcs.define_problem(network, "East", "South", 1, default_capacity=1)
    assert mdcs.define_problem(network, "3", "South", 1, default_capacity=1).max_flow == 10**10 + 1


def test_d3_names_ends_by_their_places(file):
    content = {"nodes": [{"name": "s"}, {"name": "t"}], "links": [{"source": 1, "target": 0}]}
    assert links(mdcs.read_network(file(json.dumps(content)))) == [("1", "t", "s", None)]


def test_dimacs_names_its_terminals():
    assert (
        mdcs.define_problem(mdcs.read_network(EXAMPLES / "bridge.max"), demand="100%").demand == 6
    )


def test_tntp_zones_carry_no_through_traffic(file):
    network = mdcs.read_network(EXAMPLES / "town.tntp")
    assert mdcs.info(network, "1", "2")["max_flow"] == 2700
    assert mdcs.info(network, "1", "3")["max_flow"] == 1800
    unzoned = (EXAMPLES / "town.tntp").read_text().replace("<FIRST THRU NODE> 4", "")
    assert mdcs.info(mdcs.read_network(file(unzoned)), "1", "2")["max_flow"] == 3600


def test_matpower_adequacy_and_transfer():
    network = mdcs.read_network(EXAMPLES / "grid.m")
    adequacy = mdcs.minimal_d_cut_sets(network, max_order=2)
    assert adequacy.problem.demand == 110
    assert ids(adequacy) == [
        ["1", "2"],
        ["1", "gen:3"],
        ["2", "4"],
        ["3"],
        ["gen:1", "gen:2"],
        ["gen:1", "gen:3"],
        ["gen:2", "gen:3"],
    ]
    assert ids(mdcs.minimal_d_cut_sets(network, "1", "3", 80)) == [["1"], ["3"]]
    emergency = mdcs.read_network(EXAMPLES / "grid.m", capacity="rateC")
    assert mdcs.info(emergency, "1", "3")["max_flow"] == 189


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch(2, RATE_A) = 0;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 2 + 1;",
        "if stress\n mpc.bus(:, 3) = mpc.bus(:, 3) * 2;\nend",
        "mpc = scale_load(2, mpc);",
        "[mpc.bus, mpc.gen] = scale_load(2, mpc.bus, mpc.gen);",
        "mpc.gen(end + 1, :) = mpc.gen(1, :);",
        "apply_outages;",
        "mpc.branchdc = [1 3 1];",
    ],
)
def test_matpower_says_what_it_leaves_out(file, code):
    with pytest.warns(UserWarning, match="not run|not understood"):
        assert mdcs.info(mdcs.read_network(file(GRID + code)))["demand"] == 110


def test_matpower_applies_scalings(file):
    code = "pf = 0.85;\nmpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\n"
    code += "mpc.bus(:, PD) = mpc.bus(:, PD) * pf;\n%{\nmpc.bus(:, PD) = 0;\n%}\n"
    assert mdcs.info(mdcs.read_network(file(GRID + code)))["demand"] == Decimal("93.5")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "XML entity"),
        ("<graphml>" + "<a>" * 100, "nested over 64"),
        ("graph [" + " a [" * 100, "nested over 64"),
        ('{"links":' + "[" * 100_000, "nested over 64"),
        ("<graphml>\n<graph>", "line 2: the XML is broken"),
        ("graph [\n node [ id 1 ]\n edge [ source 1 target 2 ] ]", "line 3.*'2'.*not among"),
        ("graph [\n edge [ source 1 target 2", "line 2.*ends before"),
        ("p max 2 1\na 1 2\n", "line 2"),
        (GRID.replace("120/2", "system('x')"), "line 17.*cannot be worked out"),
        (GRID.replace("\t3\t4\t0.01", "\t3\t5\t0.01"), "line 27: there is no bus 5"),
    ],
    ids=range(10),
)
def test_bad_files(file, content, message):
    with pytest.raises(mdcs.InputError, match=message):
        mdcs.read_network(file(content))


def test_a_format_can_be_forced(file):
    path = file("a 1 2 5\n")
    with pytest.warns(UserWarning, match="p line"):
        assert links(mdcs.read_network(path, format="dimacs")) == [("1", "1", "2", 5)]


def test_damaged_files_raise_only_our_error(tmp_path):
    outcomes = [try_mutation(seed, tmp_path) for seed in range(1500)]
    assert 100 < sum(outcomes) < 1400
