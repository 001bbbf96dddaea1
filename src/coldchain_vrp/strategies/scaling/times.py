"""Bringing a day's times close enough together for a proof."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import attrs
import numpy as np

from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.fleet import Vehicle, with_engine
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import SPEED_RATIO, Network
from coldchain_vrp.domain.tolerance import EVALUATOR, rounding
from coldchain_vrp.domain.traffic import Period, TrafficProfile

_Change = Callable[[float], float]

_LONGEST = 1e4
"""The longest leg or wait that a proof can hold, as a multiple of the day's typical leg."""

_LATE_CHANGE = (
    "a shift or a window opens, an order is released, or a speed changes, at hour {:.10g}, too "
    "long after the depot opens for a full proof: count all times from one midnight, and for no "
    "road use a null distance"
)


def hours_at(network: Network, pick: Callable[[Iterable[float]], float]) -> Floats:
    """The hours on each arc at one of its road's speeds: the `max`, or the `min`."""
    speeds = np.array([pick(profile.speeds) for profile in network.profiles])
    return np.asarray(network.km / (network.speed_factor * speeds[network.road_class]))


def with_distances(day: Instance, km: Floats) -> Instance:
    """The day with these distances, as far as a figure may go. A place is 0 km from itself."""
    km = np.where(np.isinf(km), km, km.clip(max=LARGEST))
    np.fill_diagonal(km, 0.0)
    return attrs.evolve(day, distances=km)


def on_local_clock(day: Instance) -> Instance:
    """The day on the clock of `Network.local`, and without speeds that apply outside its hours."""
    network = day.network.local
    if network.offset:
        # The real day's tolerance includes the rounding of its own, larger times.
        extra = (EVALUATOR + 1) * rounding(network.offset + network.horizon)
        day = _with_windows(day, network.open, network.close + extra * network.hard)
        day = _with_shifts(
            day, lambda time: time - network.offset, lambda time: time - network.offset + extra
        )
        day = _with_longer_limits(day, extra)
    elif not network.has_closures:
        return day
    latest = network.tolerated(max(network.dawn, *(shift.close for shift in network.shifts))) + 1
    return _with_profiles(day, [_between(p, network.dawn, latest) for p in network.profiles])


def sped_up(day: Instance, real: Instance) -> tuple[Instance, list[str]]:
    """The day with no closure and no endless leg or wait, and a warning for each kind found.

    Whatever its route and departure, a truck is then nowhere later than on the `real` day. So it
    keeps every cap on its hours that it keeps there.
    """
    warnings = []
    if day.network.has_closures:
        warnings.append(_closure_warning(day.network))
        day = _with_profiles(day, [_reopened(profile) for profile in day.network.profiles])
    network = day.network
    longest = _LONGEST * _typical_hours(network)
    if network.horizon - network.dawn > longest:
        if warning := _long_leg_warning(network, longest):
            warnings.append(warning)
            day = _with_shorter_legs(day, longest)
        if network.last_change > network.dawn + longest:
            warnings.append(_LATE_CHANGE.format(real.network.last_change))
            day = _with_no_change_after(day, network.dawn + longest)
    if not warnings:
        return day, warnings
    # The real day's caps allow for the rounding of its own, later times.
    day = _with_longer_limits(day, (EVALUATOR + 1) * rounding(real.network.horizon))
    return _with_no_gain_from_delay(day), warnings


def _closure_warning(network: Network) -> str:
    speeds = max((p.speeds for p in network.profiles), key=lambda v: v.max() / v.min())
    return (
        f"the traffic has speeds of {speeds.min():g} and {speeds.max():g} km/h on one road, too "
        f"far apart for a full proof: keep them within a factor of {SPEED_RATIO:g}, and for no "
        "road use a null distance"
    )


def _reopened(profile: TrafficProfile) -> TrafficProfile:
    least = profile.speeds.max() / (SPEED_RATIO - 1)
    periods = [attrs.evolve(period, speed=max(period.speed, least)) for period in profile.periods]
    return TrafficProfile(periods=periods)


def _typical_hours(network: Network) -> float:
    """The median of the quickest legs into each place, or the longest stop; an hour at least."""
    hours = hours_at(network, max)
    np.fill_diagonal(hours, np.inf)
    quickest = np.min(hours, axis=0, where=hours > 0, initial=np.inf)
    quickest = quickest[np.isfinite(quickest)]
    return float(max(1.0, network.service.max(), np.median(quickest) if len(quickest) else 0.0))


def _slowest_hours(network: Network) -> Floats:
    """The most hours on each arc; 0 where there is no road."""
    hours = np.nan_to_num(hours_at(network, min), posinf=0.0)
    np.fill_diagonal(hours, 0.0)
    return hours


def _long_leg_warning(network: Network, longest: float) -> str | None:
    hours = _slowest_hours(network)
    i, j = np.unravel_index(hours.argmax(), hours.shape)
    if hours[i, j] <= longest:
        return None
    return (
        f"the distance of {network.km[i, j]:.10g} km from {network.ids[i]!r} to "
        f"{network.ids[j]!r} takes up to {hours[i, j]:.3g} hours, too long beside the other legs "
        "for a full proof: for no road use a null distance"
    )


def _with_shorter_legs(day: Instance, longest: float) -> Instance:
    hours = _slowest_hours(day.network)
    return with_distances(day, day.network.km * longest / np.maximum(hours, longest))


def _with_no_change_after(day: Instance, time: float) -> Instance:
    network = day.network
    day = _with_windows(day, network.open.clip(max=time), network.close)
    day = _with_shifts(day, lambda opens: min(opens, time), lambda closes: closes)
    return _with_profiles(day, [_fastest_from(profile, time) for profile in network.profiles])


def _fastest_from(profile: TrafficProfile, time: float) -> TrafficProfile:
    """The profile with no change of speed after `time`, and no lower speed at any time."""
    *kept, last = _between(profile, 0.0, time).periods
    top = profile.speeds[len(kept) :].max()
    return TrafficProfile(periods=[*kept, Period(start=min(last.start, time), speed=top)])


def _between(profile: TrafficProfile, start: float, end: float) -> TrafficProfile:
    first, last = profile.starts[1:].searchsorted([start, end], side="right")
    return TrafficProfile(periods=profile.periods[first : last + 1])


def _with_no_gain_from_delay(day: Instance) -> Instance:
    """Without the costs that being earlier could raise: of waiting, and of a leg's own hours."""
    day = attrs.evolve(
        day,
        vehicles=[_at_best_speed(day, vehicle) for vehicle in day.vehicles],
        prices=attrs.evolve(day.prices, early_per_hour=0),
    )
    if day.spoilage.exposure == "onboard":
        return day
    return attrs.evolve(
        day,
        spoilage=attrs.evolve(day.spoilage, closed_rate=0),
        products=[attrs.evolve(product, closed_rate=0) for product in day.products],
    )


def _at_best_speed(day: Instance, vehicle: Vehicle) -> Vehicle:
    """The truck pays for the engine's hours and for drag by the km, as at its most frugal speed."""
    rates = rates_of(day, attrs.evolve(vehicle, per_hour=0))
    # The least of driving / v + drag * v**2, over all speeds v.
    frugal = 3 * (rates.driving**2 * rates.drag / 4) ** (1 / 3)
    rolling = with_engine(vehicle, engine_friction=0, accessory_kw=0, drag=0)
    return attrs.evolve(rolling, per_km=min(vehicle.per_km + frugal, LARGEST))


def _with_longer_limits(day: Instance, hours: float) -> Instance:
    """Each cap on hours, and each limit on lateness but `hard`, is longer by this much."""

    def longer(limit: float, per_hour: float = 1.0) -> float:
        return limit + per_hour * hours

    minutes = partial(longer, per_hour=60)
    return attrs.evolve(
        day,
        customers=[
            _changed(c, max_hours_aboard=longer, max_late_minutes=minutes) for c in day.customers
        ],
        products=[_changed(product, max_hours_aboard=longer) for product in day.products],
        vehicles=[_changed(vehicle, max_hours=longer) for vehicle in day.vehicles],
    )


def _with_profiles(day: Instance, profiles: list[TrafficProfile]) -> Instance:
    return attrs.evolve(day, traffic=attrs.evolve(day.traffic, profiles=profiles))


def _with_windows(day: Instance, opens: Floats, closes: Floats) -> Instance:
    """A time before this clock's midnight moves to it. That only makes a truck less late."""
    places: tuple[Any, ...] = day.places
    depot, *others = (
        attrs.evolve(place, open=max(0.0, start), close=None if end == np.inf else _in_range(end))
        for place, start, end in zip(places, opens, closes, strict=True)
    )
    count = len(day.customers)
    return attrs.evolve(day, depot=depot, customers=others[:count], depots=others[count:])


def _with_shifts(day: Instance, opening: _Change, closing: _Change) -> Instance:
    """Each shift's open and each release is moved by `opening`, and each shift's close."""
    return attrs.evolve(
        day,
        customers=[_changed(customer, release=opening) for customer in day.customers],
        vehicles=[_changed(vehicle, open=opening, close=closing) for vehicle in day.vehicles],
    )


def _changed(owner: Any, **changes: _Change) -> Any:
    """An order, a product or a class, with a change to each of these figures that it has."""
    given = {name: own for name in changes if (own := getattr(owner, name)) is not None}
    return attrs.evolve(owner, **{n: _in_range(changes[n](own)) for n, own in given.items()})


def _in_range(figure: float) -> float:
    return min(max(0.0, figure), LARGEST)
