"""Giving a traffic matrix, and what comes back."""

import csv
import io
import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import mdcs
from mdcs._model.problem import plain_data

LINKS = "id,from,to,capacity (Gbps)\nab,a,b,10\nbc,b,c,10\nca,c,a,6\ncd,c,d,5\n"
TABLE = "from,to,demand\na,b,5\nb,a,2\na,d,1.5\n"
DEMANDS = {("a", "b"): "5", ("b", "a"): "2", ("a", "d"): "1.5"}
NATIVE = """?SNDlib native format; type: network; version: 1.0
DEMANDS (
  D1 ( a b ) 1 5.00 UNLIMITED
  D2 ( b a ) 1 2 UNLIMITED  # back
  D3 ( a d ) 1 1.5 UNLIMITED
)
"""
XML = "<network><networkStructure/><demands>{}</demands></network>".format(
    "".join(
        f"<demand><source>{s}</source><target>{t}</target><demandValue>{x}</demandValue></demand>"
        for (s, t), x in DEMANDS.items()
    )
)
TRIPS = (
    "<TOTAL OD FLOW> 8.5\n<END OF METADATA>\nOrigin a\n a : 0; b : 5; d : 1.5;\nOrigin b\na:2;\n"
)


@pytest.fixture
def network(file):
    return mdcs.read_network(file(LINKS, "links.csv"))


def demands_of(network, traffic, **options):
    data = plain_data(mdcs.define_problem(network, traffic=traffic, **options))["traffic"]
    return {(each["from"], each["to"]): each["demand"] for each in data["demands"]}


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Origin;Destination;Traffic (Mbps)\na;b;5000\nb;a;2000\na;d;1500,0\nc;d;0\n",
        ",a,b,c,d\na,0,5,,1.5\nb,2,-,0,0\nc,,,,0\nd,0,0,0,0\n",
        NATIVE,
        XML,
        TRIPS,
    ],
)
@pytest.mark.filterwarnings("ignore:.*converted Mbit/s to Gbit/s")
def test_every_form_of_file_gives_the_same_demands(network, file, text):
    assert demands_of(network, file(text, "traffic.txt")) == DEMANDS


def test_python_has_more_forms(network):
    rows = [{"from": s, "to": t, "demand": float(x)} for (s, t), x in DEMANDS.items()]
    square = pd.DataFrame(0.0, index=list("abcd"), columns=list("abcd"))
    for pair, amount in DEMANDS.items():
        square.loc[pair] = float(amount)
    pivoted = pd.DataFrame(rows).pivot(index="from", columns="to", values="demand")
    for traffic in DEMANDS, rows, pd.DataFrame(rows), square:
        assert demands_of(network, traffic) == DEMANDS
    with pytest.warns(UserWarning, match="not square"):
        assert demands_of(network, pivoted) == DEMANDS


def test_a_table_names_the_numbered_nodes_of_a_graph():
    rows = [{"from": 0, "to": 2, "demand": 1}]
    sets = mdcs.minimal_d_cut_sets(nx.path_graph(3), traffic=rows, default_capacity=1)
    assert set(sets) == {frozenset({(0, 1)}), frozenset({(1, 2)})}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "a,x,1\n", "line 5: The end 'x' is not a node"),
        (TABLE + "a,c,\n", "line 5: the demand is missing"),
        (TABLE + "a,c,-1\n", "line 5: .* negative"),
        (TABLE + "a,c,inf\n", "line 5: the demand is unlimited"),
        ("from,to,demand\na,b,0\n", "no demand above 0"),
        ("a,b,c\nb,1,2\n", "no header"),
        (",a,b,b\na,0,1,2\n", "two columns"),
        (",a,b\na,0,1\na,0,2\n", "line 3: .* repeated"),
        (NATIVE.replace("1 2 UNLIMITED", ""), "line 4: .* unreadable"),
        (NATIVE[:-2], "never closed"),
        (TRIPS + "1 2 3;\n", "line 7: .* no trip"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_line(network, file, text, message):
    with pytest.raises(mdcs.InputError, match=message):
        demands_of(network, file(text, "traffic.txt"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "a,b,1\n", "line 5: 1 demand for a pair that has one already"),
        (TABLE + "a,a,1\n", "line 5: 1 demand from a node to itself"),
        ("from,to,demand,hour\na,b,1,7\n", "not understood.*hour"),
        (NATIVE.replace("2 UNLIMITED", "2 3"), "limits on paths"),
        (TRIPS.replace("8.5", "20"), "add up to 8.5, but it declares 20"),
    ],
)
def test_what_could_change_the_answer_gets_a_note(network, file, text, message):
    with pytest.warns(UserWarning, match=message):
        demands_of(network, file(text, "traffic.txt"))
    assert not network._account.notes


def test_a_set_has_its_share_its_bottleneck_and_its_demands(network):
    sets = {s.components: s for s in mdcs.minimal_d_cut_sets(network, traffic=DEMANDS)}
    assert sets.keys() == {("ab",), ("cd",), ("bc", "ca")}
    jammed, cut_off = sets["ab",], sets["cd",]
    assert (jammed.routable_share, jammed.bottleneck) == (Fraction(12, 17), ("ca",))
    assert jammed.crossing_demands == tuple(DEMANDS)
    assert (cut_off.routable_share, cut_off.bottleneck) == (0, ())
    assert cut_off.crossing_demands == (("a", "d"),)
    with pytest.raises(mdcs.InputError, match="routable_share"):
        _ = jammed.residual_flow


def test_duplex_gives_each_direction_the_capacity(network):
    [first, *_] = mdcs.minimal_d_cut_sets(network, traffic=DEMANDS, duplex=True)
    assert (first.routable_share, len(first.crossing_demands)) == (Fraction(12, 13), 2)


def test_a_failed_end_loses_its_demands_unless_they_are_skipped(network):
    def failing_nodes(**options):
        sets = mdcs.minimal_d_cut_sets(network, traffic=DEMANDS, failing="nodes", **options)
        return [cut_set.components for cut_set in sets]

    assert failing_nodes() == [("node:a",), ("node:b",), ("node:c",), ("node:d",)]
    assert failing_nodes(skip_failed_ends=True) == [("node:c",)]
    assert failing_nodes(skip_failed_ends=True, out="node:d") == []


def test_too_much_traffic_is_refused_with_a_scale_that_fits(network):
    with pytest.raises(
        mdcs.InfeasibleDemandError, match=r"Only 62.74% .* 'ab', 'ca'.*scale.1\.882"
    ):
        mdcs.define_problem(network, traffic=DEMANDS, scale=3)
    mdcs.define_problem(network, traffic=DEMANDS, scale="1.882")
    with pytest.raises(mdcs.InfeasibleDemandError, match=r"without 'cd': nothing .* 'a' to 'd'"):
        mdcs.define_problem(network, traffic=DEMANDS, out="cd")
    facts = mdcs.info(network, traffic=DEMANDS, scale=3)
    assert (facts["headroom"], facts["max_flow"]) == (Decimal("0.62745098039215686"), None)
    assert "62.74%" in facts["needs"]


def test_every_format_has_the_share(cli, file):
    args = "solve", file(LINKS, "links.csv"), "--traffic", file(TABLE, "traffic.csv"), "--format"
    result = json.loads(cli(*args, "json").stdout, parse_float=str)
    expected = {
        "components": ["ab"],
        "residual_flow": None,
        "routable_share": "0.70588235294117647",
        "routable_fraction": "12/17",
        "bottleneck": ["ca"],
        "crossing_demands": list(map(list, DEMANDS)),
    }
    assert result["cut_sets"][0] == expected
    assert [result[k] for k in ("format_version", "max_order", "max_flow")] == [2, 2, None]
    line = cli(*args, "jsonl").stdout.split("\n")[0]
    assert json.loads(line, parse_float=str) == expected | {"format_version": 2}
    rows = list(csv.reader(io.StringIO(cli(*args, "csv", "--vectors", "--limit", 1).stdout)))
    assert rows[1][3:7] == [expected["routable_share"], "ca", "a → b; b → a; a → d", "0"]
    assert (rows[2][0], len(set(map(len, rows)))) == ("incomplete", 1)
    table = cli(*args, "table", "--sort", "shortfall").stdout
    assert "8.5 Gbit/s in all" in table
    assert table.index("0%  cd (c – d); cuts off a → d") < table.index("70.58%  ab (a – b); 3 dem")


def test_a_saved_result_opens_again(network, tmp_path):
    sets = mdcs.minimal_d_cut_sets(network, traffic=DEMANDS, duplex=True, level_step=4)
    sets.write(path := tmp_path / "sets.json")
    again = mdcs.read_result(path)
    assert plain_data(again.problem) == plain_data(sets.problem)
    assert again.to_rows() == sets.to_rows()
    assert "routable_share" in again._repr_html_().replace(" ", "_")
    path.write_text(path.read_text().replace('"duplex": true', '"duplex": "no"'))
    with pytest.raises(mdcs.InputError, match="damaged"):
        mdcs.read_result(path)


@pytest.mark.parametrize(
    "args",
    [
        "trace --traffic traffic.csv",
        "solve --traffic traffic.csv -s a",
        "solve --traffic traffic.csv --engine cuts",
        "solve --traffic traffic.csv -o traffic.csv",
        "solve -s a -t b -d 1 --duplex",
        "info --skip-failed-ends",
    ],
)
def test_what_has_no_meaning_is_refused_in_one_line(cli, file, args):
    file(TABLE, "traffic.csv")
    done = cli(*args.split(), file(LINKS, "links.csv"), code=2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
