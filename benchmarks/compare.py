"""Times mdcs beside its peers, checks that their answers agree, and draws time against size.

    python benchmarks/compare.py [SECONDS]

A peer is stopped after SECONDS (60 by default), or once it has taken 1,200 times as long as mdcs.
"""

import json
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from measuring import measure
from networks import Case
from peers import CONTESTANTS

HERE = Path(__file__).resolve().parent
CASES = [
    Case("grid3", 8),
    Case("grid4", 8),
    Case("grid5", 8),
    Case("nobel-eu", 12),
    Case("cost266", 14),
    Case("janos-us-ca", 9),
    Case("germany50", 8),
    Case("case118_ieee", 363, 4),
    Case("case118_ieee", 363, 6),
    Case("case1354_pegase", 856, 4),
]
ENOUGH = 1200
START_UP = 1.0  # a peer's imports, which are not held against it


def run(name, case, folder, timeout):
    """Seconds, peak megabytes, and the counts; None for those after a time-out."""
    arguments = case.file(folder), case.demand, case.max_order or 0
    measured = measure(HERE / "peers.py", name, *arguments, timeout=timeout + START_UP)
    seconds, counts = json.loads(measured.output) if measured.output else (timeout, None)
    return seconds, measured.megabytes, counts


def main(patience):
    points = {name: [] for name in CONTESTANTS}
    print(f"| network | links | sets | {' | '.join(CONTESTANTS)} | speed-up |")
    print("| --- " * (len(CONTESTANTS) + 4) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            results = {"mdcs": min(run("mdcs", case, folder, patience) for _ in range(3))}
            ours, _, counts = results["mdcs"]
            for name in list(CONTESTANTS)[1:]:
                results[name] = run(name, case, folder, min(patience, ENOUGH * ours))
                if results[name][2] not in (None, counts):
                    raise SystemExit(f"{name} disagrees on {case}")
            size, cells = len(case.links()), []
            for name, (seconds, megabytes, answer) in results.items():
                points[name].append((size, seconds, answer is not None))
                rounded = float(f"{seconds:.2g}")
                cells.append(f"{'' if answer else '> '}{rounded:g} s, {megabytes:.0f} MB")
            best, _, finished = min(list(results.values())[1:], key=lambda result: result[0])
            ratio = f"{'' if finished else '> '}{best / ours:,.0f}×"
            total = sum(count for _, count in counts)
            print(f"| {case} | {size:,} | {total:,} | {' | '.join(cells)} | {ratio} |", flush=True)
    draw(points)


def draw(points):
    figure, axes = plt.subplots(figsize=(8, 4.5), layout="constrained")
    for place, (name, marker) in enumerate(zip(points, "osDv", strict=True)):
        for finished in True, False:
            kept = [point[:2] for point in points[name] if point[2] == finished]
            axes.plot(
                *([point[axis] for point in kept] for axis in (0, 1)),
                marker,
                color=f"C{place}",
                fillstyle="full" if finished else "none",
                label=name if finished else None,
            )
    axes.set(xscale="log", yscale="log", xlabel="links", ylabel="seconds")
    axes.set_title("Time against size. A hollow mark is a time-out, so a lower bound.")
    axes.legend()
    figure.savefig(HERE.parent / "docs" / "performance.png", dpi=110)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60)
