"""Shifts: when each trip may leave, and by when the route must end."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import Reach
from coldchain_vrp.costing.rules.fleet import row_of, shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import Leg, Schedule, leave_time
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import PROOF, tolerance


class Departures(Rule):
    """A trip leaves within its depot's hours and its shift, once its orders are released."""

    def features(self, instance: Instance) -> Iterator[Feature]:
        if instance.depots:
            yield Feature.DEPOTS
        if any((vehicle.open, vehicle.close) != (None, None) for vehicle in instance.vehicles):
            yield Feature.SHIFTS
        if not all(vehicle.returns for vehicle in instance.vehicles):
            yield Feature.OPEN_ROUTES
        if any(customer.release is not None for customer in instance.customers):
            yield Feature.RELEASE_TIMES

    def warnings(self, instance: Instance) -> Iterator[str]:
        network = instance.network
        used = {place for shift in network.shifts for place in (shift.start, shift.end)}
        for depot in instance.depots:
            if network.index[depot.id] not in used:
                yield f"no truck uses the depot {depot.id!r}: name it as a vehicle's start or end"
        for vehicle in instance.vehicles:
            if reason := _why_idle(instance, vehicle):
                yield f"vehicle {vehicle.id!r} can never leave: {reason}"

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        network, when = instance.network, instance.time_text
        shift = network.shifts[row_of(instance, vehicle)]
        for departure, stops in trips_of(route):
            for fault in _departure_faults(instance, shift, departure, stops):
                yield f"leaves at {when(departure)}, {fault}"

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        network, when = instance.network, instance.time_text
        shift = network.shifts[row_of(instance, vehicle)]
        if reason := _why_idle(instance, vehicle):
            places = np.flatnonzero(network.is_customer).tolist()
            return dict.fromkeys(places, f"cannot go on {vehicle.id!r}, as {reason}")
        late = network.release > network.tolerated(shift.last_departure, PROOF)
        return {
            place: f"is released at {when(network.release[place])}, "
            f"after {_depot(instance, shift.start)} closes at {when(shift.last_departure)}"
            for place in np.flatnonzero(late).tolist()
        }

    def departures(self, instance: Instance, vehicle: Vehicle, legs: Sequence[Leg]) -> list[float]:
        shift = shift_of(instance, vehicle)
        may_bind = shift.last_departure < min(shift.close, instance.network.local.last_change)
        return [shift.open, *[shift.last_departure] * may_bind]

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
        last = instance.network.local.tolerated(shift_of(instance, vehicle).last_departure)
        first = first_departure(instance, vehicle, schedule.places)
        return np.asarray((schedule.leave[0] >= first) & (schedule.leave[0] <= last))


class RouteEnd(Rule):
    """A route ends by its shift's close, and by that of the depot that it returns to."""

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        network, when = instance.network, instance.time_text
        shift = network.shifts[row_of(instance, vehicle)]
        if route.return_time > network.tolerated(shift.close):
            ends = "returns" if shift.returns else "ends"
            yield f"{ends} at {when(route.return_time)}, after {_closing(instance, shift)}"

    def why_unreachable(self, instance: Instance, reach: Reach, place: int) -> str | None:
        network, shift, when = instance.network.local, reach.shift, instance.time_text
        leave = leave_time(network, place, reach.earliest_arrival[place])
        if leave <= reach.latest_leave[place]:
            return None
        goal = f"reach {_depot(instance, shift.end)}"
        if not shift.returns or shift.close < network.close[shift.end]:
            goal = f"end a shift that closes at {when(network.offset + shift.close)}"
        elif shift.close < np.inf:
            goal += f", which closes at {when(network.offset + shift.close)}"
        return f"cannot be left before {when(network.offset + leave)}: too late to {goal}"

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        close = shift_of(instance, vehicle).close
        return bool(arrival <= instance.network.local.tolerated(close, PROOF))


def first_departure(instance: Instance, vehicle: Vehicle, places: Sequence[int]) -> float:
    """The earliest that a trip with these places may leave, on the local clock."""
    release = instance.network.local.release[list(places)].max()
    return max(shift_of(instance, vehicle).open, float(release))


def trips_of(route: Route) -> list[tuple[float, list[Stop]]]:
    """The departure of each trip of a route, and its customers' stops."""
    trips: list[tuple[float, list[Stop]]] = [(route.departure, [])]
    for stop in route.stops:
        if stop.is_reload:
            trips.append((stop.leave, []))
        else:
            trips[-1][1].append(stop)
    return trips


def _departure_faults(
    instance: Instance, shift: Shift, departure: float, stops: list[Stop]
) -> Iterator[str]:
    network, when, depot = instance.network, instance.time_text, _depot(instance, shift.start)
    if departure < shift.open - tolerance(shift.open):
        opener = depot if shift.open == network.open[shift.start] else "its shift"
        yield f"before {opener} opens at {when(shift.open)}"
    # Where the route must end by then anyway, that fault says enough.
    if shift.close > shift.last_departure and departure > network.tolerated(shift.last_departure):
        yield f"after {depot} closes at {when(shift.last_departure)}"
    for stop in stops:
        release = network.release.item(network.index[stop.id])
        if departure < release - tolerance(release):
            yield f"before the order of customer {stop.id!r} is released at {when(release)}"


def _depot(instance: Instance, place: int) -> str:
    return f"the depot {instance.network.ids[place]!r}" if instance.depots else "the depot"


def _closing(instance: Instance, shift: Shift) -> str:
    is_depot = shift.returns and shift.close == instance.network.close[shift.end]
    closer = _depot(instance, shift.end) if is_depot else "its shift"
    return f"{closer} closes at {instance.time_text(shift.close)}"


def _why_idle(instance: Instance, vehicle: Vehicle) -> str:
    network, when = instance.network, instance.time_text
    shift = network.shifts[row_of(instance, vehicle)]
    earliest = f"it cannot leave before {when(shift.open)}, but "
    if shift.open > network.tolerated(shift.close, PROOF):
        return earliest + _closing(instance, shift)
    if shift.open > network.tolerated(shift.last_departure, PROOF):
        return earliest + f"{_depot(instance, shift.start)} closes at {when(shift.last_departure)}"
    return ""
