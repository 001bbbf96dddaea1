"""The laws of the rules can fail, each shown on an evaluator that is broken for the purpose."""

import math
import tempfile

import attrs
import numpy as np
import pytest
from hypothesis import strategies as st

import coldchain_vrp as cv
from benchmarks.days import long_day
from coldchain_vrp.costing import chooser
from coldchain_vrp.costing.rules import caps, measures
from coldchain_vrp.domain import cargo
from coldchain_vrp.testing import (
    ModelProperties,
    brute_force,
    choice_laws,
    falsify,
    instances,
    route_laws,
)
from coldchain_vrp.testing.day_laws import tighter_days
from coldchain_vrp.testing.priced import priced
from coldchain_vrp.testing.traps import traps
from tests.days import line, speeds
from tests.rules import RULES, without


@pytest.fixture(autouse=True)
def _short_shrinks_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(falsify, "_SHRINK_SECONDS", 0)


def check(name, days):
    (test,) = [test for test in vars(ModelProperties) if test.startswith(f"test_{name}")]
    getattr(type("Laws", (ModelProperties,), {"days": days})(), test)()


def with_rule(rule):
    return instances(min_customers=2, features=cv.ALL_FEATURES | {rule})


def no_roots(rule, instance, vehicle, legs):
    return []


def no_limit_of_zero(instance, vehicle, amounts, roundings=None):
    limits = instance.cargo.limits[instance.vehicles.index(vehicle)]
    return (amounts > limits + 1e-7) & (limits > 0)


def by_direct_legs(network, shift, homeward=False):
    places = np.arange(len(network.ids))
    return network.least_hours(*((places, 0) if homeward else (0, places)))


def no_open_rate(product, spoilage):
    return spoilage.value_per_tonne, spoilage.closed_rate, 0.0


def twice_as_fast(product, spoilage, true=cargo._spoiling_of):
    value, closed_rate, open_rate = true(product, spoilage)
    return value / 2, 2 * closed_rate, 2 * open_rate


def only_the_first_window(walk, pieces, k, window, true=chooser._Walk._unload):
    return true(walk, pieces, k, window and 0)


def never_standing(walk, pieces, trip, rests, true=chooser._Walk._departures):
    return list(true(walk, pieces, trip, rests))[:1]


def no_limit(vehicle):
    return math.inf, math.inf


def paid_to_rest(walk, pieces, k, true=chooser._Walk._rest):
    pieces.figures[chooser.COST] -= 1e4
    return true(walk, pieces, k)


LATE_SECOND_TRIP = line(
    {"close": 7, "hard": True},
    {"open": 13},
    prices=cv.Prices(cooling_per_hour=1),
    vehicles=[cv.Vehicle(id="truck", capacity=1, max_reloads=1)],
)
DETOUR = line({}, {"max_hours_aboard": 1}, distances=[[0, 30, 600], [30, 0, 30], [60, 30, 0]])

# The truck is best off leaving at 07:48: any sooner, and it would wait too long with the goods.
CAP_JUST_MET = line(
    {"open": 9.8, "max_hours_aboard": 2},
    traffic=[cv.Period(start=0, speed=60), cv.Period(start=8, speed=40)],
    prices=cv.Prices(fuel_per_litre=10),
)

FAULTS = [
    (caps.Caps, "departures", no_roots, "no_departure", st.just(CAP_JUST_MET)),
    (caps.Caps, "departures", no_roots, "no_departure", with_rule(cv.Feature.MAX_HOURS)),
    (
        chooser._Walk,
        "_unload",
        only_the_first_window,
        "no_stated",
        with_rule(cv.Feature.SEVERAL_WINDOWS),
    ),
    (chooser._Walk, "_departures", never_standing, "no_stated", st.just(LATE_SECOND_TRIP)),
    (chooser, "limits_of", no_limit, "no_stated", with_rule(cv.Feature.BREAKS)),
    (chooser._Walk, "_rest", paid_to_rest, "no_break", with_rule(cv.Feature.BREAKS)),
    (measures, "overfills", no_limit_of_zero, "a_tighter", with_rule(cv.Feature.SIZES)),
    (caps, "fewest_hours", by_direct_legs, "reasons", st.just(DETOUR)),
    (cargo, "_spoiling_of", no_open_rate, "one_product", instances()),
    (cargo, "_spoiling_of", twice_as_fast, "linear_loss", with_rule(cv.Feature.PRODUCTS)),
]


@pytest.mark.parametrize(("owner", "name", "fault", "law", "days"), FAULTS)
def test_a_broken_rule_is_caught(monkeypatch, owner, name, fault, law, days):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="smallest day"):
        check(law, days)


def test_a_false_reason_for_an_optional_order_is_caught(monkeypatch):
    monkeypatch.setattr(caps, "fewest_hours", by_direct_legs)
    day = attrs.evolve(DETOUR, customers=[attrs.evolve(c, skip_cost=0) for c in DETOUR.customers])
    with pytest.raises(AssertionError, match="a plan serves customer 'b'"):
        check("reasons", st.just(day))


@pytest.mark.parametrize("seed", range(4))
def test_a_long_valid_route_is_valid_bare_too_with_no_needless_break(seed):
    day, plan = long_day(seed, 24)
    (bare,) = [cv.Trip(stops=route.ids, vehicle=route.vehicle) for route in plan.routes]
    assert priced(day, bare)[1] < math.inf
    assert choice_laws.needless_break(day, bare) is None


def test_the_scan_finds_a_few_minutes_that_keep_a_cap(monkeypatch):
    day = line({"max_hours_aboard": 1.01}, traffic=speeds((0, 30), (11.3, 60), (12.3, 30)))
    assert route_laws.better_departure(day, cv.Trip(stops=["a"], vehicle="truck")) is None
    monkeypatch.setattr(caps.Caps, "keeps", lambda *arguments: True)
    fault = route_laws.better_departure(day, cv.Trip(stops=["a"], vehicle="truck"))
    assert fault.endswith("the chosen 6.0 costs inf")


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != cv.Feature.OPTIONAL_ORDERS])
def test_a_pricer_that_ignores_a_rule_is_caught(monkeypatch, rule):
    def blind(day):
        if rule == cv.Feature.RELOADS:  # With none, a pricer refuses the depot as a stop.
            return cv.RoutePricer(cv.override(day, {"vehicles.0.reload_minutes": 900}))
        return cv.RoutePricer(without(day, rule))

    monkeypatch.setattr(route_laws, "RoutePricer", blind)
    days = st.sampled_from([day for own, day in traps() if own == rule])
    with pytest.raises(AssertionError, match="the compiled "):
        check("compiled_cost", days)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_is_really_tightened(rule):
    def raised(day):
        plain = without(day, rule)
        for _, tighter in tighter_days(day):
            if without(tighter, rule) == plain:
                best = brute_force(tighter)
                yield (best.cost.total if best else math.inf) > brute_force(day).cost.total

    late = line({"close": 6.5, "late_per_hour": 10})
    assert any(any(raised(day)) for day in [*(day for own, day in traps() if own == rule), late])
