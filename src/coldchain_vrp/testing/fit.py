"""The routes to which a rule is fitted, and the figures that are drawn from them."""

from collections.abc import Callable, Iterable, Set
from decimal import ROUND_CEILING, Context, Decimal
from functools import cached_property
from random import Random
from typing import Any

import attrs

from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.plan import Route, Stop, Trip
from coldchain_vrp.solving.features import Feature

Margin = Callable[[float, Random], float]
"""Turns a figure of the plan into the limit that is set on it."""

SHARE = 0.7
"""Of the orders or classes that a rule touches."""

_DIGITS = Context(prec=3, rounding=ROUND_CEILING)
_SQUEEZES = (1,) * 16 + (0.8, 1.1, 1.1, 1.25)


def just_above(figure: float, random: Random) -> float:
    """A round limit that the plan keeps."""
    return _rounded(figure)


def near(figure: float, random: Random) -> float:
    """A round limit that the plan seldom breaks, so that some days have no plan."""
    return _rounded(figure * random.choice(_SQUEEZES))


@attrs.frozen
class Fit:
    """The routes serve every customer."""

    routes: tuple[Route, ...]
    features: Set[Feature]
    random: Random
    margin: Margin

    @cached_property
    def visits(self) -> dict[str, tuple[Route, Stop]]:
        return {s.id: (route, s) for route in self.routes for s in route.stops if not s.is_reload}

    @cached_property
    def trips(self) -> list[Trip]:
        """The routes, with all left open but their vehicles and first departures."""
        return [
            Trip(stops=route.ids, vehicle=route.vehicle, departure=min(route.departure, LARGEST))
            for route in self.routes
        ]

    def limit(self, figures: Iterable[float]) -> float:
        return in_range(self.margin(max(figures, default=0.0), self.random))

    def share(self, room: float) -> float:
        """A figure that just fits the room, as the room would just keep a limit."""
        return in_range(-self.margin(-room, self.random))

    def deadline(self, day: Instance, times: Iterable[float]) -> float:
        """A limit on times of day."""
        dawn = day.network.dawn
        return in_range(dawn + self.limit(time - dawn for time in times))

    def price(self, *factors: float, per: float = 1.0) -> float:
        """One of these multiples of what an order costs to serve."""
        each = sum(route.cost.total for route in self.routes) / len(self.visits) or 1.0
        return _rounded(self.random.choice(factors) * each / (per or 1.0))

    def hours(self, *factors: float) -> float:
        """One of these multiples of the hours that a leg is driven for."""
        legs = sum(len(route.stops) + 1 for route in self.routes)
        each = sum(route.driving_hours for route in self.routes) / legs or 1.0
        return _rounded(self.random.choice(factors) * each)

    def routes_of(self, vehicle: Vehicle) -> list[Route]:
        """A class that the plan does not use is fitted to one of the others' routes."""
        own = [route for route in self.routes if route.vehicle == vehicle.id]
        return own or [self.random.choice(self.routes)]

    def some(self, owners: Iterable[Any], fields: Callable[[Any], dict[str, Any]]) -> list[Any]:
        """The orders or classes, of which most, and at least one, get these fields."""
        every = list(owners)
        sure = self.random.choice(every)
        return [
            attrs.evolve(own, **fields(own)) if own is sure or self.random.random() < SHARE else own
            for own in every
        ]


Fitter = Callable[[Instance, Fit], Instance]
"""Adds a rule to a day, and leaves the times of the routes as they are."""


def order_at(day: Instance, stop: Stop) -> Customer:
    return day.customers[day.network.index[stop.id] - 1]


def in_range(figure: float) -> float:
    """The nearest figure that a day may hold."""
    return min(max(0.0, figure), LARGEST)


def _rounded(figure: float) -> float:
    """Up to three digits, and no more than a figure may be. Mere rounding is not rounded up."""
    return min(float(_DIGITS.create_decimal(Decimal(f"{figure:.13g}"))), LARGEST)
