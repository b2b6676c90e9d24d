import csv
import io
import json
from decimal import Decimal

import networkx as nx
import pytest

import mdcs
from mdcs._files import atomic_file
from support import PAPER_SETS, across, grid, ids, paper, sets_in, table_args

NAMES = ["007", "NA", "Łódź", 'say "a, b"', "=1+1", "'=quoted", "-5", "@x", "a\nb", "<b>"]


def written(cut_sets, format, **options):
    stream = io.BytesIO()
    cut_sets.write(stream, format, **options)
    return stream.getvalue().decode()


def chain():
    links = [(i, i + 1, {"id": name, "capacity": 1}) for i, name in enumerate(NAMES)]
    return mdcs.minimal_d_cut_sets(nx.Graph(links), 0, len(NAMES), 1)


def test_json():
    result = json.loads(written(mdcs.solve(paper()), "json"))
    assert ids(entry["components"] for entry in result["cut_sets"]) == ids(sets_in(PAPER_SETS))
    assert result["cut_sets"][0] == {"components": ["1"], "residual_flow": 9}
    assert result["count_by_order"] == {"1": 2, "2": 9, "3": 3}
    assert (result["format_version"], result["complete"], result["max_order"]) == (1, True, None)


def test_json_keeps_every_digit():
    long = "12345.000000000000000000000000000001"
    graph = nx.MultiGraph([(0, 1, {"capacity": c}) for c in (long, "inf")])
    text = written(mdcs.minimal_d_cut_sets(graph, 0, 1, 20_000), "json")
    result = json.loads(text, parse_float=Decimal)
    assert result["max_flow"] == "inf"
    assert result["cut_sets"] == [{"components": ["2"], "residual_flow": Decimal(long)}]


def test_names_come_back_as_typed():
    lines = written(chain(), "jsonl").split("\n")[:-1]
    assert [json.loads(line)["components"] for line in lines] == [[name] for name in NAMES]


def test_csv_holds_no_formula():
    rows = list(csv.DictReader(io.StringIO(written(chain(), "csv", residual_flow=True))))
    assert [row["component_1"] for row in rows[3:8]] == [
        'say "a, b"',
        "'=1+1",
        "''=quoted",
        "'-5",
        "'@x",
    ]
    assert {row["residual_flow"] for row in rows} == {"0"}


@pytest.mark.parametrize(
    ("format", "mark"),
    [
        ("json", '"complete": false'),
        ("jsonl", '"complete": false'),
        ("csv", "incomplete"),
        ("table", "11 more"),
    ],
)
def test_a_shortened_list_says_so(format, mark):
    cut_sets = mdcs.solve(paper())
    assert mark in written(cut_sets, format, limit=3)
    assert mark not in written(cut_sets, format, limit=14)


@pytest.mark.parametrize("format", ["json", "jsonl", "csv", "table"])
def test_plain_python_writes_the_same(format, monkeypatch):
    compiled = written(mdcs.solve(paper(), engine="reference"), format, residual_flow=True)
    monkeypatch.setattr("mdcs._kernels.available", lambda: False)
    assert written(mdcs.solve(paper()), format, residual_flow=True) == compiled


def test_a_failed_write_leaves_the_old_file(file):
    path = file("good")

    def write_half():
        with atomic_file(path) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [other.read_text() for other in path.parent.iterdir()] == ["good"]


def test_notebook_table_keeps_names_as_text():
    page = chain()._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_a_second_thread_writes_the_same(cli, file, tmp_path):
    args = *table_args(grid(6), file, "30%"), "--engine=diagram", "--limit=200000"
    for jobs in 1, 2:
        cli("solve", *args, "-j", jobs, "-o", f"{jobs}.csv")
    one, two = ((tmp_path / f"{jobs}.csv").read_bytes() for jobs in (1, 2))
    assert one.count(b"\n") == 200_002
    assert one == two


def test_a_failure_to_write_many_sets_is_raised():
    class FullDisk(io.BytesIO):
        def write(self, data):
            if len(data) > 100_000:
                raise OSError("no space")

    with pytest.raises(OSError, match="no space"):
        mdcs.solve(across(grid(6), "30%")).write(FullDisk(), "csv")
