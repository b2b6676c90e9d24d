"""Levels and groups, from each form that states them."""

import json
import warnings

import networkx as nx
import pandas as pd
import pytest
from readers.helpers import workbook

import mdcs
from support import EXAMPLES

LINKS = "id,from,to,capacity (Gbps),status\na,s,m,4,up\nb,m,t,4,up\nc d,s,t,1,up\nold,s,t,9,down\n"
GRADED = "id,from,to,capacity,probability\n"


@pytest.fixture
def read(file):
    """The network, and its notes but for the one on the link that is out of service."""

    def run(links=LINKS, columns=None, **tables):
        paths = {
            name: file(table, f"{name}.csv") if isinstance(table, str) else table
            for name, table in tables.items()
        }
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            source = file(links) if isinstance(links, str) else links
            network = mdcs.read_network(source, columns=columns, **paths)
        notes = [str(note.message) for note in caught]
        return network, "\n".join(note for note in notes if "skipped 1 link" not in note)

    return run


def levels_of(network):
    parts = [*network._links, *network._generators, *network._nodes.values()]
    return {part[0]: {float(c): p for c, p in part.levels} for part in parts if part.levels}


def groups_of(network):
    return {group.name: (*group.members, group.failure_probability) for group in network._groups}


def sets(network, demand, **options):
    return [
        " ".join(f"{name}@{each.levels.get(name, 0)}" for name in each.components)
        for each in mdcs.minimal_d_cut_sets(network, "s", "t", demand, **options)
    ]


@pytest.mark.parametrize(
    "table",
    [
        "id,capacity,probability\na,2,0.2\na,0,0.1\n",
        "id,capacity,probability\na,0,0.1\na,4,0.7\na,2,0.2\nold,1,0.5\n",
        "id,capacity,probability\na,4,\na,2,20%\na,0,10%\n",
        "Levels\n\nComponent;Capacity (Mbps);Probability (%)\na;2000;20,0\na;0;10\n",
        pd.DataFrame({"id": ["a", "a"], "level": [2, 0], "p": [0.2, 0.1]}),
        [{"id": "a", "capacity": 2, "prob": 0.2}, {"id": "a", "capacity": 0, "prob": 0.1}],
    ],
)
def test_a_table_of_levels(read, table):
    network, notes = read(levels=table)
    assert levels_of(network) == {"a": {2: 0.2, 0: 0.1}}
    assert bool(notes) == ("converted Mbit/s" in notes) == ("Mbps" in str(table))
    assert sets(network, 4) == ["a@2", "b@0"]


def test_zero_is_a_level_only_if_listed_and_a_listed_component_can_fail(read):
    links = "id,from,to,capacity,can_fail\na,s,m,4,no\nb,m,t,4,\n"
    network, notes = read(links, levels="id,capacity\na,2\nb,4\nnode:m,1\n")
    assert sets(network, 3) == ["a@2", "node:m@1"]
    assert sets(network, 2) == ["node:m@1"]
    assert "'a', so can_fail is overruled" in notes
    assert "'b' cannot fail" in notes


def test_generators_have_levels_and_groups(read):
    tables = {"levels": "id,capacity\ngen:1,5\n", "groups": "group,members\ngas,gen:2 gen:3\n"}
    network, _ = read(EXAMPLES / "grid.m", **tables)
    assert levels_of(network) == {"gen:1": {5: None}}
    assert ("group:gas",) in [each.components for each in mdcs.minimal_d_cut_sets(network)]
    facts = mdcs.info(network)
    assert [facts[key] for key in ("components_with_levels", "levels", "groups")] == [1, 2, 1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,4,0.5\na,0,0.4", r"levels.csv, line 3: .* add up to 0.9\."),
        ("a,2,0.7\na,0,0.4", r"line 3: .* add up to 1.1\."),
        ("a,0,0.1\na,5,0.1", "line 3: the level 5 of 'a' is above its capacity of 4"),
        ("a,2,0.1\nb,2,0.1\na,2.0,0.1", "line 4: the level 2 of 'a' is repeated"),
        ("a,2,0.1\na,0,", "line 3: the level 0 of 'a' has no probability"),
        ("a,,0.1", "line 2: the level has no capacity"),
        ("a,2,1.5", "line 2: the probability '1.5' is not from 0 to 1"),
        ("node:n,2,0.1", "line 2: 'node:n' is not a component .* Did you mean 'node:"),
        ("m,2,0.1", "write 'node:m'"),
    ],
)
def test_bad_levels_are_refused_with_their_line(read, rows, words):
    with pytest.raises(mdcs.InputError, match=words):
        read(levels=f"id,capacity,probability\n{rows}\n")


def test_levels_say_what_they_overrule_and_when_they_are_idle(read):
    links = "id,from,to,capacity,failure_probability\na,s,t,4,0.3\nb,s,t,4,0.3\n"
    network, notes = read(links, levels="id,capacity,weather\na,2,dry\nb,0,wet\n")
    assert "failure probability of 'a' is not used" in notes
    assert "not used: 'level weather'" in notes
    with pytest.warns(UserWarning, match="levels of 'a', 'b' are not used"):
        mdcs.define_problem(network, "s", "t", 1, failing="nodes")


def test_the_top_level_may_be_the_default_capacity(read):
    network, _ = read("id,from,to\na,s,t\n", levels="id,capacity\na,4\na,2\n")
    assert sets(network, 3, default_capacity=4) == ["a@2"]
    with pytest.raises(mdcs.InputError, match="below its capacity of 3"):
        sets(network, 3, default_capacity=3)


@pytest.mark.parametrize("name", ["id", "link"])
def test_the_literatures_table(read, name):
    rows = "a,s,m,0,0.1\nb,m,t,3,1\na,s,m,3,0.7\na,s,m,1,0.2\nc,s,t,1,\n"
    network, notes = read(GRADED.replace("id", name) + rows)
    assert (levels_of(network), notes) == ({"a": {0: 0.1, 1: 0.2}}, "")
    assert sets(network, 4) == ["a@1", "c@0"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,s,t,0,0.1\na,s,t,2,0.8", "net.csv, line 3: .* add up to 0.9"),
        ("a,s,t,0,0.1\na,s,t,2,0.9\nb,s,t,2,0.9", "line 4: .* 'b' add up to 0.9"),
        ("a,s,t,2,0.1\na,s,t,2,0.9", "line 3: the level 2 of 'a' is repeated"),
        ("a,s,t,0,0.1\na,s,m,2,0.9", "line 3: 'a' differs from line 2"),
    ],
)
def test_a_bad_table_of_the_literature(read, rows, words):
    with pytest.raises(mdcs.InputError, match=words):
        read(f"{GRADED}{rows}\n")


def test_one_row_for_each_id_is_no_table_of_levels(read):
    network, notes = read(GRADED + "a,s,t,2,0.1\nb,s,t,2,1\n")
    assert sets(network, 4) == ["a@0", "b@0"]
    assert "did you mean failure_probability" in notes


@pytest.mark.parametrize(
    "table",
    [
        "group,component,failure_probability\nx,a,0.01\nx,c d,\ny,node:m,\nx,old,1%\nx,a,\n",
        "SRLG,Members,Availability\nx,a; c d,99%\ngroup:y,node:m,\n",
        'id,links,MTBF (h),MTTR (h)\nx,"a, c d",99,1\ny,node:m old,,\n',
        "group,member 1,member 2,unavailability\nx,a,c d,0.01\ny,node:m,,\n",
        pd.DataFrame(
            {"group": ["x", "y"], "links": [["a", "c d"], ["node:m"]], "pfail": [0.01, None]}
        ),
    ],
)
def test_a_table_of_groups(read, table):
    network, notes = read(groups=table)
    assert (groups_of(network), notes) == ({"x": ("a", "c d", 0.01), "y": ("node:m", None)}, "")
    assert sets(network, 1, failing="groups") == ["group:x@0"]


def test_a_workbook_of_groups(read, tmp_path):
    book = workbook(tmp_path, ducts=[["Duct", "Link"], [7, 1], [7, 2]])
    assert groups_of(read("from,to\ns,t\ns,t\n", groups=book)[0]) == {"7": ("1", "2", None)}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("x,a,\nx,b; cd,", "groups.csv, line 3: 'cd' is not a component .* Did you mean 'c d'"),
        ("x,a,0.1\nx,b,0.2", "line 3: .* 0.2, but 0.1 in .*line 2"),
        ("x,,0.1", "line 2: the group 'x' has no members"),
        (",a,0.1", "line 2: the cell under 'group' is empty"),
    ],
)
def test_bad_groups_are_refused_with_their_line(read, rows, words):
    with pytest.raises(mdcs.InputError, match=words):
        read(groups=f"group,component,failure_probability\n{rows}\n")


def test_members_that_are_out_of_service_are_not_unknown(read, file):
    network, notes = read(groups="group,component\nx,old\n")
    assert not network._groups
    assert "'x', whose members are all out of service" in notes
    case = "mpc.bus=[1 1 0;2 1 5];\nmpc.branch=[1 2 0 0 0 9 0 0 0 0 1;1 2 0 0 0 9 0 0 0 0 0];\n"
    network, _ = read(file(case, "case.m"), groups="group,component\nx,1 2\n")
    assert groups_of(network) == {"x": ("1", None)}


def test_groups_from_a_column(read):
    links = "id,from,to,capacity,SRLG\na,s,t,1,d1;Duct 7\nb,s,t,1,d1 d2\nc,s,t,1,\n"
    network, notes = read(links)
    assert not network._groups
    assert "'SRLG' looks like shared risks" in notes
    network, notes = read(
        links, {"groups": "srlg"}, groups="group,pfail\nd1,0.1\n", nodes="id,srlg\ns,d2\n"
    )
    expected = {"d1": ("a", "b", 0.1), "Duct 7": ("a", None), "d2": ("b", "node:s", None)}
    assert groups_of(network) == expected
    assert notes.endswith("'d1 d2' is read as several groups. Put ; between them to confirm it.")
    with pytest.raises(mdcs.InputError, match=r"No column is called 'slrg'\. Did you mean 'SRLG'"):
        read(links, {"groups": "slrg"})


def test_groups_follow_ids_that_joining_renames(file):
    files = [file(f"from,to,duct\ns,{end},x\n", f"{end}.csv") for end in "ab"]
    network = mdcs.read_network(*files, columns={"groups": "duct"})
    assert groups_of(network) == {"x": ("a:1", "b:1", None)}


def attributed():
    graph = nx.Graph(groups={"x": 0.25})
    graph.add_edge("s", "m", capacity=4, levels={4: 0.7, 2: 0.2, 0: 0.1}, groups=["x", "y"])
    graph.add_edge("m", "t", capacity=4, groups="x")
    graph.nodes["m"].update(levels=[1], groups={"y"})
    return graph


def test_networkx_attributes():
    found = mdcs.minimal_d_cut_sets(attributed(), "s", "t", 3)
    members = [(("s", "m"), 2), ("m", "t"), ("node:m", 1), "group:x", "group:y"]
    assert list(found) == [{member} for member in members]
    assert [group.failure_probability for group in found.problem._system.groups] == [0.25, None]


@pytest.mark.parametrize(
    ("levels", "words"),
    [([5], "above"), ([1, 1], "repeated"), ({4: 0.5, 0: 0.1}, "add up"), (3, "Give a list")],
)
def test_bad_attributes_name_their_edge(levels, words):
    graph = attributed()
    graph.edges["s", "m"]["levels"] = levels
    with pytest.raises(mdcs.InputError, match=rf"Edge \('s', 'm'\).*{words}"):
        mdcs.define_problem(graph, "s", "t", 3)


@pytest.mark.parametrize("name", ["levels", "groups"])
def test_an_output_never_replaces_these_inputs(cli, file, name):
    text = (EXAMPLES / f"plant-{name}.csv").read_text()
    table = file(text, "table.csv")
    done = cli("solve", EXAMPLES / "plant.csv", f"--{name}", table, "-o", "table.csv", code=2)
    assert "also an input" in done.stderr
    assert table.read_text() == text


PLANT = [EXAMPLES / "plant.csv", "-s", "Well", "-t", "Town"]
PLANT += [f"--{name}={EXAMPLES}/plant-{name}.csv" for name in ("levels", "groups")]


@pytest.mark.parametrize("format", ["table", "json", "jsonl", "csv"])
def test_vectors(cli, format):
    expected = [[0, 60, 100, 80], [60, 0, 100, 80], [0, 0, 100, 80], [60, 60, 0, 0]]
    expected += [[30, 30, 100, 80], [60, 60, 0, 0]]
    text = cli("solve", *PLANT, "-d", 70, "--vectors", "--residual-flow", "--format", format).stdout
    lines = text.splitlines()[-len(expected) :]
    if format == "table":
        found = [line.split()[3:7] for line in lines]
    elif format == "csv":
        found = [line.split(",")[4:8] for line in lines]
    else:
        rows = json.loads(text)["cut_sets"] if format == "json" else map(json.loads, lines)
        found = [row["vector"].values() for row in rows]
    assert [list(map(int, vector)) for vector in found] == expected


def test_a_sweep_counts_components_and_not_their_levels(cli):
    done = cli("sweep", *PLANT, "--demands", "70,100", "-j", 1, "--format", "json")
    content = json.loads(done.stdout)
    assert [row["count_by_order"] for row in content["scenarios"]] == [{"1": 4, "2": 2}, {"1": 5}]
    tally = {row["component"]: row["single_point_in"] for row in content["components"]}
    assert tally == {"pump1": 2, "pump2": 2, "group:power": 2, "group:bridge": 2, "north": 1}


@pytest.mark.parametrize("name", ["saved.gml", "saved.json"])
def test_lists_of_groups_in_a_saved_graph(read, file, name):
    graph = nx.Graph([("s", "t", {"srlg": ["x", "Duct 7"]}), ("s", "m", {"srlg": ["x"]})])
    is_gml = name.endswith("gml")
    text = "\n".join(nx.generate_gml(graph)) if is_gml else json.dumps(nx.node_link_data(graph))
    network, _ = read(file(text, name), {"groups": "srlg"})
    assert groups_of(network) == {"x": ("1", "2", None), "Duct 7": ("1", None)}
