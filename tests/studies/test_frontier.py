import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.studies.pareto import with_carbon_price
from tests.studies.helpers import Exact, Serial, tiny


def fleet_day(*classes):
    """One customer, so that a plan is a choice of truck: each a fixed cost and a CO2e per litre."""
    engines = [
        cv.EmissionParams(co2e_per_litre=co2e, reefer_closed_lph=2, reefer_open_lph=3)
        for _, co2e in classes
    ]
    fleet = [
        cv.Vehicle(id=f"v{k}", capacity=2, fixed_cost=fixed, emissions=engine)
        for k, ((fixed, _), engine) in enumerate(zip(classes, engines, strict=True))
    ]
    return attrs.evolve(tiny(1), vehicles=fleet, traffic=[cv.Period(start=0, speed=50)])


def trucks(study):
    return [result.plan.routes[0].vehicle for result in study.result.values]


def frontier(day, **more):
    return cv.frontier(day, strategy=Exact, executor=Serial(), **more)


# v1 lies in a dent of the frontier, and v4 is beaten by v2 in both.
CLASSES = [(100, 3), (109, 2.5), (110, 2), (130, 1), (120, 2.2), (200, 0)]


def test_it_finds_each_plan_that_is_best_at_some_carbon_price():
    study = frontier(fleet_day(*CLASSES))
    assert trucks(study) == ["v0", "v2", "v3", "v5"]
    assert study.attrs["complete"]
    litres = float(study.litres[0])
    assert study.extra_cost.values == pytest.approx([0, 10, 30, 100])
    assert study.saved_kg.values == pytest.approx(litres * np.arange(4))
    assert study.cost_per_kg.values[1:] * litres == pytest.approx([10, 15, 100 / 3])
    assert study.marginal_cost_per_kg.values[1:] * litres == pytest.approx([10, 20, 70])


def test_points_are_priced_without_the_carbon_price_and_claim_no_bound():
    day = fleet_day(*CLASSES)
    study = frontier(day)
    assert study.total[0] == cv.solve(day, Exact).cost.total
    for result in study.result.values:
        assert result.cost == cv.evaluate(day, result.plan).cost
        assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_carbon_price_adds_just_that_to_a_mixed_fleets_cost():
    day = attrs.evolve(fleet_day((100, 3), (120, 0.5)), customers=tiny().customers)
    trips = [cv.Trip(stops=["1", "2"], vehicle="v0"), cv.Trip(stops=["4", "3"], vehicle="v1")]
    plan = cv.evaluate(day, trips).plan
    taxed = cv.evaluate(with_carbon_price(day, 7), plan).cost.total
    assert taxed == pytest.approx(plan.cost.total + 7 * plan.co2e_kg)


def test_it_says_when_it_ran_out_of_runs():
    study = frontier(fleet_day(*CLASSES), max_runs=2)
    assert trucks(study) == ["v0", "v5"]
    assert (study.attrs["solves"], study.attrs["complete"]) == (2, 0)


@pytest.mark.parametrize("classes", [[(100, 3)], [(100, 0), (200, 1)], [(100, 3), (100, 1)]])
def test_with_no_trade_to_make_there_is_one_point(classes):
    study = frontier(fleet_day(*classes))
    assert study.sizes["point"] == 1
    assert study.co2e_kg[0] == study.litres[0] * min(co2e for _, co2e in classes)


def test_an_infeasible_day_has_no_points():
    study = frontier(cv.override(tiny(), {"vehicles.0.capacity": 0.1}))
    assert study.sizes["point"] == 0
    assert study.attrs["reasons"]


def test_abstract_units_are_refused():
    with pytest.raises(cv.InputError, match="no CO2e"):
        frontier(attrs.evolve(tiny(), prices=cv.Prices(), abstract_units=True))
