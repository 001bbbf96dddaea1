"""The cost of one route, at its best departure or a given one."""

from collections.abc import Sequence

import numpy as np

from coldchain_vrp.costing.parts import cost_parts, litres_of, quality_lost, usage_of
from coldchain_vrp.costing.rules.registry import keeps_rules, limiting_departures
from coldchain_vrp.costing.schedule import Leg, breakpoints, drive, legs_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Cost, Route, Stop

TIE = 1e-9
"""Departures whose costs are this close, relatively, tie; the earliest wins."""

_CELLS = 1_000_000  # Legs x departures driven at a time, to bound memory on long routes.


def price_route(
    instance: Instance, stops: Sequence[int], vehicle: Vehicle, departure: float | None = None
) -> Route:
    """Schedule and price a route through places. It is priced even if it breaks a rule."""
    network = instance.network.local
    legs, offset = legs_of(network, stops), network.offset
    if departure is None:
        departure = _best_departure(instance, legs, vehicle)
    else:
        departure = local_departure(instance, legs, vehicle, departure)
    schedule = drive(network, legs, np.array([departure]))
    usage = usage_of(instance, schedule)
    parts = cost_parts(instance, vehicle, schedule, usage)
    litres = litres_of(vehicle, schedule, usage).item()
    real = not instance.abstract_units
    return Route(
        vehicle=vehicle.id,
        departure=offset + float(departure),
        return_time=offset + schedule.arrival[-1].item(),
        stops=tuple(
            Stop(
                id=network.ids[place],
                arrival=offset + schedule.arrival.item(k),
                start=offset + max(schedule.arrival.item(k), network.open.item(place)),
                leave=offset + schedule.leave.item(k + 1),
                late=usage.late.item(k),
                km=schedule.km.item(k),
                load=usage.load.item(k),
            )
            for k, place in enumerate(stops)
        ),
        km=float(schedule.km.sum()),
        driving_hours=float(usage.driving.sum()),
        litres=litres if real else None,
        co2e_kg=litres * vehicle.emissions.co2e_per_litre if real else None,
        exact_quality=quality_lost(instance, schedule, usage, exact=True).item(),
        cost=Cost(**{name: np.asarray(part).item() for name, part in parts.items()}),
    )


def local_departure(
    instance: Instance, legs: list[Leg], vehicle: Vehicle, departure: float
) -> float:
    """A departure on the local clock. Far off, it is the candidate that rounds to it, if any."""
    offset = instance.network.local.offset
    if not offset:
        return departure
    times = _candidates(instance, legs, vehicle)
    same = times[times + offset == departure]
    return float(same[0]) if len(same) else departure - offset


def _best_departure(instance: Instance, legs: list[Leg], vehicle: Vehicle) -> float:
    """The earliest of the cheapest departures that keep the rules; or else the earliest of all."""
    departures = _candidates(instance, legs, vehicle)
    if len(departures) == 1:
        return float(departures[0])
    batches = np.array_split(departures, 1 + len(departures) * len(legs) // _CELLS)
    totals = np.concatenate([_totals(instance, legs, vehicle, batch) for batch in batches])
    return float(departures[np.argmax(totals <= totals.min() * (1 + TIE))])


def _candidates(instance: Instance, legs: list[Leg], vehicle: Vehicle) -> Floats:
    """The departures at which the cost bends or a rule is just kept, in order."""
    bends = breakpoints(instance.network.local, legs)
    return np.unique(np.append(bends, limiting_departures(instance, vehicle, legs)))


def _totals(instance: Instance, legs: list[Leg], vehicle: Vehicle, departures: Floats) -> Floats:
    schedule = drive(instance.network.local, legs, departures)
    parts = cost_parts(instance, vehicle, schedule, usage_of(instance, schedule))
    return np.where(keeps_rules(instance, vehicle, schedule), sum(parts.values()), np.inf)
