import json
import shlex
from xml.etree import ElementTree

import pytest

import mdcs
from support import ENGINES, PAPER


def test_a_few_hundred_networks():
    run = mdcs.validate(270)
    assert run.passed, str(run)
    assert set(run.to_dict()["engines"]) == set(ENGINES)
    for row in run.to_rows():
        assert row["networks"] == 30
        assert row["sets"] > row["brute_forced"] > 30


def test_algorithm_2_as_printed_is_caught_and_shrunk(cli, tmp_path):
    done = cli("validate", "--networks=5", "--as-printed", "--junit=j.xml", "--format=json", code=1)
    found = json.loads(done.stdout)["disagreements"]
    assert len(ElementTree.parse(tmp_path / "j.xml").findall(".//failure")) == len(found) > 0
    _, *command = shlex.split(found[0]["reproduce"])
    assert len((tmp_path / command[1]).read_text().splitlines()) <= 6
    faults = json.loads(cli(*command, "--format=json", code=1).stdout)["faults"]
    assert {fault["oracle"] for fault in faults} == {"definition", "theorem2"}


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--as-printed"], 1)])
def test_a_folder_of_ones_own(cli, file, tmp_path, flags, code):
    file(PAPER.read_text())
    assert "over 1 network" in cli("validate", tmp_path, "-ss", "-tt", *flags, code=code).stdout
