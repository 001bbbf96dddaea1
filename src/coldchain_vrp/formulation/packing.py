"""Fit too many routes onto the trucks at hand, by the assignment of Fisher and Jaikumar (1981).

Joining routes end to end cannot fill trucks to the brim, which a tight fleet needs.
"""

import numpy as np
import xarray as xr
from scipy import sparse

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.floors import holds_of
from coldchain_vrp.formulation.params import REPAIR
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.lp.program import Program, Rows


def packed(data: xr.Dataset, routes: list[list[int]], watch: Watch) -> list[list[int]]:
    """These routes' orders on fewer trucks; or the same routes. Times are not looked at.

    The heaviest routes go to the largest trucks. Any order may then move, for its detour.
    """
    vehicles = np.repeat(np.arange(data.sizes["vehicle"]), data["trucks"].values)
    demand, km = data["demand"].values, by_vehicle(data, "km")
    heaviest = sorted(routes, key=lambda route: -demand[route].sum())
    ranks = np.argsort(-data["tolerated_load"].values[vehicles], kind="stable").argsort()
    seeds, orders = [heaviest[rank] for rank in ranks], np.concatenate(routes)
    detours = np.array(
        [
            np.where(np.isin(orders, seed), 0.0, _detours(km[..., v], seed, orders).min(axis=0))
            for seed, v in zip(seeds, vehicles, strict=True)
        ]
    )
    may_serve = data["is_arc"].any("origin").values[np.ix_(orders, vehicles)].T
    detours[~may_serve] = np.inf
    detours[detours.argsort(axis=0).argsort(axis=0) >= REPAIR.packing_choices] = np.inf
    trucks = _assign(data, orders, detours, watch)
    if trucks is None:
        return routes
    own = (orders[trucks == truck].tolist() for truck in range(len(seeds)))
    rebuilt = map(_rebuilt, seeds, own, (km[..., v] for v in vehicles))
    return [route for route in rebuilt if route]


def _assign(data: xr.Dataset, orders: Ints, costs: Floats, watch: Watch) -> Ints | None:
    """Each order's truck, or None. `costs` is by truck and order."""
    each_truck, is_possible = sparse.eye_array(len(costs)), np.isfinite(costs).ravel()
    once = Rows.of(sparse.hstack([sparse.eye_array(len(orders))] * len(costs)), 1, 1)
    holds = [
        Rows.of(sparse.kron(each_truck, hold.orders[None, orders - 1]), upper=hold.trucks)
        for hold in holds_of(data)
    ]
    cost = np.where(is_possible, costs.ravel(), 0.0)
    program = Program.of(cost, Rows.stack([once, *holds]), upper=is_possible, integer=True)
    solver = Solver(program, mip_max_nodes=REPAIR.packing_nodes)
    seconds = REPAIR.packing_share * watch.remaining
    values = solver.solve(
        seconds=seconds, should_stop=watch.should_stop, gap=REPAIR.packing_gap
    ).values
    return None if values is None else values.reshape(costs.shape).argmax(axis=0)


def _rebuilt(seed: list[int], orders: list[int], km: Floats) -> list[int]:
    """Those of the seed keep their order, and each other goes in where its detour is least."""
    route = [stop for stop in seed if stop in orders]
    for order in orders:
        if order not in seed:
            route.insert(int(_detours(km, route, np.array([order])).argmin()), order)
    return route


def _detours(km: Floats, route: list[int], orders: Ints) -> Floats:
    """The km that each order would add, by position and order."""
    before, after = np.array([0, *route])[:, None], np.array([*route, 0])[:, None]
    return np.asarray(km[before, orders] + km[orders, after] - km[before, after])
