"""Between plans and the values of the model's variables."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import xarray as xr

from coldchain_vrp.costing.rules.fleet import row_of, shift_of
from coldchain_vrp.costing.rules.registry import keeps_rules, limiting_departures
from coldchain_vrp.costing.schedule import breakpoints, drive, legs_of, loads, so_far
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.formulation.arcs import ARC, ZONE, by_vehicle

VehiclePath = tuple[int, list[int]]
"""An entry of the `vehicle` dimension, and the places that it visits."""

TIMED = ("x", "y", "delay")
"""The variables that give the routes and their departures."""

_ZONE_TOLERANCE = 1e-6
"""Hours by which a departure may lie outside its zone, through rounding or the tolerance."""

_NEAR = 1e-3
"""The most hours by which a solver's departure is moved, to keep a cap that it just misses."""

_SUMS: dict[str, tuple[str, Callable[[Floats, list[slice]], Floats]]] = {
    "load": ("demand", loads),
    "light": ("is_light", loads),
    "fill": ("amount", loads),
    "perishable": ("perishing", loads),
    "collected": ("pickup", so_far),
    "collected_fill": ("pickup_amount", so_far),
    "driven": ("counted_km", so_far),
}
"""Each variable that adds up a figure, over the stops still to come or over the legs so far."""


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
    network, starts, trips = day.network, by_vehicle(data, "start"), []
    classes = {vehicle.id: vehicle for vehicle in day.vehicles}
    for vehicle, stops in paths_of(x):
        zone = 0, stops[0], vehicle, y[0, stops[0], vehicle].argmax()
        kind = classes[data["vehicle_class"].values[vehicle]]
        # A solver's tolerance is looser than the evaluator's.
        shift = network.shifts[row_of(day, kind)]
        departure = _on_time(network, shift, stops, starts[zone] + delay[zone])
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
    wait, starts = np.zeros(shape[1:3]), by_vehicle(data, "start")
    for route, v in zip(plan.routes, _vehicles(data, plan), strict=True):
        places = [network.index[name] for name in route.ids]
        leaves = [route.departure, *(stop.leave for stop in route.stops)]
        for k, (i, j) in enumerate(pairwise([0, *places, 0])):
            z = _zone(data, (i, j, v), leaves[k])
            x[i, j, v] = y[i, j, v, z] = 1
            delay[i, j, v, z] = leaves[k] - starts[i, j, v, z]
            elapsed[i, j, v] = leaves[k] - leaves[0]
            age[i, j, v] = elapsed[i, j, v] - network.service[places[:k]].sum()
        for j, stop in zip(places, route.stops, strict=True):
            arrival[j], wait[j, v], late[j] = stop.arrival, stop.wait, stop.late
    waits = (y * by_vehicle(data, "is_early")).sum(axis=(0, 2, 3))
    skipped = 1 - x.sum(axis=(0, 2))
    by_customer = {"arrival": arrival, "late": late, "waits": waits, "skipped": skipped}
    return xr.Dataset(
        {
            **{name: (ARC, own) for name, own in {"x": x, "age": age, "elapsed": elapsed}.items()},
            **_loads(data, x),
            **{name: (ZONE, values) for name, values in {"y": y, "delay": delay}.items()},
            **{name: ("customer", values[1:]) for name, values in by_customer.items()},
            "trucks": ("vehicle", x[0].sum(axis=0)),
            "wait": (("customer", "vehicle"), wait[1:]),
        },
        coords={**data.coords, "customer": data["destination"].values[1:]},
    )


def _loads(data: xr.Dataset, x: Floats) -> dict[str, xr.Variable]:
    """The variables that add up a figure along each route."""
    totals = {}
    for name, (figure, add_up) in _SUMS.items():
        if figure not in data:
            continue
        values, kinds = data[figure].values, [d for d in data[figure].dims if d not in ARC]
        total = np.zeros((*x.shape, *(data.sizes[kind] for kind in kinds)))
        for v, stops in paths_of(x):
            arcs = [0, *stops], [*stops, 0], v
            own = values[arcs] if "origin" in data[figure].dims else values[arcs[1]]
            total[arcs] = add_up(own, [slice(None)])
        totals[name] = xr.Variable((*ARC, *kinds), total)
    return totals


def _on_time(network: Network, shift: Shift, stops: list[int], departure: float) -> float:
    """The nearest departure that the shift, the releases and the deadlines allow."""
    last = np.inf
    for leg in reversed(legs_of(network, stops, shift)):
        due = np.array([min(last - leg.service, leg.deadline)])
        last = leg.profile.departure(due, leg.km / leg.factor).item()
    first = max(shift.open, float(network.release[stops].max()))
    return max(first, min(departure, last, shift.last_departure))


def _within_caps(day: Instance, vehicle: Vehicle, stops: list[int], departure: float) -> float:
    """The nearest departure that keeps the rules, if there is one near."""
    network = day.network.local
    legs, given = legs_of(network, stops, shift_of(day, vehicle)), departure - network.offset
    edges = limiting_departures(day, vehicle, legs)
    times = np.concatenate([[given], edges, breakpoints(network, legs)])
    times = times[abs(times - given) <= _NEAR]
    times = times[keeps_rules(day, vehicle, drive(network, legs, times))]
    return float(network.offset + min(times, key=lambda time: abs(time - given), default=given))


def _vehicles(data: xr.Dataset, plan: Plan) -> list[int]:
    """Each route's entry in the `vehicle` dimension."""
    free: dict[str, list[int]] = defaultdict(list)
    for v, kind in enumerate(data["vehicle_class"].values):
        free[kind] += [v] * data["trucks"].values[v]
    return [free[route.vehicle].pop(0) for route in plan.routes]


def _zone(data: xr.Dataset, arc: tuple[int, int, int], departure: float) -> int:
    start, width, real = (by_vehicle(data, name)[arc] for name in ("start", "width", "is_zone"))
    outside = np.where(real, np.maximum(start - departure, departure - start - width), np.inf)
    if outside.min() > _ZONE_TOLERANCE:
        raise InputError(
            f"the model has no zone for leaving {data['origin'].values[arc[0]]!r} at hour "
            f"{departure:g}: leave out the departures, or give the depot a close"
        )
    return int(outside.argmin())
