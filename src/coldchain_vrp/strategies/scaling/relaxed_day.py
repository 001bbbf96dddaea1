"""A day with moderate figures, on which no plan of interest costs more than on the real one.

So its bounds hold for the real day, and if it has no plan then neither has the real day. An
ordinary day is its own relaxed day, but for arcs and skips that no plan of interest can use.
"""

import attrs
import numpy as np

from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.units import heaviest_load
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.size import farthest, fullest
from coldchain_vrp.strategies.scaling.prices import capped, cheapest_charge
from coldchain_vrp.strategies.scaling.scale import DEAREST, Scale
from coldchain_vrp.strategies.scaling.times import hours_at, on_local_clock, sped_up, with_distances

_USELESS = 2.0
"""An arc or a skip is ruled out once it alone takes this many times the best cost or the day."""

_UNSCALED_HOURS, _UNSCALED_KM, _UNSCALED_TONNES = 1e5, 1e5, (1e-3, 1e5)
"""Beyond these, HiGHS's tolerances no longer suit plain hours, km and tonnes."""


@attrs.frozen
class RelaxedDay:
    """`warnings` names each figure that was changed in a way that may weaken the bound."""

    instance: Instance
    scale: Scale
    warnings: tuple[str, ...]
    floor: float
    """A bound from the real day's own figures: see `_floor`."""


def relaxed_day(instance: Instance, best_cost: float | None) -> RelaxedDay:
    """The relaxed day for plans that cost no more than the best, if there is one."""
    day = on_local_clock(instance)
    floors = _arc_floors(day)
    floor = _floor(day, floors)
    most = np.inf if best_cost is None else _USELESS * best_cost
    day = _without_useless_skips(_without_useless_arcs(day, floors, most), most)
    day, time_warnings = sped_up(day, instance)
    # A guess is from below, since too low a scale only weakens a proof until its first plan.
    scale = Scale(
        best_cost or _floor(day, _arc_floors(day)) or cheapest_charge(day),
        is_guess=best_cost is None,
    )
    day, price_warnings = capped(day, DEAREST * scale.cost)
    return RelaxedDay(day, scale, (*time_warnings, *price_warnings), floor)


def unscaled_warnings(instance: Instance) -> tuple[str, ...]:
    """Why a model in plain hours and tonnes can prove nothing on this day. Empty if it can."""
    network, load = instance.network, heaviest_load(instance)
    warnings = sped_up(on_local_clock(instance), instance)[1]
    if not warnings and network.horizon > _UNSCALED_HOURS:
        warnings.append(
            f"the day runs until hour {network.horizon:.10g}, too late for a proof with rows of "
            "your own: count hours from the midnight before the depot opens, give the depot a "
            "close, and for no road use a null distance"
        )
    if load and not _UNSCALED_TONNES[0] <= load <= _UNSCALED_TONNES[1]:
        warnings.append(
            f"a truck carries up to {load:g} t, too far from 1 for a proof with rows of your own: "
            "give weights in tonnes"
        )
    cargo = instance.cargo
    for measure, most, is_used in zip(cargo.measures, fullest(cargo), cargo.limiting, strict=True):
        if is_used and most > _UNSCALED_TONNES[1]:
            warnings.append(
                f"a truck carries up to {measure.text(most)}, too much for a proof with rows of "
                "your own: count it in a larger unit"
            )
    warnings += [
        f"{vehicle.id!r} has a max_km of {km:g}, too much for a proof with rows of your own: give "
        "distances in km, and for no road use a null distance"
        for vehicle, km in zip(instance.vehicles, farthest(instance), strict=True)
        if _UNSCALED_KM < km < np.inf
    ]
    return tuple(warnings)


def _arc_floors(day: Instance) -> Floats:
    """The least that each arc costs any truck, at any time. Infinite where there is no road."""
    network = day.network
    roads = np.isfinite(network.km) & ~np.eye(len(network.ids), dtype=bool)
    km, hours = (np.where(roads, figure, 0.0) for figure in (network.km, hours_at(network, max)))
    floors = [
        km * (rates.per_km + network.demand * (rates.per_tonne_km + network.per_tonne_km))
        + hours * (rates.driving + network.is_customer * rates.closed)
        + hours * network.demand * rates.spoil_closed
        for rates in (rates_of(day, vehicle) for vehicle in day.vehicles)
    ]
    return np.where(roads, np.min(floors, axis=0), np.inf)


def _without_useless_arcs(day: Instance, floors: Floats, most: float) -> Instance:
    network = day.network
    longest_shift = max(0.0, *(shift.close - shift.open for shift in network.shifts))
    too_long = hours_at(network, max) > _USELESS * longest_shift + 1
    useless = np.isfinite(floors) & (too_long | (floors > most))
    if not useless.any():
        return day
    return with_distances(day, np.where(useless, np.inf, network.km))


def _without_useless_skips(day: Instance, most: float) -> Instance:
    """An order that costs more than this to leave out must be served."""
    customers = [
        attrs.evolve(customer, skip_cost=None) if (customer.skip_cost or 0) > most else customer
        for customer in day.customers
    ]
    return day if customers == list(day.customers) else attrs.evolve(day, customers=customers)


def _floor(day: Instance, floors: Floats) -> float:
    """A truck and its last leg, and each order's cheapest arc in or its skip; or else all skips."""
    network, truck = day.network, min(vehicle.fixed_cost for vehicle in day.vehicles)
    cheapest, skips = floors.min(axis=0), network.skip_cost[network.is_customer]
    home = min(cheapest[shift.end] if shift.returns else 0.0 for shift in network.shifts)
    arrivals = np.append(home, np.minimum(cheapest[network.is_customer], skips))
    return float(min(truck + arrivals[np.isfinite(arrivals)].sum(), skips.sum()))
