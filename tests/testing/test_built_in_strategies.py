"""Every strategy of ours, found through the registry, passes the conformance suite.

The samples are small, to keep the suite quick. Set CONFORMANCE_EXAMPLES for a deeper run.
"""

import os

import pytest

from coldchain_vrp.solving.registry import OURS, entries, find
from coldchain_vrp.solving.strategy import options_of
from coldchain_vrp.testing import Conformance

CHECKS = [name for name in vars(Conformance) if name.startswith("test_")]
NAMES = [entry.name for entry in entries() if entry.distribution == OURS]


class Quick(Conformance):
    examples = int(os.environ.get("CONFORMANCE_EXAMPLES", 25))
    max_customers = 5
    time_limit = 120  # These two are generous, since the machine may be busy.
    grace = 20


def suite(name, **options):
    exact = "warm_start" in options_of(find(name))
    settings = {"strategy": name, "options": options, "exact": exact, "seed": len(options)}
    return type(name, (Quick,), settings)()


@pytest.mark.parametrize("name", NAMES)
def test_conformance(name):
    """In one test, so that the checks share their solves even when tests run in parallel."""
    usual = suite(name)
    for check in CHECKS:
        getattr(usual, check)()
    if usual.exact:
        cold = suite(name, warm_start=False)
        cold.test_plans_are_valid()
        cold.test_bounds_are_true()
        cold.test_infeasibility_is_true()
