"""A model takes a second to build, so the strategies of one test share it."""

import pytest

from tests.milp import share_builds


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    share_builds(monkeypatch)
