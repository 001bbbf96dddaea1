"""The cost of one route, at its best departure or a given one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.schedule import Leg, Schedule, breakpoints, drive, legs_of, on_time
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Cost, Route, Stop
from coldchain_vrp.domain.tolerance import rounding

TIE = 1e-9
"""Departures whose costs are this close, relatively, tie; the earliest wins."""

_CELLS = 1_000_000  # Legs x departures driven at a time, to bound memory on long routes.


class _Usage(NamedTuple):
    """What a schedule uses up: a row for each leg or stop, a column for each departure."""

    load: Floats
    driving: Floats
    wait: Floats
    late: Floats
    closed: Floats
    service: Floats


def price_route(
    instance: Instance, stops: Sequence[int], vehicle: Vehicle, departure: float | None = None
) -> Route:
    """Schedule and price a route through places. It is priced even if it breaks a rule."""
    network = instance.network.local
    legs, offset = legs_of(network, stops), network.offset
    if departure is None:
        departure = _best_departure(instance, legs, vehicle)
    elif offset:
        departure = _local_departure(network, legs, departure)
    schedule = drive(network, legs, np.array([departure]))
    usage = _usage(instance, schedule)
    parts = _parts(instance, vehicle, schedule, usage)
    litres = _litres(vehicle, schedule, usage).item()
    real = not instance.abstract_units
    return Route(
        vehicle=vehicle.id,
        departure=offset + float(departure),
        return_time=offset + schedule.arrival[-1].item(),
        stops=tuple(
            Stop(
                id=network.ids[place],
                arrival=offset + schedule.arrival[k].item(),
                start=offset + float(max(schedule.arrival[k, 0], network.open[place])),
                leave=offset + schedule.leave[k + 1].item(),
                late=usage.late[k].item(),
                km=schedule.km[k].item(),
                load=usage.load[k].item(),
            )
            for k, place in enumerate(stops)
        ),
        km=float(schedule.km.sum()),
        driving_hours=float(usage.driving.sum()),
        litres=litres if real else None,
        co2e_kg=litres * vehicle.emissions.co2e_per_litre if real else None,
        exact_quality=_quality(instance, schedule, usage, exact=True).item(),
        cost=Cost(**{name: np.asarray(part).item() for name, part in parts.items()}),
    )


def loads(network: Network, places: Sequence[int]) -> Floats:
    """The tonnes aboard on the leg into each place."""
    return np.cumsum(network.demand[list(places)[::-1]])[::-1]


def _best_departure(instance: Instance, legs: list[Leg], vehicle: Vehicle) -> float:
    """The earliest of the cheapest departures; the depot's open where none is feasible."""
    departures = breakpoints(instance.network.local, legs)
    batches = np.array_split(departures, 1 + len(departures) * len(legs) // _CELLS)
    totals = np.concatenate([_totals(instance, legs, vehicle, batch) for batch in batches])
    return float(departures[np.argmax(totals <= totals.min() * (1 + TIE))])


def _local_departure(network: Network, legs: list[Leg], departure: float) -> float:
    """A departure on a far-off clock as a local time: the breakpoint that rounds to it, if any."""
    times = breakpoints(network, legs)
    same = times[times + network.offset == departure]
    return float(same[0]) if len(same) else departure - network.offset


def _totals(instance: Instance, legs: list[Leg], vehicle: Vehicle, departures: Floats) -> Floats:
    network = instance.network.local
    schedule = drive(network, legs, departures)
    parts = _parts(instance, vehicle, schedule, _usage(instance, schedule))
    return np.where(on_time(network, schedule), sum(parts.values()), np.inf)


def _usage(instance: Instance, schedule: Schedule) -> _Usage:
    network, stops = instance.network.local, schedule.places[:-1]
    driving = schedule.arrival - schedule.leave
    wait = _excess(network.open[stops, None], schedule.arrival[:-1])
    return _Usage(
        load=loads(network, schedule.places),
        driving=driving,
        wait=wait,
        late=_excess(schedule.arrival[:-1], network.close[stops, None]),
        closed=driving[:-1] + wait,
        service=network.service[stops],
    )


def _excess(time: Floats, mark: Floats) -> Floats:
    """The hours past a mark, unless only by the rounding of a time traced back and driven again."""
    hours = time - mark
    return np.where(hours > rounding(time), hours, 0.0)


def _parts(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, usage: _Usage
) -> dict[str, Floats | float]:
    prices = instance.prices
    haulage = instance.network.per_tonne_km[[0, *schedule.places[:-1]], schedule.places]
    litres = _litres(vehicle, schedule, usage)
    return {
        "fixed": vehicle.fixed_cost,
        "transport": (haulage * schedule.km * usage.load).sum()
        + vehicle.per_km * schedule.km.sum()
        + vehicle.per_hour * (schedule.arrival[-1] - schedule.leave[0]),
        "quality": _quality(instance, schedule, usage, exact=False),
        "refrigeration": prices.cooling_per_hour * usage.closed.sum(axis=0)
        + prices.unloading_per_hour * usage.service.sum(),
        "penalty": prices.early_per_hour * usage.wait.sum(axis=0)
        + prices.late_per_hour * usage.late.sum(axis=0),
        "fuel": prices.fuel_per_litre * litres,
        "emission": prices.emission_per_litre * litres,
    }


def _quality(instance: Instance, schedule: Schedule, usage: _Usage, exact: bool) -> Floats:
    spoilage = instance.spoilage
    exposure = usage.closed.cumsum(axis=0) if spoilage.exposure == "onboard" else usage.closed
    shut, opened = spoilage.closed_rate * exposure, spoilage.open_rate * usage.service
    if exact:
        shut, opened = -np.expm1(-shut), -np.expm1(-opened)
    delivered = instance.network.demand[schedule.places[:-1], None]
    lost = (delivered * shut).sum(axis=0) + (usage.load[1:] * opened).sum()
    return np.asarray(spoilage.value_per_tonne * lost)


def _litres(vehicle: Vehicle, schedule: Schedule, usage: _Usage) -> Floats:
    engine = vehicle.emissions
    tonne_km = ((engine.curb_kg / 1000 + usage.load) * schedule.km).sum()
    return np.asarray(
        engine.litres_per_hour * usage.driving.sum(axis=0)
        + engine.litres_per_tonne_km * tonne_km
        + engine.litres_for_drag * schedule.drag_work.sum(axis=0)
        + engine.reefer_closed_lph * usage.closed.sum(axis=0)
        + engine.reefer_open_lph * usage.service.sum()
    )
