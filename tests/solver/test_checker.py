"""What the checker must reject. `tools/mutate_checker.py` calls these, so they take no fixtures."""

import hashlib
import tempfile
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from unittest.mock import patch

from checker_support import (
    BY_B,
    BY_C,
    FORK,
    GONE,
    NODE,
    RIGHT,
    STORED,
    SUPPORT,
    edited,
    forged,
    link,
    problem,
    quiet,
    refuses,
    stored,
)

from mdcs_solver import (
    certificate,
    completeness,
    definition,
    formula,
    instance,
    judging,
    refutation,
    sat,
    schema,
    theorem,
    witnesses,
)


def test_a_right_certificate_passes():
    assert forged() == set()
    assert forged(FORK | {"max_order": 2}) == set()
    assert forged(support=edited(SUPPORT, ["flows", 0], [*BY_B, [3, 0]])) == set()


def test_malformed_problems():
    part = ("components", 0)
    amounts = [2, None, "", "-1", "1e9", "1/2", " 2", "2\n", "nan", "٢", "1.", "9" * 2001]
    wrong = {
        ("name",): [1, GONE],
        ("surplus",): [1],
        ("demand",): [*amounts, "0", "0.0", "inf"],
        ("max_order",): [0, -1, True, 1.0, "2", GONE],
        ("sources",): [{}, ["s"], {"t": "1"}],
        ("sinks",): [{}, None],
        ("sources", "s"): amounts,
        ("sinks", "t"): amounts,
        ("components",): [{}, "", [NODE, NODE | {"id": "M"}], [NODE | {"to": "t"}]],
        part: [None, list(NODE)],
        (*part, "surplus"): [1],
        (*part, "id"): ["B", 1, GONE],
        (*part, "kind"): ["Node", None, "node"],
        (*part, "from"): [1, None],
        (*part, "to"): [True],
        (*part, "directed"): [1, "false", None],
        (*part, "can_fail"): [0, "false", None],
        (*part, "capacity"): amounts,
        (*part, "failure_probability"): [-0.1, 1.1, True, "0.1", float("nan")],
    }
    for path, values in wrong.items():
        for value in values:
            assert refuses(ValueError, schema.check_problem, edited(FORK, path, value)), (
                path,
                value,
            )
    for chance in 0, 0.5, 1:
        schema.check_problem(problem(NODE | {"failure_probability": chance}, max_order=1))


def test_malformed_claims():
    entries = [["A"], {}, {"components": ["A"], "residual_flow": 1}]
    entries += [{"components": names} for names in ("A", {"A": 1}, ["B"], [["A"]], ["A", "A"])]
    claims = [{}, {"cut_sets": {}}, {"cut_sets": [], "count": 1}]
    for claim in claims + [{"cut_sets": [entry]} for entry in entries]:
        assert refuses(ValueError, schema.check_claim, claim, ["A"]), claim


def test_malformed_witnesses():
    wrong = {
        ("surplus",): [1],
        ("flows",): [GONE, {}],
        ("flows", 0): [{}, [*BY_B, BY_B[0]]],
        ("flows", 0, 0): [[4], [4, 2, 0], 4, {0: 4, 1: 2}],
        ("flows", 0, 0, 0): [-2, 6, 4.0],
        ("flows", 0, 0, 1): [2.0, True, "2"],
        ("cuts",): [[[0, 2]] * 3],
        ("cuts", 1): [GONE, {}, [0, 2, 3, 3], [False, 2, 3], [0, 2, 3, 5], [0, 2, 3, -1]],
        ("spares",): [[[0], [0, 1], [0]]],
        ("spares", 1): [GONE, [0], [0, -1], [0, 2], [0, True]],
    }
    for path, values in wrong.items():
        for value in values:
            data = edited(SUPPORT, path, value)
            assert refuses(ValueError, schema.check_witnesses, data, [1, 2], 5, 6), (path, value)
    assert forged(support=edited(SUPPORT, ["spares", 1, 1], -1)) == {"bad_witness"}


def test_malformed_files():
    def swap(old, new):
        return lambda text: text.replace(old, new)

    version = '"format_version":1'
    changes = [lambda _: None, lambda _: "[]", lambda text: text[:-3], lambda _: "[" * 10**5]
    changes += [swap(version, version[:-1] + other) for other in ("2", "0", "true", "1.0")]
    changes += [swap(version, f"{version},{version}")]
    cases = [{"claim.json": change} for change in changes]
    cases += [{"problem.json": swap('"max_order":null', '"max_order":0')}]
    cases += [{"claim.json": swap('["A"]', '["A","A"]')}, {"proof.drat": changes[0]}]
    for texts in cases:
        assert refuses(certificate.UnreadableError, forged, FORK, RIGHT, SUPPORT, texts)


def with_set(names, side, spares, flows=(), data=FORK):
    more = {"flows": list(flows), "cuts": [side], "spares": [spares]}
    return forged(data, [*RIGHT, names], {key: SUPPORT[key] + more[key] for key in more})


def test_no_cut_supports_a_set_that_carries_the_demand():
    for chosen in product((0, 1), repeat=5):
        side = [vertex for vertex in range(5) if chosen[vertex]]
        assert with_set(["D"], side, [0]) == {"bad_witness"}, side


def test_no_flow_supports_a_set_that_is_not_minimal():
    # In {A, D}, D is not needed. Each of these would be the flow without A that shows otherwise.
    for flow in [], [[4, 2], [1, 2], [5, 2]], [[4, 2]], [[5, 2]], BY_C:
        assert with_set(["A", "D"], [0, 2], [0, 2], [flow]) == {"bad_witness"}, flow


def test_flows_keep_to_capacities_and_directions():
    through_d = [[4, 2], [0, 2], [3, 2], [5, 2]]
    assert with_set(["B", "C", "D"], [0, 2, 3], [0, 1, 2], [through_d]) == {"bad_witness"}
    # B leads one way, from t to s, so {A, B} is not minimal: nothing can go back along B.
    for back in "1", "inf":
        parts = link("A", "s", "t", "1"), link("B", "t", "s", back)
        flows = [[[2, 1], [0, 1], [3, 1]], [[2, 1], [1, -1], [3, 1]]]
        support = {"flows": flows, "cuts": [[0, 2], [0, 2]], "spares": [[0], [0, 1]]}
        assert forged(problem(*parts, demand="1"), [["A"], ["A", "B"]], support) == {"bad_witness"}


def test_formal_faults_under_witnesses_that_hold():
    assert with_set(["A"], [0, 2], [0]) == {"repeated"}
    assert forged(FORK | {"max_order": 1}) == {"above_max_order"}
    assert forged(edited(FORK, ["components", 1, "can_fail"], False)) == {"cannot_fail"}
    infeasible = problem(link("A", "s", "t", "1"))
    assert forged(infeasible, [[]], {"flows": [], "cuts": [[0, 2]], "spares": [[]]}) == {
        "carries_demand"
    }


def test_no_proof_supports_a_claim_that_misses_a_set():
    short = {"flows": [BY_B], "cuts": [[0, 2]], "spares": [[0]]}
    for proof in "", "0\n", "1 0\n-1 0\n0\n", "nonsense":
        assert forged(FORK, RIGHT[:1], short, {"proof.drat": lambda _, p=proof: p}) == {"bad_proof"}
    false = {"formula.cnf": lambda _: "p cnf 1 2\n1 0\n-1 0\n"}
    assert forged(FORK, RIGHT[:1], short, false) == forged(texts=false) == {"bad_proof"}


def test_a_proof_in_parts():
    def holds(clauses, proof):
        stated = formula.Formula()
        stated.clauses, stated.variable_count = clauses, 3
        steps = refutation.dratify.parse_proof(proof.replace(",", " 0\n"))
        return refutation.holds_in_parts(
            refutation.dratify.parse_dimacs(stated.dimacs()), steps, quiet
        )

    every = [list(signs) for signs in product((1, -1), (2, -2), (3, -3))]
    for size in 1, 2, 9:
        with patch.object(refutation, "_STEPS_IN_A_PART", size):
            assert holds(every, "1 2,d 3 2 1,1,2,,")
            assert not holds(every, "1 2,d 1 2,1,2,,")
            assert not holds(every, "1 2 4,1 2,1,2,,")
            assert not holds(every, "1 2,")
            for proof in "", ",", "1 2,1,2,,", "1,-1,,", "d 1,d -1,,", "3 2,1,-1,,":
                assert not holds(every[1:], proof), proof
            assert not holds([[1, 2]], "3,-3,,")
    for is_native in False, True:
        with patch.object(refutation, "_is_native", return_value=is_native):
            assert forged() == set()
            test_no_proof_supports_a_claim_that_misses_a_set()


def test_the_definition_oracle_finds_each_kind_of_fault():
    def kinds(sets, oracle="definition"):
        with tempfile.TemporaryDirectory() as name:
            verdicts = judging.judge(FORK, sets, oracle, Path(name), quiet)
            found = {fault.kind for faults in verdicts.values() for fault in faults}
            assert bool(found) != (Path(name) / "proof.drat").exists()
            assert found or not certificate.recheck(Path(name), quiet).faults
        return found, list(verdicts)

    assert kinds(RIGHT) == (set(), ["definition"])
    assert kinds(RIGHT, "both") == kinds(RIGHT, "auto") == (set(), ["definition", "theorem2"])
    assert kinds(RIGHT[:1])[0] == {"missing"}
    for names, kind in ("A", "repeated"), ("D", "carries_demand"), ("AD", "not_minimal"):
        assert kinds([*RIGHT, list(names)])[0] == {kind}
    assert judging.judge(FORK, [], "theorem2", None, quiet)["theorem2"]
    assert judging.outcomes(FORK | {"demand": "1.5"}, [*RIGHT, ["D"]], quiet) == [
        (0, []),
        (Fraction(1), []),
        None,
    ]


def test_the_definition_oracle_does_not_trust_its_own_flows():
    class Blind(definition.Router):
        def repaired(self, room, elements, still):
            return self.without([])

    with patch.object(definition, "Router", Blind):
        faults = judging.judge(FORK, [*RIGHT, ["A", "D"]], "definition", None, quiet)["definition"]
    assert ("bad_witness", ("A", "D")) in [fault[:2] for fault in faults]


def test_sums_admit_just_the_assignments_within_the_bound():
    for weights in [1, 1, 1], [4, 6, 2, 0], [65, 130, 67, 3], [129, 128, 1], [2**70 + 1, 2**70, 5]:
        sums = {
            v: sum(w * x for w, x in zip(weights, v, strict=True))
            for v in product((0, 1), repeat=len(weights))
        }
        for bound in {total + offset for total in sums.values() for offset in (-1, 0)}:
            stated = formula.Formula()
            literals = [stated.variable() for _ in weights]
            stated.at_most(zip(literals, weights, strict=True), bound)
            with sat.solver_for(stated.clauses) as solver:
                for values, total in sums.items():
                    assumed = [lit if v else -lit for lit, v in zip(literals, values, strict=True)]
                    assert solver.solve(assumed) == (total <= bound), (weights, bound, values)


def test_formulas_are_those_of_the_first_release():
    """They are part of the format. The digest is of what release 1.0.0 builds."""
    loop, idle = link("L", "t", "t", "1"), link("Z", "s", "t", "0")
    cases = [
        problem(
            loop, idle, NODE, link("U", "s", "m", "inf", directed=False), link("V", "m", "t", "3")
        )
    ]
    for demand in "1", "64", "65", "130", "257", "1000.5":
        sizes = ["1", "2", "63", "64", "65", "128", "300"]
        cases.append(problem(*(link(s, "s", "t", s) for s in sizes), demand=demand, max_order=3))
    text = "".join(
        completeness.Completeness(instance.Instance(each), []).dimacs() for each in cases
    )
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "c22a2d3bd5467bf2"
    for name in "certificate", "certificate-mixed":
        result = certificate.recheck(STORED / name, quiet)
        assert (result.faults, result.count) == ([], len(stored(name)[1]))


def test_long_and_gapped_sums_are_those_of_the_first_release():
    """On each side of the length at which the counter is left out, and with void digits."""
    cases = [([1] * 6251, 1), ([0, 2, 3], 4), ([2, 3], 5), ([1, 64, 64], 66), ([1, 128, 128], 192)]
    cases += [([1] * (count - 1) + [60], 64) for count in (6250, 6251)]
    sizes = []
    for weights, bound in cases:
        stated = formula.Formula()
        stated.at_most([(stated.variable(), weight) for weight in weights], bound)
        sizes.append(len(stated.clauses))
    assert sizes == [18751, 4, 0, 13, 13, 99909, 99924]


def test_each_oracle_on_every_claim_near_the_truth():
    sturdy = problem(link("A", "s", "t", "1"), link("S", "s", "t", "1", can_fail=False))
    parallel = problem(*(link(s, "s", "t", s) for s in "2345"), demand="7")
    huge = problem(*(link(s, "s", "t", f"{s}{s:0>20}") for s in "2345"), demand=f"7{6:0>20}")
    for data, truth in [
        (FORK, RIGHT),
        (FORK | {"max_order": 1}, RIGHT[:1]),
        (parallel, ["35", "45", "234"]),
        (huge, ["35", "45", "234"]),
        (sturdy, ["A"]),
        stored("certificate"),
        stored("certificate-mixed"),
    ]:
        truth = [tuple(names) for names in truth]
        ids = [part["id"] for part in data["components"]]
        false = [
            names for k in (1, 2, 3) for names in combinations(ids[:5], k) if names not in truth
        ]
        for sets, wrong in (truth, []), ([], truth), (truth[1:], truth[:1]), (truth + false, false):
            for faults in judging.judge(data, sets, "both", None, quiet).values():
                assert sorted(fault.components for fault in faults) == sorted(wrong)


def test_no_set_or_member_goes_without_its_witness():
    posed = instance.Instance(FORK)
    claim = [posed.members(names) for names in RIGHT]
    for path in ["cuts", 1], ["spares", 1, 1]:
        short = witnesses.Witnesses(**edited(SUPPORT, path, GONE))
        assert refuses(ValueError, list, witnesses.unsupported(posed, claim, short, quiet))


def test_a_flow_can_be_rerouted():
    """The shortest path, s a b t, blocks both of the paths of a maximum flow."""
    ways = ["st", "sa", "ab", "bt", "ac", "cd", "dt", "se", "ef", "fb"]
    data = problem(*(link(way, *way, "1") for way in ways), demand="3")
    assert judging.outcomes(data, [["st"]], quiet) == [(2, [])]


def test_only_auto_leaves_an_oracle_out():
    for size in "_FEW_CUTS", "_FEW_SETS", "_FEW_COMPONENTS":
        with patch.object(judging, size, 1):
            for oracle, count in ("auto", 1), ("theorem2", 1), ("both", 2):
                assert len(judging.judge(FORK, RIGHT, oracle, None, quiet)) == count


def test_a_certificate_needs_both_oracles_and_holds_a_whole_proof():
    data, sets = stored("certificate-mixed")
    with tempfile.TemporaryDirectory() as name:
        with patch.object(theorem, "judge", return_value=["a fault"]):
            judging.judge(data, sets, "both", Path(name), quiet)
        assert not any(Path(name).iterdir())
        judging.judge(data, sets, "definition", Path(name), quiet)
        assert not certificate.recheck(Path(name), quiet).faults
        stated = completeness.Completeness(instance.Instance(data), [])
        for proof in [], ["1 0"], ["1 0", "0"], ["0"], ["0", "1 0"]:
            certificate.write(Path(name), data, [], witnesses.Witnesses(), stated, proof)
            lines = (Path(name) / "proof.drat").read_text().splitlines()
            assert lines == (proof if proof[-1:] == ["0"] else [*proof, "0"])


def test_theorem_constraints_at_their_ends():
    with patch.object(theorem, "PBEnc", None):  # a sum this large must not reach it
        theorem.Constraints().limit([(1, 2**61 - 1), (2, 2**61 + 1)], 2**61 + 1)
    cases = [("limit", -1, 0), ("require", 6, 0), ("require", 5, 1), ("require", -1, 1)]
    for method, bound, satisfiable in cases:
        stated = theorem.Constraints()
        getattr(stated, method)([(stated.variable(), weight) for weight in (2, 3)], bound)
        with sat.solver_for(stated.clauses) as solver:
            assert solver.solve() == satisfiable
