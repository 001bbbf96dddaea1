"""A user's program with every documented form of input. Both checkers accept it, and it runs."""

import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Literal, assert_type

import attrs
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

import coldchain_vrp as cv

Floats = NDArray[np.float64]

depot = cv.Depot(id=0, x=Decimal("0.5"), y=np.float32(0), open=datetime.time(5), close="25:30")
first = cv.Customer(id=np.int64(1), x=1, y=2.5, demand=Fraction(1, 3), open=6, close=Decimal(9))
second = cv.Customer(id="b", x=3, y=4, demand=Decimal("0.1"), service_minutes=None, hard=np.True_)
van = cv.Vehicle(id=7, capacity=Decimal(2), count=3, emissions=cv.EmissionParams(curb_kg=2000))
periods = [cv.Period(start="05:00", speed=60), cv.Period(start=datetime.time(7), speed=Decimal(25))]
profile = cv.TrafficProfile(periods=periods)

ids = ["0", "1", "b"]
array = np.ones((3, 3))
frame = pd.DataFrame(array, index=ids, columns=ids)
cube = xr.DataArray(array, coords={"origin": ids, "destination": ids})
whole = [[0, 0, 0], [0, 0, 0], [0, 0, 0]]

day = cv.Instance(depot=depot, customers=[first, second], vehicles=(van,), traffic=periods)
cv.Instance(depot=depot, customers=iter([first]), vehicles=[van], traffic=profile)
cv.Instance(depot=depot, customers=day.customers, vehicles=[van], traffic=periods, distances=frame)
cv.Instance(depot=depot, customers=day.customers, vehicles=[van], traffic=periods, distances=cube)
cv.Instance(depot=depot, customers=day.customers, vehicles=[van], traffic=periods, distances=array)
cv.Instance(depot=depot, customers=day.customers, vehicles=[van], traffic=periods, distances=whole)
cv.Instance(
    depot=depot,
    customers=[first, second],
    vehicles=[van],
    traffic=cv.Traffic(profiles=[profile], road_class=whole, speed_factor=frame),
    distances=[[0, Decimal("1.5"), None], [1, 0, 2.5], [None, 2, 0]],
    spoilage=cv.Spoilage(value_per_tonne=Decimal(900), exposure="last-leg"),
    prices=cv.Prices(per_tonne_km=cube, fuel_per_litre=Decimal("1.70")),
    unloading_tonnes_per_hour=2,
)
cv.Prices(per_tonne_km=Decimal("0.3"))
cv.Prices(per_tonne_km=list(array))
attrs.evolve(day, distances=frame, traffic=periods)
attrs.evolve(first, open="06:30", demand=Decimal(1))

trip = cv.Trip(stops=[1, "b"], vehicle=7, departure="05:30")
result = cv.evaluate(day, [trip])
cv.evaluate(day, [[1], ("b",)])
cv.evaluate(day, [[1, "b"]])
cv.override(day, {"vehicles": [van], "prices.late_per_hour": Decimal(5)})
cv.read("example:chongqing", settings={"vehicles": [van], "traffic": periods})

assert_type(cv.__version__, str)
assert_type(depot.id, str)
assert_type(depot.open, float)
assert_type(first.demand, float)
assert_type(first.close, float | None)
assert_type(second.hard, bool)
assert_type(van.count, int | None)
assert_type(van.emissions.curb_kg, float)
assert_type(profile.periods, tuple[cv.Period, ...])
assert_type(trip.stops, tuple[str, ...])
assert_type(day.customers, tuple[cv.Customer, ...])
assert_type(day.traffic, cv.Traffic)
assert_type(day.distances, Floats | None)
assert_type(day.traffic.road_class, NDArray[np.int64] | None)
assert_type(day.prices.per_tonne_km, float | Floats)
assert_type(day.spoilage.exposure, Literal["onboard", "last-leg"])
assert_type(day.subset(["b", 1]), cv.Instance)
assert_type(day.subset(customer.id for customer in day.customers), cv.Instance)
assert_type(day.subset(frame.index[1:]), cv.Instance)
assert_type(result.plan, cv.Plan | None)
assert_type(cv.instance_from_json(cv.instance_to_json(day)), cv.Instance)
assert_type(cv.result_from_dict(cv.result_to_dict(result)), cv.Result)
