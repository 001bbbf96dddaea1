"""Rules that are fitted to a plan, so that it just keeps them and most other plans do not.

Every figure comes from the plan, so it suits a day of any size and in any units. Rules that change
the plan's routes or times are added first, and those that only set limits on them afterwards.
"""

from collections.abc import Iterable, Set
from random import Random

import attrs

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.costing.rules.fleet import available, vehicle_of
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.testing.fit import Fit, Margin, near
from coldchain_vrp.testing.fleet_fitters import FLEET_FITTERS
from coldchain_vrp.testing.goods_fitters import GOODS_FITTERS
from coldchain_vrp.testing.reshaping import RESHAPERS, admitting, redriven

_FITTERS = GOODS_FITTERS | FLEET_FITTERS
_DEPARTURES = 4  # Tried for each route, in search of a quicker one.
_ROUTE_LENGTHS = (1, 2, 2, 3)


def with_rules(
    day: Instance, features: Set[Feature], random: Random, margin: Margin = near
) -> Instance:
    """The day with each rule among `features`, fitted to random routes."""
    if not (rules_among(features) and day.customers):
        return day
    return fitted(day, Plan(routes=_some_routes(day, random)), features, random, margin)[0]


def fitted(
    day: Instance, plan: Plan, features: Set[Feature], random: Random, margin: Margin
) -> tuple[Instance, tuple[Route, ...]]:
    """The day with each rule among `features`, and the plan's routes as those have changed them."""
    routes, seed = plan.routes, random.random()

    def fit_for(rule: Feature) -> Fit:
        # Each has its own numbers, so that a failing day can shrink by losing the other rules.
        return Fit(routes, features, Random(f"{seed} {rule}"), margin)

    for rule, reshape in RESHAPERS.items():
        if routes and rule in features:
            day, trips = reshape(day, fit := fit_for(rule))
            routes = tuple(redriven(day, trip) for trip in trips)
            day = admitting(day, attrs.evolve(fit, routes=routes))
    for rule, add in _FITTERS.items():
        if routes and rule in features:
            day = add(day, fit_for(rule))
    return day, routes


def rules_among(features: Iterable[Feature]) -> list[Feature]:
    """Those of the features that `with_rules` adds."""
    wanted = set(features) & {*RESHAPERS, *_FITTERS}
    return [rule for rule in Feature if rule in wanted]


def _some_routes(day: Instance, random: Random) -> tuple[Route, ...]:
    """Short random routes, which keep the rules if they can."""
    waiting, routes = random.sample(range(1, len(day.places)), len(day.customers)), []
    while waiting:
        vehicle = random.choice(available(day) or day.vehicles)
        stops = sorted(waiting[: random.choice(_ROUTE_LENGTHS)], key=day.network.open.item)
        route = price_route(day, stops, vehicle)
        if any(route_faults(day, route)):
            stops, alone = stops[:1], evaluate(day, [route.ids[:1]]).plan
            route = alone.routes[0] if alone else route
        routes.append(_hurried(day, route, random))
        waiting = [place for place in waiting if place not in stops]
    return tuple(routes)


def _hurried(day: Instance, route: Route, random: Random) -> Route:
    """The route at a departure that is quicker than its cheapest, if one is found.

    A cap that is fitted to it then decides when the truck leaves.
    """
    network, vehicle = day.network, vehicle_of(day, route)
    places, first = places_of(network, route), network.open[0]
    times = (random.uniform(first, network.last_change) for _ in range(_DEPARTURES))
    others = (price_route(day, places, vehicle, time) for time in times)
    valid = [other for other in others if not any(route_faults(day, other))]
    return min([route, *valid], key=lambda own: round(own.return_time - own.departure, 6))
