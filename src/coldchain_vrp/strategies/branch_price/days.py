"""The day as a proof sees it, and as each vehicle class does."""

import numpy as np

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.costing.units import units_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import PROOF, tolerated
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.day import Day, Limit, Place, Vehicle, in_time_unit, read_only
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.strategies.branch_price.params import TOLERANCE


def proof_day(instance: Instance) -> Day:
    """The day with a proof's tolerance, a moderate unit of time, and the true earliest times."""
    network, hours, pad = instance.network, units_of(instance).hours, TOLERANCE.time_pad
    day = in_time_unit(day_of(instance, PROOF), hours)
    arrival = np.min([earliest_arrivals(network, shift) for shift in set(network.shifts)], axis=0)
    leave = arrival.clip(max=network.horizon + hours) + network.service
    earliest = day.places["earliest"][: len(leave)]
    np.maximum(earliest, leave / hours - pad, out=earliest)
    if hours > 1:  # Dominance gives up more time in a larger unit.
        day.places["deadline"] += pad
        day.fleet["close"] += pad
        day.fleet["cap_tolerance"] += pad
    return day


def class_view(day: Day, vehicle: int) -> Day:
    """A day with this class alone, whose only depot is place 0.

    Arcs out of place 0 are those out of the class's start, and arcs into it are those into its
    end. Its `earliest` and `deadline` are the class's hours. Customers keep their numbers, so the
    master need not tell depots apart. No road leads to an order that the class cannot carry, and
    the caps on hours include their tolerance.
    """
    fleet = day.fleet[vehicle : vehicle + 1].copy()
    truck, customers = fleet[0], np.arange(1, day.customers + 1)
    origins, destinations = (np.append(truck[depot], customers) for depot in ("start", "end"))
    places, cells = day.places[destinations], np.ix_(origins, destinations)
    km, arcs = day.km[cells], day.arcs[cells] if len(day.arcs) > 1 else day.arcs
    truck["start"], truck["end"] = 0, 0
    if truck["close"] <= truck["open"]:  # Its shift lies outside its depots' hours.
        km[:], truck["close"] = np.inf, truck["open"] + 1
    _set_hours(places, truck)
    view = day._replace(places=places, km=km, arcs=arcs, fleet=fleet)
    return _with_binding_limits(view, day.limits[vehicle])


def _set_hours(places: Records[Place], truck: Vehicle) -> None:
    ready = np.maximum(places["release"], truck["open"]) + places["service"]
    places["earliest"] = np.maximum(places["earliest"], ready - TOLERANCE.time_pad)
    places[0]["earliest"], places[0]["deadline"] = truck["open"], truck["close"]
    places["max_aboard"] += truck["cap_tolerance"]
    truck["max_hours"] += truck["cap_tolerance"]
    truck["last_departure"] += truck["cap_tolerance"]


def _with_binding_limits(view: Day, limits: Records[Limit]) -> Day:
    """A class's view with a measure for each limit that a route could pass, and no other.

    Each is counted in tonnes, as in `rules.measures`. With pickups, weight is such a measure too.
    The capacity is cut to what all orders weigh.
    """
    places, truck, km = view.places, view.fleet[0], view.km
    sizes, pickups = (
        np.column_stack([places[own], other[: len(places), limits["measure"]] * limits["tonnes"]])
        for own, other in (("demand", view.sizes), ("pickup", view.pickup_sizes))
    )
    fills = np.maximum(sizes, pickups)
    barred = (fills > truck["capacity"]).any(axis=1)
    km[barred], km[:, barred] = np.inf, np.inf
    for field in ("demand", "pickup", "closed_loss", "open_loss"):
        places[field][barred] = 0.0
    binds = fills[~barred].sum(axis=0) > truck["capacity"]
    binds[0] &= places["pickup"].any()
    capacity = tolerated((places["demand"] + places["pickup"]).sum(), PROOF)
    kept = Limit.grid(1, binds.sum())
    kept["measure"], kept["tonnes"] = range(binds.sum()), min(1.0, capacity / truck["capacity"])
    truck["capacity"] = min(truck["capacity"], capacity)
    sizes, pickups = (np.ascontiguousarray(each[:, binds]) for each in (sizes, pickups))
    return view._replace(km=read_only(km), sizes=sizes, pickup_sizes=pickups, limits=kept)


def truckloads(instance: Instance) -> list[tuple[Floats, float]]:
    """For weight and each limited measure, delivered or picked up: the amounts, and a truck's most.

    Amounts are for place 0 and the customers. One that fits no truck counts as a truckload.
    """
    network, cargo, places = instance.network, instance.cargo, 1 + len(instance.customers)
    capacities = [vehicle.capacity for vehicle in instance.vehicles]
    in_use = [vehicle.count != 0 for vehicle in instance.vehicles]
    limits = np.column_stack([capacities, cargo.limits])[in_use].max(axis=0, initial=0.0)
    amounts = np.column_stack([network.demand, cargo.sizes, network.pickup, cargo.pickup_sizes])
    loads = [
        (own[:places].clip(max=most), float(most))
        for own, most in zip(amounts.T, np.tile(tolerated(limits, PROOF), 2), strict=True)
    ]
    return [loads[0], *((own, most) for own, most in loads[1:] if own.sum() > most)]


def cost_ceiling(day: Day) -> float:
    """More than any plan can cost. A bound this high proves that there is none."""
    places, fleet, km = day.places, day.fleet, np.nan_to_num(day.km, posinf=0.0)
    most = {name: fleet["rates"][name].max() for name in fleet["rates"].dtype.names or ()}
    load = min(fleet["capacity"].max(), (places["demand"] + places["pickup"]).sum())
    losses = (places["closed_loss"] + places["open_loss"])[places["demand"] > 0]
    hourly = sum(most[name] for name in ("driving", "closed", "waiting", "service"))
    hourly += places["late"].max()
    hourly += load * (losses / places["demand"][places["demand"] > 0]).max(initial=0.0)
    hours = max(0.0, fleet["close"].max() - min(fleet["open"].min(), places["close"].min()))
    top_speed = day.periods["speed"].max() * day.arcs["factor"]
    per_km = most["per_km"] + load * (most["per_tonne_km"] + day.arcs["haulage"])
    leg = (km * (per_km + most["drag"] * top_speed**2)).max()
    flat = np.nan_to_num(places["skip_cost"], posinf=0.0).sum()
    flat += day.pending["move_price"].sum()
    # Twice what it would cost to give each customer a truck, two legs and the whole day, and then
    # to move it and leave it out.
    return float(2 * (day.customers * (most["fixed"] + 2 * leg + hourly * hours) + flat)) or 1.0
