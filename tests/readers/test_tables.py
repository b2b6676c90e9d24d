import csv
import io
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcs
from support import EXAMPLES, links

CLEAN = "id,from,to,capacity\n007,Zürich,NA,1234.5\nb,NA,Genève,2000\n"
EXPECTED = [("007", "Zürich", "NA", Decimal("1234.5")), ("b", "NA", "Genève", 2000)]
GERMAN = CLEAN.replace(",", ";").replace("1234.5", "1.234,5")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n,,,\n\n"),
        'Our network, as of "March"\n\n' + CLEAN,
        "sep=;\n" + GERMAN,
        GERMAN.replace("2000", "2.000"),
        GERMAN.replace("1.234", "1\u00a0234"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("2000", '"2,000"'),
        CLEAN.replace("1234.5", "1'234.5").replace("2000", "2E+03"),
        CLEAN.replace("id,from,to,capacity", "UID, From  Bus ,TO_BUS,Capacity (MW)"),
        CLEAN.replace("id,from,to,capacity", "name,bus0,bus1,s_nom"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    ],
)
def test_as_people_save_it(file, content):
    assert links(mdcs.read_network(file(content))) == EXPECTED


def test_a_code_page_is_never_guessed_silently(file):
    with pytest.warns(UserWarning, match="encoding="):
        assert links(mdcs.read_network(file(CLEAN.encode("cp1252")))) == EXPECTED
    polish = file(CLEAN.replace("Genève", "Łódź").encode("cp1250"))
    assert links(mdcs.read_network(polish, encoding="cp1250"))[1][2] == "Łódź"


@pytest.mark.parametrize(("row", "mark", "value"), [("1,000", ",", 1), ("1.000", ",", 1000)])
def test_an_ambiguous_number_is_named(file, row, mark, value):
    path = file(f"from;to;capacity\ns;t;{row}\n")
    with pytest.raises(mdcs.InputError, match=f"line 2: '{row}' is ambiguous"):
        mdcs.read_network(path)
    assert links(mdcs.read_network(path, decimal_mark=mark))[0][3] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("s,t,5\n", "line 1: no header"),
        ("from,to,capacity\n", "no links"),
        ("from,to,capacity\ns,t,5\ns,t,-1\n", "line 3: the capacity '-1' is negative"),
        ("from,to,capacity\ns,t,five\n", "line 2: the capacity 'five' is not a number"),
        ("from,to,capacity\ns,t,\n", "line 2: link '1' has no capacity.*default_capacity=X"),
        ("from,to,capacity\ns,t,1,5\n", "line 2: the row has more cells"),
        ("from,to,capacity\ns,,1\n", "line 2: the cell under 'to' is empty"),
        ('from,to,capacity\ns,"t,1\ns,t,2\n', "line 2: a quote is never closed"),
        ("id,from,to,capacity\na,s,t,1\na,s,t,1\n", "line 3: the id 'a' is repeated from line 2"),
        ("from,to,capacity,directed\ns,t,1,maybe\n", "line 2.*neither yes nor no"),
        ("from,to,capacity,failure_probability\ns,t,1,5\n", "line 2.*not from 0 to 1"),
        ("from,to,Cont Rating,LTE Rating\ns,t,1,2\n", "'Cont Rating', 'LTE Rating'.*capacity=NAME"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"PK\x03\x04broken", "no readable workbook"),
    ],
)
def test_bad_tables(file, content, message):
    with pytest.raises(mdcs.InputError, match=f"net.csv.*{message}"):
        mdcs.define_problem(mdcs.read_network(file(content)), "s", "t", 1)


def test_columns_can_be_named(file):
    path = file("A,B,cost,w2\ns,t,1,2\n")
    network = mdcs.read_network(path, capacity="W2", columns={"from": "A", "to": "B"})
    assert links(network) == [("1", "s", "t", 2)]


@pytest.mark.parametrize(
    ("header", "cells", "probability"),
    [
        ("failure_probability", "5%", 0.05),
        ("Failure probability (%)", "5", 0.05),
        ("availability", "0.999999999999999999", 1e-18),
        ("MTBF,MTTR", "990,10", 0.01),
        ("MTBF (days),MTTR (min)", "1,160", 0.1),
        ("Perm OutRate,Duration", "0.24,16", 3.84 / 8763.84),
        ("Perm OutRate,Duration", "0,16", 0),
    ],
)
def test_probabilities(file, header, cells, probability):
    (link,) = mdcs.read_network(file(f"from,to,capacity,{header}\ns,t,1,{cells}\n"))._links
    assert link.failure_probability == pytest.approx(probability, rel=1e-12, abs=0)


def test_names_that_differ_only_in_case_are_pointed_out(file):
    with pytest.warns(UserWarning, match="'Lyon' and 'LYON'"):
        mdcs.read_network(file("from,to,capacity\ns,Lyon,1\nLYON,t,1\n"))


def test_gmns(file):
    header = "link_id,name,from_node_id,to_node_id,directed,capacity,lanes\n"
    network = mdcs.read_network(file(header + "10,Main,1,2,TRUE,500,2\n11,Main,2,1,0,500,\n"))
    assert links(network) == [("10", "1", "2", 1000), ("11", "2", "1", None)]
    assert [link.directed for link in network._links] == [True, False]


def test_joined_tables_prefix_only_the_ids_that_clash(file):
    lines = file("name,bus0,bus1,s_nom\n1,a,b,5\n2,b,c,5\n", "lines.csv")
    others = file("name,bus0,bus1,s_nom\n2,c,d,9\n", "transformers.csv")
    names = [link[0] for link in links(mdcs.read_network(lines, others))]
    assert names == ["1", "lines:2", "transformers:2"]
    with pytest.raises(mdcs.InputError, match="each file once"):
        mdcs.read_network(lines, lines)


def test_a_workbook():
    network = mdcs.read_network(EXAMPLES / "water.xlsx")
    assert links(network)[1:3] == [("P2", "Works", "8", Decimal("80.5")), ("P3", "7", "8", 60)]


def test_typed_cells_and_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    for title in "lines", "cables":
        sheet = book.create_sheet(title)
        sheet.append(["from", "to", "capacity", "failure probability (%)", "directed"])
        sheet.append([7.0, 8, 1.125, 0.05, True])
        sheet.append([7, "t", "2,5", 5, "no"])
        sheet["D2"].number_format = "0%"
    book.save(path := tmp_path / "net.xlsx")
    with pytest.warns(UserWarning, match="joined the sheets 'lines', 'cables'|repeat those"):
        assert len(links(mdcs.read_network(path))) == 4
    network = mdcs.read_network(path, sheets=["cables"])
    assert links(network) == [("1", "7", "8", Decimal("1.125")), ("2", "7", "t", Decimal("2.5"))]
    assert [link.failure_probability for link in network._links] == [0.05, 0.05]


def test_oversized_input_is_refused_at_once(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(300 << 20)
    with pytest.raises(mdcs.InputError, match="limit of 256 MB"):
        mdcs.read_network(tmp_path / "huge.csv")
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(513):
            part.write(bytes(1 << 20))
    with pytest.raises(mdcs.InputError, match="unpacks to over"):
        mdcs.read_network(tmp_path / "bomb.xlsx")


NAMES = st.text("ab07 ,;\"'ł#=\n", min_size=1).filter(
    lambda name: name == name.strip() and name[0] not in "#'"  # a comment, or a quote
)


@pytest.mark.filterwarnings("ignore:.*count twice|.*two different nodes")
@given(
    st.lists(st.tuples(NAMES, NAMES, st.decimals(0, 10**9, places=4)), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", "\t.", "\t,"]),
)
def test_write_then_read(file, rows, dialect):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=dialect[0])
    writer.writerow(["from", "to", "capacity"])
    writer.writerows((a, b, f"{c:.4f}".replace(".", dialect[1])) for a, b, c in rows)
    assert [link[1:] for link in links(mdcs.read_network(file(text.getvalue())))] == rows


def test_links_that_are_down_are_skipped(file):
    with pytest.warns(UserWarning, match="skipped 2 links"):
        network = mdcs.read_network(
            file("from,to,capacity,Status\na,b,1,Up\na,b,2,DOWN\na,b,3,off")
        )
    assert links(network) == [("1", "a", "b", 1)]


@pytest.mark.parametrize(
    ("tables", "nodes", "warning"),
    [
        (["from,to,capacity,status\na,b,1,planned"], None, "every link counts as in service"),
        (["from,to,capacity,MTBF\na,b,1,900"], None, "no time to repair"),
        (
            ["from,to,capacity (Mbps)\na,b,1", "from,to,capacity_gbps\nb,c,1"],
            None,
            "converted Gbit/s",
        ),
        (["from,to,capacity\na,b,1"], "id,x,y\na,0,0", "every node that it lists can fail"),
    ],
)
def test_what_may_surprise_gets_a_note(file, tables, nodes, warning):
    files = [file(text, f"{place}.csv") for place, text in enumerate(tables)]
    with pytest.warns(UserWarning, match=warning):
        mdcs.read_network(*files, nodes=nodes and file(nodes, "nodes.csv"))
