"""Floors on what a leg costs at any time of day. They must never exceed its cost in `legs`."""

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.records import Record, Records

_SPEED_SAMPLES = 100
"""How many speeds stand for the whole range, where arcs have speed factors of their own."""


class KmFloor(Record):
    """The least that one vehicle class pays for a km, on any arc."""

    empty: float
    """With no load and no cooling."""
    closed: float
    """On top of that, for cooling on a leg into a customer."""
    per_tonne: float
    """On top of that, for each tonne aboard."""
    fastest: float
    """The fewest hours that a km takes."""
    slowest: float
    """The most hours that a km takes."""


def km_floors(day: Day) -> Records[KmFloor]:
    """A floor for each vehicle class. With speed factors, `empty` is the least of a sample."""
    rates, factors = day.fleet["rates"], day.arcs["factor"]
    speeds = np.unique(day.periods["speed"])
    if np.ptp(factors) > 0 or factors[0, 0] != 1:
        speeds = np.geomspace(speeds[0] * factors.min(), speeds[-1] * factors.max(), _SPEED_SAMPLES)
    floors = KmFloor.array(len(rates))
    moving = rates["driving"][:, None] / speeds + rates["drag"][:, None] * speeds**2
    floors["empty"] = rates["per_km"] + moving.min(axis=1)
    floors["fastest"], floors["slowest"] = 1 / speeds[-1], 1 / speeds[0]
    floors["closed"] = rates["closed"] / speeds[-1]
    floors["per_tonne"] = rates["per_tonne_km"] + day.arcs["haulage"].min()
    floors["per_tonne"] += day.onboard * rates["spoil_closed"] / speeds[-1]
    return floors


def least_hours(day: Day) -> Floats:
    """The fewest hours on each arc. Infinite where there is no road, and from a place to itself."""
    hours: Floats = day.km / (
        day.periods["speed"].max(axis=1)[day.arcs["road"]] * day.arcs["factor"]
    )
    np.fill_diagonal(hours, np.inf)
    return hours


def least_per_tonne(day: Day, vehicle: int) -> Floats:
    """The least that one more tonne aboard costs on each arc that has a road."""
    rates = day.fleet[vehicle]["rates"]
    km, hours = (np.nan_to_num(figure, posinf=0.0) for figure in (day.km, least_hours(day)))
    per_tonne: Floats = km * (rates["per_tonne_km"] + day.arcs["haulage"])
    per_tonne += rates["spoil_open"] * day.places["service"]
    customers = slice(1, day.customers + 1)
    per_tonne[:, customers] += rates["spoil_closed"] * day.onboard * hours[:, customers]
    return per_tonne
