"""Slips with levels and groups that would silently make a network look safer than it is."""

import pytest

import mdcs

PAIR = "id,from,to,capacity,srlg\n1,s,t,10,{}\n2,s,t,10,{}\n"


def groups_of(path, **options):
    network = mdcs.read_network(path, columns={"groups": "srlg"}, **options)
    return {group.name: group[1:3] for group in network._groups}


@pytest.mark.parametrize(
    "twice",
    [("--groups=a.csv", "--groups=b.csv"), ("--column=groups=a", "--column=groups=b")],
)
def test_a_second_table_or_column_does_not_replace_the_first(cli, file, twice):
    done = cli("solve", file(PAIR.format("", "")), "-ss", "-tt", "-d1", *twice, code=2)
    assert "Join" in done.stderr


def test_group_names_that_look_alike(file):
    with pytest.warns(UserWarning, match="two different groups"):
        assert len(groups_of(file(PAIR.format("Duct A", "duct A")))) == 2


def test_spaces_and_placeholders_in_a_column_of_groups(file):
    with pytest.warns(UserWarning, match="'7 8' is read as several"):
        assert groups_of(file(PAIR.format("7 8", "none"))).keys() == {"7", "8"}


def test_a_groups_plain_probability(file):
    path = file(PAIR.format("duct", "duct"))
    table = file("group,probability\nduct,0.01\n", "groups.csv")
    assert groups_of(path, groups=table) == {"duct": (("1", "2"), 0.01)}
    with pytest.raises(mdcs.InputError, match="Did you mean 'duct'"):
        groups_of(path, groups=file("group,probability\nDuct,0.01\n", "other.csv"))


def test_levels_without_ids_are_not_taken_for_parallel_links(file):
    path = file("arc,from,to,capacity,probability\na,s,t,0,0.1\na,s,t,5,0.2\na,s,t,10,0.7\n")
    with pytest.raises(mdcs.InputError, match="like levels"):
        mdcs.read_network(path)
    assert mdcs.info(mdcs.read_network(path, columns={"id": "arc"}), "s", "t")["max_flow"] == 10


def test_an_id_that_spells_a_level(cli, tmp_path):
    (links := tmp_path / "links.csv").write_text("id,from,to,capacity\n4,s,t,5\n4@3,s,t,3\n")
    args = "solve", links, "-ss", "-tt", "-d6"
    assert "line 3: the id '4@3' is also a level" in cli(*args, "--level-step=3").stderr
    assert not cli(*args, "--level-step=2").stderr
