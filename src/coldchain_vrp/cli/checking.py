"""What `check` says of a day: a summary, and the orders that hint at a slip."""

import math
from collections.abc import Iterator

import numpy as np

from coldchain_vrp.costing.reach import reach_of
from coldchain_vrp.costing.rules.fleet import available, shift_of
from coldchain_vrp.costing.rules.registry import why_unservable
from coldchain_vrp.domain.fleet import Breaks, Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.tolerance import PROOF
from coldchain_vrp.report.units import count

_ORDER_KEYS = ("vehicles", "skip_cost", "late_per_hour", "max_late_minutes", "release")


def summary(instance: Instance) -> list[str]:
    """The day in a few lines, so that a rule that was not read is missed at a glance."""
    network, when = instance.network, instance.time_text
    tonnes, speed = ("", "") if instance.abstract_units else (" t", " km/h")
    depots = [
        f"{d.id}, open from {when(d.open)}" + (" on" if d.close is None else f" to {when(d.close)}")
        for d in (instance.depot, *instance.depots)
    ]
    fleet = [
        f"{v.id} ({v.capacity:g}{tonnes}, {'any number' if v.count is None else v.count})"
        for v in instance.vehicles
    ]
    speeds = [period.speed for profile in network.profiles for period in profile.periods]
    topics = (*_goods(instance, tonnes), *_trucks(instance), ("Rules", _order_rules(instance)))
    return [
        f"Orders:   {len(instance.customers):,}, of {network.demand.sum():g}{tonnes} in all",
        *(f"Depot:    {depot}" for depot in depots),
        f"Vehicles: {', '.join(fleet)}",
        f"Traffic:  {min(speeds):.3g} to {max(speeds):.3g}{speed}",
        *(f"{topic + ':':<9} {', '.join(facts)}" for topic, facts in topics if facts),
    ]


def _goods(instance: Instance, unit: str) -> Iterator[tuple[str, list[str]]]:
    cargo, customers, pickup = instance.cargo, instance.customers, instance.network.pickup.sum()
    tonnes = {p.id: sum(c.goods.get(p.id, 0) for c in customers) for p in instance.products}
    yield "Products", [f"{name} ({total:g}{unit})" for name, total in tonnes.items()]
    totals = zip(cargo.measures, cargo.sizes.sum(axis=0), strict=True)
    yield "To carry", [measure.text(total) for measure, total in totals]
    totals = zip(cargo.measures, cargo.pickup_sizes.sum(axis=0), strict=True)
    sizes = [measure.text(total) for measure, total in totals if total]
    yield "Pickups", [f"{pickup:g}{unit}"] * bool(pickup) + sizes


def _trucks(instance: Instance) -> Iterator[tuple[str, list[str]]]:
    cargo, km = instance.cargo, "of distance" if instance.abstract_units else "km"
    for vehicle, limits in zip(instance.vehicles, cargo.limits, strict=True):
        facts = [m.text(x) for m, x in zip(cargo.measures, limits, strict=True) if x < math.inf]
        facts += [] if vehicle.max_hours is None else [instance.hours_text(vehicle.max_hours)]
        facts += [] if vehicle.max_km is None else [f"{vehicle.max_km:g} {km}"]
        yield "Limits", [f"{vehicle.id} has at most {facts[0]}", *facts[1:]] if facts else []
    for vehicle in instance.vehicles:
        facts = list(_shift(instance, vehicle))
        yield "Shift", [f"{vehicle.id} {facts[0]}", *facts[1:]] if facts else []


def _shift(instance: Instance, vehicle: Vehicle) -> Iterator[str]:
    """Words that can follow a class's id."""
    start, when = vehicle.start or instance.depot.id, instance.time_text
    if instance.depots:
        yield f"starts at {start}"
    if not vehicle.returns:
        yield "does not return"
    elif vehicle.end not in (None, start):
        yield f"ends at {vehicle.end}"
    hours = {"from": vehicle.open, "until": vehicle.close}
    if words := [f"{word} {when(time)}" for word, time in hours.items() if time is not None]:
        yield f"works {' '.join(words)}"
    if vehicle.max_reloads:
        length = _length(instance, vehicle.reload_minutes)
        yield f"may make {count(vehicle.max_reloads, 'reload')} of {length}"
    if vehicle.breaks is not None:
        yield _breaks(instance, vehicle.breaks)


def _breaks(instance: Instance, breaks: Breaks) -> str:
    limits = {"driving": breaks.after_driving_hours, "work": breaks.after_working_hours}
    after = [f"{instance.hours_text(hours)} of {what}" for what, hours in limits.items() if hours]
    return f"breaks for {_length(instance, breaks.minutes)} after {' or '.join(after)}"


def _length(instance: Instance, minutes: float) -> str:
    return instance.hours_text(minutes / 60) if instance.abstract_units else f"{minutes:g} min"


def _order_rules(instance: Instance) -> list[str]:
    network, customers = instance.network, instance.customers
    orders = {
        "a cap on time aboard": int((network.max_aboard < math.inf).sum()),
        **{key: sum(getattr(c, key) is not None for c in customers) for key in _ORDER_KEYS},
        "windows": len(network.windows),
        "a pickup": sum(bool(c.pickup or c.pickup_sizes) for c in customers),
    }
    return [f"{count(number, 'order')} with {rule}" for rule, number in orders.items() if number]


def never_served(instance: Instance) -> list[str]:
    """Optional orders that no plan can serve. They make no day impossible."""
    network = instance.network
    return [
        f"customer {network.ids[place]!r} will be left out of any plan: it {why}"
        for place, why in why_unservable(instance).items()
        if network.skip_cost[place] < math.inf
    ]


def always_late(instance: Instance) -> list[str]:
    """Soft windows that no plan can meet. They make no day impossible."""
    network, when = instance.network.local, instance.time_text
    shifts = {shift_of(instance, vehicle) for vehicle in available(instance)}
    places = np.flatnonzero(network.is_customer)
    for shift in shifts:  # A direct drive in time spares the search for paths.
        direct = network.arrival(shift.start, places, network.release[places].clip(shift.open))
        places = places[direct > network.close[places]]
    if not (shifts and len(places)):
        return []
    arrivals = np.min([reach_of(network, shift).earliest_arrival for shift in shifts], axis=0)
    return [
        f"customer {network.ids[place]!r} will be late in any plan: its "
        f"{'last ' * (place in network.windows)}window closes at "
        f"{when(instance.network.close[place])}, and no truck is there before "
        f"{when(network.offset + arrivals[place])}"
        for place in places.tolist()
        if network.tolerated(network.close[place], PROOF) < arrivals[place] < math.inf
    ]
