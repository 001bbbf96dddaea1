"""A truck under way, as a class, a depot and an anchor of the day that remains."""

from collections import Counter
from collections.abc import Container

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import as_stated
from coldchain_vrp.costing.rules.breaks import limits_of, spells_of
from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.domain.remainder import UnderWay
from coldchain_vrp.domain.tolerance import tolerance
from coldchain_vrp.solving.replanning.past import Truck, is_delivery, order_of


class StandIn:
    """Its limits are what the truck has left of them."""

    def __init__(self, instance: Instance, truck: Truck, now: float) -> None:
        self._instance, self.truck, self._now = instance, truck, now
        network, number, last = instance.network, truck.number, truck.fixed[-1]
        self._shift = shift = network.shifts[row_of(instance, truck.vehicle)]
        self._left, self._time = truck.trip[0], truck.free_at
        self._reloads = max(0, shift.reloads - sum(stop.is_reload for stop in truck.fixed))
        self.must_reload = truck.must_reload(instance)
        passes_start = not truck.is_homeward or self.must_reload or truck.ends_at_start(instance)
        self._reloads *= passes_start and max(now, self._time) <= shift.last_departure
        self.has_choices = bool(self._reloads) or not truck.is_homeward
        """Whether anything is left to plan for it."""
        self.place = network.index[last.id]
        """The day's place at which its anchor stands."""
        self.base = shift.start if self._reloads else self.place
        """The same for its depot."""
        classes = [vehicle.id for vehicle in instance.vehicles]
        self.name = unused(f"{truck.vehicle.id} of route {number}", classes)
        self.anchor_id = unused(f"{last.id} on route {number}", network.index)
        self.depot_id = unused(f"depot of route {number}", network.index)
        self.end_id = network.ids[shift.end] if shift.returns else None
        """Where it ends. An open route that must reload ends at `open_end`."""
        if self.must_reload and not shift.returns:
            self.end_id = open_end(instance).id

    def vehicle(self) -> Vehicle:
        real, route = self.truck.vehicle, self.truck.route
        return attrs.evolve(
            real,
            id=self.name,
            count=1,
            fixed_cost=0,
            start=self.depot_id,
            end=self.end_id,
            returns=self.end_id is not None,
            open=None,
            max_hours=_left_of(real.max_hours, self._time - route.departure),
            max_km=_left_of(real.max_km, sum(stop.km for stop in self.truck.fixed)),
            max_reloads=self._reloads,
        )

    def depot(self) -> Depot:
        """The anchor fixes the first departure, so the close matters only to reloads."""
        network = self._instance.network
        last = network.close[~network.is_customer].max()
        close = self._shift.last_departure if self._reloads else max(last, self._time)
        return Depot(id=self.depot_id, open=self._time, close=close if close < np.inf else None)

    def anchor(self) -> Customer:
        fixed = {stop.id for stop in self.truck.fixed}
        served = [order_of(self._instance, s.id) for s in self.truck.trip[1] if s.id in fixed]
        sizes: Counter[str] = Counter()
        for order in served:
            sizes.update(order.pickup_sizes)
        return Customer(
            id=self.anchor_id,
            demand=0,
            pickup=sum(order.pickup for order in served),
            pickup_sizes=sizes,
            open=self._time,
            close=self._time,
            hard=True,
            service_minutes=0,
            vehicles=[self.name],
        )

    def carried_over(self) -> UnderWay:
        """A clock that has passed its limit is set to that, so that a break must follow at once."""
        truck, time = self.truck, self._time
        *before, last = truck.fixed
        stops = (*before, attrs.evolve(last, leave=time, takes_break=False))
        so_far = attrs.evolve(truck.route, stops=stops, return_time=time)
        *_, spell = spells_of(self._instance, truck.vehicle, so_far)
        driving, working = limits_of(truck.vehicle)
        is_settled = truck.is_homeward or self._instance.network.tolerated(time) < self._now
        return UnderWay(
            anchor=self.anchor_id,
            left=self._left + tolerance(self._left),
            driven=min(sum(spell.legs), driving),
            worked=min(time - spell.began, working),
            is_homeward=truck.is_homeward,
            takes_break=last.takes_break if is_settled else None,
        )

    def carried(self, order: Customer) -> Customer | None:
        """An order aboard, which goes on ageing. None if its time aboard has run out."""
        network, allowed = self._instance.network, order.vehicles
        hours = network.max_aboard[network.index[order.id]] - (self._time - self._left)
        if hours < -tolerance(self._time) or (
            allowed is not None and self.truck.vehicle.id not in allowed
        ):
            return None
        cap = max(0.0, hours) if hours < np.inf else None
        return attrs.evolve(
            order, vehicles=[self.name], max_hours_aboard=cap, skip_cost=None, release=None
        )

    def may_take(self, order: Customer) -> bool:
        """Whether it could serve an order that is aboard no truck."""
        return bool(self._reloads) or boarding(order) <= self._left + tolerance(self._left)

    def old_rest(self) -> Trip:
        """What is left of its old route."""
        stops = self.truck.route.stops[len(self.truck.fixed) - 1 :]
        anchor = attrs.evolve(stops[0], id=self.anchor_id, window=None)
        ahead = (attrs.evolve(s, id=self.depot_id) if s.is_reload else s for s in stops[1:])
        route = attrs.evolve(self.truck.route, stops=(anchor, *ahead), departure=self._time)
        trip = attrs.evolve(as_stated(route), vehicle=self.name)
        if self._reloads or self.depot_id not in trip.stops:
            return trip
        return Trip(stops=trip.stops[: trip.stops.index(self.depot_id)], vehicle=self.name)


def open_end(instance: Instance) -> Depot:
    """A depot 0 km from everywhere. Without a road to it, an open route cannot end at a stop."""
    return Depot(
        id=unused("end of an open route", instance.network.index), open=instance.depot.open
    )


def boarding(order: Customer) -> float:
    """See `Remainder.boarding`."""
    if is_delivery(order):
        return np.inf
    return -np.inf if order.release is None else order.release


def unused(name: str, taken: Container[str]) -> str:
    """An id like this one that the day does not have."""
    return unused(f"{name}'", taken) if name in taken else name


def _left_of(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(limit - used, SMALLEST)
