"""The cost of one route, with what a plan states, and the best of what it leaves open."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.chooser import choose
from coldchain_vrp.costing.parts import Usage, cost_parts, litres_of, usage_of, value_lost
from coldchain_vrp.costing.rules.caps import elapsed
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.registry import keeps_rules, limiting_departures
from coldchain_vrp.costing.rules.shifts import first_departure
from coldchain_vrp.costing.schedule import (
    Leg,
    Schedule,
    aboard,
    breakpoints,
    drive,
    in_batches,
    legs_of,
)
from coldchain_vrp.costing.shares import order_shares
from coldchain_vrp.domain.amounts import Amounts
from coldchain_vrp.domain.fleet import Vehicle, engine_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Cost, Route, Stop
from coldchain_vrp.domain.tolerance import TIE


def price_route(
    instance: Instance,
    stops: Sequence[int],
    vehicle: Vehicle,
    stated: Choices | float | None = None,
) -> Route:
    """Schedule and price a route through places. It is priced even if it breaks a rule.

    A depot among the stops is a reload. A number for `stated` is the first departure.
    """
    if not isinstance(stated, Choices):
        stated = Choices.of(instance.network, stops, stated)
    schedule, chosen = _schedule(instance, stops, vehicle, stated)
    return route_of(instance, vehicle, schedule, usage_of(instance, schedule), chosen)


def route_of(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, usage: Usage, chosen: Choices
) -> Route:
    """A schedule with one departure, priced."""
    offset = instance.network.local.offset
    parts = cost_parts(instance, vehicle, schedule, usage)
    litres, real = litres_of(vehicle, schedule, usage).item(), not instance.abstract_units
    sizes, zones = _fills(instance, schedule.places[:-1])
    cost = Cost(**{name: np.asarray(part).item() for name, part in parts.items()})
    co2e_kg = litres * engine_of(vehicle).co2e_per_litre if real else None
    return Route(
        vehicle=vehicle.id,
        departure=offset + schedule.leave.item(0),
        return_time=offset + schedule.arrival[-1].item(),
        stops=tuple(_stops(instance, schedule, usage, chosen, cost.total, co2e_kg)),
        km=float(schedule.km.sum()),
        driving_hours=float(usage.driving.sum()),
        litres=litres if real else None,
        co2e_kg=co2e_kg,
        exact_quality=value_lost(instance, schedule, usage, exact=True).sum().item(),
        cost=cost,
        sizes=sizes,
        zones=zones,
        returns=vehicle.returns,
    )


def _schedule(
    instance: Instance, stops: Sequence[int], vehicle: Vehicle, stated: Choices
) -> tuple[Schedule, Choices]:
    """The route as it is driven, and the windows and breaks that it is driven with."""
    network, shift = instance.network.local, shift_of(instance, vehicle)
    legs = legs_of(network, stops, shift)
    has_windows = any(place in network.windows for place in stops)
    if not (has_windows or vehicle.breaks is not None or len(stated.departures) > 1):
        if (departure := stated.departures[0]) is None:
            return _best_schedule(instance, legs, vehicle), stated
        local = local_departure(instance, legs, vehicle, departure)
        return drive(network, legs, np.array([local])), stated
    times = tuple(None if time is None else time - network.offset for time in stated.departures)
    chosen = stated._replace(departures=times)
    windows = [
        own for place, own in zip(stops, stated.windows, strict=True) if place in network.windows
    ]
    if None in (*times, *windows, *stated.breaks):
        chosen = choose(instance, vehicle, legs, chosen)
    legs = chosen.applied(network, legs, shift)
    return drive(network, legs, np.array(chosen.departures[:1])), chosen


def _stops(
    instance: Instance,
    schedule: Schedule,
    usage: Usage,
    chosen: Choices,
    cost: float,
    co2e_kg: float | None,
) -> Iterator[Stop]:
    network, hours = instance.network.local, elapsed(schedule)
    offset, lost = network.offset, value_lost(instance, schedule, usage, exact=False)
    shares = order_shares(network, schedule).tolist()
    for k, leg in enumerate(schedule.legs[:-1]):
        is_reload = not network.is_customer[leg.place]
        yield Stop(
            id=network.ids[leg.place],
            arrival=offset + schedule.arrival.item(k),
            start=offset + max(schedule.arrival.item(k), float(leg.open)),
            leave=offset + schedule.leave.item(k + 1),
            late=usage.late.item(k),
            km=schedule.km.item(k),
            load=usage.load.item(k),
            hours_aboard=None if is_reload else hours.item(k),
            value_lost=None if is_reload else lost.item(k),
            window=chosen.windows[k],
            takes_break=bool(chosen.breaks[k]) and not is_reload,
            is_reload=is_reload,
            pickup=network.pickup.item(leg.place),
            cost_share=None if is_reload else shares[k] * cost,
            co2e_share_kg=None if is_reload or co2e_kg is None else shares[k] * co2e_kg,
        )


def _fills(instance: Instance, stops: Sequence[int]) -> tuple[Amounts, Amounts]:
    """The most that is aboard of each size, and of each zone."""
    cargo = instance.cargo
    sizes: dict[str, float] = {}
    zones: dict[str, float] = {}
    if cargo.measures:
        peaks = aboard(instance.network, stops, cargo.sizes, cargo.pickup_sizes).max(axis=0)
        for measure, peak in zip(cargo.measures, peaks.tolist(), strict=True):
            (zones if measure.is_zone else sizes)[measure.name] = peak
    return Amounts(sizes), Amounts(zones)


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
    first = first_departure(instance, vehicle, [leg.place for leg in legs])
    return np.unique(np.append(bends, limiting_departures(instance, vehicle, legs)).clip(first))


def _totals(instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Floats:
    parts = cost_parts(instance, vehicle, schedule, usage_of(instance, schedule))
    return np.where(keeps_rules(instance, vehicle, schedule), sum(parts.values()), np.inf)
