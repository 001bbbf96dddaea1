"""Which rules of fleets a result shows. Each is shown only on a day that uses it."""

from typing import NamedTuple, Self

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan


class FleetRules(NamedTuple):
    depots: bool
    open_routes: bool
    pickups: bool
    windows: bool
    reloads: bool
    releases: bool
    breaks: bool

    @classmethod
    def of(cls, instance: Instance | None, plan: Plan) -> Self:
        """Those of the day, and any that only the routes show: a saved result has no day."""
        stops = [stop for route in plan.routes for stop in route.stops]
        customers, fleet = (instance.customers, instance.vehicles) if instance else ((), ())
        return cls(
            depots=bool(instance and instance.depots),
            open_routes=not all(v.returns for v in fleet)
            or not all(r.returns for r in plan.routes),
            pickups=any(c.pickup or c.pickup_sizes for c in customers)
            or any(stop.pickup for stop in stops),
            windows=any(c.windows for c in customers) or any(s.window is not None for s in stops),
            reloads=any(v.max_reloads for v in fleet) or any(stop.is_reload for stop in stops),
            releases=any(customer.release is not None for customer in customers),
            breaks=any(v.breaks for v in fleet) or any(stop.takes_break for stop in stops),
        )

    @property
    def peaks(self) -> bool:
        """Whether a truck may be fuller later than when it first leaves."""
        return self.pickups or self.reloads

    @property
    def ends(self) -> bool:
        """Whether routes may start or end at different places."""
        return self.depots or self.open_routes
