"""The cost of a schedule, part by part, with a figure for each of its columns."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.schedule import Schedule, loads
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import rounding


class Usage(NamedTuple):
    """What a schedule uses up: a row for each leg or stop, and the schedule's columns."""

    load: Floats
    """Tonnes aboard on each leg."""
    driving: Floats
    """Hours of each leg."""
    wait: Floats
    """Hours at each stop before its window opens."""
    late: Floats
    """Hours by which each stop is reached after its window closes."""
    closed: Floats
    """Hours with the doors closed, from the last place to the start of each unloading."""
    service: Floats
    """Hours of each unloading."""


def usage_of(instance: Instance, schedule: Schedule) -> Usage:
    """The tonnes and hours of a schedule."""
    network, stops = instance.network.local, schedule.places[:-1]
    driving = schedule.arrival - schedule.leave
    wait = _excess(network.open[stops, None], schedule.arrival[:-1])
    return Usage(
        load=loads(schedule.demand),
        driving=driving,
        wait=wait,
        late=_excess(schedule.arrival[:-1], network.close[stops, None]),
        closed=driving[:-1] + wait,
        service=schedule.service[:-1],
    )


def _excess(time: Floats, mark: Floats) -> Floats:
    """The hours past a mark, unless only by the rounding of a time traced back and driven again."""
    hours = time - mark
    return np.where(hours > rounding(time), hours, 0.0)


def cost_parts(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, usage: Usage
) -> dict[str, Floats | float]:
    """Each field of a route's `Cost`."""
    prices = instance.prices
    haulage = instance.network.per_tonne_km[[0, *schedule.places[:-1]], schedule.places]
    litres = litres_of(vehicle, schedule, usage)
    return {
        "fixed": vehicle.fixed_cost,
        "transport": ((haulage * schedule.km)[:, None] * usage.load).sum(axis=0)
        + vehicle.per_km * schedule.km.sum()
        + vehicle.per_hour * (schedule.arrival[-1] - schedule.leave[0]),
        "quality": value_lost(instance, schedule, usage, exact=False).sum(axis=0),
        "refrigeration": prices.cooling_per_hour * usage.closed.sum(axis=0)
        + prices.unloading_per_hour * usage.service.sum(axis=0),
        "penalty": prices.early_per_hour * usage.wait.sum(axis=0)
        + instance.network.late_per_hour[schedule.places[:-1]] @ usage.late,
        "fuel": prices.fuel_per_litre * litres,
        "emission": prices.emission_per_litre * litres,
    }


def value_lost(instance: Instance, schedule: Schedule, usage: Usage, exact: bool) -> Floats:
    """What each order loses: by the exponential law if `exact`, or else by its linear form."""
    onboard, shares = instance.spoilage.exposure == "onboard", instance.cargo.shares
    exposure = usage.closed.cumsum(axis=0) if onboard else usage.closed
    lost = np.zeros(exposure.shape)
    for kind in np.flatnonzero(shares[schedule.places[:-1]].any(axis=0)):
        value, closed_rate, open_rate = instance.cargo.spoiling[kind]
        shut, opened = closed_rate * exposure, open_rate * usage.service[:-1]
        if exact:
            shut, opened = -np.expm1(-shut), -np.expm1(-opened)
        shut[1:] += opened.cumsum(axis=0)
        lost += value * shares[schedule.places[:-1], kind, None] * schedule.demand[:-1] * shut
    return lost


def litres_of(vehicle: Vehicle, schedule: Schedule, usage: Usage) -> Floats:
    """The fuel that the engine and the reefer burn."""
    engine = vehicle.emissions
    tonne_km = ((engine.curb_kg / 1000 + usage.load) * schedule.km[:, None]).sum(axis=0)
    return np.asarray(
        engine.litres_per_hour * usage.driving.sum(axis=0)
        + engine.litres_per_tonne_km * tonne_km
        + engine.litres_for_drag * schedule.drag_work.sum(axis=0)
        + engine.reefer_closed_lph * usage.closed.sum(axis=0)
        + engine.reefer_open_lph * usage.service.sum(axis=0)
    )
