"""The cost of one route, at its best departure or a given one."""

from collections.abc import Sequence

import numpy as np

from coldchain_vrp.costing.parts import cost_parts, litres_of, usage_of, value_lost
from coldchain_vrp.costing.rules.caps import elapsed
from coldchain_vrp.costing.rules.registry import keeps_rules, limiting_departures
from coldchain_vrp.costing.schedule import Leg, Schedule, breakpoints, drive, in_batches, legs_of
from coldchain_vrp.domain.amounts import Amounts
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Cost, Route, Stop

TIE = 1e-9
"""Departures whose costs are this close, relatively, tie; the earliest wins."""


def price_route(
    instance: Instance, stops: Sequence[int], vehicle: Vehicle, departure: float | None = None
) -> Route:
    """Schedule and price a route through places. It is priced even if it breaks a rule."""
    network = instance.network.local
    legs, offset = legs_of(network, stops), network.offset
    if departure is None:
        schedule = _best_schedule(instance, legs, vehicle)
    else:
        given = local_departure(instance, legs, vehicle, departure)
        schedule = drive(network, legs, np.array([given]))
    usage = usage_of(instance, schedule)
    parts = cost_parts(instance, vehicle, schedule, usage)
    litres = litres_of(vehicle, schedule, usage).item()
    real = not instance.abstract_units
    aboard, lost = elapsed(network, schedule), value_lost(instance, schedule, usage, False)
    return Route(
        vehicle=vehicle.id,
        departure=offset + schedule.leave.item(0),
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
                hours_aboard=aboard.item(k),
                value_lost=lost.item(k),
            )
            for k, place in enumerate(stops)
        ),
        km=float(schedule.km.sum()),
        driving_hours=float(usage.driving.sum()),
        litres=litres if real else None,
        co2e_kg=litres * vehicle.emissions.co2e_per_litre if real else None,
        exact_quality=value_lost(instance, schedule, usage, exact=True).sum().item(),
        cost=Cost(**{name: np.asarray(part).item() for name, part in parts.items()}),
        sizes=_fill(instance, stops, zones=False),
        zones=_fill(instance, stops, zones=True),
    )


def _fill(instance: Instance, stops: Sequence[int], zones: bool) -> Amounts:
    """The sum of the orders' sizes, or of their tonnes in each zone."""
    cargo = instance.cargo
    totals = zip(cargo.measures, cargo.sizes[list(stops)].sum(axis=0).tolist(), strict=True)
    return Amounts({measure.name: total for measure, total in totals if measure.is_zone == zones})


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


def _best_schedule(instance: Instance, legs: list[Leg], vehicle: Vehicle) -> Schedule:
    """From the earliest of the cheapest departures that keep the rules; or else the earliest."""
    network, departures = instance.network.local, _candidates(instance, legs, vehicle)
    if len(batches := in_batches(legs, departures)) > 1:
        schedules = (drive(network, legs, batch) for batch in batches)
        totals = np.concatenate([_totals(instance, vehicle, schedule) for schedule in schedules])
        departures = departures[[_first_lowest(totals)]]
    schedule = drive(network, legs, departures)
    if len(departures) == 1:
        return schedule
    best = [_first_lowest(_totals(instance, vehicle, schedule))]
    return schedule._replace(
        leave=schedule.leave[:, best],
        arrival=schedule.arrival[:, best],
        drag_work=schedule.drag_work[:, best],
    )


def _first_lowest(totals: Floats) -> int:
    return int(np.argmax(totals <= totals.min() * (1 + TIE)))


def _candidates(instance: Instance, legs: list[Leg], vehicle: Vehicle) -> Floats:
    """The departures at which the cost bends or a rule is just kept, in order."""
    bends = breakpoints(instance.network.local, legs)
    return np.unique(np.append(bends, limiting_departures(instance, vehicle, legs)))


def _totals(instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Floats:
    parts = cost_parts(instance, vehicle, schedule, usage_of(instance, schedule))
    return np.where(keeps_rules(instance, vehicle, schedule), sum(parts.values()), np.inf)
