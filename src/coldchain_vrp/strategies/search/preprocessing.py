"""What the search works out about a day before it starts."""

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.kernels.day import Day, read_only
from coldchain_vrp.kernels.floors import km_floors
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.search.annealer.state import DayParams, Preprocessed
from coldchain_vrp.strategies.search.params import PENALTY, PERTURB, RECREATE

_LATE_HOURS = 1e-6
"""A window must close this long before its deadline for lateness to be more than the tolerance."""

_LEAST_COST = 1e-6
"""Stands for the cost of a route on a day with no prices, so that an overload has a penalty."""


def preprocess(day: Day, mean_removed: float) -> Preprocessed:
    """Neighbours, cost floors, and the parameters that depend on the day."""
    km_into = day.km if np.array_equal(day.km, day.km.T) else read_only(day.km.T)
    singles = [[], *([customer] for customer in range(1, day.customers + 1))]
    single_costs = np.column_stack([route_costs(day, singles, v) for v in range(len(day.fleet))])
    suits = np.isfinite(single_costs)
    return Preprocessed(
        km_into=km_into,
        neighbours=_neighbours(day, km_into, suits),
        single_costs=single_costs,
        floors=km_floors(day),
        sort_keys=_sort_keys(day, suits),
        params=_day_params(day, mean_removed, single_costs[1:]),
    )


def _neighbours(day: Day, km_into: Floats, suits: Flags) -> Ints:
    """For each customer, the nearest others in place, time and class, in order. Row 0 is not used.

    `suits` says which classes can serve each customer. One who likely rides on a class that does
    not suit counts as further.
    """
    chances = suits / suits.sum(axis=1, keepdims=True).clip(1)
    km_per_hour = RECREATE.window_weight * day.periods["speed"].mean()
    opens, closes = km_per_hour * day.places["open"], km_per_hour * _closes(day)
    count, size = min(RECREATE.neighbours, day.customers - 1), day.customers + 1
    neighbours = np.zeros((size, count), np.int64)
    for place in range(1, size if count else 0):
        # How far one window lies after the other, at both ends. It is 0 where one holds the other.
        one, other = opens - opens[place], closes - closes[place]
        shift = np.maximum(np.minimum(one, other), -np.maximum(one, other)).clip(0)
        distance = (np.minimum(day.km[place], km_into[place]) + shift)[:size]
        distance *= 1 + RECREATE.class_weight * (chances @ ~suits[place])
        distance[[0, place]] = np.nan
        nearest = np.sort(np.argpartition(distance, count - 1)[:count])
        neighbours[place] = nearest[np.argsort(distance[nearest], kind="stable")]
    return neighbours


def _closes(day: Day) -> Floats:
    """The end of each window, or of the day if that is sooner."""
    closes: Floats = np.minimum(day.places["close"], day.fleet["close"].max())
    return closes


def _sort_keys(day: Day, suits: Flags) -> Floats:
    """Each order of insertion has as many rows as its weight, and an iteration draws one row."""
    opens, closes, customers = day.places["open"], _closes(day), slice(1, day.customers + 1)
    distance = day.km[day.fleet["start"]].min(axis=0)
    keys = [np.zeros(len(opens))] * RECREATE.random_orders
    keys += [np.maximum(day.places["demand"], day.places["pickup"])] * RECREATE.demand_orders
    keys += [distance] * RECREATE.far_orders + [-distance]
    if np.ptp(opens[customers]) + np.ptp(closes[customers]) > 0:
        keys += [opens - closes] * RECREATE.window_orders + [-opens, closes]
    if np.isfinite(day.places["skip_cost"]).any():
        keys += [day.places["skip_cost"]] * RECREATE.price_orders
    classes = np.pad(suits.sum(axis=1), (0, len(opens) - len(suits)))
    if np.ptp(classes[customers]) > 0:
        keys += [-classes] * RECREATE.class_orders
    return np.array(keys)


def _day_params(day: Day, mean_removed: float, single_costs: Floats) -> DayParams:
    places, fleet, rates = day.places, day.fleet, day.fleet["rates"]
    deadlines = np.minimum(day.windows["deadline"], fleet["close"].max())
    can_be_late = (day.windows["close"] < deadlines - _LATE_HOURS).any()
    can_wait = np.append(day.windows["open"], places["release"]).max() > fleet["open"].min()
    waiting_costs = (rates["waiting"] + rates["closed"]).any() or places["closed_loss"].any()
    time_costs = (can_wait and waiting_costs) or (can_be_late and places["late"].any())
    is_static = day.periods.shape[1] == 1 and not time_costs and _spoils_alike(day)
    skip_costs = places["skip_cost"][np.isfinite(places["skip_cost"])]
    needs_company = np.isinf(single_costs).all(axis=1).any()
    blind_rate = min(PERTURB.max_blind_rate, PERTURB.blind_insertions / len(places))
    params = DayParams.new()
    params["mean_removed"], params["is_static"] = mean_removed, is_static and not day.has_choices
    caps = [places["max_aboard"], fleet["max_hours"], fleet["max_driving"], fleet["max_working"]]
    params["leaves_at_once"] = is_static and np.isinf(np.concatenate(caps)).all()
    params["open_rate"] = PERTURB.open_rate_if_needed if needs_company else PERTURB.open_rate
    params["blind_rate"] = 0.0 if params["is_static"] else blind_rate
    params["max_waiting_price"] = rates["late"][0] if can_be_late else np.inf
    params["has_skips"], route_cost = len(skip_costs) > 0, _route_cost(day, single_costs)
    params["first_load_penalty"] = route_cost / fleet["capacity"].max()
    most_spared = route_cost + skip_costs.max(initial=0.0)
    params["max_load_penalty"] = PENALTY.max_factor * most_spared / fleet["capacity"].max()
    return params


def _spoils_alike(day: Day) -> bool:
    places, rates = day.places, day.fleet["rates"][0]
    return all(
        np.array_equal(places[f"{doors}_loss"], places["demand"] * rates[f"spoil_{doors}"])
        for doors in ("closed", "open")
    )


def _route_cost(day: Day, single_costs: Floats) -> float:
    """The mean running cost of a route with one stop, plus the dearest truck."""
    fixed = day.fleet["rates"]["fixed"]
    running = (single_costs - fixed)[np.isfinite(single_costs)]
    return float(max(running.mean() if len(running) else 0.0, _LEAST_COST) + fixed.max())
