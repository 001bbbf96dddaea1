"""What each truck has done by now, and so what a re-plan may not change."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import attrs

from coldchain_vrp.costing.evaluate import as_stated
from coldchain_vrp.costing.reported import price_reported
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.plan import Breakdown, Route, Stop


@attrs.frozen(kw_only=True)
class Truck:
    """A truck that has left.

    Attributes:
        number: That of its route.
        vehicle: Its class.
        route: Its old route, as it would now be driven.
        done: By stop, when the work there really ended, where that is known.
        reached: How many of the stops it has set off for. The route's end counts as one more.
        last_trip_is_cancelled: Whether the plan had one more trip than `route` has.
        is_broken: Whether it has broken down, after those stops.
    """

    number: int
    vehicle: Vehicle
    route: Route
    done: Mapping[int, float]
    reached: int
    last_trip_is_cancelled: bool = False
    is_broken: bool = False

    @property
    def is_bound_for_reload(self) -> bool:
        """Whether it is on its way to a reload, or stands there."""
        if self.reached > len(self.route.stops):
            return self.last_trip_is_cancelled
        return self.route.stops[self.reached - 1].is_reload

    @property
    def is_homeward(self) -> bool:
        """Whether it has left the last stop of its trip."""
        return self.reached > len(self.route.stops) or self.is_bound_for_reload

    def must_reload(self, instance: Instance) -> bool:
        """Whether it has set off for a reload, at a depot where its route cannot end."""
        return self.is_bound_for_reload and not self.ends_at_start(instance)

    def ends_at_start(self, instance: Instance) -> bool:
        shift = shift_of(instance, self.vehicle)
        return shift.returns and shift.end == shift.start

    @property
    def fixed(self) -> tuple[Stop, ...]:
        """The stops that stay as they are, up to the last customer among them."""
        return self.route.stops[: self.reached - self.is_homeward]

    @property
    def trip(self) -> tuple[float, list[Stop]]:
        """The departure of the trip that it is on, and all its old stops."""
        return trips_of(self.route)[sum(stop.is_reload for stop in self.fixed)]

    @property
    def free_at(self) -> float:
        """When the work at its last fixed stop ends. Any break comes after that."""
        return work_end(self.vehicle, self.fixed[-1])

    def aboard(self, instance: Instance) -> list[str]:
        """The deliveries of its trip that are not yet fixed."""
        fixed = {stop.id for stop in self.fixed}
        ahead = [stop.id for stop in self.trip[1] if stop.id not in fixed]
        return deliveries_among(instance, ahead)

    def continued(self, instance: Instance, rest: Route | None) -> Route:
        """Its whole route. `rest` begins at the last fixed stop; with None, it ends there."""
        *before, last = self.fixed
        after = () if rest is None else rest.stops[1:]
        takes_break = rest.stops[0].takes_break if rest else last.takes_break and self.route.returns
        depot = self.vehicle.start or instance.depot.id
        stops = (
            *before,
            attrs.evolve(last, takes_break=takes_break),
            *(attrs.evolve(stop, id=depot) if stop.is_reload else stop for stop in after),
        )
        trip = as_stated(attrs.evolve(self.route, stops=stops))
        done = {k: time for k, time in self.done.items() if k < len(self.fixed)}
        route = price_reported(instance, trip, self.vehicle, done)
        marked = (attrs.evolve(s, is_fixed=k < self.reached) for k, s in enumerate(route.stops))
        return attrs.evolve(route, stops=tuple(marked), number=self.number)


class Past(NamedTuple):
    """The day so far."""

    now: float | None
    """None before the day."""
    trucks: tuple[Truck, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    """Those that had done a stop are among `trucks` too."""
    undelivered: Mapping[str, int] = {}
    """The orders on a truck that has broken down, or that an earlier re-plan gave up, by route."""
    warnings: tuple[str, ...] = ()

    @property
    def classes(self) -> dict[int, str]:
        """By number, the class of each truck that is no longer free to be planned afresh."""
        broken = {each.route: each.vehicle for each in self.breakdowns}
        return broken | {truck.number: truck.vehicle.id for truck in self.trucks}


NO_PAST = Past(None)


def is_delivery(customer: Customer) -> bool:
    """Whether an order must be loaded at the depot. One of no stated load may still have some."""
    has_pickup = customer.pickup or any(customer.pickup_sizes.values())
    return bool(customer.demand or any(customer.sizes.values()) or not has_pickup)


def deliveries_among(instance: Instance, ids: Iterable[str]) -> list[str]:
    """Those of these orders that are deliveries."""
    return [name for name in ids if is_delivery(order_of(instance, name))]


def order_of(instance: Instance, name: str) -> Customer:
    return instance.customers[instance.network.index[name] - 1]


def work_end(vehicle: Vehicle, stop: Stop) -> float:
    """When a truck is done at a stop: as it leaves, or as its break there begins."""
    return stop.leave - (vehicle.breaks.minutes / 60 * stop.takes_break if vehicle.breaks else 0.0)
