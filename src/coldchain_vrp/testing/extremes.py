"""Days with figures of extreme size, or on the edge of the rules' tolerance.

Each function here changes one kind of figure of an ordinary day, as a user's data might.
"""

from collections.abc import Callable, Iterable, Set
from random import Random
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st
from numpy.typing import NDArray

from coldchain_vrp.costing.route import price_route
from coldchain_vrp.domain.checks import LARGEST, SMALLEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.traffic import Period, TrafficProfile
from coldchain_vrp.solving.features import ALL_FEATURES, Feature, features_of
from coldchain_vrp.testing.figures import mapped, scaled, with_fields
from coldchain_vrp.testing.fit import near
from coldchain_vrp.testing.fitting import rules_among, with_rules
from coldchain_vrp.testing.generators import SEEDS, instances, some_rules

_EXCESSES = (1e-7, 1e-7, 9e-8, 5e-8, 0.0, 1.1e-7, 2e-7, 1e-6)
"""By how much a limit is passed: by the tolerance exactly, a little less, or a little more."""

_VEHICLE_PRICES = ("fixed_cost", "per_km", "per_hour")
_PRICES = ("late_per_hour", "early_per_hour", "cooling_per_hour", "fuel_per_litre", "per_tonne_km")


@st.composite
def extreme_instances(
    draw: st.DrawFn,
    *,
    min_customers: int = 1,
    max_customers: int = 5,
    features: Iterable[Feature] = ALL_FEATURES,
) -> Instance:
    """A day of `instances`, with one or two kinds of figure made extreme.

    A price, a distance, a speed or the weights may be huge or tiny, and the clock far off. A load
    or an arrival may pass its limit by about the tolerance. So may the rules beyond `ALL_FEATURES`
    that `features` names, and their figures may be huge or tiny too.

    Args:
        min_customers: The fewest customers in a day.
        max_customers: The most customers in a day.
        features: The most that a day may need, as a set of `Feature`.
    """
    allowed = draw(some_rules(frozenset(features)))
    plain = allowed & ALL_FEATURES
    day = draw(instances(min_customers=min_customers, max_customers=max_customers, features=plain))
    random = Random(draw(SEEDS))
    for change in draw(st.lists(st.sampled_from(EXTREMES), min_size=1, max_size=2, unique=True)):
        changed = change(day, random) if day.customers else day
        day = changed if features_of(changed) <= allowed else day
    return with_extreme_rules(day, allowed, random)


def with_extreme_rules(day: Instance, features: Set[Feature], random: Random) -> Instance:
    """The day with each rule among `features`, often on the edge or with extreme figures.

    They are fitted last, so that they are in the day's own units.
    """
    if not rules_among(features):
        return day
    day = with_rules(day, features, random, margin=random.choice([near, _on_the_edge]))
    change = random.choice([None, None, huge_own_prices, odd_sizes, far_limits])
    return change(day, random) if change else day


def huge_own_prices(day: Instance, random: Random) -> Instance:
    """Some orders' own prices, and some products' values, stand for "never" or for "free"."""

    def changed(owner: Any, *names: str) -> Any:
        price = random.choice([1e6, 1e9, LARGEST, 1e-9])
        return mapped(owner, names, lambda figure: random.choice([figure, price]))

    return attrs.evolve(
        day,
        customers=[changed(customer, "skip_cost", "late_per_hour") for customer in day.customers],
        products=[changed(product, "value_per_tonne") for product in day.products],
    )


def odd_sizes(day: Instance, random: Random) -> Instance:
    """All sizes are huge or tiny, as if they were in cubic millimetres, or kilometres."""
    factor = random.choice([1e3, 1e9, 1e-6, 1e-9])
    return attrs.evolve(
        day,
        customers=[scaled(c, ["sizes", "pickup_sizes"], factor) for c in day.customers],
        vehicles=[scaled(vehicle, ["limits"], factor) for vehicle in day.vehicles],
    )


def far_limits(day: Instance, random: Random) -> Instance:
    """Some caps and limits stand for "none"."""
    far = random.choice([9999, 1e9, LARGEST])

    def changed(owner: Any, *names: str) -> Any:
        return mapped(owner, names, lambda limit: random.choice([limit, max(limit, far)]))

    def loosened(vehicle: Vehicle) -> Any:
        clocks = "after_driving_hours", "after_working_hours"
        vehicle = changed(vehicle, "max_hours", "limits", "compartments", "max_km", "close")
        return attrs.evolve(vehicle, breaks=vehicle.breaks and changed(vehicle.breaks, *clocks))

    return attrs.evolve(
        day,
        customers=[changed(c, "max_hours_aboard", "max_late_minutes") for c in day.customers],
        vehicles=[loosened(vehicle) for vehicle in day.vehicles],
    )


def huge_price(day: Instance, random: Random) -> Instance:
    """One price stands for "never", most often that of lateness."""
    price = random.choice([1e6, 1e9, 1e9, LARGEST])
    name = random.choice(["late_per_hour"] * 4 + [*_PRICES, *_VEHICLE_PRICES, "value_per_tonne"])
    if name in _VEHICLE_PRICES:
        *others, last = day.vehicles
        return attrs.evolve(day, vehicles=[*others, with_fields(last, {name: price})])
    if name == "value_per_tonne":
        return attrs.evolve(day, spoilage=with_fields(day.spoilage, {name: price}))
    return attrs.evolve(day, prices=with_fields(day.prices, {name: price}))


def odd_currency(day: Instance, random: Random) -> Instance:
    """All prices are huge or tiny; or all are 0 but for a tiny one on lateness."""
    factor = random.choice([1e-12, 1e-8, 1e7, 0.0])
    prices = scaled(day.prices, attrs.fields_dict(type(day.prices)), factor)
    return attrs.evolve(
        day,
        vehicles=[scaled(vehicle, _VEHICLE_PRICES, factor) for vehicle in day.vehicles],
        spoilage=scaled(day.spoilage, ["value_per_tonne"], factor),
        prices=prices if factor else attrs.evolve(prices, late_per_hour=1e-6),
    )


def huge_distances(day: Instance, random: Random) -> Instance:
    """Some distances stand for "no road". The day may be endless, so that they can be driven."""
    km = np.array(day.network.km)
    km[_some_arcs(day, random) & (km > 0)] = random.choice(
        [99999, 1e7, 999999999, 2**31 - 1, LARGEST]
    )
    close = random.choice([None, None, day.depot.close])
    return attrs.evolve(day, distances=km, depot=attrs.evolve(day.depot, close=close))


def barred_arcs(day: Instance, random: Random) -> Instance:
    """On some arcs, a tiny speed factor or a huge price of haulage stands for "no road"."""
    network, chosen = day.network, _some_arcs(day, random)
    if random.random() < 0.5:
        haulage = np.where(chosen, random.choice([1e6, LARGEST]), network.per_tonne_km)
        return attrs.evolve(day, prices=attrs.evolve(day.prices, per_tonne_km=haulage))
    factor = np.where(chosen, random.choice([1e-3, 1e-6, SMALLEST]), network.speed_factor)
    return attrs.evolve(day, traffic=attrs.evolve(day.traffic, speed_factor=factor))


def far_order(day: Instance, random: Random) -> Instance:
    """On an endless day, one order opens far later than the rest, or takes ages to unload."""
    *others, last = day.customers
    hours = random.choice([1e3, 1e6, 1e8])
    change: dict[str, Any] = random.choice(
        [{"open": day.depot.open + hours, "close": None}, {"service_minutes": 60 * hours}]
    )
    depot = attrs.evolve(day.depot, close=None)
    return attrs.evolve(day, depot=depot, customers=[*others, with_fields(last, change)])


def extreme_speeds(day: Instance, random: Random) -> Instance:
    """Each road is all but closed for a while, or all but instant."""
    speed = random.choice([1e-6, 1e-6, 1e-3, SMALLEST, 0.3, 1e6])

    def interrupted(profile: TrafficProfile) -> TrafficProfile:
        start = day.depot.open + random.randint(1, 20) / 4
        end = start + random.choice([0.25, 1, 2])
        resumed = profile.speeds[profile.starts[1:].searchsorted(end, side="right")]
        periods = {p.start: p.speed for p in profile.periods if not start <= p.start <= end}
        periods |= {start: speed, end: resumed}
        return TrafficProfile(periods=[Period(start=t, speed=periods[t]) for t in sorted(periods)])

    return _with_profiles(day, interrupted)


def long_hours(day: Instance, random: Random) -> Instance:
    """Every road is slow and every time late, as if they were in seconds, or in far less."""
    factor = min(random.choice([3600, 1e6]), LARGEST / (2 * day.network.horizon))
    slowed = _with_profiles(day, lambda p: _each_period(p, "speed", lambda v: v / factor))
    customers = [scaled(customer, ["service_minutes"], factor) for customer in day.customers]
    changed = _with_times(attrs.evolve(slowed, customers=customers), lambda time: time * factor)
    return changed if factor > 1 else day


def far_clock(day: Instance, random: Random) -> Instance:
    """Times are counted from long ago."""
    hours = random.choice([5e5, 1.7e9, 1.7e9, 1e11])
    return _with_times(day, lambda time: time + hours) if day.network.horizon < 1e11 else day


def far_close(day: Instance, random: Random) -> Instance:
    """The depot's close stands for "never"."""
    close = max(day.depot.open, random.choice([9999, 1e9, LARGEST]))
    return attrs.evolve(day, depot=attrs.evolve(day.depot, close=close))


def odd_weights(day: Instance, random: Random) -> Instance:
    """All weights are huge or tiny, or a capacity stands for "any load"."""
    factor, room = random.choice([(1e3, 1e3), (1e6, 1e6), (1e9, 1e9), (1e-6, 1e-6), (1, 1e11)])
    rate = day.unloading_tonnes_per_hour
    return attrs.evolve(
        day,
        customers=[scaled(customer, ["demand"], factor) for customer in day.customers],
        vehicles=[scaled(vehicle, ["capacity"], room) for vehicle in day.vehicles],
        unloading_tonnes_per_hour=rate and rate * factor,
    )


def load_on_the_edge(day: Instance, random: Random) -> Instance:
    """Some orders fill the first class of truck, and about the tolerance more."""
    load = sum(customer.demand for customer in _some_route(day, random))
    capacity = max(SMALLEST, load - random.choice(_EXCESSES))
    first = attrs.evolve(day.vehicles[0], capacity=min(capacity, LARGEST))
    return attrs.evolve(day, vehicles=[first, *day.vehicles[1:]])


def arrivals_on_the_edge(day: Instance, random: Random) -> Instance:
    """Windows close about the tolerance before some route arrives, and so may the depot."""
    stops = [day.network.index[customer.id] for customer in _some_route(day, random)]
    route = price_route(day, stops, day.vehicles[0], day.depot.open + random.choice([0, 0, 0.5]))
    if route.return_time > LARGEST:
        return day
    customers = list(day.customers)
    for place, stop in zip(stops, route.stops, strict=True):
        close, customer = max(0.0, stop.start - random.choice(_EXCESSES)), customers[place - 1]
        opens = random.choice([close, min(close, day.network.open[place])])
        customers[place - 1] = attrs.evolve(
            customer, open=opens, close=close, hard=random.random() < 0.8
        )
    back = max(day.depot.open, route.return_time - random.choice(_EXCESSES))
    depot = attrs.evolve(day.depot, close=back) if len(stops) == len(customers) else day.depot
    return attrs.evolve(day, customers=customers, depot=depot)


EXTREMES = (
    load_on_the_edge,
    arrivals_on_the_edge,
    huge_price,
    huge_distances,
    extreme_speeds,
    far_clock,
    odd_currency,
    odd_weights,
    long_hours,
    far_close,
    barred_arcs,
    far_order,
)


def _on_the_edge(figure: float, random: Random) -> float:
    return figure - random.choice(_EXCESSES)


def _some_arcs(day: Instance, random: Random) -> NDArray[np.bool_]:
    share, size = random.choice([0.15, 0.3, 0.6]), len(day.places)
    return np.array([[random.random() < share for _ in range(size)] for _ in range(size)])


def _some_route(day: Instance, random: Random) -> list[Customer]:
    """Some customers, in the order in which their windows open."""
    chosen = random.sample(day.customers, random.randint(1, len(day.customers)))
    return sorted(chosen, key=lambda customer: customer.open or 0)


def _each_period(
    profile: TrafficProfile, name: str, change: Callable[[float], float]
) -> TrafficProfile:
    periods = [mapped(p, [name], lambda v: max(SMALLEST, change(v))) for p in profile.periods]
    return TrafficProfile(periods=periods)


def _with_profiles(day: Instance, change: Callable[[TrafficProfile], TrafficProfile]) -> Instance:
    profiles = [change(profile) for profile in day.traffic.profiles]
    return attrs.evolve(day, traffic=attrs.evolve(day.traffic, profiles=profiles))


def _with_times(day: Instance, change: Callable[[float], float]) -> Instance:
    return attrs.evolve(
        _with_profiles(day, lambda profile: _each_period(profile, "start", change)),
        depot=mapped(day.depot, ["open", "close"], change),
        customers=[mapped(customer, ["open", "close"], change) for customer in day.customers],
    )
