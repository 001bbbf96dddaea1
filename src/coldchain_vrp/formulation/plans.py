"""Between plans and the values of the model's variables."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import xarray as xr

from coldchain_vrp.costing.rules.registry import keeps_rules, limiting_departures
from coldchain_vrp.costing.schedule import breakpoints, drive, legs_of, loads
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.formulation.arcs import ARC, ZONE

VehiclePath = tuple[int, list[int]]
"""An entry of the `vehicle` dimension, and the places that it visits."""

TIMED = ("x", "y", "delay")
"""The variables that give the routes and their departures."""

_ZONE_TOLERANCE = 1e-6
"""Hours by which a departure may lie outside its zone, through rounding or the tolerance."""

_NEAR = 1e-3
"""The most hours by which a solver's departure is moved, to keep a cap that it just misses."""

_ABOARD = {"load": "demand", "light": "is_light", "fill": "amount", "perishable": "perishing"}
"""Each variable that adds up a figure of the orders still aboard, with that figure."""


def paths_of(x: Floats) -> list[VehiclePath]:
    """The path of each truck in an integer `x`. A subtour is left out."""
    origins, destinations, _ = np.nonzero(x > 0.5)
    after = dict(zip(origins.tolist(), destinations.tolist(), strict=True))
    paths = []
    for place, vehicle in np.argwhere(x[0] > 0.5).tolist():
        stops: list[int] = []
        while place != 0 and len(stops) < len(x):
            stops.append(place)
            place = after.get(place, 0)
        paths.append((vehicle, stops))
    return paths


def trips_of(data: xr.Dataset, day: Instance, x: Floats, y: Floats, delay: Floats) -> list[Trip]:
    """The routes of a solution, each with its vehicle class and its departure."""
    network, starts, trips = day.network, data["start"].values, []
    classes = {vehicle.id: vehicle for vehicle in day.vehicles}
    for vehicle, stops in paths_of(x):
        zone = y[0, stops[0], vehicle].argmax()
        departure = starts[0, stops[0], zone] + delay[0, stops[0], vehicle, zone]
        # A solver's tolerance is looser than the evaluator's.
        departure = max(min(departure, _last_departure(network, stops)), network.open[0])
        kind = classes[data["vehicle_class"].values[vehicle]]
        if "max_aboard" in data:
            departure = _within_caps(day, kind, stops, departure)
        ids = [network.ids[place] for place in stops]
        trips.append(Trip(stops=ids, vehicle=kind.id, departure=float(departure)))
    return trips


def values_at(data: xr.Dataset, network: Network, plan: Plan) -> xr.Dataset:
    """The value of every variable at a plan that keeps the rules."""
    shape = tuple(data.sizes[dimension] for dimension in ZONE)
    x, age, elapsed = np.zeros((3, *shape[:3]))
    y, delay = np.zeros((2, *shape))
    arrival, late = np.zeros((2, shape[0]))
    wait = np.zeros(shape[1:3])
    for route, v in zip(plan.routes, _vehicles(data, plan), strict=True):
        places = [network.index[name] for name in route.ids]
        leaves = [route.departure, *(stop.leave for stop in route.stops)]
        for k, (i, j) in enumerate(pairwise([0, *places, 0])):
            z = _zone(data, i, j, leaves[k])
            x[i, j, v] = y[i, j, v, z] = 1
            delay[i, j, v, z] = leaves[k] - data["start"].values[i, j, z]
            elapsed[i, j, v] = leaves[k] - leaves[0]
            age[i, j, v] = elapsed[i, j, v] - network.service[places[:k]].sum()
        for j, stop in zip(places, route.stops, strict=True):
            arrival[j], wait[j, v], late[j] = stop.arrival, stop.wait, stop.late
    waits = (y.sum(axis=2) * data["is_early"].values).sum(axis=(0, 2))
    skipped = 1 - x.sum(axis=(0, 2))
    by_customer = {"arrival": arrival, "late": late, "waits": waits, "skipped": skipped}
    return xr.Dataset(
        {
            **{name: (ARC, own) for name, own in {"x": x, "age": age, "elapsed": elapsed}.items()},
            **{
                name: _aboard(data[figure], x) for name, figure in _ABOARD.items() if figure in data
            },
            **{name: (ZONE, values) for name, values in {"y": y, "delay": delay}.items()},
            **{name: ("customer", values[1:]) for name, values in by_customer.items()},
            "trucks": ("vehicle", x[0].sum(axis=0)),
            "wait": (("customer", "vehicle"), wait[1:]),
        },
        coords={**data.coords, "customer": list(network.ids[1:])},
    )


def _aboard(figure: xr.DataArray, x: Floats) -> xr.Variable:
    """On each arc, the sum of a figure over the orders that are still to be unloaded."""
    total = np.zeros((*x.shape, *figure.shape[1:]))
    for v, stops in paths_of(x):
        total[[0, *stops[:-1]], stops, v] = loads(figure.values[stops])
    return xr.Variable((*ARC, *figure.dims[1:]), total)


def _within_caps(day: Instance, vehicle: Vehicle, stops: list[int], departure: float) -> float:
    """The nearest departure that keeps the rules, if there is one near."""
    network = day.network.local
    legs, given = legs_of(network, stops, network.shifts[0]), departure - network.offset
    edges = limiting_departures(day, vehicle, legs)
    times = np.concatenate([[given], edges, breakpoints(network, legs)])
    times = times[abs(times - given) <= _NEAR]
    times = times[keeps_rules(day, vehicle, drive(network, legs, times))]
    return float(network.offset + min(times, key=lambda time: abs(time - given), default=given))


def _last_departure(network: Network, stops: list[int]) -> float:
    time = np.inf
    for i, j in reversed(list(pairwise([0, *stops, 0]))):
        time = float(network.departure(i, j, min(time - network.service[j], network.deadline[j])))
    return time


def _vehicles(data: xr.Dataset, plan: Plan) -> list[int]:
    """Each route's entry in the `vehicle` dimension."""
    free: dict[str, list[int]] = defaultdict(list)
    for v, kind in enumerate(data["vehicle_class"].values):
        free[kind] += [v] * data["trucks"].values[v]
    return [free[route.vehicle].pop(0) for route in plan.routes]


def _zone(data: xr.Dataset, i: int, j: int, departure: float) -> int:
    start, width, real = (data[name].values[i, j] for name in ("start", "width", "is_zone"))
    outside = np.where(real, np.maximum(start - departure, departure - start - width), np.inf)
    if outside.min() > _ZONE_TOLERANCE:
        raise InputError(
            f"the model has no zone for leaving {data['origin'].values[i]!r} at hour "
            f"{departure:g}: leave out the departures, or give the depot a close"
        )
    return int(outside.argmin())
