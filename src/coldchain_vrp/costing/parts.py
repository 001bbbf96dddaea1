"""The cost of a schedule, part by part, with a figure for each of its columns."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.costing.schedule import Schedule, loads, so_far
from coldchain_vrp.domain.fleet import Vehicle, engine_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.remainder import move_prices
from coldchain_vrp.domain.tolerance import rounding


class Usage(NamedTuple):
    """What a schedule uses up: a row for each leg and the stop at its end, and its columns."""

    load: Floats
    """Tonnes aboard, pickups included."""
    driving: Floats
    """Hours on the road."""
    wait: Floats
    """Hours before the customer's window opens."""
    late: Floats
    """Hours by which the customer is reached after it closes."""
    closed: Floats
    """Hours with the doors closed, from the last place's work to the start of this unloading."""
    service: Floats
    """Hours of unloading."""


def usage_of(instance: Instance, schedule: Schedule) -> Usage:
    """The tonnes and hours of a schedule."""
    network, trips = instance.network, schedule.trips
    to_customer = network.is_customer[schedule.places, None]
    driving, wait = schedule.arrival - schedule.leave, _excess(schedule.open, schedule.arrival)
    closed = driving + wait
    closed[1:] += schedule.rest[:-1]
    return Usage(
        load=loads(schedule.demand, trips) + so_far(network.pickup[schedule.places, None], trips),
        driving=driving,
        wait=wait,
        late=_excess(schedule.arrival, schedule.close) * to_customer,
        closed=closed * to_customer,
        service=schedule.service * to_customer,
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
    haulage = instance.network.per_tonne_km[[leg.origin for leg in schedule.legs], schedule.places]
    litres, moves = litres_of(vehicle, schedule, usage), move_prices(instance)
    moved = 0.0 if moves is None else moves[schedule.places, row_of(instance, vehicle)].sum()
    return {
        "fixed": vehicle.fixed_cost,
        "transport": ((haulage * schedule.km)[:, None] * usage.load).sum(axis=0)
        + vehicle.per_km * schedule.km.sum()
        + vehicle.per_hour * (schedule.arrival[-1] - schedule.leave[0]),
        "quality": value_lost(instance, schedule, usage, exact=False).sum(axis=0),
        "refrigeration": prices.cooling_per_hour * usage.closed.sum(axis=0)
        + prices.unloading_per_hour * usage.service.sum(axis=0),
        "penalty": prices.early_per_hour * (usage.wait + schedule.rest).sum(axis=0)
        + instance.network.late_per_hour[schedule.places] @ usage.late
        + moved,
        "fuel": prices.fuel_per_litre * litres,
        "emission": prices.emission_per_litre * litres,
    }


def value_lost(instance: Instance, schedule: Schedule, usage: Usage, exact: bool) -> Floats:
    """What each order loses: by the exponential law if `exact`, or else by its linear form."""
    shares, trips = instance.cargo.shares[schedule.places], schedule.trips
    exposure, lost = usage.closed, np.zeros(usage.closed.shape)
    if not instance.cargo.spoiling[:, 0].any():
        return lost
    if instance.spoilage.exposure == "onboard":
        exposure = exposure + so_far(exposure, trips)
    for kind in np.flatnonzero(shares.any(axis=0)):
        value, closed_rate, open_rate = instance.cargo.spoiling[kind]
        shut, opened = closed_rate * exposure, open_rate * usage.service
        if exact:
            shut, opened = -np.expm1(-shut), -np.expm1(-opened)
        lost += value * shares[:, kind, None] * schedule.demand * (shut + so_far(opened, trips))
    return lost


def litres_of(vehicle: Vehicle, schedule: Schedule, usage: Usage) -> Floats:
    """The fuel that the engine and the reefer burn."""
    engine = engine_of(vehicle)
    tonne_km = ((engine.curb_kg / 1000 + usage.load) * schedule.km[:, None]).sum(axis=0)
    return np.asarray(
        engine.litres_per_hour * usage.driving.sum(axis=0)
        + engine.litres_per_tonne_km * tonne_km
        + engine.litres_for_drag * schedule.drag_work.sum(axis=0)
        + engine.reefer_closed_lph * usage.closed.sum(axis=0)
        + engine.reefer_open_lph * usage.service.sum(axis=0)
    )
