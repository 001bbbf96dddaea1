"""An instance as an xarray dataset: every figure that the model's rows and objective use."""

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from coldchain_vrp.costing.rates import Rates, rates_of
from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.costing.units import Units
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF, tolerance, tolerated
from coldchain_vrp.formulation.arcs import ARC, ZONE, at_origin
from coldchain_vrp.formulation.rules import caps, measures, products
from coldchain_vrp.formulation.size import fleet_of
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

    A place's own figures (`demand`, `opens`, `closes`, `service`) lie along `destination`. With a
    `margin`, the model also admits plans that pass a limit by that little.
    """
    network, fleet, units = instance.network, fleet_of(instance, single_trucks), units or Units()
    capacity = np.array([vehicle.capacity for _, vehicle, _ in fleet])
    heaviest = tolerated(capacity, PROOF)
    if margin:
        capacity = heaviest + margin * units.tonnes
        network = _with_later_deadlines(network, margin * units.hours)
    classes = [row_of(instance, vehicle) for _, vehicle, _ in fleet]
    is_optional = np.isfinite(network.skip_cost)
    places, zones = pd.Index(network.ids), zones_of(network, units.hours)
    data = xr.Dataset(
        {
            "demand": ("destination", network.demand / units.tonnes),
            "opens": ("destination", network.open / units.hours),
            "closes": ("destination", np.minimum(network.close, network.horizon) / units.hours),
            "service": ("destination", network.service / units.hours),
            "is_customer": ("destination", np.arange(len(places)) > 0),
            "is_optional": ("destination", is_optional),
            "skip_price": (
                "destination",
                np.where(is_optional, network.skip_cost, 0) / units.money,
            ),
            "is_allowed": (ARC[1:], instance.cargo.allowed[:, classes]),
            "km": (ARC[:2], np.where(np.isfinite(network.km), network.km, 0.0)),
            "haulage": (ARC[:2], network.per_tonne_km * units.tonnes / units.money),
            "capacity": ("vehicle", np.minimum(capacity, network.demand.sum()) / units.tonnes),
            "tolerated_load": ("vehicle", heaviest / units.tonnes),
            "trucks": ("vehicle", [count for _, _, count in fleet]),
            "vehicle_class": ("vehicle", [vehicle.id for _, vehicle, _ in fleet]),
            **{name: ((*ARC[:2], "zone"), array) for name, array in zones.items()},
        },
        coords={
            "origin": places.rename("origin"),
            "destination": places.rename("destination"),
            "vehicle": pd.Index([label for label, _, _ in fleet], name="vehicle"),
            "zone": np.arange(zones["start"].shape[2]),
        },
    )
    rates = np.array([units.rates(rates_of(instance, vehicle)) for _, vehicle, _ in fleet])
    rate = xr.Dataset({name: ("vehicle", rates[:, k]) for k, name in enumerate(Rates._fields)})
    data["is_arc"] = data.is_zone.any("zone") & (data.trucks > 0)
    data["is_arc"] &= data.is_allowed & at_origin(data.is_allowed)
    measures.add_figures(data, instance.cargo, classes, margin)
    caps.add_figures(data, instance, classes, units.hours, margin)
    _add_loads(data)
    _add_times(data)
    _add_prices(data, rate, instance, units)
    _add_floors(data)
    products.add_figures(data, instance, units)
    return data.transpose(*ZONE, ...)


def _with_later_deadlines(network: Network, hours: float) -> Network:
    """Each hard window and limit on lateness, later by the tolerance and by these hours."""
    close = network.tolerated(network.close, PROOF) + hours
    max_late = network.max_late + tolerance(network.deadline, PROOF) + hours
    return attrs.evolve(
        network,
        close=np.where(network.hard, close, network.close),
        max_late=np.where(network.hard, 0.0, max_late),
    )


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
    data["is_light"] = data.is_customer & (demand < _LIGHT * max(capacity.max().item(), 1.0))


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
    last_leg = 0 if onboard else _by_place(instance.cargo.closed_loss) * hourly * units.tonnes
    unloading = (rate.service - rate.spoil_open * data.demand) * data.service
    fixed = rate.fixed * ~at_origin(data.is_customer)
    data["fixed_price"], data["arc_price"] = rate.fixed, fixed + rate.per_km * data.km + unloading
    haulage = (rate.per_tonne_km + data.haulage) * data.km
    data["load_price"] = haulage + rate.spoil_open * data.service
    cooling = (rate.closed + last_leg * data.demand) * data.is_customer
    for part in ("", "_slope"):
        driving = (rate.driving + cooling) * data[f"driving{part}"]
        data[f"zone_price{part}"] = driving + rate.drag * data[f"drag{part}"]
    data["wait_price"] = rate.waiting + cooling
    data["late_price"] = _by_place(instance.network.late_per_hour) * hourly
    data["age_price"] = rate.spoil_closed[0].item() if onboard else 0.0


def _by_place(prices: Floats) -> xr.DataArray:
    """Along `destination`; or one number, if every customer has the same."""
    if (prices[1:] == prices[-1]).all():
        return xr.DataArray(prices[-1])
    return xr.DataArray(prices, dims="destination")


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
