"""The code in the docs runs, and the reference covers the public names."""

import ast
import re
import shutil
import sys
import types
from pathlib import Path

import pytest

import coldchain_vrp as cv
from coldchain_vrp import testing
from coldchain_vrp.solving import registry
from coldchain_vrp.solving import running as solving

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/*.md"))]
BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def short_name(path):
    return path.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=short_name)
def test_the_python_of_a_page_runs_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    limit, work = solving._limit, solving._work
    errors = []

    def short_limit(time_limit, iterations):
        return limit(time_limit, iterations) if iterations else min(1.0, limit(time_limit, None))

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
    assert not any(errors)


@pytest.mark.parametrize("page", PAGES, ids=short_name)
def test_links_lead_to_files_that_exist(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", re.sub(r"(?s)```.*?```", "", text_of(page)))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize(("module", "page"), [(cv, "api.md"), (testing, "testing.md")])
def test_the_reference_has_every_public_name(module, page):
    text = text_of(ROOT / "docs" / page)
    assert [name for name in module.__all__ if not re.search(rf"(`|import ){name}\b", text)] == []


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
