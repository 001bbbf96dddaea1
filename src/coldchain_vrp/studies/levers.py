"""Changes that apply to any instance: those of the paper's four studies, demand and spoilage."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from types import MappingProxyType
from typing import Any, TypeVar

import attrs
import numpy as np

from coldchain_vrp.domain.checks import SMALLEST, InputError, to_hours, to_number
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.prices import Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.traffic import Period, TrafficProfile

PRESETS: Mapping[str, Mapping[str, Sequence[float]]] = MappingProxyType(
    {
        "capacity": {"capacity_scale": (0.6, 0.8, 1, 1.2, 1.5, 2)},
        "speeds": {"speed_scale": (0.6, 0.8, 1, 1.2, 1.4)},
        "periods": {"period_scale": (0.5, 1, 1.5)},
        "windows": {"window_scale": (0.8, 0.9, 1, 1.1, 1.2)},
    }
)
"""What to `vary` for each of the paper's four studies, on any instance: `capacity`, `speeds`,
`periods` and `windows`."""

_Periods = Sequence[tuple[float, float]]
"""The start and the speed of each period."""

_Goods = TypeVar("_Goods", Spoilage, Product)


def _capacity(instance: Instance, value: Any) -> Instance:
    tonnes = to_number(value, "capacity", SMALLEST)
    return attrs.evolve(instance, vehicles=[_resized(v, tonnes) for v in instance.vehicles])


def _capacity_scale(instance: Instance, value: Any) -> Instance:
    scale = to_number(value, "a scale", SMALLEST)
    fleet = [_resized(vehicle, vehicle.capacity * scale) for vehicle in instance.vehicles]
    return attrs.evolve(instance, vehicles=fleet)


def _resized(vehicle: Vehicle, capacity: float) -> Vehicle:
    """The whole truck grows or shrinks, or else its compartments and limits would still bind."""
    scale, zones = capacity / vehicle.capacity, vehicle.compartments
    return attrs.evolve(
        vehicle,
        capacity=capacity,
        compartments=zones and _scaled(zones, scale),
        limits=_scaled(vehicle.limits, scale),
    )


def _demand_scale(instance: Instance, value: Any) -> Instance:
    """Each order's tonnes, goods, sizes and pickup. Its prices stay."""
    scale = to_number(value, "a scale")

    def scaled(order: Customer) -> Customer:
        goods, sizes = _scaled(order.goods, scale), _scaled(order.sizes, scale)
        demand = None if goods else order.demand * scale
        return attrs.evolve(
            order,
            demand=demand,
            goods=goods,
            sizes=sizes,
            pickup=order.pickup * scale,
            pickup_sizes=_scaled(order.pickup_sizes, scale),
        )

    return attrs.evolve(instance, customers=map(scaled, instance.customers))


def _spoilage_scale(instance: Instance, value: Any) -> Instance:
    """Both rates, of the day and of each product that has its own."""
    scale = to_number(value, "a scale")

    def scaled(goods: _Goods) -> _Goods:
        closed, opened = goods.closed_rate, goods.open_rate
        rates: dict[str, Any] = {
            "closed_rate": closed and closed * scale,
            "open_rate": opened and opened * scale,
        }
        return attrs.evolve(goods, **rates)

    products = [scaled(product) for product in instance.products]
    return attrs.evolve(instance, spoilage=scaled(instance.spoilage), products=products)


def _scaled(amounts: Mapping[str, float], scale: float) -> dict[str, float]:
    return {name: amount * scale for name, amount in amounts.items()}


def _speeds(instance: Instance, value: Any) -> Instance:
    """A speed for each period, as 20/40/20, or one for the whole day."""
    speeds = _parts(value)

    def change(periods: _Periods) -> _Periods:
        if len(speeds) not in (1, len(periods)):
            raise InputError(
                f"the traffic has {len(periods)} periods: give a speed for each, or only one"
            )
        return [(start, speed) for (start, _), speed in zip(periods, speeds, strict=False)]

    return _retimed(instance, change)


def _speed_scale(instance: Instance, value: Any) -> Instance:
    scale = to_number(value, "a scale", SMALLEST)
    return _retimed(instance, lambda periods: [(start, speed * scale) for start, speed in periods])


def _periods(instance: Instance, value: Any) -> Instance:
    """The times at which the speed changes, as 05:15/06:45."""
    changes = [to_hours(part, "a change of speed") for part in _parts(value)]

    def change(periods: _Periods) -> _Periods:
        if len(changes) != len(periods) - 1:
            raise InputError(
                f"the speed changes {len(periods) - 1} times in this traffic: give a time for each"
            )
        if changes != sorted(set(changes)):
            raise InputError("the times must rise")
        return _with_changes(periods, changes)

    return _retimed(instance, change)


def _period_scale(instance: Instance, value: Any) -> Instance:
    """The day's fastest period, scaled about its centre. Its neighbours give way, or fill in."""
    scale, network = to_number(value, "a scale"), instance.network
    opens, closes = network.dawn, network.close[~network.is_customer].max()
    if closes == np.inf:  # An endless day: take it to end a day after it opens.
        closes = opens + 24

    def within_day(periods: _Periods) -> tuple[_Periods, Any]:
        merged = [next(alike) for _, alike in groupby(periods, key=lambda period: period[1])]
        edges = np.clip([opens, *(start for start, _ in merged[1:]), closes], opens, closes)
        return merged, edges

    def change(periods: _Periods) -> _Periods:
        merged, edges = within_day(periods)
        lengths = np.diff(edges)
        if scale == 1 or np.count_nonzero(lengths) < 2:
            return periods
        k = max(np.flatnonzero(lengths).tolist(), key=lambda k: (merged[k][1], lengths[k]))
        growth = (scale - 1) * lengths[k] / 2
        # An edge at the day's open or close stays there.
        begin = edges[k] - growth * (edges[k] > opens)
        end = edges[k + 1] + growth * (edges[k + 1] < closes)
        starts = [start for start, _ in merged[1:]]
        before = [begin if n == k - 1 else min(start, begin) for n, start in enumerate(starts[:k])]
        after = [end if n == 0 else max(start, end) for n, start in enumerate(starts[k:])]
        return _with_changes(merged, before + after)

    days = (within_day(_pairs(profile))[1] for profile in instance.traffic.profiles)
    if all(np.count_nonzero(np.diff(edges)) < 2 for edges in days):
        raise InputError("the speed never changes while the depot is open: no period can be scaled")
    return _retimed(instance, change)


def _window_scale(instance: Instance, value: Any) -> Instance:
    """Each stated window, scaled about its centre. A missing end counts as the depot's."""
    scale, network = to_number(value, "a scale"), instance.network
    customers, found = list(instance.customers), False
    for k, customer in enumerate(customers):
        opens, closes = network.open[k + 1], network.close[k + 1]
        if customer.windows:
            windows, found = _scaled_windows(network.windows[k + 1], scale), True
            customers[k] = attrs.evolve(customer, windows=windows.tolist())
        elif (customer.open, customer.close) != (None, None) and np.isfinite(closes):
            growth, found = (scale - 1) * (closes - opens) / 2, True
            start = max(0.0, opens - growth)
            customers[k] = attrs.evolve(customer, open=start, close=max(start, closes + growth))
    if not found:
        raise InputError("no customer has a window with an end, so none can be scaled")
    return attrs.evolve(instance, customers=tuple(customers))


def _scaled_windows(windows: Floats, scale: float) -> Floats:
    """Two that would overlap meet instead, so that each keeps its number in a plan."""
    growth = (scale - 1) * (windows[:, 1] - windows[:, 0]) / 2
    opens = np.minimum.accumulate((windows[:, 0] - growth)[::-1])[::-1].clip(0)
    closes = np.maximum.accumulate(np.maximum(opens, windows[:, 1] + growth))
    meet = np.clip((windows[:-1, 1] + windows[1:, 0]) / 2, opens[1:], closes[:-1])
    opens[1:], closes[:-1] = np.maximum(opens[1:], meet), np.minimum(closes[:-1], meet)
    return np.column_stack([opens, closes])


def _parts(value: Any) -> list[Any]:
    """A list, or text with slashes between its parts, or a single value."""
    if not isinstance(value, str):
        return list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    return [_number_or_text(part) for part in value.split("/")]


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _with_changes(periods: _Periods, changes: Sequence[float]) -> _Periods:
    """The same speeds, changing at these times. A period left with no length is dropped."""
    starts = np.maximum([min([periods[0][0], *changes[:1]]), *changes], 0.0)
    ends = [*starts[1:], np.inf]
    timed = zip(starts, ends, periods, strict=True)
    return [(float(start), speed) for start, end, (_, speed) in timed if end > start]


def _pairs(profile: TrafficProfile) -> _Periods:
    return [(period.start, period.speed) for period in profile.periods]


def _retimed(instance: Instance, change: Callable[[_Periods], _Periods]) -> Instance:
    profiles = tuple(
        TrafficProfile(periods=tuple(Period(start=t, speed=v) for t, v in change(_pairs(profile))))
        for profile in instance.traffic.profiles
    )
    return attrs.evolve(instance, traffic=attrs.evolve(instance.traffic, profiles=profiles))


LEVERS: Mapping[str, Callable[[Instance, Any], Instance]] = {
    "capacity": _capacity,
    "capacity_scale": _capacity_scale,
    "speeds": _speeds,
    "speed_scale": _speed_scale,
    "periods": _periods,
    "period_scale": _period_scale,
    "window_scale": _window_scale,
    "demand_scale": _demand_scale,
    "spoilage_scale": _spoilage_scale,
}
"""Names that may stand wherever a path does. They apply after the paths, in this order."""
