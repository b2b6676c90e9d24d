"""One contestant on one network: mdcs, or what a user could assemble today from other packages.

    python benchmarks/peers.py NAME FILE DEMAND MAX_ORDER

It prints the seconds that solving took, without imports and reading, and the count by order.
"""

import csv
import json
import sys
import time
from collections import Counter
from itertools import combinations
from pathlib import Path


def with_mdcs(path, links, demand, max_order):
    import mdcs

    network = mdcs.read_network(path)
    example = mdcs.read_network(Path(__file__).parent.parent / "examples/malinowski.csv")
    for engine in "diagram", "search":  # loads what is imported on demand
        mdcs.minimal_d_cut_sets(example, "s", "t", 10, engine=engine)

    def solve():
        return mdcs.minimal_d_cut_sets(
            network, "s", "t", demand, max_order=max_order
        ).count_by_order

    return solve


def with_lbx(path, links, demand, max_order):
    """The minimal correction sets of "nothing has failed, and some cut carries under d"."""
    from pysat.card import CardEnc
    from pysat.examples.lbx import LBX
    from pysat.formula import WCNF, IDPool
    from pysat.pb import PBEnc

    def solve():
        pool, formula = IDPool(), WCNF()
        failed = [pool.id(("failed", i)) for i in range(len(links))]
        carries = [pool.id(("carries", i)) for i in range(len(links))]
        formula.extend([[pool.id("s")], [-pool.id("t")]])
        for (tail, head, _), fails, crosses in zip(links, failed, carries, strict=True):
            u, v = pool.id(tail), pool.id(head)
            formula.extend([[-u, v, fails, crosses], [u, -v, fails, crosses]])
            formula.append([-fails], weight=1)
        weights = [min(capacity, demand) for *_, capacity in links]
        formula.extend(PBEnc.leq(carries, weights, demand - 1, vpool=pool).clauses)
        if max_order:
            formula.extend(CardEnc.atmost(failed, max_order, vpool=pool).clauses)
        counts = Counter()
        with LBX(formula, use_cld=True, solver_name="cadical195") as lbx:
            for correction in lbx.enumerate():
                lbx.block(correction)
                counts[len(correction)] += 1
        return counts

    return solve


def with_graphillion(path, links, demand, max_order):
    """igraph lists the minimal cuts; Graphillion unites and minimises their failing subsets."""
    import igraph
    from graphillion import setset

    def solve():
        arcs = [(u, v) for tail, head, _ in links for u, v in ((tail, head), (head, tail))]
        graph = igraph.Graph.TupleList(arcs, directed=True)
        setset.set_universe(range(len(links)))
        family = setset()
        for cut in graph.all_st_cuts("s", "t"):
            members = sorted({arc // 2 for arc in cut.cut})
            family |= setset(list(_failing(members, links, demand, max_order or len(members))))
        minimal = family.minimal()
        return {size: minimal.set_size(size).len() for size in range(len(links) + 1)}

    return solve


def _failing(members, links, room, most):
    """Subsets of a cut whose failure leaves less than `room`, among them all the minimal ones."""
    if sum(links[member][2] for member in members) < room:
        yield set()
        return
    first, *rest = members
    if links[first][2] < room:
        yield from _failing(rest, links, room - links[first][2], most)
    if most:
        yield from ({first, *others} for others in _failing(rest, links, room, most - 1))


def with_combinations(path, links, demand, max_order):
    """Every combination that holds no smaller set, tried with igraph's maximum flow."""
    import igraph

    def solve():
        graph = igraph.Graph.TupleList([link[:2] for link in links])
        source, sink = (graph.vs.find(name).index for name in "st")
        found = []
        for size in range(1, (max_order or len(links)) + 1):
            for failed in map(set, combinations(range(len(links)), size)):
                if not any(map(failed.issuperset, found)):
                    left = [0 if i in failed else link[2] for i, link in enumerate(links)]
                    if graph.maxflow_value(source, sink, left) < demand:
                        found.append(failed)
        return Counter(map(len, found))

    return solve


CONTESTANTS = {
    "mdcs": with_mdcs,
    "PySAT LBX": with_lbx,
    "igraph + Graphillion": with_graphillion,
    "all combinations": with_combinations,
}

if __name__ == "__main__":
    name, path, demand, max_order = sys.argv[1:]
    with open(path, newline="") as stream:
        links = [(tail, head, int(capacity)) for tail, head, capacity in [*csv.reader(stream)][1:]]
    solve = CONTESTANTS[name](path, links, int(demand), int(max_order) or None)
    start = time.perf_counter()
    counts = solve()
    seconds = time.perf_counter() - start
    print(json.dumps([seconds, sorted((size, count) for size, count in counts.items() if count)]))
