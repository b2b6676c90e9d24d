"""What earlier releases stored still opens, whole. The samples are never regenerated."""

import gzip
from pathlib import Path

import pytest

import mdcs
from support import PAPER_SETS, ids, paper, sets_in

EXPECTED = ids(sets_in(PAPER_SETS))
pytestmark = pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("stored").iterdir()), ids=lambda path: path.name
)


def test_results(stored):
    cut_sets = mdcs.read_result(stored / "result.json")
    assert (ids(cut_sets), cut_sets.complete, cut_sets.problem.demand) == (EXPECTED, True, 10)
    for name in "result.json", "result.jsonl", "result.csv":
        assert mdcs.verify(paper(), stored / name).verified


@pytest.mark.parametrize(("name", "count"), [("certificate", 14), ("certificate-mixed", 10)])
def test_certificates(stored, name, count):
    verdict = mdcs.recheck(stored / name)
    assert (verdict.verified, verdict.count) == (True, count)


def test_embedded_database(stored, tmp_path):
    db = tmp_path / "sets.lbdb"
    db.write_bytes(gzip.decompress((stored / "sets.lbdb.gz").read_bytes()))
    assert ids(row["components"] for row in mdcs.query("smallest-sets", db=db)) == EXPECTED
    assert mdcs.export(mdcs.read_result(stored / "result.json"), db)["written"] is False
    assert mdcs.export(mdcs.solve(paper(9)), db)["written"] is True
    assert mdcs.query(cypher="MATCH (c:Component) RETURN count(c) AS n", db=db) == [{"n": 11}]
