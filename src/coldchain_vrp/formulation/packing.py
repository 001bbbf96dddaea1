"""Fit too many routes onto the trucks at hand, by a local search that prices overloads.

Joining routes end to end cannot fill trucks to the brim, which a tight fleet needs. Here orders are
moved and swapped, and a truck's price for overload rises for as long as it stays overloaded.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

import numpy as np
import xarray as xr

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.floors import holds_of
from coldchain_vrp.formulation.params import PACKING
from coldchain_vrp.formulation.relaxation import Watch

Stops = tuple[int, ...]

MayDrive = Callable[[int, Stops], bool]
"""Whether an entry of the `vehicle` dimension can drive these stops in time, whatever the load."""

_Move = dict[int, Stops]
"""The new routes of the trucks that change."""


def packed(
    data: xr.Dataset, routes: list[list[int]], watch: Watch, may_drive: MayDrive = lambda *_: True
) -> list[list[int]]:
    """These routes' orders on fewer trucks; or the same routes."""
    demand = data["demand"].values
    heaviest = sorted(map(tuple, routes), key=lambda route: -demand[list(route)].sum())
    packing, end = _Packing(data, heaviest, may_drive), (1 - PACKING.share) * watch.remaining
    surplus = chain(*heaviest[len(packing.routes) :])
    if not all(packing.insert(order) for order in surplus):
        return routes
    for _ in range(PACKING.steps_per_order * len(demand)):
        if not packing.overloads().any():
            return [list(route) for route in packing.routes if route]
        if watch.should_stop() or watch.remaining < end:
            break
        packing.step()
    return routes


class _Packing:
    """A route for each truck, which may be overloaded. The heaviest start on the largest trucks."""

    def __init__(self, data: xr.Dataset, heaviest: list[Stops], may_drive: MayDrive) -> None:
        self._vehicles = np.repeat(np.arange(data.sizes["vehicle"]), data["trucks"].values)
        ranks = np.argsort(-data["tolerated_load"].values[self._vehicles], kind="stable").argsort()
        self.routes = [heaviest[rank] for rank in ranks]
        holds = holds_of(data)
        amounts = np.array([np.append(0, hold.orders) for hold in holds]).T
        # Each measure counts in its largest order, so that one price serves them all.
        unit = np.where(amounts.any(axis=0), amounts.max(axis=0), 1.0)
        self._amounts, self._room = amounts / unit, np.array([h.trucks for h in holds]).T / unit
        self._is_arc, self._may_drive = data["is_arc"].values, cache(may_drive)
        km = by_vehicle(data, "km").max(axis=2)
        self._km = np.where(self._is_arc.any(axis=2), km / (km.max() or 1.0), PACKING.no_road)
        self._km[0, 0] = 0
        self._prices = np.full(len(self.routes), PACKING.first_price)

    def overloads(self) -> Floats:
        return _overload(self._loads(), self._room)

    def insert(self, order: int) -> bool:
        """Add an order where it costs least. Returns whether any truck can drive it."""
        moves = [{truck: self._with(route, order)} for truck, route in enumerate(self.routes)]
        return any(self._make(move) for move in sorted(moves, key=self._change))

    def step(self) -> None:
        """Make a move that lowers the cost; or, at a local optimum, raise the prices."""
        if not any(
            self._change(move) < -PACKING.gain and self._make(move) for move in self._moves()
        ):
            self._prices[self.overloads() > 0] *= PACKING.price_rise

    def _moves(self) -> Iterator[_Move]:
        """The moves and swaps that promise most. Order 0, on each truck, stands for no swap."""
        pairs = [(truck, stop) for truck, route in enumerate(self.routes) for stop in (0, *route)]
        trucks, orders = np.transpose(pairs)
        taking = self._taking(trucks, orders)
        changes = np.where(trucks[:, None] < trucks, taking + taking.T, 0.0).ravel()
        good = np.flatnonzero(changes < -PACKING.gain)
        for best in good[np.argsort(changes[good], kind="stable")[: PACKING.tries]]:
            (one, a), (other, b) = (pairs[k] for k in divmod(best, len(pairs)))
            yield {one: self._swapped(one, a, b), other: self._swapped(other, b, a)}

    def _taking(self, trucks: Ints, orders: Ints) -> Floats:
        """About what it costs the truck of each order to give that up, and take each other."""
        km, loads, room = self._km, self._loads()[trucks], self._room[trucks]
        before = np.concatenate([(0, 0, *route)[:-1] for route in self.routes])
        after = np.concatenate([(0, *route[1:], 0)[: len(route) + 1] for route in self.routes])
        saved = km[before, orders] + km[orders, after] - km[before, after]
        anywhere = np.array([self._detours(route, orders).min(axis=0) for route in self.routes])
        in_place = km[before][:, orders] + km[orders][:, after].T - km[before, after][:, None]
        detours = np.minimum(anywhere[trucks], np.where(orders[:, None] > 0, in_place, np.inf))
        amounts = self._amounts[orders]
        then = _overload((loads - amounts)[:, None] + amounts, room[:, None])
        overload = self._prices[trucks, None] * (then - _overload(loads, room)[:, None])
        return np.asarray(detours * (orders > 0) - saved[:, None] + overload)

    def _change(self, move: _Move) -> float:
        return sum(self._cost(k, new) - self._cost(k, self.routes[k]) for k, new in move.items())

    def _cost(self, truck: int, route: Stops) -> float:
        overload = _overload(self._amounts[list(route)].sum(axis=0), self._room[truck])
        return float(self._km[(0, *route), (*route, 0)].sum() + self._prices[truck] * overload)

    def _make(self, move: _Move) -> bool:
        """Make the move, if its routes can be driven."""
        if is_possible := all(self._can_drive(truck, route) for truck, route in move.items()):
            self.routes = [move.get(truck, route) for truck, route in enumerate(self.routes)]
        return is_possible

    def _can_drive(self, truck: int, route: Stops) -> bool:
        vehicle = int(self._vehicles[truck])
        has_arcs = bool(self._is_arc[(0, *route), (*route, 0), vehicle].all())
        return not route or (has_arcs and self._may_drive(vehicle, route))

    def _swapped(self, truck: int, given: int, taken: int) -> Stops:
        route = tuple(stop for stop in self.routes[truck] if stop != given)
        return self._with(route, taken) if taken else route

    def _with(self, route: Stops, order: int) -> Stops:
        position = int(self._detours(route, np.array([order])).argmin())
        return (*route[:position], order, *route[position:])

    def _detours(self, route: Stops, orders: Ints) -> Floats:
        """The distance that each order would add, by position and order."""
        km, before, after = self._km, np.array([0, *route])[:, None], np.array([*route, 0])[:, None]
        return np.asarray(km[before, orders] + km[orders, after] - km[before, after])

    def _loads(self) -> Floats:
        return np.array([self._amounts[list(route)].sum(axis=0) for route in self.routes])


def _overload(loads: Floats, room: Floats) -> Floats:
    return np.asarray((loads - room).clip(min=0).sum(axis=-1))
