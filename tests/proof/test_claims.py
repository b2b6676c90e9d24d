"""The ways to write a claim, and those that are refused."""

import doctest
import json
import shutil
from decimal import Decimal

import networkx as nx
import pytest

import mdcs
from support import EXAMPLES

NETWORK = "id,from,to,capacity\n4,s,t,5\nx@y,s,t,2\n"
LEVELS = "id,capacity\n4,3\n4,0\nx@y,1\n"
HEADER = "order,component_1,component_2,format_version\n"


@pytest.fixture
def options(file):
    return file(NETWORK), "--levels", file(LEVELS, "levels.csv"), "-ss", "-tt", "-d5"


@pytest.fixture
def problem(options):
    """Its sets are {4} and {4@3, x@y@1}."""
    return mdcs.define_problem(mdcs.read_network(options[0], levels=options[2]), "s", "t", 5)


@pytest.mark.parametrize(
    "text",
    [
        "4\n4@3 x@y@1\n",
        "4@0\n{x@y@1.00, 4@3.0}\n",
        '[["4@0.0"], ["4@3", "x@y@1"]]',
        '{"components": [4], "levels": {"4": 0}}\n'
        '{"components": ["4", "x@y"], "levels": {"4": 3.0, "x@y": "1"}}\n',
        HEADER + "1,4,,2.0\n2,4@3,x@y@1,2.0\n",
        HEADER.replace(",", ";") + "1;4;;1,00\n2;4@3;x@y@1;1.0\n",
    ],
)
def test_spellings(problem, file, text):
    assert mdcs.verify(problem, file(text, "claim"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4\n4@2", "line 2: '4' cannot fall to 2"),
        ("4@5", "cannot fall to 5"),
        ("x@y", "cannot fall to 0"),
        ("4@3 4", "names '4' twice"),
        ("4@", "not a component"),
        ("4@-1", "not a component"),
        ('{"components": ["4"], "levels": {"x@y": 1}}', "is no member"),
        ('{"components": ["4"], "levels": {"4": null}}', "not a number"),
        ('{"components": ["4"], "levels": {"4": false}}', "not a number"),
        ('{"components": ["4"], "levels": [3]}', "no levels"),
        (HEADER + "1,4,,1\n2,,,1\n", "line 3: the set has no components"),
        ("4\n{}\n", "line 2: the set has no components"),
        (HEADER + "1,4,,1.5\n", "format version 1.5"),
    ],
)
def test_refusals(problem, file, text, message):
    with pytest.raises(mdcs.InputError, match=message):
        mdcs.verify(problem, file(text, "claim"))


def test_an_empty_file_claims_that_there_are_no_sets(cli, file):
    options = file("from,to,capacity\ns,t,1\ns,t,1\n"), "-ss", "-tt", "-d1"
    claim = file("unwritten", "sets.jsonl")
    cli("solve", *options, "--max-order=1", "-o", claim)
    assert claim.read_bytes() == b""
    cli("verify", *options, "--max-order=1", "--claim", claim)
    assert "is empty" in cli("verify", *options, "--claim", claim, code=1).stderr
    assert "is empty" in cli("verify", "--claim", claim, code=2).stderr


@pytest.mark.filterwarnings("ignore:.*is also a level")
def test_an_id_that_looks_like_a_level(file, tmp_path):
    links = file("id,from,to,capacity\n4,s,m,5\n4@3,m,t,5\n")
    network = mdcs.read_network(links, levels=file("id,capacity\n4,3\n", "levels.csv"))
    cut_sets = mdcs.solve(problem := mdcs.define_problem(network, "s", "t", 5))
    cut_sets.write(tmp_path / "sets.json")
    assert mdcs.verify(cut_sets)
    assert mdcs.verify(mdcs.read_result(tmp_path / "sets.json"))
    assert mdcs.verify(problem, [[("4", 3)], ["4@3"]])
    with pytest.raises(mdcs.InputError, match="both a component and a level"):
        mdcs.verify(problem, file("4@3\n", "claim"))


def test_edges_with_levels():
    graph = nx.Graph([(0, 1, {"capacity": 3})])
    problem = mdcs.define_problem(graph, 0, 1, 2, level_step=1)
    for member in ((0, 1), 1), ((1, 0), 1.0), ((0, 1), Decimal(1)):
        assert mdcs.verify(problem, [[member]])
    faults = mdcs.verify(problem, [[(0, 1)]], oracle="definition").faults
    assert [(f.kind, [*f.levels.values()]) for f in faults] == [
        ("not_minimal", []),
        ("missing", [1]),
    ]


def test_a_result_is_held_to_its_levels_and_groups(cli, file, options, tmp_path):
    groups = file("group,component\ng,4\n", "groups.csv")
    cli("solve", *options, "--groups", groups, "-o", "sets.json")
    cli("verify", "--claim=sets.json")
    assert "not apply" in cli("verify", "--claim=sets.json", "--oracle=both", code=2).stderr
    file("group,component\ng,4\ng,x@y\n", "groups.csv")
    file(LEVELS + "4,4.5\n", "levels.csv")
    said = cli("verify", *options, "--groups", groups, "--claim=sets.json", code=1).stdout
    assert "differs in component 4" in said
    assert "differs in the members of group:g" in said
    assert "has its residual_flow" in said


@pytest.mark.parametrize("format", ["json", "jsonl", "csv"])
def test_vectors_are_held_to_their_sets(cli, file, options, tmp_path, format):
    options = *options, "--groups", file("group,component\ng,4\n", "groups.csv")
    claim = tmp_path / f"sets.{format}"
    cli("solve", *options, "--vectors", "-o", claim)
    assert not cli("verify", *options, "--claim", claim).stderr
    old, new = (",0,2,", ",0,1,") if format == "csv" else ('"x@y": 2', '"x@y": 1')
    claim.write_text(claim.read_text().replace(old, new, 1))
    done = cli("verify", *options, "--claim", claim, "--format=json", code=1)
    assert [fault["kind"] for fault in json.loads(done.stdout)["faults"]] == ["wrong_figure"]


@pytest.mark.parametrize("name", ["verify", "recheck", "validate", "read_result"])
def test_the_example_in_the_docstring(name, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(getattr(mdcs, name))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
