"""The bound that comes at once: each order's share of the km, and the cheapest mix of trucks."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from coldchain_vrp.costing.rates import Rates
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.strategies.bounds.fleet import Group, fleet_of, group_of
from coldchain_vrp.strategies.bounds.params import BLOCK_CELLS, ROUNDING
from coldchain_vrp.strategies.bounds.trucks import trucks_cost


def shortest_legs_bound(instance: Instance) -> float:
    """No plan costs less. It takes a few passes over the distances."""
    network, fleet = instance.network.local, fleet_of(instance)
    group = group_of(instance, fleet.rows)
    rates, orders = group.rates, network.is_customer
    slowest, fastest = _speed_range(network)
    per_km = float(km_floor(rates, rates.driving, np.array([slowest, fastest])))
    per_tonne_km = rates.per_tonne_km + network.per_tonne_km.min()
    out = shortest_paths(network.km, group.starts)
    back = shortest_paths(network.km.T, group.ends) if group.ends else np.zeros(len(out))
    into, onward = _shortest_legs(network, group)
    # An order that no road serves is left at 0: any figure is true of it.
    out, back, into, onward = (np.nan_to_num(km, posinf=0) for km in (out, back, into, onward))

    exposed = out if instance.spoilage.exposure == "onboard" else into
    own = group.stop_cost + per_tonne_km * network.demand * out
    own += instance.cargo.closed_loss * network.demand * exposed / fastest
    filled = network.demand / group.capacity
    # A trip is as long as its legs, and at least as long as the way to any one stop and back.
    by_legs = per_km * (into + onward) + rates.closed * into / fastest
    by_reach = (per_km * (out + back) + rates.closed * out / fastest) * filled
    truck_share = network.demand * (fleet.fixed / (fleet.capacity * fleet.trips)).min()
    trucks = trucks_cost(instance, fleet, group, into / fastest)

    def total(shares: Floats) -> float:
        return float(np.minimum(own + shares, network.skip_cost)[orders].sum())

    bound = max(max(total(km) + trucks, total(km + truck_share)) for km in (by_legs, by_reach))
    spoiling = instance.cargo.closed_loss @ network.demand
    blurred = 2 * orders.sum() * group.blur * (rates.driving + rates.closed + spoiling)
    return max(0.0, bound * (1 - ROUNDING) - float(blurred))


def km_floor(rates: Rates, hourly: float, speeds: Floats) -> Any:
    """The least that an empty km costs between two speeds, which are the first axis."""
    frugal = np.cbrt(hourly / (2 * rates.drag)) if rates.drag else np.inf
    speed = np.clip(frugal, speeds[0], speeds[1])
    return rates.per_km + hourly / speed + rates.drag * speed**2


def shortest_paths(lengths: Floats, sources: list[int]) -> Floats:
    """From the nearest source to each place, by Dijkstra's method on a full matrix."""
    reach = np.full(len(lengths), np.inf)
    reach[sources] = 0
    done = np.zeros(len(lengths))
    for _ in lengths:
        place = np.argmin(reach + done)
        done[place] = np.inf
        np.minimum(reach, reach[place] + lengths[place], out=reach)
    return reach


def _speed_range(network: Network) -> tuple[float, float]:
    speeds = np.concatenate([profile.speeds for profile in network.profiles])
    return speeds.min() * network.speed_factor.min(), speeds.max() * network.speed_factor.max()


def _shortest_legs(network: Network, group: Group) -> tuple[Floats, Floats]:
    """Km into and out of each order, such that no leg is shorter than the sum of its two ends."""
    into, onward = np.full((2, len(network.km)), np.inf)
    for _, km in _blocks(network):
        np.minimum(into, km.min(axis=0), out=into)
    into[~network.is_customer | np.isinf(into)] = 0
    for rows, km in _blocks(network):
        onward[rows] = (km - into).min(axis=1)
    return into, onward if group.ends else np.zeros(len(into))


def _blocks(network: Network) -> Iterator[tuple[slice, Floats]]:
    """Some rows of the distances at a time, with no road from a place to itself."""
    size = len(network.km)
    height = max(1, BLOCK_CELLS // size)
    for first in range(0, size, height):
        km = network.km[first : first + height].copy()
        np.fill_diagonal(km[:, first:], np.inf)
        yield slice(first, first + height), km
