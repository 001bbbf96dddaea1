"""Every documented name, parameter and flag keeps working, and nothing is public by accident."""

import tomllib
from importlib.metadata import EntryPoint
from itertools import takewhile

import pytest

import coldchain_vrp as cv
from coldchain_vrp import cli
from coldchain_vrp.cli.app import build_app
from coldchain_vrp.solving import registry
from tests.support import DATA
from tests.surface.inventory import inventory, to_line
from tests.surface.listings import INTERNAL, PROMISED, parse


@pytest.fixture(scope="module")
def offered():
    return inventory(build_app())


def names(words):
    return {word.removesuffix("=") for word in words or ()} - {"*"}


def required(words):
    return {word for word in words if not word.endswith("=") and not word.startswith("*")}


def positional(words):
    return [word.removesuffix("=") for word in takewhile(lambda word: word != "*", words)]


def still_works(old, new):
    """Whether every use of the old parameters is a use of the new ones too."""
    if old is None or new is None:
        return old is new
    in_order = positional(new)[: len(positional(old))] == positional(old)
    return in_order and names(old) <= names(new) and required(new) <= required(old)


def broken(promised, offered):
    return [
        to_line(name, words)
        for name, words in promised.items()
        if name not in offered or not still_works(words, offered[name])
    ]


def unlisted(listings, offered):
    def is_listed(name, words):
        known = [listing[name] for listing in listings if name in listing]
        return any(names(words) <= names(each) for each in known)

    return [to_line(*entry) for entry in offered.items() if not is_listed(*entry)]


@pytest.mark.parametrize("listing", PROMISED)
def test_what_was_documented_keeps_working(listing, offered):
    assert broken(PROMISED[listing], offered) == []


def test_what_is_public_is_listed(offered):
    """Document each such line and add it to unreleased.txt, or else add it to internal.txt."""
    public = {name: words for name, words in offered.items() if name not in INTERNAL}
    assert unlisted(PROMISED.values(), public) == []


@pytest.mark.parametrize(
    ("now", "breaks", "is_new"),
    [
        ("f(a, b=, *, c=)", False, False),
        ("f(a=, b=, c=)", False, False),
        ("f(a, b=, *, c=, d=)", False, True),
        ("f(a, b=, *, c=, d)", True, True),
        ("f(a, b=, *, d=)", True, True),
        ("f(a, b=)", True, False),
        ("f(a, b, *, c=)", True, False),
        ("f(a, *, b=, c=)", True, False),
        ("f(a, c=, b=)", True, False),
        ("f", True, False),
        ("g(a, b=, *, c=)", True, True),
    ],
)
def test_a_change_is_noticed(now, breaks, is_new):
    before, after = dict([parse("f(a, b=, *, c=)")]), dict([parse(now)])
    assert bool(broken(before, after)) == breaks
    assert bool(unlisted([before], after)) == is_new


def test_a_status_equals_its_documented_text():
    texts = ["optimal", "feasible", "infeasible", "unknown", "invalid"]
    assert [cv.Status[text.upper()] for text in texts] == texts


def test_the_projects_entry_points_load():
    """From the source, since an installed copy may be older."""
    project = tomllib.loads((DATA.parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    assert EntryPoint("", project["scripts"]["coldchain-vrp"], "").load() is cli.main
    for name, target in project["entry-points"][registry.GROUP].items():
        assert type(registry.find(name)) is EntryPoint(name, target, registry.GROUP).load()
