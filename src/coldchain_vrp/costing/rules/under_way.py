"""The rules of a day that is planned again: trucks under way, and the price of a move.

A truck with neither reloads nor breaks needs no rule of its own, since `Customer.vehicles` already
says what it may take. Its break clocks are in `breaks`, and the price is in `parts`.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.remainder import Remainder, move_prices, under_way


class TrucksUnderWay(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if any(under_way(instance, v) and (v.max_reloads or v.breaks) for v in instance.vehicles):
            yield Feature.UNDER_WAY
        if move_prices(instance) is not None:
            yield Feature.MOVE_PRICE

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if not isinstance(instance, Remainder) or (truck := under_way(instance, vehicle)) is None:
            return
        (_, first), *later = trips_of(route)
        ids = [stop.id for stop in first]
        for name in compress(ids, left_without(instance, vehicle, ids)):
            yield f"has left without the order of customer {name!r}"
        for departure, stops in later:
            if instance.network.tolerated(departure) < instance.now:
                yield f"leaves again at {instance.time_text(departure)}, which is past"
            for stop in stops:
                if stop.id in instance.aboard:
                    yield f"reloads with the order of customer {stop.id!r} still aboard"
        ends_there = len(route.stops) == 1 and not vehicle.returns
        if truck.takes_break not in (None, first[0].takes_break) and not ends_there:
            yield "changes a break that is past"

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        if vehicle.max_reloads or under_way(instance, vehicle) is None:
            return {}
        places = np.flatnonzero(left_without(instance, vehicle, instance.network.ids))
        return dict.fromkeys(
            places.tolist(), "cannot join a truck that has left, and will not reload"
        )


def left_without(instance: Instance, vehicle: Vehicle, ids: Sequence[str]) -> Flags:
    """For each order, whether this class's first trip is under way and cannot take it."""
    if not isinstance(instance, Remainder) or (truck := under_way(instance, vehicle)) is None:
        return np.zeros(len(ids), dtype=bool)
    return np.array([instance.boarding.get(name, -np.inf) > truck.left for name in ids], dtype=bool)


def earliest_reload_departure(instance: Instance) -> float:
    """No trip after a reload leaves sooner, on the local clock."""
    now = instance.now if isinstance(instance, Remainder) else -np.inf
    return now - instance.network.local.offset
