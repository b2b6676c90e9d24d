import doctest
import re
import shutil

import click
import pytest

import mdcs
from doc_examples import PAGES, shell, with_true_output
from mdcs._cli.main import COMMANDS
from mdcs._cli.main import cli as program
from support import EXAMPLES, ROOT


def steady(text):
    """Which engine wins a close race depends on timing."""
    return re.sub(r'(engine |"engine": ")(cuts|diagram|search)', r"\1", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert steady(with_true_output(text, tmp_path)) == steady(text)
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    for target in re.findall(r"\]\(([^):]+)\)", text):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.+)", linked.read_text("utf-8"), re.M)
            assert anchor in [title.lower().replace(" ", "-") for title in titles], target


def docstrings_with_examples():
    public = {name: getattr(mdcs, name) for name in mdcs.__all__}
    finder = doctest.DocTestFinder()
    found = (
        finder.find(thing, name, globs=public | {"mdcs": mdcs}) for name, thing in public.items()
    )
    return [docstring for each in found for docstring in each if docstring.examples]


@pytest.mark.parametrize("docstring", docstrings_with_examples(), ids=lambda each: each.name)
def test_the_examples_in_each_docstring(docstring, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner().run(docstring) == (0, len(docstring.examples))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_in_each_help(name, tmp_path):
    command = program.get_command(click.Context(program), name)
    lines = re.findall(r"^ *(mdcs .*)", command.help.partition("Example:")[2], re.MULTILINE)
    assert any(line.startswith(f"mdcs {name}") for line in lines)
    for line in lines:
        done = shell(line, tmp_path)
        assert done.returncode == 0, done.stdout


def test_the_citation_names_this_version():
    assert f"version: {mdcs.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_sections_of_the_help_leave_nothing_out(cli, name):
    assert f"\n  {name} " in cli("--help").stdout
    command, text = program.get_command(None, name), cli(name, "--help").stdout
    flags = [option.opts[-1] for option in command.params if option.opts[-1].startswith("--")]
    assert [flag for flag in flags if f" {flag}" not in text] == []
