"""The conformance suite catches a strategy that declares a rule and ignores it, with no luck."""

import tempfile

import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving import solve as solve_module
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import Conformance, brute_force, falsify
from coldchain_vrp.testing.traps import traps
from tests.rules import REPLANNING, RULES, without

FEATURES = "test_declared_features_work"


@pytest.fixture(autouse=True)
def _short_shrinks_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(falsify, "_SHRINK_SECONDS", 0)


def suite(solve, features, **settings):
    strategy = type("Plugin", (), {"features": features, "solve": staticmethod(solve)})
    strategy.max_customers = 3
    usual = {"strategy": strategy, "examples": 1, "max_customers": 3}
    return type("Suite", (Conformance,), usual | settings)()


def needs(rule):
    return next(features_of(day) for own, day in traps() if own == rule)


def bare(plan):
    return [route.ids for route in plan.routes]


def exact(day, run):
    if (best := brute_force(day)) is None:
        run.infeasible("brute force found none")
    else:
        run.offer(best)
        run.bound(best.cost.total)


def offers_blindly(rule):
    def solve(day, run):
        if best := brute_force(without(day, rule)):
            run.offer(bare(best))

    return solve


def bounds_blindly(rule):
    def solve(day, run):
        if best := brute_force(without(day, rule)):
            run.bound(best.cost.total)

    return solve


def test_every_later_feature_has_a_trap_that_needs_no_other_rule():
    assert {rule for rule, _ in traps()} == {*RULES, *REPLANNING} == {*cv.Feature} - cv.ALL_FEATURES
    for rule, day in traps():
        later = features_of(day) - cv.ALL_FEATURES
        assert rule in later if rule in REPLANNING else later == {rule}


@pytest.mark.parametrize("trap", traps(), ids=lambda trap: trap.day.name)
def test_a_trap_s_rule_changes_its_optimum(trap):
    blind = brute_force(without(trap.day, trap.rule))
    assert (blind and blind.cost.total) != pytest.approx(brute_force(trap.day).cost.total)


@pytest.mark.parametrize("excused", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_a_strategy_that_ignores_a_rule_is_caught(rule, excused):
    tests = suite(offers_blindly(rule), needs(rule), allow_refused_offers=excused)
    with pytest.raises(AssertionError, match=f"it declares {rule}, but") as failure:
        getattr(tests, FEATURES)()
    assert any(f'"{day.name}"' in str(failure.value) for own, day in traps() if own == rule)


@pytest.mark.parametrize("rule", sorted(REPLANNING))
def test_a_strategy_that_ignores_a_rule_of_replanning_is_caught(rule):
    with pytest.raises(AssertionError, match=f"(?s)it declares {rule}, but .* in a re-plan"):
        getattr(suite(offers_blindly(rule), needs(rule)), FEATURES)()


@pytest.mark.parametrize(
    "rule", [cv.Feature.PRODUCTS, cv.Feature.OPTIONAL_ORDERS, cv.Feature.LATENESS_PRICES]
)
def test_a_bound_that_ignores_a_lower_price_is_caught(rule):
    with pytest.raises(AssertionError, match=f"it declares {rule}, but it gave the false bound"):
        getattr(suite(bounds_blindly(rule), needs(rule), finds_plans=False), FEATURES)()


def test_a_strategy_that_leaves_out_all_that_it_may_is_caught():
    def solve(day, run):
        run.offer([[customer.id] for customer in day.customers if customer.skip_cost is None])

    with pytest.raises(AssertionError, match=r"leaves out \['c1', 'c2'\], costs 18000, though"):
        getattr(suite(solve, {cv.Feature.OPTIONAL_ORDERS}), FEATURES)()


def test_a_strategy_that_keeps_its_rules_only_one_at_a_time_is_caught():
    rules = {cv.Feature.SIZES, cv.Feature.MAX_HOURS}

    def solve(day, run):
        if rules <= features_of(day):
            run.infeasible("too much at once")
        else:
            exact(day, run)

    with pytest.raises(AssertionError, match="with all of its rules at once"):
        getattr(suite(solve, rules), FEATURES)()


@pytest.mark.parametrize("features", [set(cv.Feature), *({rule} for rule in RULES)], ids=len)
def test_a_strategy_that_heeds_its_rules_passes(features):
    assert getattr(suite(exact, features, exact=True), FEATURES)() is None


def test_a_strategy_of_the_first_release_meets_no_later_rule():
    met = set()

    def solve(day, run):
        met.update(features_of(day))
        exact(day, run)

    tests = suite(solve, cv.ALL_FEATURES, examples=12)
    for check in (name for name in vars(Conformance) if name.startswith("test_")):
        getattr(tests, check)()
    assert met == cv.ALL_FEATURES


def test_a_rule_that_is_not_refused_is_noticed(monkeypatch):
    monkeypatch.setattr(solve_module, "check_fit", lambda *arguments: None)
    with pytest.raises(AssertionError, match="does not declare products"):
        suite(exact, cv.ALL_FEATURES).test_undeclared_rules_are_refused()
