"""The rules on fleets that change a plan's routes, loads or times as they are added to a day."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.fleet import row_of, vehicle_of
from coldchain_vrp.costing.rules.shifts import first_departure, trips_of
from coldchain_vrp.costing.schedule import trips_among
from coldchain_vrp.domain.checks import LARGEST, SMALLEST
from coldchain_vrp.domain.fleet import Breaks, Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.testing.fit import SHARE, Fit, in_range, order_at

_Reshaped = tuple[Instance, list[Trip]]

_YARDS = ("yard", "north yard")
_MOST_CLASSES = 3  # Brute force prices every route on each.


def redriven(day: Instance, trip: Trip) -> Route:
    """The trip as a route. It leaves later if its shift or a release says so."""
    network, vehicle = day.network, next(v for v in day.vehicles if v.id == trip.vehicle)
    places = [network.index[stop] for stop in trip.stops]
    first_trip = places[trips_among(network, [*places, 0])[0]]
    earliest = network.local.offset + first_departure(day, vehicle, first_trip)
    trip = attrs.evolve(trip, departure=max(trip.departure or 0.0, earliest))
    return price_route(day, places, vehicle, Choices.stated(network, places, trip))


def admitting(day: Instance, fit: Fit) -> Instance:
    """The day with each depot's close and hard window put off, if the routes now miss it."""
    network = day.network
    last = dict.fromkeys(network.ids, network.dawn)
    for route in fit.routes:
        for place, time in _calls(day, route):
            last[place] = max(last[place], time)

    def put_off(place: Any) -> Any:
        time, close = last[place.id], network.deadline[network.index[place.id]]
        if time <= network.tolerated(close):
            return place
        later = max(close, fit.deadline(day, [time]))
        if isinstance(place, Depot) or place.open is None:
            return attrs.evolve(place, close=later)
        return attrs.evolve(place, open=min(place.open + time - close, later), close=later)

    depot, *depots = map(put_off, (day.depot, *day.depots))
    return attrs.evolve(day, depot=depot, depots=depots, customers=map(put_off, day.customers))


def _calls(day: Instance, route: Route) -> Iterator[tuple[str, float]]:
    """Each place of a route, with a time at which it must not yet have closed."""
    ids, shift = day.network.ids, day.network.shifts[row_of(day, vehicle_of(day, route))]
    yield ids[shift.start], trips_of(route)[-1][0]
    yield from ((stop.id, stop.arrival) for stop in route.stops)
    if shift.returns:
        yield ids[shift.end], route.return_time


def _depots(day: Instance, fit: Fit) -> _Reshaped:
    """Classes start from a yard, end at one, or both."""
    yards = _YARDS[: fit.random.choice([1, 1, 1, 2])]
    for name in yards:
        day = _with_yard(day, name, fit)

    def fields(_: Vehicle) -> dict[str, Any]:
        yard, other = fit.random.choice(yards), fit.random.choice([day.depot.id, *yards])
        start, end = fit.random.choice([(yard, None), (yard, None), (yard, other), (None, yard)])
        return {"start": start, "end": end}

    return _with_a_choice(day, fit.some(day.vehicles, fields), fit), fit.trips


def _with_yard(day: Instance, name: str, fit: Fit) -> Instance:
    """It has a coordinate each of two customers, and the first one's cells in every matrix."""
    first, second = fit.random.choices(day.customers, k=2)
    mate = second if (second.x is None) == (first.x is None) else first
    opens = in_range(day.depot.open + fit.hours(0, 0, -1, 1))
    closes = fit.random.choice([day.depot.close, day.depot.close, None, opens + fit.hours(1, 4)])
    yard = Depot(
        id=name,
        open=opens,
        close=None if closes is None else in_range(max(opens, closes)),
        x=first.x,
        y=mate.y,
        lat=first.lat,
        lon=mate.lon,
    )
    network, traffic = day.network, day.traffic
    arcs = np.ix_(*[[*range(len(day.places)), network.index[first.id]]] * 2)
    km = network.km[arcs]
    for route in fit.routes:  # The plan's roads lead to the yard too.
        head, tail = network.index[route.ids[0]], network.index[route.ids[-1]]
        km[-1, head], km[tail, -1] = km[[-1, 0], head].min(), km[tail, [-1, 0]].min()

    def grown(given: Any, filled: Any) -> Any:
        return filled[arcs] if isinstance(given, np.ndarray) else given

    return attrs.evolve(
        day,
        depots=[*day.depots, yard],
        distances=None if day.distances is None else km,
        prices=attrs.evolve(
            day.prices, per_tonne_km=grown(day.prices.per_tonne_km, network.per_tonne_km)
        ),
        traffic=attrs.evolve(
            traffic,
            road_class=grown(traffic.road_class, network.road_class),
            speed_factor=grown(traffic.speed_factor, network.speed_factor),
        ),
    )


def _with_a_choice(day: Instance, changed: list[Vehicle], fit: Fit) -> Instance:
    """The day with the changed classes, and often one of them as it was, to choose between."""
    before = [old for old, new in zip(day.vehicles, changed, strict=True) if old != new]
    has_room = Feature.MIXED_FLEET in fit.features and len(changed) < _MOST_CLASSES
    if before and has_room and fit.random.random() < 0.5:
        changed = [*changed, attrs.evolve(before[0], id=f"spare {len(changed)}")]
    return attrs.evolve(day, vehicles=changed)


def _late_shifts(day: Instance, fit: Fit) -> _Reshaped:
    def fields(_: Vehicle) -> dict[str, Any]:
        return {"open": in_range(day.depot.open + fit.hours(0, 1, 2, 4))}

    return _with_a_choice(day, fit.some(day.vehicles, fields), fit), fit.trips


def _open_routes(day: Instance, fit: Fit) -> _Reshaped:
    vehicles = fit.some(day.vehicles, lambda _: {"returns": False, "end": None})
    return attrs.evolve(day, vehicles=vehicles), fit.trips


def _reloads(day: Instance, fit: Fit) -> _Reshaped:
    """A truck drives several of the routes in turn, and another truck is dear."""

    def fields(vehicle: Vehicle) -> dict[str, Any]:
        return {
            "max_reloads": fit.random.choice([1, 1, 1, 2]),
            "reload_minutes": in_range(60 * fit.hours(0, 0.3, 1)),
            "fixed_cost": max(vehicle.fixed_cost, fit.price(0, 1, 3)),
        }

    day, trips = attrs.evolve(day, vehicles=fit.some(day.vehicles, fields)), []
    for vehicle in day.vehicles:
        own = sorted((t for t in fit.trips if t.vehicle == vehicle.id), key=_departure)
        depot, step = vehicle.start or day.depot.id, vehicle.max_reloads + 1
        for first, *others in (own[k : k + step] for k in range(0, len(own), step)):
            later = [stop for other in others for stop in (depot, *other.stops)]
            trips.append(attrs.evolve(first, stops=[*first.stops, *later]))
    return attrs.evolve(day, vehicles=[_just_large_enough(v, fit) for v in day.vehicles]), trips


def _departure(trip: Trip) -> float:
    return trip.departure or 0.0


def _just_large_enough(vehicle: Vehicle, fit: Fit) -> Vehicle:
    """A class that reloads often has no room to spare, so that it needs to."""
    load = fit.limit(route.load for route in fit.routes_of(vehicle))
    shrinks = vehicle.max_reloads and SMALLEST < load < vehicle.capacity
    return (
        attrs.evolve(vehicle, capacity=load) if shrinks and fit.random.random() < SHARE else vehicle
    )


def _pickups(day: Instance, fit: Fit) -> _Reshaped:
    """Each takes a part of the room that is left on the truck, and the last often all of it."""
    pickups, plenty = {}, 2 * float(day.network.demand.sum()) or np.inf
    for route in fit.routes:
        for _, stops in trips_of(route):
            room = min(vehicle_of(day, route).capacity, plenty) - stops[0].load
            for stop in stops:
                room += order_at(day, stop).demand
                part = fit.random.choice([0.6, 1, 1] if stop is stops[-1] else [0, 0.3, 1])
                pickups[stop.id] = fit.share(max(0.0, room) * part)
                room -= pickups[stop.id]
    customers = fit.some(day.customers, lambda customer: {"pickup": pickups[customer.id]})
    return attrs.evolve(day, customers=customers), fit.trips


def _release_times(day: Instance, fit: Fit) -> _Reshaped:
    """Orders are ready about when their trips left, and some later."""
    trips = (trip for route in fit.routes for trip in trips_of(route))
    left = {stop.id: departure for departure, stops in trips for stop in stops}

    def fields(customer: Customer) -> dict[str, Any]:
        return {"release": in_range(round(left[customer.id] + fit.hours(-1, 0, 1, 3, 6, 9), 2))}

    return attrs.evolve(day, customers=fit.some(day.customers, fields)), fit.trips


def _rests(day: Instance, fit: Fit) -> _Reshaped:
    """Drivers rest at some stops. The limits that call for it are set once all times are known."""

    def fields(_: Vehicle) -> dict[str, Any]:
        minutes = max(SMALLEST, in_range(60 * fit.hours(0.3, 0.5, 1, 2)))
        return {"breaks": Breaks(minutes=minutes, after_working_hours=LARGEST)}

    def rested(trip: Trip) -> Trip:
        vehicle = next(v for v in day.vehicles if v.id == trip.vehicle)
        stops = trip.stops if vehicle.returns else trip.stops[:-1]
        choices = [stop for stop in stops if stop in fit.visits and vehicle.breaks]
        chosen = fit.random.sample(choices, (len(choices) + 2) // 3)
        return attrs.evolve(trip, breaks=dict.fromkeys(chosen, True))

    day = attrs.evolve(day, vehicles=fit.some(day.vehicles, fields))
    return day, [rested(trip) for trip in fit.trips]


# Breaks come last, since `Fit.trips` states none.
RESHAPERS: dict[Feature, Callable[[Instance, Fit], _Reshaped]] = {
    Feature.DEPOTS: _depots,
    Feature.SHIFTS: _late_shifts,
    Feature.OPEN_ROUTES: _open_routes,
    Feature.RELOADS: _reloads,
    Feature.PICKUPS: _pickups,
    Feature.RELEASE_TIMES: _release_times,
    Feature.BREAKS: _rests,
}
