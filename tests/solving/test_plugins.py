"""Plugins found through real entry points: one that is broken harms no other."""

import json
import sys

import pytest

import coldchain_vrp as cv
from coldchain_vrp import cli
from tests.days import line

SOUND = '''
import attrs, coldchain_vrp as cv
print("a noisy import")

@attrs.frozen
class Plugin:
    """A truck each."""
    features = {cv.Feature.TRAFFIC}
    max_customers = 9
    patience: float = attrs.field(default=float("inf"), metadata={"help": "How long to wait."})

    def solve(self, instance, run):
        run.offer([[customer.id] for customer in instance.customers])
'''
PLUGINS = {
    "sound": ("sound", SOUND),
    "importer": ("importer", "import a_missing_module"),
    "quitter": ("quitter", "raise SystemExit(3)"),
    "shapeless": ("shapeless", "class Plugin: pass"),
    "sly": ("sly", "class Plugin:\n def solve(s, i, r): pass\n features = property(lambda s: 1/0)"),
    "sizeless": ("sizeless", SOUND.replace("= 9", "= 'many'")),
    "usurper": ("search", SOUND),
    "twin_a": ("twin", SOUND),
    "twin_b": ("twin", SOUND),
}


@pytest.fixture(autouse=True)
def _installed(tmp_path, monkeypatch):
    for distribution, (name, source) in PLUGINS.items():
        info = tmp_path / f"{distribution}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {distribution}\nVersion: 1.0")
        (info / "entry_points.txt").write_text(
            f"[coldchain_vrp.strategies]\n{name} = {distribution}:Plugin"
        )
        (tmp_path / f"{distribution}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for module in PLUGINS:
        sys.modules.pop(module, None)


def test_the_listing_blames_each_broken_distribution_and_keeps_the_rest(capfd):
    assert cli.run(["strategies", "--json"]) == 0
    rows = json.loads(capfd.readouterr().out)
    errors = {row["distribution"]: row["error"] for row in rows if row["distribution"] in PLUGINS}
    assert errors.pop("sound") is None
    assert errors.keys() == PLUGINS.keys() - {"sound"}
    assert all(distribution in error for distribution, error in errors.items())
    assert "a_missing_module" in errors["importer"]
    assert "no method solve" in errors["shapeless"]
    assert "twin_a and twin_b" in errors["twin_b"]
    search = next(row for row in rows if row["name"] == "search")
    assert (search["distribution"], search["error"]) == ("coldchain-vrp", None)


def test_the_listing_shows_source_features_and_options(capfd):
    assert cli.run(["strategies"]) == 0
    text = capfd.readouterr().out
    assert "sound  (sound)\n  A truck each.\n  Features: traffic (not hard-windows" in text
    assert "--option patience=inf (float)  How long to wait." in text
    assert "importer  (importer)\n  BROKEN" in text
    assert "noisy" not in text


def test_a_sound_plugin_solves_beside_broken_ones():
    assert cv.solve(line(), "sound").cost.total == 360


@pytest.mark.parametrize("name", ["importer", "quitter", "shapeless", "sly", "sizeless", "twin"])
def test_asking_for_a_broken_plugin_is_one_clear_error(name, capfd):
    assert cli.run(["solve", "example:chongqing", "--strategy", name]) == 2
    assert f"error: strategy '{name}'" in capfd.readouterr().err
