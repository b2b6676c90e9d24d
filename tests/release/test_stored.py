"""What earlier releases stored still opens, whole. The samples are never regenerated."""

import gzip
from pathlib import Path

import pytest

import mdcs
from support import PAPER_SETS, brute_force, ids, paper, sets_in

EXPECTED = ids(sets_in(PAPER_SETS))
STORED = Path(__file__).with_name("stored")
WITH_EVENTS = (
    "A; group:duct; A@2 D@1; B@1.5 group:tower; C D; D@1 group:tower; D node:m@3; "
    "A@2 D@2 group:tower; B@1.5 C D@1"
)


@pytest.mark.parametrize(
    ("version", "sets", "demand"), [(1, PAPER_SETS, 10), (2, WITH_EVENTS, 4.5)]
)
def test_results(version, sets, demand):
    stored = STORED / str(version)
    cut_sets = mdcs.read_result(stored / "result.json")
    assert ids(cut_sets) == ids(sets_in(sets)) == brute_force(cut_sets.problem)
    assert (cut_sets.complete, cut_sets.problem.demand) == (True, demand)
    for name in "result.json", "result.jsonl", "result.csv":
        assert mdcs.verify(paper() if version == 1 else cut_sets.problem, stored / name).verified


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("1/certificate", 14),
        ("1/certificate-mixed", 10),
        ("2/certificate", 9),
        ("2/certificate-levels", 4),
        ("3/certificate", 9),
        ("4/certificate", 8),
        ("5/certificate", 9),
    ],
)
def test_certificates(name, count):
    verdict = mdcs.recheck(STORED / name)
    assert (verdict.verified, verdict.count) == (True, count)


@pytest.mark.parametrize("stored", [STORED / "1"], ids=["1"])
def test_embedded_database(stored, tmp_path):
    db = tmp_path / "sets.lbdb"
    db.write_bytes(gzip.decompress((stored / "sets.lbdb.gz").read_bytes()))
    assert ids(row["components"] for row in mdcs.query("smallest-sets", db=db)) == EXPECTED
    assert mdcs.export(mdcs.read_result(stored / "result.json"), db)["written"] is False
    assert mdcs.export(mdcs.solve(paper(9)), db)["written"] is True
    assert mdcs.query(cypher="MATCH (c:Component) RETURN count(c) AS n", db=db) == [{"n": 11}]


def test_a_result_for_a_traffic_matrix():
    verdict = mdcs.verify(mdcs.read_result(STORED / "2" / "result-traffic.json"))
    assert (verdict.verified, verdict.count) == (True, 17)


def test_a_hardened_network():
    network = mdcs.read_network(STORED / "networks" / "1.json")
    assert list(mdcs.minimal_d_cut_sets(network, "Well", "Town", 70)) == [{"north", "south"}]
