"""Why each order is left out of a plan: a rule, or what it would cost to serve.

Each order is tried alone, on the plan as it stands. This runs after the time limit, so every
position is screened, but only the likeliest are priced.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.costing.insertion import Screening, screen, unscreened_rules
from coldchain_vrp.costing.rules.fleet import row_of, shift_of, vehicle_of
from coldchain_vrp.costing.rules.registry import route_faults, why_unservable
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import Result
from coldchain_vrp.solving.hosts import PLAIN_LEGS, Host, further_trips, plain_costs, spare_classes

_MOST_TRIES = 12
"""The positions in the plan's routes that are priced for each order. Spare trucks come on top."""

_FEWEST_TRIES = 3
"""Where the plain evaluator cannot afford this many, the compiled pricer is loaded."""

_SAME_COST = 0.005
"""Costs this close are equal as they are shown."""

_UNTRIED = "too many places to try"


class _Try(NamedTuple):
    """An order, by its row among those left out, at a position in a host."""

    row: int
    host: int
    position: int


def with_skip_reasons(result: Result) -> Result:
    """The result, with a sentence for each order that its plan leaves out."""
    if result.instance is None or result.plan is None or not result.plan.skipped:
        return result
    return attrs.evolve(result, skip_reasons=_Inquiry(result.instance, result.plan).reasons())


class _Inquiry:
    """The orders that a plan leaves out, and the routes and spare trucks that might take them."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance, plan
        self._orders = np.array([instance.network.index[name] for name in plan.skipped])
        self._spare = spare_classes(instance, plan.routes)
        self._broken: list[int] = []
        self._hosts: list[Host] = []
        self._screenings: list[Screening] = []
        self._screen_routes()
        for vehicle in self._spare:
            self._add(Host(None, [], vehicle))

    def reasons(self) -> dict[str, str]:
        tries, compiled = self._choose_tries()
        cheapest: dict[int, tuple[float, int]] = {}
        for (row, host, _), cost in zip(tries, self._price(tries, compiled), strict=True):
            added = cost - self._hosts[host].cost
            if added < cheapest.get(row, (math.inf,))[0]:
                cheapest[row] = added, host
        # An order that found a place can be served, which spares the search for paths.
        unplaced = np.delete(self._orders, list(cheapest)).tolist()
        unservable = why_unservable(self._instance, unplaced) if unplaced else {}
        tried = Counter((each.row, each.host) for each in tries)
        reasons = []
        for row, place in enumerate(self._orders.tolist()):
            if row in cheapest:
                (added, host), price = cheapest[row], self._instance.network.skip_cost[place]
                reasons.append(_cost_reason(added, self._hosts[host].where, price))
            elif place in unservable:
                reasons.append(f"no plan can serve it: it {unservable[place]}")
            else:
                reasons.append(self._rule_reason(row, tried))
        return dict(zip(self._plan.skipped, reasons, strict=True))

    def _screen_routes(self) -> None:
        instance = self._instance
        for number, route in self._plan.numbered.items():
            stops, own = places_of(instance.network, route), vehicle_of(instance, route)
            visits = [stop.id for stop in route.stops if not stop.is_reload]
            if len(set(visits)) < len(visits) or any(route_faults(instance, route)):
                self._broken.append(number)
                continue
            host = Host(number, stops, own, route.cost.total)
            kept_off = np.array(self._add(host)) != ""
            for further in further_trips(instance, host):
                self._add(further)
            for vehicle in self._spare if kept_off.any() else ():
                if vehicle != own and _may_take_over(instance, vehicle, stops):
                    self._add(host._replace(vehicle=vehicle, replaces=own))
                    self._screenings[-1].guesses[~kept_off] = np.inf
                    self._screenings[-1].guesses[:] += vehicle.fixed_cost - own.fixed_cost

    def _add(self, host: Host) -> list[str]:
        """Returns what keeps each order off the host."""
        self._hosts.append(host)
        self._screenings.append(
            screen(self._instance, host.stops, host.vehicle, self._orders, host.further_trip)
        )
        return self._screenings[-1].obstacles

    def _choose_tries(self) -> tuple[list[_Try], bool]:
        """The positions to price, and whether they are too many for the plain evaluator."""
        if not self._hosts:
            return [], False
        columns = [(h, k) for h, host in enumerate(self._hosts) for k in range(len(host.stops) + 1)]
        guesses = np.hstack([screening.guesses for screening in self._screenings])
        possible = np.isfinite(guesses)
        guesses[:, len(columns) - len(self._spare) :] = -np.inf  # Spare trucks are always tried.
        ranked = np.argsort(guesses, axis=1, kind="stable")
        network, orders = self._instance.network, self._orders.tolist()
        works = [host.work(network, orders) for host in self._hosts]
        legs = np.array([works[h] for h, _ in columns])
        work = np.take_along_axis(possible * legs.astype(np.int32), ranked, 1).sum(axis=0).cumsum()
        affordable = int(work.searchsorted(PLAIN_LEGS, side="right"))
        compiled = affordable < min(len(columns), len(self._spare) + _FEWEST_TRIES)
        best = ranked[:, : len(self._spare) + _MOST_TRIES if compiled else affordable].tolist()
        tries = [_Try(r, *columns[c]) for r, own in enumerate(best) for c in own if possible[r, c]]
        return tries, compiled

    def _price(self, tries: list[_Try], compiled: bool) -> list[float]:
        """The cost of each host with its order. Infinite where that breaks a rule."""
        routes = [self._hosts[h].with_order(self._orders.item(row), at) for row, h, at in tries]
        vehicles = [self._hosts[each.host].vehicle for each in tries]
        return (_compiled_costs if compiled else plain_costs)(self._instance, routes, vehicles)

    def _rule_reason(self, row: int, tried: Counter[tuple[int, int]]) -> str:
        """`tried` counts the positions that were priced, by order and host."""
        network, order = self._instance.network, self._orders.item(row)
        routes: dict[str, dict[int, None]] = defaultdict(dict)
        trucks: dict[str, list[str]] = defaultdict(list)
        certain = True
        for at, (host, screening) in enumerate(zip(self._hosts, self._screenings, strict=True)):
            rule = screening.obstacles[row]
            if not rule:
                left = np.isfinite(screening.guesses[row]).sum()
                certain &= tried[row, at] == left and not (
                    left and host.has_choices(network, [order])
                )
                rule = _UNTRIED
                if tried[row, at]:
                    rule = unscreened_rules(network, host.vehicle, [order, *host.stops])
            if host.number is None:
                trucks[rule].append(host.vehicle.id)
            elif host.replaces is None:
                rule += "" if host.further_trip is None else " on a further trip"
                routes[rule][host.number] = None
        if self._broken:
            routes["a rule that is broken already"] = dict.fromkeys(self._broken)
        verdict = "this plan has no place for it" if certain else "no place was found for it"
        causes = [f"{rule} ({_routes_text(list(numbers))})" for rule, numbers in routes.items()]
        causes += [f"{rule} (a spare {listed(names)})" for rule, names in trucks.items()]
        because = f"{verdict}, because of {', '.join(causes)}"
        if self._spare:
            return because
        return f"no truck is spare, and {because}" if causes else "every vehicle count is 0"


def _may_take_over(instance: Instance, vehicle: Vehicle, stops: list[int]) -> bool:
    """Whether a class may serve these customers, and make these reloads."""
    reloads = [place for place in stops if not instance.network.is_customer[place]]
    return (
        len(reloads) <= vehicle.max_reloads
        and set(reloads) <= {shift_of(instance, vehicle).start}
        and bool(instance.cargo.allowed[stops, row_of(instance, vehicle)].all())
    )


def _routes_text(numbers: list[int]) -> str:
    return f"route{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _cost_reason(added: float, where: str, price: float) -> str:
    if price == math.inf:
        return f"it could still be served {where}, for {added:,.2f}: solve on from this plan"
    if added < price - _SAME_COST:
        return (
            f"it would pay to serve it: {where} it would cost {added:,.2f}, "
            f"less than its price of {price:,.2f}"
        )
    than = "more than" if added > price + _SAME_COST else "as much as"
    return (
        f"it would cost {added:,.2f} at the cheapest place found, {where}: "
        f"{than} its price of {price:,.2f}"
    )


def _compiled_costs(
    instance: Instance, routes: list[list[int]], vehicles: list[Vehicle]
) -> list[float]:
    from coldchain_vrp.kernels.pricer import quick_pricer  # numba is slow to import.

    price, costs = quick_pricer(instance), np.empty(len(routes))
    for row, vehicle in enumerate(instance.vehicles):
        own = [k for k, each in enumerate(vehicles) if each is vehicle]
        costs[own] = price([routes[k] for k in own], row)
    return list(costs.tolist())
