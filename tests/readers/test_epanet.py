"""EPANET files. The flows are worked out by hand: 100 mm at 1 m/s carry 7.85398 L/s."""

from decimal import Decimal

import pytest
from readers.helpers import read

import mdcs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BASE = """[JUNCTIONS]
a 0 2
b 0 3 own
[RESERVOIRS]
r 50
[PIPES]
1 r a 10 100 100
[PATTERNS]
own 2 4
own 6
[OPTIONS]
units lps
"""


@pytest.fixture
def inp(file):
    return lambda more="": file(BASE + more, "net.inp")


@pytest.mark.parametrize(
    ("more", "link"),
    [
        ("[PIPES]\n2 a b 10 200 100 0 Open", "a-b 31.4159"),
        ("[PIPES]\n2 a b 10 100 100 0 CV", "a>b 7.85398"),
        ("[PIPES]\n2 a b 10 100 100 cv", "a>b 7.85398"),
        ("[PIPES]\n2 a b 10 100 100 0 Closed", None),
        ("[PIPES]\n2 a b 10 100 100 0 Closed\n[STATUS]\n2 open", "a-b 7.85398"),
        ("[PUMPS]\n2 a b HEAD c\n[CURVES]\nc 5 30", "a>b 10"),
        ("[PUMPS]\n2 a b HEAD c SPEED 0.5\n[CURVES]\nc 0 30\nc 5 20\nc 8 5", "a>b 4"),
        ("[PUMPS]\n2 a b POWER 9", "a>b inf"),
        ("[PUMPS]\n2 a b POWER 9\n[STATUS]\n2 0", None),
        ("[PUMPS]\n2 a b POWER 9 PATTERN night\n[PATTERNS]\nnight 0 1", None),
        ("[VALVES]\n2 a b 100 PRV 30 0", "a>b 7.85398"),
        ("[VALVES]\n2 a b 100 PRV 30 0\n[STATUS]\n2 OPEN", "a-b 7.85398"),
        ("[VALVES]\n2 a b 100 FCV 3 0", "a-b 3"),
        ("[VALVES]\n2 a b 100 FCV 3 0\n[STATUS]\n2 4", "a-b 4"),
        ("[VALVES]\n2 a b 100 TCV 3 0\n[STATUS]\n2 Closed", None),
    ],
)
def test_links(inp, more, link):
    links, notes = read(inp(more), velocity=1)
    assert links == "r-a 7.85398" + (f", {link}" if link else "")
    assert "pressure is not modelled" in notes
    assert ("closed at time 0: '2'" in notes) == (link is None)


@pytest.mark.parametrize(
    ("unit", "capacity", "symbol"),
    [("CMH", 28.2743, "m³/h"), ("MLD", 0.678584, "ML/d"), ("GPM", 80314.8, "gpm")],
)
def test_the_flow_unit_tells_inches_from_millimetres(inp, unit, capacity, symbol):
    facts = mdcs.info(mdcs.read_network(inp(f"Units {unit}"), velocity=1))
    assert (float(facts["capacity_range"][0]), facts["unit"]) == (capacity, symbol)


@pytest.mark.parametrize(
    ("more", "a", "b"),
    [
        ("", 2, 6),
        ("[PATTERNS]\n1 0.5", 1, 6),
        ("Pattern own", 4, 6),
        ("Pattern absent\n[PATTERNS]\n1 0.5", 2, 6),
        ("Demand Multiplier 1.5\nDemand Model PDA", 3, 9),
        ("[TIMES]\nPattern Start 2:00", 2, 18),
        ("[TIMES]\nPattern Start 2\nPattern Timestep 30 min", 2, 12),
        ("[DEMANDS]\na 1 own ;homes\na 5", 7, 6),
        ("[END]\n[DEMANDS]\na 9", 2, 6),
    ],
)
def test_demands_at_time_0(inp, more, a, b):
    assert mdcs.read_network(inp(more))._sinks == {"a": a, "b": b}


def test_sources(inp):
    more = "[TANKS]\nfull 9 3 1 5 9 0\nempty 9 1 1 5 9 0\n[JUNCTIONS]\nwell 0 -4"
    assert mdcs.read_network(inp(more))._sources == {"r": None, "full": None, "well": Decimal(4)}


@pytest.mark.parametrize(
    ("control", "acts", "note"),
    [
        ("AT TIME 0", True, "applied the controls"),
        ("AT TIME 0:30", False, ""),
        ("AT TIME 0 DISABLED", False, ""),
        ("AT CLOCKTIME 12 AM", True, ""),
        ("AT CLOCKTIME 12 PM", False, ""),
        ("AT CLOCKTIME 15:00\n[TIMES]\nStart ClockTime 3 pm", True, ""),
        ("IF NODE t ABOVE 2", True, ""),
        ("IF NODE t BELOW 2", False, ""),
        ("IF NODE a BELOW 2", False, "depend on pressure"),
    ],
)
def test_controls(inp, control, acts, note):
    links, notes = read(inp(f"[TANKS]\nt 9 3 1 5 9 0\n[CONTROLS]\nLINK 1 CLOSED {control}"))
    assert links == ("" if acts else "r-a ?")
    assert note in notes


@pytest.mark.parametrize("section", ["RULES", "EMITTERS", "LEAKAGE", "WELLS"])
def test_what_is_left_out_gets_a_note_unless_it_is_empty(inp, section):
    assert section.lower() in read(inp(f"[{section}]\na 1"))[1].lower()
    assert section.lower() not in read(inp(f"[{section}]\n;a 1"))[1].lower()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("[PIPES]\n2 a c 10 100 100", "no node 'c'"),
        ("[PIPES]\n1 a b 10 100 100", "repeated"),
        ("[PIPES]\n2 a b 10", "diameter is missing"),
        ("[PIPES]\n2 a b 10 wide 100", "not a number"),
        ("[PIPES]\n2 a b 10 100 100 0 ajar", "unknown"),
        ("[PUMPS]\n2 a b HEAD c", "no curve 'c'"),
        ("[DEMANDS]\na 1 other", "no pattern"),
        ("[DEMANDS]\nz 1", "no junction"),
        ("[STATUS]\n9 open", "no link"),
        ("[CONTROLS]\nLINK 1 OPEN", "missing"),
        ("[TIMES]\nPattern Start 1 week", "no time"),
        ("\nUnits buckets", "unknown"),
    ],
)
def test_refusals_name_the_line(inp, more, words):
    with pytest.raises(mdcs.InputError, match=f"line 14: .*{words}"):
        mdcs.read_network(inp(more))


def test_capacities_come_from_a_velocity_or_from_elsewhere(inp):
    path = inp("[PIPES]\n2 a b 10 100 100")
    with pytest.raises(mdcs.InputError, match="velocity=2"):
        mdcs.define_problem(mdcs.read_network(path))
    rows = [{"id": 1, "capacity": 8}, {"id": 2, "capacity": 6}]
    assert mdcs.define_problem(mdcs.read_network(path, components=rows)).max_flow == 8
    with pytest.raises(mdcs.InputError, match="only for EPANET"):
        mdcs.read_network("examples/grid.m", velocity=2)


def test_the_example():
    network = mdcs.read_network("examples/village.inp", velocity=1.5)
    assert network._nodes["Farm"].position == (80, 25)
    assert network._links[0].label == "Trunk main"
    problem = mdcs.define_problem(network, max_order=1)
    assert problem.demand == Decimal("30.5")
    # Without P5, 12.5 L/s have to pass P3, which carries 11.8.
    assert {name for each in mdcs.solve(problem) for name in each} == {"P1", "P5", "P7", "Pump"}
