"""Every strategy of ours, found through the registry, passes the conformance suite.

Each gets drawn days of its own, and the suite's fixed days of up to 120 customers. Set
CONFORMANCE_EXAMPLES and CONFORMANCE_SECONDS (for each large day) for a deeper run.
"""

import os

import pytest

from coldchain_vrp.solving.registry import OURS, entries, find
from coldchain_vrp.solving.strategy import options_of
from coldchain_vrp.strategies.milp import MilpStrategy
from coldchain_vrp.testing import Conformance
from tests.milp import share_builds

CHECKS = [name for name in vars(Conformance) if name.startswith("test_")]
NAMES = sorted(entry.name for entry in entries() if entry.distribution == OURS)
EXACT = [name for name in NAMES if "warm_start" in options_of(find(name))]

EXAMPLES = 60
MILP_EXAMPLES = 11  # Building a model takes far longer than the others need for a whole solve.


MODELS = {}


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    """The three MILP strategies meet the same fixed days."""
    share_builds(monkeypatch, MODELS)


class Patient(Conformance):
    large_time_limit = float(os.environ.get("CONFORMANCE_SECONDS", 0.3))
    time_limit = 120  # These two are generous, since the machine may be busy.
    grace = 20


def suite(name, **options):
    examples = MILP_EXAMPLES if isinstance(find(name), MilpStrategy) else EXAMPLES
    settings = {
        "strategy": name,
        "options": options,
        "exact": name in EXACT,
        "examples": int(os.environ.get("CONFORMANCE_EXAMPLES", examples)),
        "seed": 2 * NAMES.index(name) + len(options),
    }
    return type(name, (Patient,), settings)()


@pytest.mark.parametrize("name", NAMES)
def test_conformance(name):
    """In one test, so that the checks share their solves even when tests run in parallel."""
    usual = suite(name)
    for check in CHECKS:
        getattr(usual, check)()


@pytest.mark.parametrize("name", EXACT)
def test_conformance_without_a_warm_start(name):
    cold = suite(name, warm_start=False)
    cold.test_plans_are_valid()
    cold.test_bounds_are_true()
    cold.test_infeasibility_is_true()
