"""Times the search as whole commands: adequacy, shared-risk groups, long networks and threads.

    python benchmarks/search.py [--older PATH] [--long]

PATH is the `mdcs` command of another release, which runs beside this one where it can.
"""

import argparse
import csv
import json
import random
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import networkx as nx
from measuring import Measured, mdcs
from networks import Case, adequacy

COUNT = ("--count", "--format", "json")
TRANSFER = Case("case1354_pegase", 856, 4)
OLDER_TIMEOUT = 60


def table(path, rows):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return path


def ducts(folder, count=200):
    """Groups of two or three links that meet at a bus. A link's id is its row."""
    rng, links_at = random.Random(1), defaultdict(list)
    for row, (tail, head, _) in enumerate(TRANSFER.links(), 1):
        links_at[tail].append(row)
        links_at[head].append(row)
    hubs = rng.sample([links for links in links_at.values() if len(links) >= 3], count)
    rows = [(i, link) for i, links in enumerate(hubs) for link in rng.sample(links, 2 + i % 2)]
    return table(folder / "ducts.csv", [("group", "component"), *rows])


def ladder(folder, links):
    rng, graph = random.Random(1), nx.ladder_graph(links // 3)
    rows = [(*ends, rng.randint(4, 10)) for ends in graph.edges]
    path = table(folder / f"ladder{links}.csv", [("from", "to", "capacity"), *rows])
    return [path, "-s", 0, "-t", len(graph) - 1, "-d", "100%", "--max-order", 1]


def run_older(*command):
    start = time.perf_counter()
    try:
        output = subprocess.check_output(list(map(str, command)), timeout=OLDER_TIMEOUT, text=True)
    except subprocess.TimeoutExpired:
        output = None
    return Measured(time.perf_counter() - start, 0, output)


def report(label, arguments, older=None, repeats=3):
    """Print one row of the table, and return this release's seconds."""
    ours = mdcs("solve", *arguments, *COUNT, repeats=repeats)
    counts = json.loads(ours.output)["count_by_order"]
    beside = ""
    if older:
        theirs = run_older(older, "solve", *arguments, *COUNT)
        if theirs.output and json.loads(theirs.output)["count_by_order"] != counts:
            raise SystemExit(f"{label}: the releases disagree")
        over = "" if theirs.output else "over "
        beside = f"{over}{theirs.seconds:.2f} s, {over}{theirs.seconds / ours.seconds:.1f} times"
    figures = f"{sum(counts.values()):,} | {ours.seconds:.2f} s | {ours.megabytes:.0f} MB"
    print(f"| {label} | {figures} | {beside} |", flush=True)
    return ours.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--older", type=Path, metavar="PATH", help="another release's command")
    parser.add_argument("--long", action="store_true", help="add the runs that take up to a minute")
    options = parser.parse_args()
    older = options.older
    print("| job | sets | time | memory | older release |\n| --- | --- | --- | --- | --- |")
    report("case1354 adequacy, to order 3", adequacy("case1354_pegase", 3), older)
    for name in "case6470_rte", "case9241_pegase":
        report(f"{name} adequacy, to order 4", adequacy(name, 4), older)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for links in 20_000, 40_000:
            report(f"a ladder of {links:,} links, to order 1", ladder(folder, links), older)
        transfer = TRANSFER.options(folder)
        plain = report(TRANSFER, transfer, older)
        grouped = report("the same with 200 groups", [*transfer, "--groups", ducts(folder)])
    ratios = [f"Groups take {grouped / plain:.1f} times as long."]
    if options.long:
        near = adequacy("case1354_pegase", 4, "-d", "99%")
        report("case1354 at 99%, to order 4", near, repeats=1)
        deep = adequacy("case9241_pegase", 6)
        one = report("case9241_pegase adequacy, to order 6", [*deep, "--jobs", 1], repeats=1)
        two = report("the same on two threads", [*deep, "--jobs", 2], repeats=1)
        ratios.append(f"Two threads are {one / two:.2f} times as fast as one.")
    print("", *ratios, sep="\n")


if __name__ == "__main__":
    main()
