"""Times a whole traffic matrix, beside one warm linear program for each combination.

    python benchmarks/traffic.py [SECONDS]

The baseline is stopped after SECONDS (300 by default). If it finishes, the counts must agree. Both
are timed as whole commands, and mdcs also works out each set's exact share.
"""

import csv
import json
import math
import random
import sys
import tempfile
from collections import Counter
from itertools import combinations, pairwise, permutations
from pathlib import Path

from measuring import mdcs, measure

ROOM = 1.1  # of a link's capacity over its load after the worst single failure
# The network, its number of seeded demands (None for its own), the order, and whether to race.
CASES = [
    ("sndlib/geant", None, 3, True),
    ("sndlib/germany50", None, 2, True),
    ("sndlib/germany50", None, 3, False),
    ("sndlib/germany50", None, 4, False),
    ("gabriel/100/0", 600, 2, False),
    ("gabriel/100/0", 6000, 2, False),
]


def write_case(folder, name, count):
    """A network that is planned for shortest paths and single failures, and its demands."""
    import networkx as nx
    import topohub

    graph = nx.node_link_graph(topohub.get(name), edges="edges")
    if count is None:
        own = graph.graph["demands"].items()
        demands = {(int(s), int(t)): math.ceil(x) for s, row in own for t, x in row.items() if x}
    else:
        rng = random.Random(1)
        demands = {
            pair: rng.randint(1, 20) for pair in rng.sample([*permutations(graph, 2)], count)
        }
    worst = Counter()
    for failed in [[], *([edge] for edge in graph.edges)]:
        left = graph.copy()
        left.remove_edges_from(failed)
        paths, load = dict(nx.all_pairs_shortest_path(left)), Counter()
        for (source, sink), amount in demands.items():
            for step in pairwise(paths[source].get(sink, ())):
                load[frozenset(step)] += amount
        worst |= load
    tables = {
        "capacity": [(*edge, math.ceil(ROOM * worst[frozenset(edge)])) for edge in graph.edges],
        "demand": [(*pair, amount) for pair, amount in demands.items()],
    }
    for title, rows in tables.items():
        with Path(folder, f"{title}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows([("from", "to", title), *rows])
    return Path(folder, "capacity.csv"), Path(folder, "demand.csv"), len(demands)


def baseline(links_file, demands_file, max_order):
    """The number of minimal sets of each order, in floats, with one flow for each source."""
    import highspy

    links, demands = (
        [(u, v, float(x)) for u, v, x in list(csv.reader(Path(file).read_text().splitlines()))[1:]]
        for file in (links_file, demands_file)
    )
    unit, model = max(link[2] for link in links), highspy.Highs()
    model.silent()
    share = model.addVariable(0, 1.001, obj=-1)
    arriving, using = {}, [[] for _ in links]
    for source, sink, amount in demands:
        arriving.setdefault((source, sink), []).append(-amount / unit * share)
    for source in dict.fromkeys(demand[0] for demand in demands):
        for number, (u, v, _) in enumerate(links):
            for tail, head in (u, v), (v, u):
                using[number].append(flow := model.addVariable())
                arriving.setdefault((source, head), []).append(flow)
                arriving.setdefault((source, tail), []).append(-1 * flow)
    for flows, link in zip(using, links, strict=True):
        model.addConstr(model.qsum(flows) <= link[2] / unit)
    for (source, node), terms in arriving.items():
        if node != source:
            model.addConstr(model.qsum(terms) == 0)

    found = set()
    for order in range(1, int(max_order) + 1):
        for failed in combinations(range(len(links)), order):
            if any(part in found for k in range(1, order) for part in combinations(failed, k)):
                continue
            for number in failed:
                model.changeRowBounds(number, -math.inf, 0)
            model.run()
            if -model.getObjectiveValue() < 1 - 1e-7:
                found.add(failed)
            for number in failed:
                model.changeRowBounds(number, -math.inf, links[number][2] / unit)
    print(json.dumps(Counter(map(len, found))))


def main(patience="300"):
    print("| network | demands | order | sets | mdcs | memory | a program each |")
    print("| --- " * 7 + "|")
    for name, count, order, races in CASES:
        with tempfile.TemporaryDirectory() as folder:
            links, demands, size = write_case(folder, name, count)
            ours = mdcs(
                "solve", links, "--traffic", demands, "--max-order", order, "--format", "json"
            )
            answer, theirs = json.loads(ours.output), "not run"
            if races:
                peer = measure(__file__, "baseline", links, demands, order, timeout=float(patience))
                if peer.output and json.loads(peer.output) != answer["count_by_order"]:
                    raise SystemExit(f"{name}: the baseline counts {peer.output}")
                theirs = f"{peer.seconds:.1f} s" if peer.output else f"> {patience} s"
        figures = f"{answer['count']:,} | {ours.seconds:.2f} s | {ours.megabytes:.0f} MB | {theirs}"
        print(f"| {name} | {size:,} | {order} | {figures} |", flush=True)


if __name__ == "__main__":
    baseline(*sys.argv[2:]) if sys.argv[1:2] == ["baseline"] else main(*sys.argv[1:])
