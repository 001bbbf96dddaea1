"""An instance as an xarray dataset: every figure that the model's rows and objective use."""

from operator import attrgetter
from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from coldchain_vrp.costing.rates import Rates, rates_of
from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.costing.units import Units
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.remainder import move_prices
from coldchain_vrp.domain.tolerance import PROOF, tolerance, tolerated
from coldchain_vrp.formulation.arcs import ARC, ZONE, at_origin, by_place
from coldchain_vrp.formulation.rules import caps, distance, measures, pickups, products, release
from coldchain_vrp.formulation.shifts import ShiftNetworks
from coldchain_vrp.formulation.size import Fleet, fleet_of
from coldchain_vrp.formulation.zones import zones_of

_LIGHT = 1e-4
"""Below this share of a truck, an order is too near the solver's tolerance to break a subtour."""

MARGIN = 1e-5
"""The units of time or weight by which a proof widens each limit, beyond the rules' tolerance.

It is well above HiGHS's own tolerances, so no plan that the evaluator accepts is left to them.
"""


def dataset_of(
    instance: Instance, single_trucks: bool = False, units: Units | None = None, margin: float = 0.0
) -> xr.Dataset:
    """The data over `origin`, `destination`, `vehicle` and `zone`. The depot comes first.

    It stands for each vehicle's own start and end: see `shifts`. A place's own figures (`demand`,
    `opens`, `closes`, `service`) lie along `destination`. With a `margin`, the model also admits
    plans that pass a limit by that little.
    """
    network, fleet, units = instance.network, fleet_of(instance, single_trucks), units or Units()
    if margin:
        network = _with_later_deadlines(network, margin * units.hours)
    classes = [row_of(instance, vehicle) for _, vehicle, _ in fleet]
    shifts = ShiftNetworks(network, classes)
    places = pd.Index(network.ids[: 1 + len(instance.customers)])
    data = xr.Dataset(
        coords={
            "origin": places.rename("origin"),
            "destination": places.rename("destination"),
            "vehicle": pd.Index([label for label, _, _ in fleet], name="vehicle"),
        }
    )
    _add_orders(data, network, max(own.horizon for own in shifts.networks), units)
    _add_fleet(data, instance, fleet, units, margin)
    _add_roads(data, shifts, units)
    data["is_allowed"] = by_place(data, instance.cargo.allowed[:, classes], "vehicle")
    data["is_arc"] = data.is_zone.any("zone") & (data.trucks > 0)
    data["is_arc"] &= data.is_allowed & at_origin(data.is_allowed)
    measures.add_figures(data, instance.cargo, classes, margin)
    pickups.add_figures(data, by_place(data, network.pickup) / units.tonnes)
    distance.add_figures(data, instance, classes, shifts, margin)
    release.add_figures(data, by_place(data, network.release) / units.hours)
    caps.add_figures(data, instance, classes, shifts, units.hours, margin)
    _add_loads(data)
    _add_times(data)
    rates = np.array([units.rates(rates_of(instance, vehicle)) for _, vehicle, _ in fleet])
    rate = xr.Dataset({name: ("vehicle", rates[:, k]) for k, name in enumerate(Rates._fields)})
    _add_prices(data, rate, instance, units)
    if (moves := move_prices(instance)) is not None:
        moved = by_place(data, moves[:, classes], "vehicle") / units.money
        data["arc_price"] = data.arc_price + moved
    _add_floors(data)
    products.add_figures(data, instance, units)
    return data.transpose(*ZONE, ...)


def _with_later_deadlines(network: Network, hours: float) -> Network:
    """Each hard window, limit on lateness and shift ends later by the tolerance and these hours."""

    def later(close: Any) -> Any:
        return network.tolerated(close, PROOF) + hours

    max_late = network.max_late + tolerance(network.deadline, PROOF) + hours
    return attrs.evolve(
        network,
        close=np.where(network.hard, later(network.close), network.close),
        max_late=np.where(network.hard, 0.0, max_late),
        own_shifts=tuple(own._replace(close=later(own.close)) for own in network.own_shifts),
    )


def _add_orders(data: xr.Dataset, network: Network, horizon: float, units: Units) -> None:
    is_optional = np.isfinite(network.skip_cost)
    figures = {
        "demand": network.demand / units.tonnes,
        "opens": network.open / units.hours,
        "closes": np.minimum(network.close, horizon) / units.hours,
        "service": network.service / units.hours,
        "is_customer": network.is_customer,
        "is_optional": is_optional,
        "skip_price": np.where(is_optional, network.skip_cost, 0) / units.money,
    }
    data.update({name: by_place(data, figure) for name, figure in figures.items()})


def _add_fleet(
    data: xr.Dataset, instance: Instance, fleet: Fleet, units: Units, margin: float
) -> None:
    capacity = np.array([vehicle.capacity for _, vehicle, _ in fleet])
    heaviest = tolerated(capacity, PROOF)
    if margin:
        capacity = heaviest + margin * units.tonnes
    everything = (instance.network.demand + instance.network.pickup).sum()
    data["capacity"] = "vehicle", np.minimum(capacity, everything) / units.tonnes
    data["tolerated_load"] = "vehicle", heaviest / units.tonnes
    data["trucks"] = "vehicle", [count for _, _, count in fleet]
    data["vehicle_class"] = "vehicle", [vehicle.id for _, vehicle, _ in fleet]


def _add_roads(data: xr.Dataset, shifts: ShiftNetworks, units: Units) -> None:
    """The km and zones of each arc. They lie along `vehicle` too, if there are several shifts."""
    km = shifts.figure(ARC[:2], attrgetter("km"))
    data["km"] = km.where(np.isfinite(km), 0.0)
    haulage = shifts.figure(ARC[:2], attrgetter("per_tonne_km"))
    data["haulage"] = haulage * units.tonnes / units.money
    data["shift_number"] = "vehicle", shifts.numbers
    data["shift_opens"] = shifts.figure((), attrgetter("dawn")) / units.hours
    zones = [zones_of(network, units.hours) for network in shifts.networks]
    count = max(own["start"].shape[2] for own in zones)
    data.coords["zone"] = np.arange(count)
    for name in zones[0]:
        padded = [
            np.pad(own[name], [(0, 0), (0, 0), (0, count - own[name].shape[2])]) for own in zones
        ]
        data[name] = shifts.stacked((*ARC[:2], "zone"), padded)


def _add_loads(data: xr.Dataset) -> None:
    """Drop the arcs that would overload a vehicle, and add the least and most load on the rest."""
    demand, capacity = data.demand, data.capacity
    others_carry = (capacity * data.trucks).sum() - capacity
    from_depot = ~at_origin(data.is_customer)
    least = (from_depot * ((demand * ~data.is_optional).sum() - others_carry)).clip(min=demand)
    room = capacity - at_origin(demand)
    # As with zones, the tolerance decides which arcs there are, and stays out of the rows.
    excess = tolerance(capacity.max().item(), PROOF)
    fits = (demand + at_origin(demand) <= data.tolerated_load) & (
        least <= room + excess * data.trucks.sum()
    )
    data["is_arc"] &= fits
    data["least_load"] = least * data.is_arc
    data["most_load"] = room.clip(min=least) * data.is_customer * data.is_arc
    weight = demand.clip(min=data.get("pickup", 0.0))
    data["is_light"] = data.is_customer & (weight < _LIGHT * max(capacity.max().item(), 1.0))


def _add_times(data: xr.Dataset) -> None:
    """The arrival, the wait and the lateness on leaving at each zone's start, and their slopes."""
    arrival, slope = data.start + data.driving, (1 + data.driving_slope) * data.is_zone
    data["arrival"], data["arrival_slope"] = arrival, slope
    data["wait"], data["wait_slope"] = (
        (data.opens - arrival) * data.is_early,
        -slope * data.is_early,
    )
    data["late"], data["late_slope"] = (arrival - data.closes) * data.is_late, slope * data.is_late
    data["leave"] = (arrival + data.wait + data.service) * data.is_zone
    data["leave_slope"] = slope + data.wait_slope
    data["closed"] = (data.driving + data.wait) * data.is_customer
    data["closed_slope"] = (data.driving_slope + data.wait_slope) * data.is_customer
    closed = _least(data, data.closed, data.closed_slope)
    data["least_closed"] = closed.where(data.is_zone).fillna(np.inf).min("zone")
    data["least_closed"] = data.least_closed.where(data.is_zone.any("zone"), 0.0).clip(min=0)


def _add_prices(data: xr.Dataset, rate: xr.Dataset, instance: Instance, units: Units) -> None:
    """The price of each variable: see `Rates`. What some goods lose on top is in `products`."""
    onboard, hourly = instance.spoilage.exposure == "onboard", units.hours / units.money
    losses = _one_if_alike(by_place(data, instance.cargo.closed_loss))
    last_leg = 0 if onboard else losses * hourly * units.tonnes
    unloading = (rate.service - rate.spoil_open * data.demand) * data.service
    fixed = rate.fixed * ~at_origin(data.is_customer)
    data["fixed_price"], data["arc_price"] = rate.fixed, fixed + rate.per_km * data.km + unloading
    haulage = (rate.per_tonne_km + data.haulage) * data.km
    data["load_price"] = haulage + rate.spoil_open * data.service
    if "pickup" in data:
        data["collected_price"] = haulage
    cooling = (rate.closed + last_leg * data.demand) * data.is_customer
    for part in ("", "_slope"):
        driving = (rate.driving + cooling) * data[f"driving{part}"]
        data[f"zone_price{part}"] = driving + rate.drag * data[f"drag{part}"]
    data["wait_price"] = rate.waiting + cooling
    data["late_price"] = _one_if_alike(by_place(data, instance.network.late_per_hour)) * hourly
    data["age_price"] = rate.spoil_closed[0].item() if onboard else 0.0


def _one_if_alike(prices: xr.DataArray) -> xr.DataArray:
    """One number, if every customer has the same price."""
    return prices[-1] if (prices[1:] == prices[-1]).all() else prices


def _add_floors(data: xr.Dataset) -> None:
    """Prices for `y` and `load` that, with `arc_price`, never overstate the cost of a leg.

    Spoilage is load x closed hours. The floor takes the whole load for the arc's least hours, and
    the least load for the rest.
    """
    start, slope = (
        data[f"zone_price{part}"]
        + data.wait_price * data[f"wait{part}"]
        + data.late_price * data[f"late{part}"]
        + data.age_price * data.least_load * data[f"closed{part}"]
        for part in ("", "_slope")
    )
    counted = data.age_price * data.least_load * data.least_closed
    data["zone_floor"] = (_least(data, start, slope) - counted) * data.is_zone
    data["load_floor"] = data.load_price + data.age_price * data.least_closed


def _least(data: xr.Dataset, at_start: xr.DataArray, slope: xr.DataArray) -> xr.DataArray:
    return at_start + (slope * data["width"]).clip(max=0)
