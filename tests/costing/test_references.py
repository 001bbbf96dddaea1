"""The evaluator against a separate implementation of the model."""

import json
import re

import attrs
import pytest

import coldchain_vrp as cv
from tests.days import SOLVABLE, speeds
from tests.support import RULE_DAYS, public, reference


def chongqing_as_in(study, case):
    day = cv.example("chongqing")
    figures = [float(figure) for figure in re.findall(r"[\d.]+", case)]
    if study == "capacity":
        return cv.override(day, {"vehicles.0.capacity": figures[0], "vehicles.0.count": 5})
    if study == "speeds":
        return attrs.evolve(day, traffic=speeds(*zip((4.5, 5.5, 6.5), figures, strict=True)))
    if case == "constant 40":
        return attrs.evolve(day, traffic=speeds((4.5, 40)))
    if study == "periods":
        starts = ("04:30", *case.split("-"))
        return attrs.evolve(day, traffic=speeds(*zip(starts, (30, 70, 30), strict=True)))
    if study == "windows":
        return attrs.evolve(day, customers=[widened(c, figures[0]) for c in day.customers])
    changes = {"spoilage.exposure": "last-leg"} if "last-leg" in case else {}
    return cv.override(day, changes | ({"prices.fuel_per_litre": 0} if figures else {}))


def widened(customer, factor):
    centre, half = (customer.open + customer.close) / 2, (customer.close - customer.open) / 2
    return attrs.evolve(customer, open=centre - factor * half, close=centre + factor * half)


@pytest.mark.parametrize("row", reference("chongqing"), ids=lambda row: row["case"])
def test_chongqing(row):
    day = chongqing_as_in(row["study"], row["case"])
    result = cv.evaluate(day, [route["stops"] for route in row["routes"]])
    plan = result.plan
    assert result.status == "feasible"
    for part, cost in row["cost"].items():
        assert getattr(plan.cost, part) == pytest.approx(cost, abs=1e-4), part
    for figure in ("km", "litres", "exact_quality"):
        assert getattr(plan, figure) == pytest.approx(row[figure], abs=1e-4), figure
    for route, expected in zip(plan.routes, row["routes"], strict=True):
        times = [route.departure, *(stop.arrival for stop in route.stops), route.return_time]
        assert times == pytest.approx([expected["departure"], *expected["arrivals"]], abs=1e-6)


@pytest.mark.parametrize("path", SOLVABLE, ids=lambda path: path.stem)
def test_small(path):
    expected = reference("small")[path.stem]
    result = cv.evaluate(cv.read(path), [route["stops"] for route in expected["routes"]])
    assert result.status == "feasible"
    assert result.cost.total == pytest.approx(expected["cost"], abs=1e-6)
    for route, known in zip(result.plan.routes, expected["routes"], strict=True):
        assert route.vehicle == known["vehicle"]
        assert route.departure == pytest.approx(known["departure"], abs=1e-6)


def test_prplib():
    for row in reference("prplib"):
        day = cv.read(public("prplib") / f"{row['instance']}.txt")
        day = attrs.evolve(day, spoilage=attrs.evolve(day.spoilage, exposure=row["exposure"]))
        result = cv.evaluate(day, row["routes"])
        assert result.status == "feasible", row["instance"]
        assert result.cost.total == pytest.approx(row["cost"], abs=1e-4), row["instance"]


@pytest.mark.parametrize(
    "path", [p for p in RULE_DAYS if reference("rules")[p.stem]["total"]], ids=lambda p: p.stem
)
def test_days_with_rules(path, tmp_path):
    day, expected = cv.read(path), reference("rules")[path.stem]
    bare = [[stop["id"] for stop in route["stops"]] for route in expected["routes"]]
    (saved := tmp_path / "plan.json").write_text(json.dumps(expected))
    stated = cv.read_plan(saved, day)
    for routes in (bare, stated):
        result = cv.evaluate(day, routes)
        assert result.status == "feasible", result.reasons
        assert result.cost.total == pytest.approx(expected["total"], rel=1e-9)
        assert cv.result_from_json(cv.result_to_json(result)) == result
    assert cv.instance_from_json(cv.instance_to_json(day)) == day
