"""The day as a proof sees it, and as each vehicle class does."""

import numpy as np

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.costing.units import units_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.tolerance import PROOF, tolerated
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.day import Day, in_time_unit, read_only
from coldchain_vrp.strategies.branch_price.params import TOLERANCE


def proof_day(instance: Instance) -> Day:
    """The day with a proof's tolerance, a moderate unit of time, and the true earliest times."""
    network, hours, pad = instance.network, units_of(instance).hours, TOLERANCE.time_pad
    day = in_time_unit(day_of(instance, PROOF), hours)
    arrival = np.min([earliest_arrivals(network, shift) for shift in set(network.shifts)], axis=0)
    leave = arrival.clip(max=network.horizon + hours) + network.service
    day.places["earliest"] = np.maximum(day.places["earliest"], leave / hours - pad)
    if hours > 1:  # Dominance gives up more time in a larger unit.
        day.places["deadline"] += pad
        day.fleet["close"] += pad
    return day


def class_view(day: Day, vehicle: int) -> Day:
    """A day with this class alone, whose only depot is place 0.

    Arcs out of place 0 are those out of the class's start, and arcs into it are those into its
    end. Its `earliest` and `deadline` are the class's hours. Customers keep their numbers, so the
    master need not tell depots apart. The capacity is no more than all orders weigh.
    """
    fleet = day.fleet[vehicle : vehicle + 1].copy()
    truck, customers = fleet[0], np.arange(1, day.customers + 1)
    origins, destinations = (np.append(truck[depot], customers) for depot in ("start", "end"))
    places, cells = day.places[destinations], np.ix_(origins, destinations)
    places[0]["earliest"], places[0]["deadline"] = truck["open"], truck["close"]
    truck["start"], truck["end"] = 0, 0
    truck["capacity"] = min(truck["capacity"], tolerated(places["demand"].sum(), PROOF))
    arcs = day.arcs[cells] if len(day.arcs) > 1 else day.arcs
    return day._replace(places=places, km=read_only(day.km[cells]), arcs=arcs, fleet=fleet)


def cost_ceiling(day: Day) -> float:
    """More than any plan can cost. A bound this high proves that there is none."""
    places, fleet, km = day.places, day.fleet, np.nan_to_num(day.km, posinf=0.0)
    most = {name: fleet["rates"][name].max() for name in fleet["rates"].dtype.names or ()}
    load = min(fleet["capacity"].max(), places["demand"].sum())
    hourly = sum(most[name] for name in ("driving", "closed", "waiting", "late", "service"))
    hourly += load * (most["spoil_closed"] + most["spoil_open"])
    hours = fleet["close"].max() - min(fleet["open"].min(), places["close"].min())
    top_speed = day.periods["speed"].max() * day.arcs["factor"]
    per_km = most["per_km"] + load * (most["per_tonne_km"] + day.arcs["haulage"])
    leg = (km * (per_km + most["drag"] * top_speed**2)).max()
    # Twice what it would cost to give each customer a truck, two legs and the whole day.
    return float(2 * day.customers * (most["fixed"] + 2 * leg + hourly * hours)) or 1.0
