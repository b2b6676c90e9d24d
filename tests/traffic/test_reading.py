"""Units, zones, columns and sheets of a traffic matrix."""

import openpyxl
import pytest

import mdcs
from mdcs._model.problem import plain_data

LINKS = "id,from,to,capacity (Gbps)\nab,a,b,10\nbc,b,c,10\n"
NATIVE = (
    "?SNDlib native format\nMETA (\n  time = 2004\n  unit  = {}\n)\nNODES (\n a\n b\n)\n"
    "LINKS (\n L ( a b ) {} 0 0 0 ( )\n)\nDEMANDS (\n D ( a b ) 1 2000 UNLIMITED\n)\n"
)
XML = (
    "<network><meta><unit>MBITPERSEC</unit></meta><networkStructure/><demands><demand><source>a"
    "</source><target>b</target><demandValue>2000</demandValue></demand></demands></network>"
)


def demands_of(network, traffic):
    data = plain_data(mdcs.define_problem(network, traffic=traffic))["traffic"]
    return {(each["from"], each["to"]): each["demand"] for each in data["demands"]}


@pytest.fixture
def network(file):
    return mdcs.read_network(file(LINKS, "links.csv"))


@pytest.mark.parametrize(
    "text",
    [
        NATIVE.format("MBITPERSEC", 0),
        XML,
        "Mbps,a,b\na,0,2000\nb,0,0\n",
        "Mbit/s,a,b\na,0,2000\nb,0,0\n",
        "Mbps: A \\ Z,a,b\na,0,2000\nb,0,0\n",
        "from,to,Mbit/s\na,b,2000\n",
    ],
)
def test_a_stated_unit_is_converted(network, file, text):
    with pytest.warns(UserWarning, match="converted Mbit/s to Gbit/s"):
        assert demands_of(network, file(text, "traffic.txt")) == {("a", "b"): "2"}


@pytest.mark.parametrize("capacity", [10, 0])
def test_an_sndlib_network_has_its_unit(file, capacity):
    network = mdcs.read_network(file(NATIVE.format("GBITPERSEC", capacity), "net.txt"))
    with pytest.warns(UserWarning, match="converted Mbit/s to Gbit/s"):
        sets = mdcs.minimal_d_cut_sets(network, traffic=file(XML, "t.xml"), default_capacity=10)
    assert sets.problem.demand == 2


def test_zones_are_mapped_or_noted(file):
    links = file("from,to,capacity\n1,2,9\n2,3,9\n", "link.csv")
    demand = file("o_zone_id,d_zone_id,volume\n1,2,5\n", "demand.csv")

    def with_zones(*zones):
        rows = "".join(f"{node},{zone}\n" for node, zone in enumerate(zones, 1))
        network = mdcs.read_network(links, nodes=file("node_id,zone_id\n" + rows, "node.csv"))
        return demands_of(network, demand)

    with pytest.warns(UserWarning, match="zones are taken as node ids"):
        assert demands_of(mdcs.read_network(links), demand) == {("1", "2"): "5"}
    assert with_zones("2.0", "", "1.0") == {("3", "1"): "5"}
    with pytest.raises(mdcs.InputError, match=r"line 2: .*zone '1' has 2 nodes"):
        with_zones(1, 1, 2)
    with pytest.raises(mdcs.InputError, match=r"line 2: .*zone '2' has no node"):
        with_zones(1, "", "")


def test_the_column_of_demands_can_be_chosen(cli, file):
    links, traffic = file(LINKS, "links.csv"), file("from,to,am,pm\na,b,1,2\n", "traffic.csv")
    asked = "solve", links, "--traffic", traffic
    assert "'am', 'pm'. Name it with --column demand=NAME" in cli(*asked, code=2).stderr
    done = cli(*asked, "--column", "demand=pm")
    assert ("2 Gbit/s in all" in done.stdout, done.stderr) == (True, "")
    assert "no single column" in cli(*asked, "--column", "demand=noon", code=2).stderr
    assert "--traffic" in cli("info", links, "--column", "demand=pm", code=2).stderr
    network = mdcs.read_network(links, columns={"demand": "am"})
    assert demands_of(network, traffic) == {("a", "b"): "1"}


def test_daily_traffic_is_not_set_against_hourly_capacities(file):
    traffic = file("from,to,AADT\na,b,5\n", "traffic.csv")
    daily, hourly = (file(LINKS.replace("Gbps", unit), f"{unit}.csv") for unit in ("vpd", "vph"))
    assert demands_of(mdcs.read_network(daily), traffic) == {("a", "b"): "5"}
    with pytest.raises(mdcs.InputError, match="cannot be converted"):
        demands_of(mdcs.read_network(hourly), traffic)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split():
            sheet.append(line.split(","))
    book.save(path)
    return str(path)


def test_the_traffic_may_be_in_the_networks_workbook(cli, tmp_path):
    links, now, later = "from,to,bandwidth a,b,9", "from,to,demand a,b,1", "from,to,demand a,b,2"
    book = workbook(tmp_path / "one.xlsx", Links=links, Now=now)
    assert "--sheet NAME" in cli("solve", book, "--traffic", f"{book}#Now", code=2).stderr
    assert not cli("solve", book, "--sheet", "Links", "--traffic", book).stderr
    book = workbook(tmp_path / "square.xlsx", Links=links, Now=",a,b a,0,1 b,0,0")
    assert not cli("solve", book, "--traffic", book).stderr
    book = workbook(tmp_path / "hours.xlsx", Links=links, Now="from,to,am,pm a,b,1,2")
    assert "'am', 'pm'" in cli("solve", f"{book}#Links", "--traffic", book, code=2).stderr

    book = workbook(tmp_path / "two.xlsx", Links=links, Now=now, Later=later)
    asked = "solve", f"{book}#Links", "--traffic"
    assert "two.xlsx#Now" in cli(*asked, book, code=2).stderr
    done = cli(*asked, f"{book}#Later")
    assert ("(2 in all" in done.stdout, done.stderr) == (True, "")
    assert "no sheet 'Never'" in cli(*asked, f"{book}#Never", code=2).stderr
    assert "would be lost" in cli(*asked, f"{book}#Now", "--format=csv", "-o", book, code=2).stderr


def test_rows_may_be_tuples(network):
    assert demands_of(network, [("a", "b", 1), ["b", "c", 2.5]]) == {
        ("a", "b"): "1",
        ("b", "c"): "2.5",
    }
    with pytest.raises(mdcs.InputError, match=r"\(from, to, demand\)"):
        demands_of(network, [("a", "b", 1), ("a", "c")])
