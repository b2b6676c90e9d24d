"""Damages the example files at random, and checks that reading raises only mdcs's own error.

python tools/fuzz_readers.py SECONDS [FIRST_SEED]
"""

import random
import re
import sys
import tempfile
import time
import warnings
from pathlib import Path

import mdcs
from mdcs._text import to_json

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SAMPLES = [path.read_bytes() for path in sorted(EXAMPLES.glob("*.*"))]
SAMPLES.append(
    b'<network><networkStructure><nodes><node id="a"/><node id="b"/></nodes><links><link id="1">'
    b"<source>a</source><target>b</target></link></links></networkStructure></network>"
)
AWKWARD = r"""[ ] ( ) { } < > " ' ; , % # ... -1 0 inf -Inf NaN 1e999 1e-999 1/0 1/3 2^99 9^9^9
² ٣ 1_0 null true [] {} "\ud800" &#0; &#xD800; 1,000 1.000,5 sqrt( : = end"""
PIECES = [*(piece.encode() for piece in AWKWARD.split()), b"\n", b"\0", b"\xff", b"", b"9" * 5000]


def try_mutation(seed, folder):
    """Whether the damaged file was read. Any error but ours escapes."""
    rng = random.Random(seed)
    tokens = re.findall(rb"[\w.]+|\s+|.", rng.choice(SAMPLES), re.DOTALL)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(tokens))
        end = start + rng.choice([0, 1, 1, 1, 5, 40])
        tokens[start:end] = [rng.choice(rng.choice([PIECES, PIECES, tokens]))]
    path = Path(folder, "sample")
    path.write_bytes(b"".join(tokens))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            network = mdcs.read_network(path)
        to_json(mdcs.info(network)).encode()
        names = list(network._nodes)
        mdcs.info(network, names[0], names[-1], "50%")
    except mdcs.InputError:
        return False
    except Exception as error:
        error.add_note(f"The seed is {seed}.")
        raise
    return True


if __name__ == "__main__":
    deadline = time.monotonic() + float(sys.argv[1])
    seed = first = int(sys.argv[2]) if sys.argv[2:] else 0
    with tempfile.TemporaryDirectory() as scratch:
        while time.monotonic() < deadline:
            try_mutation(seed, scratch)
            seed += 1
    print(f"{seed - first:,} damaged files raised no error but mdcs's own.")
