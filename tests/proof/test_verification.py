import json
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcs
from support import (
    PAPER_ARGS,
    PAPER_SETS,
    brute_force,
    failing_ids,
    grid,
    paper,
    problems,
    sets_in,
    table_args,
)

ORACLES = ["definition", "theorem2"]
RIGHT = sets_in(PAPER_SETS)


@given(problems(), st.data())
def test_oracles_accept_the_truth_and_nothing_else(problem, data):
    truth = brute_force(problem)
    wrong = [[*truth, []]]
    if truth:
        gone = data.draw(st.sampled_from(truth))
        wrong += [[s for s in truth if s != gone], [*truth, gone]]
    if failing := failing_ids(problem):
        extra = sorted(data.draw(st.sets(st.sampled_from(failing), min_size=1)))
        wrong.append([*truth, extra])
    for oracle in ORACLES:
        assert mdcs.verify(problem, truth, oracle=oracle).verified
        for claim in wrong:
            assert not mdcs.verify(problem, claim, oracle=oracle)
        if truth:
            faults = mdcs.verify(problem, wrong[1], oracle=oracle).faults
            assert [(f.kind, sorted(f.components)) for f in faults] == [("missing", gone)]


@pytest.mark.parametrize("oracle", ORACLES)
@pytest.mark.parametrize(
    ("claim", "kind", "components"),
    [
        (RIGHT[:-1], "missing", "7 8 9"),
        ([*RIGHT, ["4"]], "carries_demand", "4"),
        ([*RIGHT, ["4", "6"]], "not_minimal", "4 6"),
        ([*RIGHT, ["1", "9"]], "not_minimal", "1 9"),
        ([*RIGHT, ["4", "5"]], "repeated", "4 5"),
    ],
)
def test_each_wrong_claim_has_its_witness(oracle, claim, kind, components):
    (fault,) = mdcs.verify(paper(), claim, oracle=oracle).faults
    assert (fault.kind, fault.components) == (kind, tuple(components.split()))


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("4", "Condition 1 in C1 = {4, 5, 6}"),
        ("4 6", "Condition 2 in C1"),
        ("6 7 9", "Condition 3 in C8"),
        ("1 9", "Theorem 1"),
    ],
)
def test_theorem_2_names_the_cut_and_the_condition(extra, words):
    assert words in str(mdcs.verify(paper(), [*RIGHT, extra.split()], oracle="theorem2"))


def test_an_empty_claim_is_judged_like_any_other():
    assert len(mdcs.verify(paper(), [], oracle="definition").faults) == 14
    assert mdcs.verify(paper(1, max_order=1), []).verified


def test_claims_outside_the_problem():
    assert {f.kind for f in mdcs.verify(paper(max_order=2), RIGHT).faults} == {"above_max_order"}
    assert mdcs.verify(paper(failing="nodes"), [["1"]]).faults[0].kind == "cannot_fail"
    with pytest.raises(mdcs.InputError, match="'99'"):
        mdcs.verify(paper(), [["99"]])


def test_a_claim_in_the_graphs_own_edges():
    problem = mdcs.define_problem(nx.path_graph(3), 0, 2, 1, default_capacity=1)
    assert mdcs.verify(problem, [{(1, 0)}, {(1, 2)}]).verified


@pytest.mark.parametrize("format", ["json", "jsonl", "csv"])
def test_written_results_read_back_as_claims(format, tmp_path):
    names = ["=1+1", "'=x", "-5", "a, b", 'q"', "007", "Łódź", "incomplete", "x;y"]
    graph = nx.MultiGraph([(0, 1, {"id": name, "capacity": 1}) for name in names])
    cut_sets = mdcs.minimal_d_cut_sets(graph, 0, 1, 8)
    cut_sets.write(tmp_path / "all", format)
    cut_sets.write(tmp_path / "some", format, limit=35)
    assert mdcs.verify(cut_sets.problem, tmp_path / "all").verified
    assert [f.kind for f in mdcs.verify(cut_sets.problem, tmp_path / "some").faults] == [
        "missing"
    ] * 2


@pytest.mark.parametrize("line", ["{}", "{{{}}}", "[{}]"])
@pytest.mark.parametrize("between", [" ", ", ", "\t"])
def test_plain_text_claims(file, line, between):
    text = "# found elsewhere\n" + "\r\n".join(line.format(between.join(s)) for s in RIGHT)
    assert mdcs.verify(paper(), file(text, "claim.txt")).verified


def test_a_saved_result_opens_with_its_problem(tmp_path):
    cut_sets = mdcs.solve(paper(failing="all"))
    cut_sets.write(tmp_path / "all.json")
    cut_sets.write(tmp_path / "some.json", limit=cut_sets.count_by_order[1] + 1)
    assert mdcs.read_result(tmp_path / "all.json").to_rows() == cut_sets.to_rows()
    some = mdcs.read_result(tmp_path / "some.json")
    assert (some.complete, some.complete_to_order) == (False, 1)


def test_command_line(cli, file):
    assert "and the Theorem 2 oracle: 14 sets" in cli("verify", *PAPER_ARGS).stdout
    cli("solve", *PAPER_ARGS, "-o", "result.json")
    assert json.loads(cli("verify", "--claim=result.json", "--format=json").stdout)["verified"]
    assert "{1} is missing" in cli("verify", *PAPER_ARGS, "--claim", file("6"), code=1).stdout
    assert "line 2" in cli("verify", *PAPER_ARGS, "--claim", file("6\n4 99"), code=2).stderr
    newer = file('{"format_version": 3, "cut_sets": []}')
    assert "format version 3" in cli("verify", *PAPER_ARGS, "--claim", newer, code=2).stderr


def test_a_time_limit_is_undecided(cli, file, tmp_path):
    args = table_args(grid(6), file)
    done = cli("verify", *args, "--time-limit=1", "--format=json", "--proof=proof", code=3)
    result = json.loads(done.stdout)
    assert (result["verified"], result["undecided"]) == (False, True)
    assert [path.name for path in tmp_path.iterdir()] == ["net.csv"]


class TestCertificate:
    @pytest.fixture
    def folder(self, tmp_path):
        problem = mdcs.define_problem(grid(4), 0, 15, "60%")
        assert mdcs.verify(problem, oracle="definition", proof=tmp_path / "proof")
        return tmp_path / "proof"

    def edit(self, path, change):
        content = json.loads(path.read_text())
        change(content)
        path.write_text(json.dumps(content))

    @given(problems())
    def test_any_right_answer_rechecks(self, tmp_path_factory, problem):
        folder = tmp_path_factory.mktemp("proof")
        count = mdcs.verify(problem, oracle="definition", proof=folder).count
        assert mdcs.recheck(folder) == mdcs.Verification(
            count, (), ("certificate",), problem.max_order
        )

    def test_recheck_loads_no_solver(self, folder):
        program = f"import sys, mdcs; assert mdcs.recheck({str(folder)!r}); print(*sys.modules)"
        modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
        assert "dratify" in modules
        assert not {"pysat", "pysolvers"} & set(modules)

    def test_a_changed_claim(self, folder):
        self.edit(folder / "claim.json", lambda c: c["cut_sets"][-1]["components"].pop())
        assert not mdcs.recheck(folder)

    def test_a_dropped_set_with_everything_else_made_to_fit(self, folder):
        self.edit(folder / "claim.json", lambda c: c["cut_sets"].pop())
        self.edit(folder / "witnesses.json", lambda w: (w["cuts"].pop(), w["spares"].pop()))
        assert "formula.cnf" in str(mdcs.recheck(folder))
        header, *clauses, _ = (folder / "formula.cnf").read_text().splitlines(keepends=True)
        header = f"{header.rpartition(' ')[0]} {len(clauses)}\n"
        (folder / "formula.cnf").write_text(header + "".join(clauses))
        assert "does not refute" in str(mdcs.recheck(folder))

    @pytest.mark.parametrize("capacity", ["1", "inf"])
    def test_a_changed_capacity(self, folder, capacity):
        def change(problem):
            min(problem["components"], key=lambda c: int(c["capacity"]))["capacity"] = capacity

        self.edit(folder / "problem.json", change)
        assert not mdcs.recheck(folder)

    @pytest.mark.parametrize("ending", ["", "0\n"])
    def test_a_proof_cut_short(self, folder, ending):
        lines = (folder / "proof.drat").read_text().splitlines(keepends=True)
        (folder / "proof.drat").write_text("".join(lines[: len(lines) // 10]) + ending)
        assert [fault.kind for fault in mdcs.recheck(folder).faults] == ["bad_proof"]

    @pytest.mark.parametrize("key", ["flows", "cuts", "spares"])
    def test_damaged_witnesses(self, folder, key):
        self.edit(folder / "witnesses.json", lambda w: w[key][0].clear())
        assert {fault.kind for fault in mdcs.recheck(folder).faults} == {"bad_witness"}

    def test_a_newer_version_is_refused_by_name(self, folder, cli):
        cli("recheck", folder)
        self.edit(folder / "problem.json", lambda p: p.update(format_version=99))
        assert "format version 99" in cli("recheck", folder, code=2).stderr

    def test_an_existing_folder_is_left_alone(self, folder):
        with pytest.raises(mdcs.InputError, match="already exists"):
            mdcs.verify(paper(), proof=folder)
        assert mdcs.recheck(folder)


def test_a_verdict_states_its_order(cli):
    cli("solve", *PAPER_ARGS, "--max-order=2", "-o", "small.json")
    assert (
        "11 sets of up to 2 components" in cli("verify", "--claim=small.json", "--proof=p").stdout
    )
    assert json.loads(cli("recheck", "p", "--format=json").stdout)["max_order"] == 2
    assert "--max-order 2" in cli("verify", *PAPER_ARGS, "--claim=small.json", code=1).stderr
