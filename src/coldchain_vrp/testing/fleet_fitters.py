"""The limits on fleets, each added to a day that lacks it so that a plan just keeps it."""

from typing import Any

import attrs

from coldchain_vrp.costing.rules.breaks import spells_of
from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.domain.fleet import Breaks, Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.testing.fit import Fit, Fitter, in_range


def _shift_ends(day: Instance, fit: Fit) -> Instance:
    def fields(vehicle: Vehicle) -> dict[str, Any]:
        close = fit.deadline(day, (route.return_time for route in fit.routes_of(vehicle)))
        return {"close": max(close, vehicle.open or 0.0)}

    return attrs.evolve(day, vehicles=fit.some(day.vehicles, fields))


def _max_km(day: Instance, fit: Fit) -> Instance:
    def fields(vehicle: Vehicle) -> dict[str, Any]:
        return {"max_km": max(SMALLEST, fit.limit(route.km for route in fit.routes_of(vehicle)))}

    return attrs.evolve(day, vehicles=fit.some(day.vehicles, fields))


def _break_clocks(day: Instance, fit: Fit) -> Instance:
    """The classes that rest have a limit on driving, on work, or on both."""

    def limited(vehicle: Vehicle) -> Vehicle:
        if vehicle.breaks is None:
            return vehicle
        routes = fit.routes_of(vehicle)
        spells = [spell for r in routes for spell in spells_of(day, vehicle_of(day, r), r)]
        driving = max(SMALLEST, fit.limit(sum(spell.legs) for spell in spells))
        working = max(SMALLEST, fit.limit(spell.ended - spell.began for spell in spells))
        first, second = fit.random.choice([(driving, None), (None, working), (driving, working)])
        breaks = Breaks(
            minutes=vehicle.breaks.minutes, after_driving_hours=first, after_working_hours=second
        )
        return attrs.evolve(vehicle, breaks=breaks)

    return attrs.evolve(day, vehicles=map(limited, day.vehicles))


def _several_windows(day: Instance, fit: Fit) -> Instance:
    """One window suits the plan as the order's own did. Others lie before it, after it, or both."""
    kinds = [kind for kind in (Feature.SOFT_WINDOWS, Feature.HARD_WINDOWS) if kind in fit.features]

    def fields(customer: Customer) -> dict[str, Any]:
        ends = list(_window_around(day, customer, fit))
        for step in fit.random.choice([[-1], [1], [-1, 1], [-1, 1], [1, 1]]):
            near = (ends[-1] if step > 0 else ends[0]) + step * fit.hours(0, 2, 4, 8)
            ends = sorted([*ends, near, near + step * fit.hours(0, 0.5, 1, 3)])
        times = [in_range(time) for time in ends]
        is_free = (customer.open, customer.close, customer.max_late_minutes) == (None, None, None)
        may_be_hard = Feature.HARD_WINDOWS in kinds and is_free
        is_hard = Feature.SOFT_WINDOWS not in kinds or (may_be_hard and fit.random.random() < 0.5)
        windows = list(zip(times[::2], times[1::2], strict=True))
        return {"open": None, "close": None, "windows": windows, "hard": customer.hard or is_hard}

    return attrs.evolve(day, customers=fit.some(day.customers, fields)) if kinds else day


def _window_around(day: Instance, customer: Customer, fit: Fit) -> tuple[float, float]:
    """A narrow window at which the plan waits as long as it did, and is no later."""
    stop = fit.visits[customer.id][1]
    close = fit.deadline(day, [stop.start + fit.hours(0, 0.5, 1)])
    close = close if customer.close is None else min(close, customer.close)
    opens = stop.start if stop.wait else min(stop.start, close) - fit.hours(0, 0.5, 1)
    return min(opens, close), close


# Several windows come last, since other rules move an order's one window.
FLEET_FITTERS: dict[Feature, Fitter] = {
    Feature.SHIFTS: _shift_ends,
    Feature.MAX_KM: _max_km,
    Feature.BREAKS: _break_clocks,
    Feature.SEVERAL_WINDOWS: _several_windows,
}
