"""What a rule can say. Each overrides only the methods that concern it."""

from collections.abc import Iterable, Mapping, Sequence

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import Reach
from coldchain_vrp.costing.schedule import Leg, Schedule
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Plan, Route


class Rule:
    """A rule that forbids nothing.

    A `Route` is on the instance's own clock. All other times are on that of `network.local`.
    """

    def features(self, instance: Instance) -> Iterable[Feature]:
        """What a strategy must support, to keep this rule on this day."""
        return ()

    def warnings(self, instance: Instance) -> Iterable[str]:
        """A sentence for each thing in the day that is allowed, but likely a slip."""
        return ()

    # How it is broken. These two alone decide whether a plan is valid.

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterable[str]:
        """Each way in which one route breaks it, as words that can follow "route 3"."""
        return ()

    def plan_faults(self, instance: Instance, plan: Plan) -> Iterable[str]:
        """A sentence for each way in which the routes break it together."""
        return ()

    # Why a day has no plan. Each reason must be true, but none need be found.

    def why_impossible(self, instance: Instance) -> Iterable[str]:
        """A sentence, with its figures, for each reason that is not one order's."""
        return ()

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> Mapping[int, str]:
        """The places that this class can serve on no route, each with words that follow "it"."""
        return {}

    def why_unreachable(self, instance: Instance, reach: Reach, place: int) -> str | None:
        """Why no truck can get to a customer and back, as words that can follow its name."""
        return None

    # The choice of a departure for one trip with nothing else to choose. Otherwise see `chooser`.

    def departures(
        self, instance: Instance, vehicle: Vehicle, legs: Sequence[Leg]
    ) -> Iterable[float]:
        """Departures at which it is just kept, to be tried beside those where the cost bends."""
        return ()

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags | bool:
        """For each departure of the schedule, whether it keeps the rule."""
        return True

    # Short cuts, which spare the pricing of routes that `route_faults` would refuse.

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        """Those of the vehicles that may keep it on this route, or else those that come nearest."""
        return vehicles

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        """Whether a route that begins with `path` may keep it. If in doubt, it may.

        The path starts at the class's start, and passed this test without its last place. A later
        depot is a reload or the end. No truck that follows it gets there before `arrival`.
        """
        return True
