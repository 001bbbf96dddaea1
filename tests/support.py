"""Paths and expected values that many tests share."""

import json
import os
from pathlib import Path

import pytest

DATA = Path(__file__).parent / "data"
SMALL = sorted((DATA / "small").glob("*.json"))
RULE_DAYS = sorted((DATA / "rules").glob("*.json"))


def reference(name):
    """The expected values for `small`, `rules`, `chongqing` or `prplib`."""
    return json.loads((DATA / "reference" / f"{name}.json").read_text())


def public(folder):
    """A folder of public instances. Skips the test where there is none."""
    root = os.environ.get("COLDCHAIN_VRP_DATA")
    if not root:
        pytest.skip("set COLDCHAIN_VRP_DATA to the folder of public instances")
    return Path(root) / folder
