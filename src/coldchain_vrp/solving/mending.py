"""Make a start of an earlier plan: mend its routes, and insert the orders that they lack."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

import attrs

from coldchain_vrp.costing.evaluate import Evaluator, to_trips
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.costing.rules.visits import plan_of
from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.domain.remainder import under_way
from coldchain_vrp.solving.earlier import EarlierPlan, depot_ids, with_only
from coldchain_vrp.solving.hosts import spare_classes
from coldchain_vrp.solving.inserting import insert_cheapest
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.running import Request


class Mended(NamedTuple):
    """Routes that keep every rule, though they may leave orders out."""

    routes: list[Route]
    broken: list[int]
    """The numbers of the routes that had to change."""
    inserted: list[str]
    missing: list[str]
    """The orders that must be served, and found no place."""

    def offer(self, ledger: Ledger) -> None:
        """Make it the ledger's first plan, or else its draft."""
        if ledger.offer(self.routes, "start", keep_departures=True) is None:
            ledger.draft = plan_of(ledger.instance, self.routes)

    def warnings(self, earlier: EarlierPlan) -> Iterator[str]:
        """What was done to the start."""
        deeds: dict[str, Sequence[object]] = {
            "dropped {}, which the day no longer has": earlier.cancelled,
            "kept only the first visit to {}": earlier.repeated,
            "chose another class for route {}, since the day lacks its own": earlier.classless,
            "repaired route {}, which broke a rule": self.broken,
            "inserted {}": self.inserted,
            "found no place for {}": self.missing,
        }
        if told := [deed.format(listed(names)) for deed, names in deeds.items() if names]:
            yield f"the start was mended: {'; '.join(told)}"


def offer_start(instance: Instance, ledger: Ledger, request: Request, earlier: EarlierPlan) -> None:
    """Give the ledger all that can be kept of an earlier plan of this day."""
    trips, mended = list(earlier.trips.values()), Mended([], [], [], [])
    is_whole = ledger.offer(trips, "start") is not None
    if any(trip.departure is not None for trip in trips):
        is_whole |= ledger.offer(trips, "start", keep_departures=True) is not None
    served = {name for trip in trips for name in trip.stops}
    if not is_whole or any(c.skip_cost is None and c.id not in served for c in instance.customers):
        mended = mend(instance, earlier.trips, request)
        mended.offer(ledger)
    ledger.warnings += mended.warnings(earlier)


def mend(
    instance: Instance, trips: Mapping[int, Trip], request: Request, first: Iterable[str] = ()
) -> Mended:
    """Keep each route, or as much of it as keeps the rules. Then insert the other orders.

    Those in `first` go in first, then those that must be served, each lot in the day's order.
    """
    mender = Mender(instance)
    whole = {number: mender.valid(trip) for number, trip in trips.items()}
    routes, broken = list[Route](), []
    # Where trucks are short, the routes that need no mending and the longest have them.
    for number in sorted(trips, key=lambda n: (whole[n] is None, -len(trips[n].stops))):
        trip, route, spare = trips[number], whole[number], spare_classes(instance, routes)
        classes = [v.id for v in spare if v.id == trip.vehicle or not under_way(instance, v)]
        if route is None or route.vehicle not in classes:
            route = mender.repaired(trip, classes, request)
            broken += [number] * (route is None or trip.vehicle is not None or not whole[number])
        routes += [route] if route else []
    served, urgent = {name for route in routes for name in route.ids}, set(first)
    waiting = [customer for customer in instance.customers if customer.id not in served]
    waiting.sort(key=lambda customer: (customer.id not in urgent, customer.skip_cost is not None))
    routes = insert_cheapest(instance, routes, [customer.id for customer in waiting], request)
    served = {name for route in routes for name in route.ids}
    return Mended(
        routes=routes,
        broken=sorted(broken),
        inserted=[c.id for c in waiting if c.id in served],
        missing=[c.id for c in waiting if c.id not in served and c.skip_cost is None],
    )


class Mender:
    """Finds the forms of a route that keep the rules."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._evaluator = instance, Evaluator(instance)
        self._depots = depot_ids(instance)

    def valid(self, trip: Trip) -> Route | None:
        """The cheapest of the route as stated, with other departures, and with all choices open."""
        bare = Trip(stops=trip.stops, vehicle=trip.vehicle)
        forms = dict.fromkeys([bare, *to_trips([trip], keep_departures=False), trip])
        priced = (self._evaluator.plan([form]).routes[0] for form in forms)
        valid = [route for route in priced if not any(route_faults(self._instance, route))]
        return min(valid, key=lambda route: route.cost.total, default=None)

    def repaired(self, trip: Trip, classes: list[str], request: Request) -> Route | None:
        """The route on another of these classes; or else each stop in turn that still fits."""
        bare = Trip(stops=trip.stops)
        others = filter(None, (self.valid(attrs.evolve(bare, vehicle=name)) for name in classes))
        if route := min(others, key=lambda route: route.cost.total, default=None):
            return route
        if not classes:
            return None
        roomiest = max(
            (v for v in self._instance.vehicles if v.id in classes), key=attrgetter("capacity")
        )
        bare = attrs.evolve(bare, vehicle=trip.vehicle if trip.vehicle in classes else roomiest.id)
        kept: set[str] = set()
        for name in trip.stops:
            part = None if name in self._depots else with_only(bare, kept | {name}, self._depots)
            if part and (longer := self.valid(attrs.evolve(part, reload_departures=()))):
                route, kept = longer, kept | {name}
            if request.must_begin():
                break
        return route
