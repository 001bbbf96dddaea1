"""One route by the evaluator, as the laws ask for it."""

import math
from collections.abc import Sequence

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route, Trip

CLOSE = 1e-6
"""Costs that are this close, relatively, agree."""


def priced(day: Instance, trip: Trip, departure: float | None = None) -> tuple[Route, float]:
    """The route and its cost, which is infinite if it breaks a rule of its own.

    Unlike `Trip.departure`, this `departure` leaves the breaks to be chosen.
    """
    places = [day.network.index[stop] for stop in trip.stops]
    choices = Choices.stated(day.network, places, trip)
    if departure is not None:
        choices = choices._replace(departures=(departure, *choices.departures[1:]))
    return priced_as(day, places, next(v for v in day.vehicles if v.id == trip.vehicle), choices)


def priced_as(
    day: Instance, places: Sequence[int], vehicle: Vehicle, choices: Choices
) -> tuple[Route, float]:
    """The same, from places and choices."""
    route = price_route(day, places, vehicle, choices)
    return route, math.inf if any(route_faults(day, route)) else route.cost.total
