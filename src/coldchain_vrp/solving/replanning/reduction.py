"""Make a day of what remains, and turn its plans back into plans of the whole day.

A truck under way becomes a class of one, with a depot of its own that opens as its last fixed stop
is done. That stop becomes its *anchor*: an order 0 km from that depot, which must be reached at
once. So the class has to be used, to drive home at least, a break may follow the stop, and the
pickups so far come aboard there. The depot stands at the stop, or else where the truck reloads.

While every order aboard is served, the whole day costs a constant more than what remains.

Its deliveries allow no other class, and have shorter caps. If it must reload, its anchor has no
road to its end. So a strategy needs `depots`, `allowed-vehicles`, `missing-roads`, `hard-windows`
and a mixed, limited fleet; and `optional-orders` if an order has no place in the start.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import as_stated
from coldchain_vrp.costing.reported import price_reported
from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.costing.rules.visits import plan_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Plan, Route, Trip
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.solving.changes import numbers_for
from coldchain_vrp.solving.earlier import EarlierPlan, depot_ids, with_only
from coldchain_vrp.solving.replanning.past import Past
from coldchain_vrp.solving.replanning.stand_in import StandIn, boarding, open_end, unused


class Reduction:
    """The trucks in `stranded` are to go straight home, whatever rule that breaks."""

    def __init__(
        self,
        instance: Instance,
        earlier: EarlierPlan,
        past: Past,
        move_price: float,
        stranded: Collection[int] = (),
    ) -> None:
        self._instance, self._earlier, self._past = instance, earlier, past
        self._now = -np.inf if past.now is None else past.now
        trucks = (t for t in past.trucks if not t.is_broken and t.number not in stranded)
        stand_ins = (StandIn(instance, truck, self._now) for truck in trucks)
        self.stand_ins = {own.truck.number: own for own in stand_ins if own.has_choices}
        ends = {own.end_id for own in self.stand_ins.values()}
        self._open_ends = [depot for depot in [open_end(instance)] if depot.id in ends]
        self.carriers = {name: t.number for t in past.trucks for name in t.aboard(instance)}
        """For each order aboard a truck, that truck's number."""
        self.carriers |= past.undelivered
        self._real = {vehicle.id: vehicle for vehicle in instance.vehicles}
        """For each class of what remains, the day's class that it stands for."""
        self._numbers: dict[str, int] = {}
        """The same for the number of each class of one."""
        vehicles = self._fleet(move_price)
        customers = list(self._orders())
        self.remainder = self._day(customers, vehicles, move_price)

    def start(self) -> dict[int, Trip]:
        """What remains of the old routes, by number."""
        classes = {number: name for name, number in self._numbers.items()}
        trips = {number: own.old_rest() for number, own in self.stand_ins.items()}
        for number, route in self._earlier.routes.items():
            if number not in self._past.classes:
                vehicle = classes.get(number, route.vehicle)
                trips[number] = attrs.evolve(as_stated(route), vehicle=vehicle)
        orders, depots = self.remainder.network.index, depot_ids(self.remainder)
        return {n: kept for n, trip in trips.items() if (kept := with_only(trip, orders, depots))}

    def numbered(self, rest: Plan) -> Plan:
        """A plan of what remains, with the number of its truck on each route."""
        routes = [
            attrs.evolve(r, vehicle=self._real[r.vehicle].id, number=self._numbers.get(r.vehicle))
            for r in rest.routes
        ]
        vacancies = self._earlier.vacancies(taken=self._past.classes)
        numbers = numbers_for(routes, vacancies, self._earlier.next_number)
        pairs = zip(rest.routes, numbers, strict=True)
        return attrs.evolve(rest, routes=tuple(attrs.evolve(r, number=n) for r, n in pairs))

    def whole(self, rest: Plan) -> Plan:
        """The plan of the whole day, priced afresh. `rest` is numbered."""
        instance, ahead = self._instance, rest.numbered
        routes = {t.number: t.continued(instance, ahead.get(t.number)) for t in self._past.trucks}
        routes |= {n: self._on_real_day(route) for n, route in ahead.items() if n not in routes}
        plan = plan_of(instance, [routes[number] for number in sorted(routes)])
        served = {name for route in plan.routes for name in route.ids}
        skipped = tuple(c.id for c in instance.customers if c.id not in served)
        undelivered = {name: self.carriers[name] for name in skipped if name in self.carriers}
        breakdowns = self._past.breakdowns
        return attrs.evolve(plan, skipped=skipped, breakdowns=breakdowns, undelivered=undelivered)

    def _on_real_day(self, route: Route) -> Route:
        priced = price_reported(self._instance, as_stated(route), self._real[route.vehicle], {})
        return attrs.evolve(priced, number=route.number)

    def _fleet(self, move_price: float) -> list[Vehicle]:
        """The day's classes with the trucks that they have left, and then the classes of one."""
        instance, gone = self._instance, Counter(self._past.classes.values())
        counts = {
            vehicle.id: 0 if shift.last_departure < self._now else _less(vehicle, gone[vehicle.id])
            for vehicle, shift in zip(instance.vehicles, instance.network.shifts, strict=True)
        }
        singles = [(own.vehicle(), own.truck.vehicle, n) for n, own in self.stand_ins.items()]
        for number, route in self._earlier.routes.items() if move_price else ():
            vehicle, count = vehicle_of(instance, route), counts[route.vehicle]
            if number not in self._past.classes and count != 0:
                name = unused(f"{vehicle.id} of route {number}", self._real)
                singles.append((attrs.evolve(vehicle, id=name, count=1), vehicle, number))
                counts[vehicle.id] = count and count - 1
        for single, real, number in singles:
            self._real[single.id], self._numbers[single.id] = real, number
        pooled = [attrs.evolve(vehicle, count=counts[vehicle.id]) for vehicle in instance.vehicles]
        return [*pooled, *(single for single, _, _ in singles)]

    def _orders(self) -> Iterator[Customer]:
        """Those that a truck may still serve."""
        fixed = {stop.id for truck in self._past.trucks for stop in truck.fixed}
        for order in self._instance.customers:
            if order.id in self.carriers:
                own = self.stand_ins.get(self.carriers[order.id])
                if own and order.id not in self._past.undelivered:
                    yield from filter(None, [own.carried(order)])
            elif order.id not in fixed:
                is_ready = order.release is not None and order.release <= self._now
                release = None if is_ready else order.release
                yield attrs.evolve(order, vehicles=self._classes_for(order), release=release)

    def _classes_for(self, order: Customer) -> tuple[str, ...] | None:
        barred = {own.name for own in self.stand_ins.values() if not own.may_take(order)}
        if order.vehicles is None and not barred:
            return None
        allowed = self._real if order.vehicles is None else order.vehicles
        return tuple(n for n, real in self._real.items() if real.id in allowed and n not in barred)

    def _day(self, orders: list[Customer], vehicles: list[Vehicle], price: float) -> Remainder:
        instance, stand_ins = self._instance, list(self.stand_ins.values())
        depot, *depots = map(self._opened_now, (instance.depot, *instance.depots, *self._open_ends))
        depots += [own.depot() for own in stand_ins]
        customers = [*self._with_hours(orders, [depot, *depots]), *(s.anchor() for s in stand_ins)]
        real = {customer.id: customer for customer in instance.customers}
        free = [real[order.id] for order in orders if order.id not in self.carriers]
        trips = self._earlier.trips
        homes = {stop: name for name, n in self._numbers.items() for stop in trips[n].stops}
        fields = attrs.asdict(instance, recurse=False) | self._matrices(orders) | {"roads": None}
        fields |= {"depot": depot, "customers": customers, "vehicles": vehicles, "depots": depots}
        return Remainder(
            **fields,
            now=self._now,
            under_way={own.name: own.carried_over() for own in stand_ins},
            aboard=frozenset(c.id for c in customers) - {order.id for order in free},
            boarding={order.id: boarding(order) for order in free},
            homes={order.id: homes[order.id] for order in free if order.id in homes},
            move_price=price,
        )

    def _opened_now(self, depot: Depot) -> Depot:
        """One that has closed stays as it is, and its classes have no trucks."""
        has_closed = depot.close is not None and depot.close < self._now
        return depot if has_closed else attrs.evolve(depot, open=max(depot.open, self._now))

    def _with_hours(self, orders: list[Customer], depots: list[Depot]) -> Iterable[Customer]:
        """A window that is left out follows the depots' hours, so state it where those widen."""
        network = self._instance.network
        last = max(np.inf if depot.close is None else depot.close for depot in depots)
        is_wider = last > network.close[~network.is_customer].max()
        is_wider |= min(depot.open for depot in depots) < network.dawn
        for order in orders:
            opens, closes = (t.item(network.index[order.id]) for t in (network.open, network.close))
            hours: dict[str, Any] = {"open": opens, "close": closes if closes < np.inf else None}
            yield attrs.evolve(order, **hours) if is_wider and not order.windows else order

    def _matrices(self, orders: list[Customer]) -> dict[str, Any]:
        """The fields that hold a matrix, for the places of what remains."""
        instance, stand_ins = self._instance, self.stand_ins.values()
        if not stand_ins and len(orders) == len(instance.customers):
            return {}
        network = instance.network
        depots = range(1 + len(instance.customers), len(network.ids))
        rows = [0, *(network.index[order.id] for order in orders), *(s.place for s in stand_ins)]
        rows += [*depots, *[0] * len(self._open_ends), *(s.base for s in stand_ins)]
        arcs, traffic, prices = np.ix_(rows, rows), instance.traffic, instance.prices
        if traffic.road_class is not None:
            traffic = attrs.evolve(traffic, road_class=network.road_class[arcs])
        if traffic.speed_factor is not None:
            traffic = attrs.evolve(traffic, speed_factor=network.speed_factor[arcs])
        if not isinstance(prices.per_tonne_km, float):
            prices = attrs.evolve(prices, per_tonne_km=network.per_tonne_km[arcs])
        km = self._anchored(network.km[arcs], np.array(rows), first_anchor=1 + len(orders))
        return {"distances": km, "traffic": traffic, "prices": prices}

    def _anchored(self, km: Floats, rows: Ints, first_anchor: int) -> Floats:
        """Only its own depot leads to an anchor. One that has been left leads only to depots."""
        first_depot = len(km) - len(self.stand_ins)
        km[:, first_depot - len(self._open_ends) : first_depot] = 0.0
        for k, own in enumerate(self.stand_ins.values()):
            if own.must_reload:
                km[first_anchor + k, :first_depot] = np.inf
            elif own.truck.is_homeward:
                km[first_anchor + k, self._instance.network.is_customer[rows]] = np.inf
            km[:, first_anchor + k] = np.inf
            km[[first_anchor + k, first_depot + k], first_anchor + k] = 0.0
        return km


def _less(vehicle: Vehicle, gone: int) -> int | None:
    return None if vehicle.count is None else max(0, vehicle.count - gone)
