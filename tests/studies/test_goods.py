"""The studies on days with products, compartments, caps and optional orders."""

import csv
import json

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp import studies
from coldchain_vrp.studies.sweeps import changed
from coldchain_vrp.studies.tables import summarise
from tests.days import line
from tests.studies.helpers import OneRoute, Serial, tiny
from tests.studies.test_simulate import CALM, PLAN, above
from tests.support import DATA, RULE_DAYS, reference

GOODS = cv.read(DATA / "rules" / "all-goods-1.json")
OPTIMA = {name: best for name, best in reference("rules").items() if best["total"] is not None}


@attrs.frozen
class AllOrNothing:
    """Offers a truck for each order, and no truck at all."""

    features = frozenset(cv.Feature)

    def solve(self, instance, run):
        run.offer([[customer.id] for customer in instance.customers])
        run.offer([])


def trips(name):
    return [
        cv.Trip(stops=[stop["id"] for stop in route["stops"]], vehicle=route["vehicle"])
        for route in OPTIMA[name]["routes"]
    ]


def saved(study, folder):
    """The study's JSON, its CSV's rows and its page."""
    for suffix in ("json", "csv", "html"):
        studies.write(study, folder / f"study.{suffix}")
    with (folder / "study.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    page = (folder / "study.html").read_text("utf-8")
    return json.loads((folder / "study.json").read_text("utf-8")), rows, page


@pytest.mark.parametrize("path", [p for p in RULE_DAYS if p.stem in OPTIMA], ids=lambda p: p.stem)
def test_a_calm_day_costs_the_reference_and_breaks_no_rule(path):
    study = cv.simulate(cv.read(path), trips(path.stem), days=2, noise=CALM)
    assert study.cost.values == pytest.approx([OPTIMA[path.stem]["total"]] * 2)
    hard = [name for name in study if name.startswith("any_") and name != "any_late_chance"]
    assert [float(study[name]) for name in hard] == [0] * len(hard)


def test_the_chances_of_passing_caps_match_their_closed_forms():
    order = {"close": 7.1, "max_late_minutes": 12, "max_hours_aboard": 1.2}
    day = line(order, vehicles=[cv.Vehicle(id="truck", capacity=2, max_hours=2.8)])
    study = cv.simulate(day, [["a"]], days=50_000, noise=attrs.evolve(CALM, day_speed=0.3))
    for name, slower in {
        "late": 1.1,
        "over_cap": 1.2,
        "over_late_limit": 1.3,
        "overtime": 1.4,
    }.items():
        chance = study[f"{name}_chance"].item()
        assert chance == pytest.approx(1 - above(1 / slower, 0.3), abs=0.01)
        assert study[f"any_{name}_chance"] == chance
    assert study.hours_aboard_p95.item() == pytest.approx(study.arrival_p95.item() - 6)


def test_waiting_counts_as_time_aboard():
    day = line({"open": 8, "max_hours_aboard": 1.5})
    study = cv.simulate(day, [cv.Trip(stops=["a"], departure=6)], days=2, noise=CALM)
    assert (study.over_cap_chance.item(), study.hours_aboard_p95.item()) == (1, 2)


def test_goods_follow_the_demand_into_their_compartments_and_sizes_do_not(tmp_path):
    zones = {"frozen": 0.3, "chilled": 1, "spare": 1}
    day = line(
        {"goods": {"ice": 0.25, "fish": 0.75}, "sizes": {"pallets": 2}},
        products=[cv.Product(id="ice", zone="frozen"), cv.Product(id="fish", zone="chilled")],
        vehicles=[cv.Vehicle(id="truck", capacity=9, compartments=zones, limits={"pallets": 2})],
    )
    study = cv.simulate(day, [["a"]], days=50_000, noise=attrs.evolve(CALM, demand=0.3))
    document, rows, page = saved(study, tmp_path)
    chances = {cell["zone"]: cell["zone_overload_chance"] for cell in document["compartments"]}
    expected = {"frozen": above(1.2, 0.3), "chilled": above(1 / 0.75, 0.3)}
    assert chances == pytest.approx(expected, abs=0.01)
    assert study.overload_chance.item() == chances["frozen"]
    assert [row["zone"] for row in rows if row["level"] == "compartment"] == list(chances)
    assert "Compartments" in page
    crowded = cv.override(day, {"customers.0.sizes.pallets": 3})
    assert cv.simulate(crowded, [["a"]], days=2, noise=CALM).overload_chance == 1


def test_a_plan_that_serves_no_one_costs_its_prices_every_day(tmp_path):
    study = cv.simulate(cv.override(GOODS, {"customers.*.skip_cost": 5}), [], days=3)
    document, rows, page = saved(study, tmp_path)
    assert study.cost.values.tolist() == [30] * 3
    assert (document["routes"], len(document["skipped"]), len(rows)) == ([], 6, 1)
    assert "price of leaving out" in page


def test_a_day_with_no_new_rule_gains_no_variable(tmp_path):
    sweep = cv.sweep(tiny(1), {"capacity": [2]}, strategy=AllOrNothing, executor=Serial())
    for study in (sweep, cv.simulate(tiny(), PLAN, days=2)):
        words = [*study.variables, *study.attrs, repr(summarise(study))]
        new = ("skipped", "Left out", "zone", "over_", "overtime", "aboard", "warnings")
        assert [word for word in words if any(part in word for part in new)] == []


def test_a_misspelt_measure_is_told_of_by_every_study():
    day = line({"sizes": {"palets": 1}})
    running = {"executor": Serial()}
    for study in (
        cv.simulate(day, [["a"]], days=2),
        cv.frontier(day, strategy=AllOrNothing, **running),
        cv.sweep(day, {"capacity": [2]}, strategy=AllOrNothing, **running),
        cv.compare([day], [AllOrNothing], **running),
    ):
        assert any("'palets'" in note for note in summarise(study).notes), study.attrs["study"]


@pytest.mark.parametrize("lever", [{"capacity_scale": 2}, {"capacity": 4}])
def test_a_bigger_truck_has_bigger_compartments_and_limits(lever):
    truck = changed(GOODS, lever).vehicles[0]
    assert (truck.capacity, truck.limits) == (4, {"pallets": 12, "m3": 15})
    assert truck.compartments == {"frozen": 1.1, "chilled": 1.6}
    assert changed(tiny(), lever).vehicles[0].compartments is None


@pytest.mark.parametrize("day", [GOODS, tiny()], ids=["goods", "plain"])
def test_scaling_the_demand_scales_goods_and_sizes(day):
    more = changed(day, {"demand_scale": 1.5})
    assert more.network.demand == pytest.approx(1.5 * day.network.demand)
    assert np.allclose(more.cargo.sizes, 1.5 * day.cargo.sizes)


def test_scaling_spoilage_reaches_every_product():
    plan = cv.evaluate(GOODS, [[customer.id for customer in GOODS.customers]]).plan
    faster = cv.evaluate(changed(GOODS, {"spoilage_scale": 3}), plan)
    assert faster.cost.quality == pytest.approx(3 * plan.cost.quality)


def test_a_sweep_names_the_products_that_a_changed_rate_passes_by():
    vary = {"spoilage.closed_rate": [0.1]}
    study = cv.sweep(GOODS, vary, strategy=AllOrNothing, executor=Serial())
    assert any("their own: 'fish', 'ice-cream'." in note for note in summarise(study).notes)


def test_a_sweep_counts_the_orders_left_out_and_reuses_its_runs(tmp_path):
    def sweep():
        vary, running = {"customers.*.skip_cost": [1, 1000]}, {"runs": tmp_path / "runs"}
        return cv.sweep(line(), vary, strategy=AllOrNothing, executor=Serial(), **running)

    first, again = sweep(), sweep()
    assert again.attrs["reused"] == 2
    for study in (first, again):
        document, rows, page = saved(study, tmp_path)
        figures = [
            [float(row[key]) for row in rows] for key in ("skipped", "orders_skipped", "total")
        ]
        assert figures == [[2, 0], [2, 0], [2, 360]]
        assert document["runs"][0]["result"]["skipped"] == ["a", "b"]
        assert "Left out" in page


def test_a_plan_of_no_routes_has_no_co2e_in_abstract_units():
    day = line({"skip_cost": 1}, abstract_units=True)
    study = cv.compare([day], [AllOrNothing], executor=Serial())
    assert (study.trucks.item(), study.co2e_kg.isnull().item()) == (0, True)


def test_the_green_end_of_a_frontier_may_serve_no_one(tmp_path):
    day = line({"skip_cost": 1000}, {"skip_cost": 500})
    study = cv.frontier(day, strategy=AllOrNothing, executor=Serial(), runs=tmp_path / "runs")
    points = saved(study, tmp_path)[0]["points"]
    assert [(point["total"], point["orders_skipped"]) for point in points] == [(360, 0), (1500, 2)]
    assert (points[1]["co2e_kg"], study.attrs["complete"]) == (0, 1)


def test_compare_says_which_rule_a_strategy_lacks():
    study = cv.compare([line({"skip_cost": 0})], [AllOrNothing, OneRoute], executor=Serial())
    assert study.status.values.tolist()[0][1] == "unknown"
    assert "optional" in study.result.values[0, 1].reasons[0]
    assert study.excess.values[0, 0] == 0
