"""Serving as many orders as can be, on a day that may have no plan for them all.

The strategy is given the day with a penalty for leaving out each order that must be served. It is
above the cost of any plan, so the count comes first. No cost that the user sees holds it.

It shows only in the result's `details`, as `serve_most_penalty`.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import plan_warnings
from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.rules.fleet import available, trucks_of
from coldchain_vrp.costing.rules.registry import why_impossible, why_unservable
from coldchain_vrp.costing.rules.visits import must_serve, plan_of
from coldchain_vrp.costing.units import heaviest_load
from coldchain_vrp.domain.amounts import NO_AMOUNTS
from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.remainder import move_prices
from coldchain_vrp.domain.result import PENALTY_DETAIL, Progress, Result, Status
from coldchain_vrp.solving.clock import Clock
from coldchain_vrp.solving.ledger import Ledger

_MARGIN = 2.0
"""The penalty, in multiples of the most that a plan can cost. A loose bound then proves a count."""


class ServeMostLedger(Ledger):
    """The ledger of the day with penalties. Its progress and its result are the real day's.

    `weights` has the orders that count as more than one. With infinity, one must still be served.
    """

    def __init__(
        self,
        real: Instance,
        gap: float,
        clock: Clock | None = None,
        weights: Mapping[str, float] = NO_AMOUNTS,
    ) -> None:
        self._real, self._real_gap, self._ceiling = real, gap, cost_ceiling(real)
        self._required = {c.id for c in real.customers if c.skip_cost is None}
        self._penalty = min(_MARGIN * self._ceiling or 1.0, LARGEST)
        prices = {name: self._penalty * weights.get(name, 1.0) for name in self._required}
        customers = [
            attrs.evolve(c, skip_cost=min(price, LARGEST))
            if (price := prices.get(c.id, np.inf)) < np.inf
            else c
            for c in real.customers
        ]
        super().__init__(attrs.evolve(real, customers=customers), gap, clock)
        self.details[PENALTY_DETAIL] = self._penalty
        self.gap = 0.0  # Until a plan shows how much of the cost is real.
        self._missing = 0
        self._real_plan: Plan | None = None

    def keep(self, plan: Plan, source: str) -> None:
        missing = len(self._required.intersection(plan.skipped))
        if missing != self._missing:
            self._history.clear()  # The costs of plans that serve fewer orders do not compare.
        self._missing = missing
        self._real_plan = attrs.evolve(plan_of(self._real, plan.routes), skipped=plan.skipped)
        # The user's gap is a share of the real cost, which the penalties would drown.
        share = self._real_plan.cost.total / plan.cost.total if missing else 1.0
        self.gap = self._real_gap * share
        super().keep(plan, source)

    def progress(self) -> Progress:
        with self._lock:
            now = super().progress()
            if self._real_plan is None:
                return attrs.evolve(now, lower_bound=None)
            if not self._missing:
                return now
            message = f"{now.message}  {self._missing:,} left out".strip()
            return Progress(seconds=now.seconds, cost=self._real_plan.cost.total, message=message)

    def result(self, strategy: str, interrupted: bool) -> Result:
        with self._lock:
            result = super().result(strategy, interrupted)
            result = attrs.evolve(result, instance=self._real, plan=self._real_plan)
            if self._real_plan is None:
                return attrs.evolve(result, lower_bound=None)
            if not self._missing:
                return result
            return attrs.evolve(
                result,
                status=Status.PARTIAL,
                lower_bound=None,
                reasons=(self._verdict(), *why_impossible(self._real)),
                warnings=tuple(dict.fromkeys([*result.warnings, *plan_warnings(self._real_plan)])),
            )

    def _verdict(self) -> str:
        missing, required = self._missing, len(self._required)
        text = f"it leaves out {missing:,} of the {required:,} orders that must be served"
        if not self._is_fewest():
            return f"{text}, and a plan that serves more may exist"
        cheapest = ", or as many for less" if self.proved else ""
        return f"{text}, and no plan serves more of them{cheapest}"

    def _is_fewest(self) -> bool:
        """Whether it is proved that no plan leaves out fewer."""
        if (self.lower_bound or 0) > (self._missing - 1) * self._penalty + self._ceiling:
            return True
        if self._missing == 1 and why_impossible(self._real):
            return True
        return bool(must_serve(self._real)[list(why_unservable(self._real))].sum() == self._missing)


def cost_ceiling(instance: Instance) -> float:
    """No plan that keeps the rules costs more, if its trucks leave at their best times."""
    network, fleet = instance.network.local, available(instance)
    orders = len(instance.customers)
    trucks = min(orders, sum(trucks_of(vehicle, orders) for vehicle in fleet))
    trips = min(orders, sum(trucks_of(v, orders) * (1 + v.max_reloads) for v in fleet))
    longest = np.max(network.km, axis=0, where=np.isfinite(network.km), initial=0.0)
    km = longest[network.is_customer].sum() + trips * longest[~network.is_customer].max()
    hours = trucks * (network.horizon - network.dawn)
    first_close = network.close.copy()
    first_close[list(network.windows)] = [own[0, 1] for own in network.windows.values()]
    late = np.clip(network.horizon - first_close, 0, network.max_late)
    dearest = np.max([(0, 0, 0), *(_dearest_rates(instance, vehicle) for vehicle in fleet)], axis=0)
    skipped = network.skip_cost[np.isfinite(network.skip_cost)].sum()
    moved = 0.0 if (moves := move_prices(instance)) is None else moves.max(axis=1).sum()
    return float(dearest @ (trucks, km, hours) + network.late_per_hour @ late + skipped + moved)


def _dearest_rates(instance: Instance, vehicle: Vehicle) -> tuple[float, float, float]:
    """The most that a class pays for a truck, for a km and for an hour."""
    network, cargo, load = instance.network, instance.cargo, heaviest_load(instance)
    rates = rates_of(instance, vehicle)
    top = max(profile.speeds.max() for profile in network.profiles) * network.speed_factor.max()
    haulage = rates.per_tonne_km + network.per_tonne_km.max()
    closed = max(rates.driving, rates.waiting) + rates.closed + load * cargo.closed_loss.max()
    unloading = rates.service + load * cargo.open_loss.max()
    return rates.fixed, rates.per_km + load * haulage + rates.drag * top**2, max(closed, unloading)
