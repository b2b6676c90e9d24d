"""An export that a limit stops, wherever that happens."""

import itertools

import pytest

import mdcs
from graph_support import assert_whole, dump, odd_network, solved
from mdcs._graph.content import Content
from mdcs._graph.database import open_store
from mdcs._graph.exporting import export_files, export_to
from mdcs._limits import Limits, TimeLimitError
from support import PAPER_ARGS


class Rationed(Limits):
    """Runs out after so many checks."""

    def __init__(self, checks):
        super().__init__()
        self.left = checks

    def check(self):
        self.left -= 1
        if self.left < 0:
            raise TimeLimitError("The time limit was reached.")


def test_runs_that_are_stopped_add_up_to_the_whole_export(db, tag):
    cut_sets = solved(odd_network(tag), 8)
    content = Content(cut_sets)
    mdcs.export(cut_sets, db)
    whole = dump(db, tag)
    mdcs.delete_analysis(content.analysis_id, db)
    begun = []
    with open_store(db, None, writable=True) as store:
        store.batch_size = 10
        for checks in itertools.count(1, 4):
            store.limits = limits = Rationed(checks)
            statuses = []
            limits.progress = statuses.append
            try:
                export_to(store, content, None, limits)
                break
            except mdcs.LimitError:
                store.limits = None
                assert content.analysis_id not in store.finished_analyses()
            finally:
                begun += statuses[:1]
    assert len(set(begun)) > 1, "each run should go on from the last"
    assert dump(db, tag) == whole


def test_holes_from_an_interrupted_deletion_are_filled(db, tag):
    cut_sets = solved(odd_network(tag), 8)
    key = mdcs.export(cut_sets, db)["analysis"]
    with open_store(db, None, writable=True) as store:
        store.write("MATCH (a:Analysis {id: $key}) SET a.finished = false", key=key)
        sets = "MATCH (s:CutSet {place: 2})-[:FOUND_BY]->(:Analysis {id: $key})"
        store.write(f"{sets} DETACH DELETE s", key=key)
    mdcs.export(cut_sets, db)
    assert_whole(db, odd_network(tag).name, cut_sets)


@pytest.mark.parametrize("checks", [0, 5, 12])
def test_files_are_written_whole_or_not_at_all(tmp_path, tag, checks):
    content = Content(solved(odd_network(tag), 8))
    with pytest.raises(mdcs.LimitError, match="Nothing was exported"):
        export_files(tmp_path / "files", content, None, Rationed(checks))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("destination", ["--db=sets.lbdb", "--csv=files"])
@pytest.mark.parametrize("limit", ["--max-memory=1M", "--time-limit=1e-9"])
def test_a_saved_result_is_under_the_limits_too(cli, destination, limit):
    cli("solve", *PAPER_ARGS, "-o", "result.json")
    assert "limit of" in cli("export", "--result=result.json", destination, limit, code=3).stderr
