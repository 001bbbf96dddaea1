"""Make the kernels' `Day` from an instance."""

from typing import Any

import numpy as np

from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.rules.breaks import first_clocks, limits_of
from coldchain_vrp.costing.rules.caps import max_hours_of
from coldchain_vrp.costing.rules.under_way import earliest_reload_departure
from coldchain_vrp.domain.cargo import Cargo
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.remainder import Remainder, under_way
from coldchain_vrp.domain.tolerance import SEARCH, tolerance, tolerated
from coldchain_vrp.kernels.day import (
    FREE,
    Arc,
    Day,
    Limit,
    Pending,
    Period,
    Place,
    Vehicle,
    Window,
    read_only,
)
from coldchain_vrp.kernels.records import Grid, Records


def day_of(instance: Instance, roundings: float = SEARCH, is_strict: bool = False) -> Day:
    """The instance as arrays, with these `roundings` allowed on top of the rules' tolerance.

    A strict day has no tolerance on its deadlines.
    """
    network = instance.network.local
    places, windows = _places(network, instance.cargo), _windows(network)
    fleet = _fleet(instance, roundings)
    for deadlines in () if is_strict else (places["deadline"], windows["deadline"], fleet["close"]):
        deadlines[:] = network.tolerated(deadlines, roundings)
    sizes, pickup_sizes, limits = _measures(instance.cargo, fleet["capacity"], roundings)
    has_choices = bool(network.windows or fleet["reloads"].any() or fleet["break_hours"].any())
    day = Day(
        places=places,
        customers=len(instance.customers),
        km=read_only(network.km),
        arcs=_arcs(network),
        periods=_periods(network),
        fleet=fleet,
        sizes=sizes,
        pickup_sizes=pickup_sizes,
        limits=limits,
        windows=windows,
        pending=_pending(instance),
        last_change=network.last_change,
        onboard=instance.spoilage.exposure == "onboard",
        has_caps=has_choices or _has_caps(network, fleet),
        has_pickups=bool(network.pickup.any() or pickup_sizes.any()),
        has_choices=has_choices,
        is_replan=isinstance(instance, Remainder),
    )
    return day if all(shift.returns for shift in network.shifts) else _with_open_end(day)


def _has_caps(network: Network, fleet: Records[Vehicle]) -> bool:
    closes_first = any(s.last_departure < min(s.close, network.last_change) for s in network.shifts)
    caps = np.concatenate([network.max_aboard, network.release, fleet["max_hours"]])
    return closes_first or bool(np.isfinite(caps).any())


def _with_open_end(day: Day) -> Day:
    """The day with one more depot, at which open routes end."""
    rows = np.append(np.arange(len(day.places)), 0)
    return day._replace(
        places=day.places[rows],
        km=read_only(np.pad(day.km, (0, 1))),
        arcs=day.arcs[np.ix_(rows, rows)] if len(day.arcs) > 1 else day.arcs,
        sizes=day.sizes[rows],
        pickup_sizes=day.pickup_sizes[rows],
        pending=day.pending[rows] if day.is_replan else day.pending,
    )


def _places(network: Network, cargo: Cargo) -> Records[Place]:
    """A depot has no window of its own: each class has its hours."""
    places, is_customer = Place.array(len(network.ids)), network.is_customer
    for field in ("demand", "pickup", "release", "close", "service", "max_aboard", "skip_cost"):
        places[field] = getattr(network, field)
    places["open"] = np.where(is_customer, network.open, network.dawn)
    places["deadline"] = np.where(is_customer, network.deadline, network.horizon)
    places["earliest"] = np.maximum(places["open"], network.dawn) + network.service
    places["late"] = network.late_per_hour * is_customer
    places["closed_loss"] = network.demand * cargo.closed_loss
    places["open_loss"] = network.demand * cargo.open_loss
    places["windows"] = [len(own) for own in _windows_by_place(network)]
    places["first_window"] = np.cumsum(places["windows"]) - places["windows"]
    return places


def _pending(instance: Instance) -> Records[Pending]:
    if not isinstance(instance, Remainder):
        return Pending.array(0)
    ids, numbers = instance.network.ids, {v.id: k for k, v in enumerate(instance.vehicles)}
    pending, anchors = Pending.array(len(ids)), {t.anchor for t in instance.under_way.values()}
    pending["boarding"] = [instance.boarding.get(name, -np.inf) for name in ids]
    pending["move_price"] = [instance.move_price * (name in instance.homes) for name in ids]
    pending["home"] = [numbers.get(instance.homes.get(name, ""), -1) for name in ids]
    pending["is_aboard"] = [name in instance.aboard for name in ids]
    pending["is_anchor"] = [name in anchors for name in ids]
    return pending


def _windows_by_place(network: Network) -> list[Floats]:
    spans = np.column_stack([network.open, network.close])[:, None]
    return [network.windows.get(place, span) for place, span in enumerate(spans)]


def _windows(network: Network) -> Records[Window]:
    by_place = _windows_by_place(network)
    windows = Window.array(sum(map(len, by_place)))
    windows["open"], windows["close"] = np.concatenate(by_place).T
    windows["deadline"] = windows["close"] + network.max_late.repeat(list(map(len, by_place)))
    return windows


def _arcs(network: Network) -> Grid[Arc]:
    fields: dict[str, Any] = {
        "factor": network.speed_factor,
        "haulage": network.per_tonne_km,
        "road": network.road_class,
    }
    alike = all(not any(matrix.strides) for matrix in fields.values())
    size = 1 if alike else len(network.ids)
    arcs = Arc.grid(size, size)
    for field, matrix in fields.items():
        arcs[field] = matrix[:size, :size]
    return arcs


def _periods(network: Network) -> Grid[Period]:
    """Neighbours of one speed are merged. Short rows are padded with their last period."""
    firsts = [np.flatnonzero(np.diff(profile.speeds, prepend=0)) for profile in network.profiles]
    periods = Period.grid(len(firsts), max(map(len, firsts)))
    periods["end"] = np.inf
    for row, profile, first in zip(periods, network.profiles, firsts, strict=True):
        row["end"][: len(first) - 1] = profile.starts[first[1:]]
        row["speed"] = profile.speeds[-1]
        row["speed"][: len(first)] = profile.speeds[first]
    periods["pace"] = 1 / periods["speed"]
    periods["cube"] = periods["speed"] ** 3
    return periods


def _fleet(instance: Instance, roundings: float) -> Records[Vehicle]:
    network, vehicles, most = instance.network.local, instance.vehicles, len(instance.customers)
    fleet, shifts = Vehicle.array(len(vehicles)), network.shifts
    fleet["rates"] = [tuple(rates_of(instance, vehicle)) for vehicle in vehicles]
    fleet["per_hour"] = [vehicle.per_hour for vehicle in vehicles]
    fleet["capacity"] = [tolerated(vehicle.capacity, roundings) for vehicle in vehicles]
    fleet["max_km"] = [tolerated(vehicle.max_km or np.inf, roundings) for vehicle in vehicles]
    fleet["count"] = [most if v.count is None else min(most, v.count) for v in vehicles]
    fleet["max_hours"] = [max_hours_of(vehicle) for vehicle in vehicles]
    fleet["max_driving"], fleet["max_working"] = np.transpose([limits_of(v) for v in vehicles])
    longest = np.where(np.isfinite(fleet["max_hours"]), fleet["max_hours"], 0.0)
    fleet["cap_tolerance"] = tolerance(instance.network.dawn + longest, roundings)
    for field in ("start", "returns", "open", "last_departure", "reload_hours", "break_hours"):
        fleet[field] = [getattr(shift, field) for shift in shifts]
    fleet["end"] = [shift.end if shift.returns else len(network.ids) for shift in shifts]
    fleet["close"] = [min(shift.close, network.horizon) for shift in shifts]
    fleet["reloads"] = [min(shift.reloads, most) for shift in shifts]
    keys = np.column_stack([fleet[field] for field in ("start", "end", "open", "close")])
    fleet["shift"] = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    _note_past(instance, fleet)
    return fleet


def _note_past(instance: Instance, fleet: Records[Vehicle]) -> None:
    trucks = [under_way(instance, vehicle) for vehicle in instance.vehicles]
    clocks = [first_clocks(instance, vehicle) for vehicle in instance.vehicles]
    breaks = [truck and truck.takes_break for truck in trucks]
    fleet["number"], fleet["reopens"] = range(len(fleet)), earliest_reload_departure(instance)
    fleet["left"] = [np.inf if truck is None else truck.left for truck in trucks]
    fleet["driven"], fleet["worked"] = np.transpose(clocks)
    fleet["first_break"] = [FREE if takes is None else takes for takes in breaks]


def _measures(
    cargo: Cargo, capacity: Floats, roundings: float
) -> tuple[Floats, Floats, Grid[Limit]]:
    """The orders that a class may not serve are one more measure, on which its limit is 0."""
    restricted = ~cargo.allowed.all(axis=0)
    sizes = np.column_stack([cargo.sizes[:, cargo.limiting], ~cargo.allowed[:, restricted]])
    barred = np.where(np.eye(len(capacity), dtype=bool)[:, restricted], 0.0, np.inf)
    most = tolerated(np.column_stack([cargo.limits[:, cargo.limiting], barred]), roundings)
    limits = Limit.grid(len(most), np.isfinite(most).sum(axis=1).max())
    limits["measure"] = np.argsort(np.isinf(most), axis=1, kind="stable")[:, : limits.shape[1]]
    limits["tonnes"] = capacity[:, None] / np.take_along_axis(most, limits["measure"], axis=1)
    picked_up = np.zeros(sizes.shape)
    picked_up[:, : cargo.limiting.sum()] = cargo.pickup_sizes[:, cargo.limiting]
    return np.ascontiguousarray(sizes, dtype=float), picked_up, limits
