"""The generators reach the awkward cases, and brute force finds the known optima."""

import math
from random import Random

import attrs
import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from benchmarks.days import awkward_day
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import brute_force, extreme_instances, instances, plans
from coldchain_vrp.testing.forms import IDS, PLACES, placed, renamed
from coldchain_vrp.testing.planted import roomy_day, tight_day, tight_kinds
from tests.days import line
from tests.rules import RULES, without
from tests.support import DATA, RULE_DAYS, reference

AWKWARD = {
    **{feature: lambda day, f=feature: f in features_of(day) for feature in cv.ALL_FEATURES},
    "same address": lambda day: (day.network.km[1:, 1:] == 0).sum() > len(day.customers),
    "no demand": lambda day: (day.network.demand[1:] == 0).any(),
    "detour": lambda day: (
        day.network.km[0] > np.min(day.network.km.T + day.network.km[0], 1) + 1
    ).any(),
    "free waiting": lambda day: day.prices.early_per_hour == 0 and day.prices.fuel_per_litre > 0,
    "no plan": lambda day: brute_force(day) is None,
}


@pytest.mark.parametrize("kind", sorted(AWKWARD))
def test_awkward_days_are_common(kind):
    few = settings(max_examples=100, phases=[Phase.generate])
    assert find(instances(), AWKWARD[kind], settings=few, random=Random(0)).customers


def least_cost(day):
    return math.inf if (best := brute_force(day)) is None else best.cost.total


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_that_is_asked_for_changes_the_optimum(rule):
    def binds(day):
        return (
            least_cost(without(day, rule)) != pytest.approx(cost := least_cost(day)) and cost < 1e9
        )

    few = settings(max_examples=40, phases=[Phase.generate])
    days = instances(min_customers=3, max_customers=3, features=cv.ALL_FEATURES | {rule})
    assert rule in features_of(find(days, binds, settings=few, random=Random(0)))
    assert sum(binds(awkward_day(seed, 3, [rule])) for seed in range(12)) >= 2


@settings(max_examples=30)
@given(instances() | extreme_instances() | instances(tight=True))
def test_no_rule_is_drawn_unless_it_is_asked_for(day):
    assert features_of(day) <= cv.ALL_FEATURES
    assert not day.products


@settings(max_examples=40)
@given(st.sets(st.sampled_from(cv.Feature)), st.data())
def test_an_extreme_day_needs_only_the_features_allowed(features, data):
    assert features_of(data.draw(extreme_instances(features=features))) <= features


def test_the_vehicles_that_an_order_allows_are_renamed_too():
    day = awkward_day(next(k for k in range(99) if len(awkward_day(k, 4).vehicles) > 1), 4)
    day = cv.override(day, {"customers.0.vehicles": ["class1"]})
    assert (renamed(day, "words").cargo.allowed == day.cargo.allowed).all()


@pytest.mark.parametrize("seed", range(4))
def test_further_depots_are_placed_and_renamed_too(seed):
    day, _ = tight_day("loads", 4, {cv.Feature.DEPOTS}, Random(seed))
    day = cv.override(day, {"vehicles.0.start": "depot", "vehicles.0.end": "yard"})
    other = renamed(placed(attrs.evolve(day, detour_factor=1), PLACES[1 + seed]), "words")
    assert other.network.km == pytest.approx(day.network.km, rel=0.01)
    assert other.network.shifts == day.network.shifts


def test_plans_have_reloads_where_a_class_may_make_them():
    day = line({}, {}, {}, vehicles=[cv.Vehicle(id="truck", capacity=1, max_reloads=2)])
    few = settings(max_examples=100, phases=[Phase.generate])
    plan = find(plans(day), lambda p: p[0].count("depot") == 2, settings=few, random=Random(0))
    assert cv.evaluate(day, plan).status == "feasible"


FORMS = {
    "degrees": lambda day: day.depot.lat is not None and day.distances is None,
    "matrix alone": lambda day: all((p.x, p.lat) == (None, None) for p in day.places),
    "numeric ids": lambda day: day.depot.id.isdigit() and day.vehicles[0].id.isdigit(),
    "free text": lambda day: " " in day.customers[0].id and not day.customers[0].id.isascii(),
    "out of order": lambda day: day.network.ids[-2:] == ("c2", "c1"),
}


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_other_places_and_ids_are_drawn_on_request(form, tight):
    days = instances(any_places=True, any_ids=True, tight=tight)
    few = settings(max_examples=100, phases=[Phase.generate])
    assert FORMS[form](find(days, FORMS[form], settings=few, random=Random(0)))


@settings(max_examples=20)
@given(instances())
def test_places_and_ids_are_plain_by_default(day):
    assert day.network.ids == ("depot", *(f"c{k}" for k in range(1, len(day.places))))
    assert all(place.x is not None for place in day.places)


@pytest.mark.parametrize(("places", "ids"), [*zip(PLACES, (*IDS, "words"), strict=True)])
def test_another_form_is_the_same_day(places, ids):
    day = attrs.evolve(roomy_day(20, cv.ALL_FEATURES, Random(0)), detour_factor=1)
    other = renamed(placed(day, places), ids)
    assert other.network.km == pytest.approx(day.network.km, rel=0.01)
    assert (other.network.demand == day.network.demand).all()


@settings(max_examples=40)
@given(st.sets(st.sampled_from(cv.Feature)), st.data())
def test_a_tight_day_has_a_plan_and_needs_only_the_features_allowed(features, data):
    day = data.draw(instances(min_customers=0, features=features, any_places=True, tight=True))
    assert features_of(day) <= features
    assert brute_force(day) is not None


@pytest.mark.parametrize("features", [cv.ALL_FEATURES, set(cv.Feature)], ids=len)
@pytest.mark.parametrize("kind", tight_kinds(cv.ALL_FEATURES))
def test_a_large_tight_day_admits_its_plan_but_no_shuffle_of_it(kind, features):
    random = Random(0)
    day, plan = tight_day(kind, 36, features, random)
    assert cv.evaluate(day, plan).status == "feasible"
    ids = iter(random.sample([customer.id for customer in day.customers], 36))
    shuffled = [[s.id if s.is_reload else next(ids) for s in route.stops] for route in plan.routes]
    assert cv.evaluate(day, shuffled).status == "invalid"


@settings(max_examples=50)
@given(st.sets(st.sampled_from(cv.Feature)), st.data())
def test_a_day_needs_only_the_features_allowed_and_a_plan_serves_everyone(features, data):
    day = data.draw(instances(min_customers=2, max_customers=7, features=features))
    assert features_of(day) <= features
    served = [stop for route in data.draw(plans(day)) for stop in route]
    served = [stop for stop in served if day.network.is_customer[day.network.index[stop]]]
    assert sorted(served) == [c.id for c in day.customers if c.skip_cost is None or c.id in served]


@pytest.mark.parametrize(
    "name",
    ["detours-1", "detours-2", "detours-3", "hard-windows-1", "mixed-fleet-3", "tight-day-3"],
)
def test_brute_force_finds_the_reference_optimum(name):
    best = brute_force(cv.read(DATA / "small" / f"{name}.json"))
    assert (best and best.cost.total) == pytest.approx(reference("small")[name]["cost"])


@pytest.mark.parametrize("path", RULE_DAYS, ids=lambda path: path.stem)
def test_brute_force_finds_the_reference_optimum_under_rules(path):
    best = brute_force(cv.read(path))
    assert (best and best.cost.total) == pytest.approx(reference("rules")[path.stem]["total"])


@pytest.mark.parametrize(
    ("prices", "skipped", "cost"),
    [((119, 119), ("a", "b"), 238), ((500, 119), ("b",), 239), ((1, 240), (), 240)],
)
def test_brute_force_leaves_out_what_does_not_pay(prices, skipped, cost):
    best = brute_force(line(*({"skip_cost": price} for price in prices)))
    assert (best.skipped, best.cost.total) == (skipped, cost)


def test_brute_force_refuses_a_day_that_would_take_hours():
    with pytest.raises(cv.InputError, match="at most 8 customers, not 16"):
        brute_force(cv.example("chongqing"))
