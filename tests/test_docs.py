"""The code in the docs runs, and the reference is the list of the public names."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
import types
from pathlib import Path

import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving import registry
from coldchain_vrp.solving import running as solving
from tests.surface.inventory import MODULES, public_objects
from tests.tutorial import write_rule

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("plugins/*/*.md")])
BLOCK = re.compile(r"(?ms)(?<!<!-- not run -->\n)^```python\n(.*?)^```(?:\n\n```text\n(.*?)^```)?")
"""Some code, and what it prints if that is shown straight below."""


def text_of(page):
    return page.read_text(encoding="utf-8")


def short_name(path):
    return path.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=short_name)
def test_the_python_of_a_page_runs_in_order(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr("plotly.io.show", lambda figure: figure.to_json())
    limit, work = solving._limit, solving._work
    errors = []

    def short_limit(time_limit, iterations):
        if iterations or page.name == "tour.md":  # It shows a proof, which a busy second may miss.
            return limit(time_limit, iterations)
        return min(1.0, limit(time_limit, None))

    def watched_work(strategy, run, ledger, done):
        work(strategy, run, ledger, done)
        errors.append(ledger.error)

    monkeypatch.setattr(solving, "_limit", short_limit)
    monkeypatch.setattr(solving, "_work", watched_work)
    module = types.ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", module)
    text = text_of(page)
    for block in BLOCK.finditer(text):
        above = "\n" * text.count("\n", 0, block.start(1))  # So that a traceback shows the line.
        exec(compile(above + block[1], page, "exec"), vars(module))
        assert block[2] in (None, capsys.readouterr().out)
    assert not any(errors)


@pytest.mark.parametrize("page", PAGES, ids=short_name)
def test_links_lead_to_files_that_exist(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", re.sub(r"(?s)```.*?```", "", text_of(page)))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_lists_the_public_names_and_no_others():
    lists = re.findall(r"(?s)\n::: (\S+)\n.*?members: \[(.*?)\]", text_of(ROOT / "docs" / "api.md"))
    listed = [f"{module}.{name}" for module, names in lists for name in re.findall(r"\w+", names)]
    assert sorted(listed) == sorted(public_objects())


def names_taught(text):
    """The names in the package that a page's prose or code gives, but for its diffs."""
    text = re.sub(r"(?ms)^```diff\n.*?^```|\]\(.*?\)|entry-points\S+", "", text)
    for module, names in re.findall(r"from (coldchain_vrp\b\S*) import ([\w, ]+)", text):
        yield from (f"{module}.{name.strip()}" for name in names.split(","))
    yield from re.findall(r"coldchain_vrp(?:\.[a-zA-Z]\w*)+", text)
    yield from (f"coldchain_vrp.{name}" for name in re.findall(r"\bcv\.([a-zA-Z]\w*)", text))


def test_no_page_teaches_a_private_name():
    public = {*MODULES, *public_objects()}
    assert {name for page in PAGES for name in names_taught(text_of(page))} - public == set()
    private = "from coldchain_vrp.io import a"
    assert set(names_taught(private)) - public == {"coldchain_vrp.io", "coldchain_vrp.io.a"}


def test_the_site_leads_to_every_page():
    listed = re.findall(r'"(\S+\.md)"', text_of(ROOT / "zensical.toml"))
    assert sorted(ROOT / "docs" / name for name in listed) == sorted(ROOT.glob("docs/**/*.md"))


def test_the_rule_that_a_page_adds_fits_the_source_and_binds_the_evaluator(tmp_path):
    """`.ci/plugins` runs the page's test of the search too, which has to compile."""
    write_rule(tmp_path)
    code = "import test_max_stops; test_max_stops.test_the_evaluator_keeps_it()"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_the_citation_and_the_changelog_have_the_version():
    version = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
    assert f"\n## {version}\n" in text_of(ROOT / "CHANGELOG.md")


@pytest.mark.parametrize("source", sorted(ROOT.glob("plugins/*/src/**/*.py")), ids=short_name)
def test_a_plugin_uses_only_public_names(source):
    for node in ast.walk(ast.parse(text_of(source))):
        if isinstance(node, ast.ImportFrom):
            assert node.module.partition(".")[0] != "coldchain_vrp"
        elif isinstance(node, ast.Import):
            assert not any(alias.name.startswith("coldchain_vrp.") for alias in node.names)
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            assert owner != "cv" or node.attr in cv.__all__
            assert owner == "self" or not re.match("_[^_]", node.attr)
