"""A truck's measured litres scale the fuel model, and all that prices a route agrees on it."""

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.strategies.scaling.times import _at_best_speed
from coldchain_vrp.studies.pareto import with_carbon_price
from tests.days import line, speeds

FRIDGE = cv.EmissionParams(reefer_closed_lph=2, reefer_open_lph=3)
TRUCK = cv.Vehicle(id="truck", capacity=2, litres_per_100km=31, emissions=FRIDGE)
DAY = line(
    {"service_minutes": 20},
    {"demand": 0.5},
    vehicles=[TRUCK],
    traffic=speeds((0, 70), (7, 35)),
    prices=cv.Prices(fuel_per_litre=1.5, emission_per_litre=0.2),
)


@pytest.mark.parametrize("engine", [{}, {"curb_kg": 2000, "grams_per_litre": 832, "drag": 0.3}])
def test_half_full_at_50_kmh_it_burns_what_was_measured_and_the_fridge_burns_more(engine):
    truck = attrs.evolve(TRUCK, emissions=attrs.evolve(FRIDGE, **engine))
    day = line({"x": 50, "demand": 2}, vehicles=[truck], traffic=speeds((0, 50)))
    assert cv.evaluate(day, [["a"]]).plan.litres == pytest.approx(31 + 2)  # Full out, empty back.


def test_the_kernels_the_milp_and_the_studies_agree_with_the_evaluator():
    result = cv.evaluate(DAY, [["a", "b"]])
    cost, plan = result.cost.total, result.plan
    unscaled = cv.override(DAY, {"vehicles.0.litres_per_100km": None})
    assert cost > 1.3 * cv.evaluate(unscaled, plan).cost.total
    assert cv.RoutePricer(DAY).cost([1, 2]) == pytest.approx(cost)
    proved = cv.solve(DAY, "monolithic", threads=1, options={"warm_start": False}, time_limit=60)
    assert (proved.status, proved.warnings) == ("optimal", ())
    assert proved.lower_bound == pytest.approx(cost, rel=1e-4)
    taxed = cv.evaluate(with_carbon_price(DAY, 0.1), plan)
    assert taxed.cost.total == pytest.approx(cost + 0.1 * plan.co2e_kg)
    calm = cv.Noise(day_speed=0, leg_speed=0, service=0, demand=0)
    assert cv.simulate(DAY, plan, days=1, noise=calm).cost.item() == pytest.approx(cost)


def test_a_relaxed_day_keeps_the_scale_and_so_stays_a_floor():
    relaxed = _at_best_speed(DAY, TRUCK)
    assert rates_of(DAY, relaxed).per_tonne_km == pytest.approx(rates_of(DAY, TRUCK).per_tonne_km)
    floor = cv.evaluate(attrs.evolve(DAY, vehicles=[relaxed]), [["a", "b"]])
    assert floor.cost.total <= cv.evaluate(DAY, [["a", "b"]]).cost.total


def test_it_is_saved_as_it_was_stated():
    document = cv.instance_to_dict(DAY)
    assert (document["format"], document["vehicles"][0]["litres_per_100km"]) == (2, 31)
    assert cv.instance_from_dict(document) == DAY


def test_an_engine_that_burns_nothing_cannot_be_scaled():
    with pytest.raises(cv.InputError, match=r"'truck'.* cannot be scaled to litres_per_100km"):
        attrs.evolve(TRUCK, emissions=cv.EmissionParams(fuel_air_ratio=0))
