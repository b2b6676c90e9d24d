"""Counts the minimal sets of networks with levels, beside relibmss and PySAT's LBX in one run.

    python benchmarks/levels.py [SECONDS]

A link's levels are spread evenly from 0 to its capacity. A peer is stopped after SECONDS (30).
"""

import json
import sys
import time

import networkx as nx
from measuring import measure
from networks import Case, even_levels

CASES = [
    ("grid3", 3, 8),
    ("grid4", 3, 8),
    ("nobel-eu", 3, 12),
    ("cost266", 5, 14),
    ("germany50", 3, 8),
    ("germany50", 5, 8),
]
START_UP = 2.0  # imports, which are not held against anyone


def with_mdcs(links, demand):
    import mdcs

    graph = nx.MultiGraph([(u, v, {"capacity": own[-1], "levels": own}) for u, v, own in links])
    mdcs.minimal_d_cut_sets(graph, "s", "t", demand, max_order=1, engine="diagram")  # imports
    return lambda: mdcs.minimal_d_cut_sets(graph, "s", "t", demand).count


def with_relibmss(links, demand):
    """igraph lists the minimal cuts; relibmss minimises the MDD of "each carries d"."""
    import igraph
    import relibmss

    def solve():
        arcs = [(u, v) for tail, head, _ in links for u, v in ((tail, head), (head, tail))]
        graph = igraph.Graph.TupleList(arcs, directed=True)
        mdd = relibmss.MDD()
        capacities = []
        for number, (_, _, own) in enumerate(links):
            state, capacity = mdd.defvar(f"x{number}", len(own)), mdd.const(0)
            for place, level in enumerate(own):
                capacity = (state == place).ifelse(level, capacity)
            capacities.append(capacity)
        cuts = graph.all_st_cuts("s", "t")
        totals = (sum((capacities[arc // 2] for arc in cut.cut), mdd.const(0)) for cut in cuts)
        return mdd.And([total >= demand for total in totals]).ifelse(1, 0).mincut().count([0])

    return solve


def with_lbx(links, demand):
    """The minimal correction sets of "no link has lost a level, and some cut carries under d"."""
    from pysat.examples.lbx import LBX
    from pysat.formula import WCNF, IDPool
    from pysat.pb import PBEnc

    def solve():
        pool, formula, steps = IDPool(), WCNF(), {}
        formula.extend([[pool.id("s")], [-pool.id("t")]])
        for link, (tail, head, own) in enumerate(links):
            u, v = pool.id(tail), pool.id(head)
            for place in range(1, len(own)):
                lost, crosses = pool.id(("lost", link, place)), pool.id(("crosses", link, place))
                formula.extend([[-u, v, lost, crosses], [u, -v, lost, crosses]])
                if place + 1 < len(own):
                    formula.append([-lost, pool.id(("lost", link, place + 1))])
                formula.append([-lost], weight=1)
                steps[crosses] = own[place] - own[place - 1]
        formula.extend(PBEnc.leq([*steps], [*steps.values()], demand - 1, vpool=pool).clauses)
        count = 0
        with LBX(formula, use_cld=True, solver_name="cadical195") as lbx:
            for correction in lbx.enumerate():
                lbx.block(correction)
                count += 1
        return count

    return solve


CONTESTANTS = {"mdcs": with_mdcs, "relibmss": with_relibmss, "PySAT LBX": with_lbx}


def run_one(contestant, name, levels, demand):
    links = [(u, v, even_levels(top, levels)) for u, v, top in Case(name, demand).links()]
    solve = CONTESTANTS[contestant](links, demand)
    start = time.perf_counter()
    count = solve()
    print(json.dumps([time.perf_counter() - start, count]))


def main(patience):
    print(f"| network, levels, d | sets | {' | '.join(CONTESTANTS)} |")
    print("| --- " * (len(CONTESTANTS) + 2) + "|")
    for case in CASES:
        cells, counts = [], set()
        for contestant in CONTESTANTS:
            run = measure(__file__, contestant, *case, timeout=patience + START_UP)
            seconds, count = json.loads(run.output) if run.output else (patience, None)
            cells.append(f"{'' if count else '> '}{seconds:.2g} s, {run.megabytes:.0f} MB")
            counts |= {count} - {None}
        if len(counts) != 1:
            raise SystemExit(f"The counts of {case} differ: {counts}")
        print(
            f"| {', '.join(map(str, case))} | {max(counts):,} | {' | '.join(cells)} |", flush=True
        )


if __name__ == "__main__":
    if sys.argv[2:]:
        run_one(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
    else:
        main(float(sys.argv[1]) if sys.argv[1:] else 30)
