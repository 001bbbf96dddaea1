"""What every plan needs at the least: its trucks, and the cost of its legs."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle


class Hold(NamedTuple):
    """Weight, or another measure: how much each order delivers or picks up, and a truck takes."""

    orders: Floats
    trucks: Floats

    def trucks_needed(self, amounts: Floats) -> Ints:
        """The fewest trucks that could carry each amount; more than the fleet, if it cannot."""
        return np.asarray(1 + np.cumsum(np.sort(self.trucks)[::-1]).searchsorted(amounts))


def holds_of(data: xr.Dataset) -> list[Hold]:
    """Weight, and then each measure. A truck's pickups must fit it, just as its deliveries."""
    weights = [name for name in ("demand", "pickup") if name in data]
    pairs = [(data[name].values, data["tolerated_load"].values) for name in weights]
    for name in ("amount", "pickup_amount"):
        if name in data:
            pairs += zip(data[name].values.T, data["tolerated_fill"].values.T, strict=True)
    return [Hold(own[1:], np.repeat(most, data["trucks"].values)) for own, most in pairs]


def fewest_trucks(data: xr.Dataset) -> int:
    """How many trucks the orders that must be served need."""
    must = ~data["is_optional"].values[1:]
    if not must.any():
        return 0
    return max(int(hold.trucks_needed(hold.orders[must].sum())) for hold in holds_of(data))


def simple_bound(data: xr.Dataset) -> float:
    """A bound with no LP: each order's cheapest leg or its skip, and the fewest trucks."""
    leg = leg_floor(data) + data["load_floor"].values * data["least_load"].values
    leg, fixed = np.where(data["is_arc"].values, leg, np.inf), data["fixed_price"].values
    leg[0] -= fixed
    skips = np.where(data["is_optional"].values, data["skip_price"].values, np.inf)[1:]
    orders = np.minimum(leg[:, 1:].min(axis=(0, 2)), skips).sum()
    trucks = max(1, fewest_trucks(data)) * (leg[:, 0] + fixed).min()
    return float(min(orders + trucks, skips.sum()))


def leg_floor(data: xr.Dataset) -> Floats:
    """The least that each arc costs in any zone, apart from its load."""
    zones = np.where(by_vehicle(data, "is_zone"), data["zone_floor"].values, np.inf)
    return np.where(data["is_arc"].values, data["arc_price"].values + zones.min(axis=3), 0.0)


def order_floors(data: xr.Dataset) -> dict[str, Floats]:
    """By variable, the least that the goods cost beyond `leg_floor`: aboard, or left out."""
    floors = {"load": data["load_floor"].values, "skipped": data["skip_price"].values[1:]}
    if "perishing" in data:
        floors["perishable"] = by_vehicle(data, "perishable_floor")
    if "pickup" in data:
        floors["collected"] = data["collected_price"].values
    return floors
