"""Drive one route of the old plan up to now, by its schedule or by what its truck reports."""

from typing import NoReturn

import attrs

from coldchain_vrp.costing.evaluate import as_stated
from coldchain_vrp.costing.reported import price_reported
from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.domain.position import Position
from coldchain_vrp.solving.replanning.past import Truck, deliveries_among, work_end

_START = -1
"""In place of a stop's position, for the depot before the first."""

_MUCH_TOO_EARLY = 0.5
"""Hours. A stop that is left this long before the truck could be there may be a slip of the pen."""


class Track:
    """A route as it would now be driven. `saved` is that route as it was priced, if it was."""

    def __init__(
        self, instance: Instance, number: int, route: Route, saved: Route | None, now: float
    ) -> None:
        self._instance, self._number, self._now = instance, number, now
        self._vehicle, self.route = vehicle_of(instance, route), route
        self._done: dict[int, float] = {}
        self._reported = _START - 1
        self.warnings: list[str] = []
        known = [] if saved is None else [s for s in saved.stops if s.is_fixed]
        for k, (stop, own) in enumerate(zip(known, route.stops, strict=False)):
            if stop.is_reported and stop.id == own.id:
                self._check_is_past(stop.id, work_end(self._vehicle, stop))
                self._done[k] = work_end(self._vehicle, stop) - self._loading(k)
        self._drive()
        leaves = [self.route.departure, *(stop.leave for stop in self.route.stops)]
        self.reached = max(sum(map(self._is_past, leaves)), min(len(known), len(route.stops)))
        """See `Truck.reached`."""

    def report(self, position: Position) -> None:
        """Take in where the truck really is. Several positions must come in order of time."""
        if position.state == "not left":
            self.reached = 0
        elif position.stop is not None:
            at = self._find(position.stop, position.left)
            self._done = {k: time for k, time in self._done.items() if k <= at}
            if position.left is not None:
                self._leave(at, position.stop, position.left)
            self._reported, self.reached = at, at + 2

    def under_way(self) -> Truck | None:
        """The truck, unless it has yet to leave."""
        at, when = self._reported + 1, self._instance.time_text
        stop = self.route.stops[at] if 0 <= at < len(self.route.stops) else None
        if stop is not None and not stop.is_reload and self._is_past(stop.leave):
            self.warnings.append(
                f"route {self._number} should have left {stop.id!r} at {when(stop.leave)}, but "
                f"that is not its last stop done, so it is taken to leave at {when(self._now)}"
            )
            self._done[at] = work_end(self._vehicle, attrs.evolve(stop, leave=self._now))
            self._drive()
        return self._truck(self.reached)

    def broken_down(self) -> tuple[Truck | None, list[str]]:
        """The truck with the stops that it has done, if any, and the orders that it still has."""
        stops, done = self.route.stops, max(0, self.reached - 1)
        ahead = [stop.id for stop in stops[done:]] if self.reached else []
        reloads = [k for k, stop in enumerate(stops[done:]) if stop.is_reload]
        aboard = deliveries_among(self._instance, ahead[: min(reloads, default=len(ahead))])
        done -= done > 0 and stops[done - 1].is_reload
        truck = self._truck(done)
        return truck and attrs.evolve(truck, is_broken=True), aboard

    def _truck(self, reached: int) -> Truck | None:
        if not reached:
            return None
        return Truck(
            number=self._number,
            vehicle=self._vehicle,
            route=self.route,
            done=self._done,
            reached=reached,
        )

    def _is_past(self, time: float) -> bool:
        return self._is_before(time, self._now)

    def _loading(self, k: int) -> float:
        """At a reload, `done` is the latest arrival."""
        return self._vehicle.reload_minutes / 60 * self.route.stops[k].is_reload

    def _find(self, name: str, left: float | None) -> int:
        """A stop's position. Of the departures from a depot, it is the one nearest in time."""
        route, depot = self.route, self._vehicle.start or self._instance.depot.id
        times = {k: stop.leave for k, stop in enumerate(route.stops) if stop.id == name}
        times |= {_START: route.departure} if name == depot else {}
        if not times:
            self._refuse(f"has no stop {name!r} in the plan. {suggest(name, [depot, *route.ids])}")
        ahead = [k for k in times if k > self._reported]
        if not ahead:
            self._refuse(f"is said to have done {name!r} twice, or out of the plan's order")
        return min(ahead, key=lambda k: abs(times[k] - (self._now if left is None else left)))

    def _leave(self, at: int, name: str, left: float) -> None:
        route, when = self.route, self._instance.time_text
        self._check_is_past(name, left)
        if at == _START:
            self.route = attrs.evolve(route, departure=left)
        else:
            reloads = (stop.leave for stop in route.stops[:at] if stop.is_reload)
            if left < (departure := max([route.departure, *reloads])):
                self._refuse(
                    f"is said to have left {name!r} at {when(left)}, but it left the depot at "
                    f"{when(departure)}: mend the time, or add a row for when it left the depot"
                )
            if left < (arrival := route.stops[at].arrival) - _MUCH_TOO_EARLY:
                self.warnings.append(
                    f"route {self._number} is said to have left {name!r} at {when(left)}, though "
                    f"it was not due there until {when(arrival)}: check the stop and the time"
                )
            self._replace(at, stop := attrs.evolve(route.stops[at], leave=left))
            self._done[at] = work_end(self._vehicle, stop) - self._loading(at)
        self._drive()

    def _check_is_past(self, name: str, left: float) -> None:
        if left > self._instance.network.tolerated(self._now):
            when = self._instance.time_text
            self._refuse(
                f"is said to have left {name!r} at {when(left)}, but it is now only "
                f"{when(self._now)}: mend one of the two times"
            )

    def _drive(self) -> None:
        """Work out the times again, with each choice put off that the truck is too late for."""
        while True:
            trip = as_stated(self.route)
            self.route = price_reported(self._instance, trip, self._vehicle, self._done)
            stops = enumerate(self.route.stops)
            change = next(((k, new) for k, stop in stops if (new := self._put_off(k, stop))), None)
            if change is None:
                return
            self._replace(*change)

    def _put_off(self, k: int, stop: Stop) -> Stop | None:
        """A trip leaves once it is loaded, and a window that is missed gives way to the next."""
        network, ready = self._instance.network, stop.arrival + self._loading(k)
        if stop.is_reload and k not in self._done and self._is_before(stop.leave, ready):
            return attrs.evolve(stop, leave=ready)
        place = network.index[stop.id]
        if stop.window is not None and stop.window + 1 < len(windows := network.windows[place]):
            deadline = windows[stop.window, 1] + network.max_late[place]
            if self._is_before(deadline, stop.arrival):
                return attrs.evolve(stop, window=stop.window + 1)
        return None

    def _replace(self, k: int, stop: Stop) -> None:
        stops = self.route.stops
        self.route = attrs.evolve(self.route, stops=(*stops[:k], stop, *stops[k + 1 :]))

    def _is_before(self, time: float, other: float) -> bool:
        return bool(self._instance.network.tolerated(time) < other)

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"route {self._number} {fault}")
