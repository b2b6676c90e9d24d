"""Measures how closely whole commands keep --time-limit and --max-memory, at each stage.

python benchmarks/limits.py
"""

import tempfile
from pathlib import Path

from measuring import measure
from networks import Case, random_network

SECONDS, MEGABYTES = 2, 300
STOPPED = 3


def jobs(folder):
    large = [random_network(folder, 2_000_000), "-sn0", "-tn1", "-d100%", "--max-order=1"]
    wide, many = Case("grid10", 8).options(folder), Case("germany50", 8).options(folder)
    yield "reading", ["solve", *large]
    for engine in "cuts", "diagram", "search", "reference":
        yield f"the `{engine}` engine", ["solve", *wide, "--count", "--engine", engine]
    yield "writing", ["solve", *many, "-o", Path(folder, "sets.jsonl")]
    yield "the oracle", ["verify", *Case("grid6", 8).options(folder), "--oracle=definition"]
    yield "exporting", ["export", *Case("cost266", 7).options(folder), "--db", Path(folder, "db")]


def stopped(arguments, *limits):
    return measure("-m", "mdcs", *arguments, *limits, exit_code=STOPPED)


if __name__ == "__main__":
    print(f"| stage | ends, with --time-limit {SECONDS} |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        stages = dict(jobs(scratch))
        for stage, arguments in stages.items():
            run = stopped(arguments, "--time-limit", SECONDS)
            print(f"| {stage} | after {run.seconds:.2f} s |", flush=True)
        print(f"\n| stage | peak, with --max-memory {MEGABYTES}M |\n| --- | --- |")
        for stage in "reading", "the `diagram` engine":
            run = stopped(stages[stage], "--max-memory", f"{MEGABYTES}M")
            print(f"| {stage} | {run.megabytes:.0f} MB |", flush=True)
