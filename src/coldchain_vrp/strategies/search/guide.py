"""What the search works out about a day before it starts."""

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, Records
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.search.annealer.state import FLOOR, TUNING, Guide

_NEIGHBOURS = 100
_MOST_BLIND, _BLIND_CUSTOMERS = 0.15, 1.0
"""A blind insertion is tried in at most this share of iterations, and about this many times in as
many iterations as there are customers. On a larger day it seldom pays."""
_SHIFT = 0.05  # An hour between two windows parts their customers as this much driving would.


def guide_of(day: Day, removed: float) -> Guide:
    """Neighbours, cost floors, and what sets the scale of the moves."""
    km_into = day.km if np.array_equal(day.km, day.km.T) else np.ascontiguousarray(day.km.T)
    km_into.flags.writeable = False
    singles = [[], *([place] for place in range(1, len(day.places)))]
    alone = np.column_stack([route_costs(day, singles, v) for v in range(len(day.fleet))])
    return Guide(
        km_into=km_into,
        near=_neighbours(day, km_into),
        alone=alone,
        floors=_floors(day),
        ranks=_ranks(day),
        tuning=_tuning(day, removed, alone[1:]),
    )


def _neighbours(day: Day, km_into: Floats) -> Ints:
    """For each customer, the nearest others in place and time, in order. Row 0 is not used."""
    km, places = day.km, day.places
    scale = _SHIFT * day.periods["speed"].mean()
    opens = scale * places["open"]
    closes = scale * _closes(day)
    count = min(_NEIGHBOURS, len(km) - 2)
    near = np.zeros((len(km), count), np.int64)
    for place in range(1, len(km) if count else 0):
        # How far one window lies after the other, at both ends. It is 0 where one holds the other.
        one, other = opens - opens[place], closes - closes[place]
        shift = np.maximum(np.minimum(one, other), -np.maximum(one, other)).clip(0)
        apart = np.minimum(km[place], km_into[place]) + shift
        apart[[0, place]] = np.nan
        nearest = np.sort(np.argpartition(apart, count - 1)[:count])
        near[place] = nearest[np.argsort(apart[nearest], kind="stable")]
    return near


def _closes(day: Day) -> Floats:
    """The end of each window, or of the day if that is sooner."""
    closes: Floats = np.minimum(day.places["close"], day.places["deadline"][0])
    return closes


def _floors(day: Day) -> Records:
    fleet, factors = day.fleet, day.arcs["factor"]
    speeds = np.unique(day.periods["speed"])
    if np.ptp(factors) > 0 or factors[0, 0] != 1:
        speeds = np.geomspace(speeds[0] * factors.min(), speeds[-1] * factors.max(), 100)
    floors = np.zeros(len(fleet), FLOOR)
    moving = fleet["driving"][:, None] / speeds + fleet["drag"][:, None] * speeds**2
    floors["per_km"] = fleet["per_km"] + moving.min(axis=1)
    floors["fastest"], floors["slowest"] = 1 / speeds[-1], 1 / speeds[0]
    floors["closed"] = fleet["closed"] / speeds[-1]
    floors["per_tonne"] = fleet["per_tonne_km"] + day.arcs["haulage"].min()
    floors["per_tonne"] += day.onboard * fleet["spoil_closed"] / speeds[-1]
    return floors


def _ranks(day: Day) -> Floats:
    """Orders in which to put customers back, highest first. One is drawn for each iteration."""
    places, far, close = day.places, day.km[0], _closes(day)
    ranks = [np.zeros(len(places))] * 4 + [places["demand"]] * 4 + [far] * 2 + [-far]
    if np.ptp(places["open"][1:]) + np.ptp(close[1:]) > 0:
        ranks += [places["open"] - close] * 2 + [-places["open"], close]
    return np.array(ranks)


def _tuning(day: Day, removed: float, alone: Floats) -> Record:
    places, fleet = day.places, day.fleet
    deadline = np.minimum(places["deadline"], places["deadline"][0])
    can_be_late = (places["close"] < deadline - 1e-6).any()
    can_wait = (places["open"] > places["open"][0]).any()
    waiting_costs = (fleet["waiting"] + fleet["closed"] + fleet["spoil_closed"]).any()
    time_costs = (can_wait and waiting_costs) or (can_be_late and fleet["late"].any())
    trips = (alone - fleet["fixed"])[np.isfinite(alone)]
    trip = max(trips.mean() if len(trips) else 0.0, 1e-6)
    tuning: Record = np.zeros(1, TUNING)[0]
    tuning["removed"] = removed
    tuning["opening"] = 0.3 if np.isinf(alone).all(axis=1).any() else 0.04
    tuning["wait_cap"] = fleet["late"][0] if can_be_late else np.inf
    tuning["fine"] = (trip + fleet["fixed"].max()) / fleet["capacity"].max()
    tuning["timeless"] = day.periods.shape[1] == 1 and not time_costs
    blind = min(_MOST_BLIND, _BLIND_CUSTOMERS / len(places))
    tuning["blind_insertion"] = 0.0 if tuning["timeless"] else blind
    return tuning
