"""Options, features, and the forms in which a strategy can be given."""

import dataclasses
from typing import Literal

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving import registry
from tests.days import Scripted, line, speeds
from tests.rules import REPLANNING


@pytest.fixture(params=[attrs.frozen, dataclasses.dataclass], ids=["attrs", "dataclass"])
def tunable(request):
    @request.param
    class Tunable:
        features = cv.ALL_FEATURES

        top_k: int = 3
        noise: float | None = 0.5
        greedy: bool = True
        order: Literal["near", "far"] = "near"

        def solve(self, instance, run):
            run.record(seen=(self.top_k, self.noise, self.greedy, self.order))

    return Tunable


def test_text_is_read_as_the_options_type(tunable):
    options = {"top-k": "7", "noise": "none", "greedy": "false", "order": "far"}
    assert cv.solve(line(), tunable, options=options).details["seen"] == (7, None, False, "far")


def test_options_are_laid_over_an_objects_own(tunable):
    result = cv.solve(line(), tunable(top_k=9), options={"noise": 2})
    assert result.details["seen"] == (9, 2.0, True, "near")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"topk": 1}, "Did you mean 'top_k'"),
        ({"top_k": 2.5}, "a whole number"),
        ({"noise": "nan"}, "a number"),
        ({"greedy": "maybe"}, "true or false"),
        ({"order": "nearr"}, "Did you mean 'near'"),
    ],
)
def test_a_wrong_option_is_refused(tunable, options, message):
    with pytest.raises(cv.InputError, match=message):
        cv.solve(line(), tunable, options=options)


def test_a_notebook_can_register_a_name_and_replace_it(tunable, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    cv.register("mine", tunable)
    cv.register("mine", tunable(top_k=4))
    result = cv.solve(line(), "mine")
    assert (result.strategy, result.details["seen"][0]) == ("mine", 4)
    with pytest.raises(cv.InputError, match="taken by coldchain-vrp"):
        cv.register("search", tunable)


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(cv.InputError, match="Did you mean 'search'"):
        cv.solve(line(), "serach")


@pytest.mark.parametrize("wrong", [object(), print, Scripted(print, features={"teleporting"})])
def test_an_object_of_the_wrong_shape_is_refused(wrong):
    with pytest.raises(cv.InputError, match="wrong shape"):
        cv.solve(line(), wrong)


SLOW_ARC = cv.Traffic(profiles=[speeds((0, 60))], speed_factor=[[1, 0.5], [1, 1]])
NEEDS = {
    "traffic": line(traffic=speeds((0, 60), (8, 30))),
    "road-classes": line({}, traffic=SLOW_ARC),
    "soft-windows": line({"close": 9}),
    "hard-windows": line({"close": 9, "hard": True}),
    "mixed-fleet": line(vehicles=[cv.Vehicle(id=name, capacity=2) for name in "vw"]),
    "limited-fleet": line(vehicles=[cv.Vehicle(id="v", capacity=2, count=1)]),
    "missing-roads": line(distances=[[0, 1, 1], [1, 0, None], [1, 1, 0]]),
    "products": line({"goods": {"fish": 1}}, products=[cv.Product(id="fish", closed_rate=0.1)]),
    "compartments": line(
        {"goods": {"ice": 1}},
        products=[cv.Product(id="ice", zone="frozen")],
        vehicles=[cv.Vehicle(id="v", capacity=2, compartments={"frozen": 1})],
    ),
    "sizes": line(
        {"sizes": {"m3": 1}}, vehicles=[cv.Vehicle(id="v", capacity=2, limits={"m3": 1})]
    ),
    "allowed-vehicles": line(
        {"vehicles": ["v"]}, vehicles=[cv.Vehicle(id=name, capacity=2) for name in "vw"]
    ),
    "time-aboard": line({"max_hours_aboard": 5}),
    "max-hours": line(vehicles=[cv.Vehicle(id="v", capacity=2, max_hours=9)]),
    "optional-orders": line({"skip_cost": 5}),
    "lateness-prices": line({"late_per_hour": 5}),
    "lateness-limits": line({"max_late_minutes": 5}),
    "depots": line(depots=[cv.Depot(id="north", x=0, y=9, open=6)]),
    "shifts": line(vehicles=[cv.Vehicle(id="v", capacity=2, open=7)]),
    "max-km": line(vehicles=[cv.Vehicle(id="v", capacity=2, max_km=500)]),
    "open-routes": line(vehicles=[cv.Vehicle(id="v", capacity=2, returns=False)]),
    "pickups": line({"pickup": 1}),
    "several-windows": line({"windows": [(7, 8), (9, 10)]}),
    "reloads": line(vehicles=[cv.Vehicle(id="v", capacity=2, max_reloads=1)]),
    "release-times": line({"release": 7}),
    "breaks": line(
        vehicles=[
            cv.Vehicle(id="v", capacity=2, breaks=cv.Breaks(minutes=9, after_driving_hours=4))
        ]
    ),
}
IMPLIES = {"several-windows": ["soft-windows"], "allowed-vehicles": ["mixed-fleet"]}


@pytest.mark.parametrize("feature", [f for f in cv.Feature if f not in REPLANNING])
def test_a_missing_feature_is_refused_by_name(feature):
    runs = []
    with pytest.raises(cv.InputError, match=f"does not support {feature}, which"):
        cv.solve(NEEDS[feature], Scripted(runs.append, cv.ALL_FEATURES - {feature}))
    cv.solve(NEEDS[feature], Scripted(runs.append, {feature, *IMPLIES.get(feature, ())}))
    assert len(runs) == 1


def test_a_day_above_the_strategys_size_is_refused():
    small = Scripted(print)
    small.max_customers = 1
    with pytest.raises(cv.InputError, match="at most 1 customers, not 2"):
        cv.solve(line(), small)
