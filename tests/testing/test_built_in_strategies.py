"""Every strategy of ours, found through the registry, passes the conformance suite.

Building a MILP takes far longer than the others need for a whole solve. So those that build one
meet the same few small days, and share the models. `monolithic` takes every check, cold. The
Benders strategies, which differ from it only in how they solve the model, take the samples below.

Set CONFORMANCE_EXAMPLES for a deeper run, in which each strategy takes every check on days of its
own, cold and warm. CONFORMANCE_SECONDS is the time for each large day.
"""

import os

import pytest

from coldchain_vrp.solving.registry import OURS, entries, find
from coldchain_vrp.solving.strategy import options_of
from coldchain_vrp.strategies.milp import MilpStrategy
from coldchain_vrp.testing import Conformance
from tests.milp import share_builds

CHECKS = [name for name in vars(Conformance) if name.startswith("test_")]
PROOFS = ["test_bounds_are_true", "test_infeasibility_is_true"]
RULES, SEED = "test_declared_features_work", "test_same_seed_gives_same_plan"
WARM_SAMPLES = {
    "auto": [check for check in CHECKS if check != RULES],  # It hands each rule to the others.
    **dict.fromkeys(["monolithic", "benders", "benders-pareto"], (SEED,)),  # They start as `auto`.
}
COLD_SAMPLES = {
    "benders": [*PROOFS, RULES, "test_stops_when_asked"],
    "benders-pareto": PROOFS,
    "branch-and-price": ["test_plans_are_valid", *PROOFS],
}
NAMES = sorted(entry.name for entry in entries() if entry.distribution == OURS)
EXACT = [name for name in NAMES if "warm_start" in options_of(find(name))]
MILP = [name for name in NAMES if isinstance(find(name), MilpStrategy)]

DEEP_EXAMPLES = int(os.environ.get("CONFORMANCE_EXAMPLES", 0))
EXAMPLES = 40

COLD = {"warm_start": False}
MODELS = {}


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    share_builds(monkeypatch, MODELS)


class Patient(Conformance):
    large_time_limit = float(os.environ.get("CONFORMANCE_SECONDS", 0.3))
    time_limit = 120  # These two are generous, since the machine may be busy.
    grace = 20


class Sparing(Patient):
    examples = 6
    max_customers = 4

    def _check_feature(self, *_):
        """A rule meets only its fixed days, since a drawn day for each would be a model more."""


def run(checks, name, options):
    """In one test, so that the checks share their solves even when tests run in parallel."""
    settings = {"strategy": name, "options": options, "exact": name in EXACT}
    if name in (*MILP, "auto") and not DEEP_EXAMPLES:
        suite = type(name, (Sparing,), settings)()
    else:
        days = {"examples": DEEP_EXAMPLES or EXAMPLES, "seed": 2 * NAMES.index(name) + len(options)}
        suite = type(name, (Patient,), settings | days)()
    for check in CHECKS if DEEP_EXAMPLES else checks:
        getattr(suite, check)()


@pytest.mark.parametrize("name", NAMES)
def test_conformance(name):
    run(WARM_SAMPLES.get(name, CHECKS), name, {})


@pytest.mark.parametrize("name", EXACT)
def test_conformance_without_a_warm_start(name):
    run(COLD_SAMPLES.get(name, CHECKS), name, COLD)
