"""Runs the `console` blocks of the README and the docs, and writes their output into them.

    python tools/doc_examples.py [PAGE...]

The tests run the same blocks, and fail if a page's output is no longer true.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)


def shell(command, folder):
    """What a command prints, in a folder that has the examples and no Neo4j."""
    if not Path(folder, "examples").exists():
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J")}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
    return subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def with_true_output(text, folder):
    def rerun(block):
        commands = re.findall(r"^\$ ((?:.*\\\n)*.*)\n", block[0], re.MULTILINE)
        return "".join(f"$ {command}\n{shell(command, folder).stdout}" for command in commands)

    return BLOCK.sub(rerun, text)


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:] or PAGES):
        with tempfile.TemporaryDirectory() as scratch:
            page.write_text(with_true_output(page.read_text("utf-8"), scratch), "utf-8")
