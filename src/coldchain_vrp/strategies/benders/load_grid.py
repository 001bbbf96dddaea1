"""A discretised load flow, which tightens the master's LP where haulage is priced by the tonne.

`load_flow` matches the loads into and out of a customer only on average, so an LP can bring a full
truck and an empty one in, and send two half-full ones on. In a plan, any function of the load is
the same on both sides. Here that is asked of the hat function at each knot of an even grid.

An arc's load is a convex combination of its breakpoints: its least and most load, and those at
which the truck leaves either end with a knot's load. Every hat is linear between two of them, so a
plan keeps all the rows by weighting the two that are next to its load.
"""

from typing import NamedTuple

import attrs
import numpy as np
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.lp.program import Rows, Sparse
from coldchain_vrp.strategies.benders.params import GRID


def steps_for(arrays: Arrays) -> int:
    """Into how many steps the grid divides a truck's capacity; 0 if the day is to have none."""
    data, arcs = arrays.data, max(1, int((arrays.columns["x"] >= 0).sum()))
    steps = min(GRID.steps, GRID.most_columns // (2 * arcs))
    has_loads = data["demand"].values.any() and data["capacity"].values.min() >= GRID.least_capacity
    return steps if has_loads and steps >= GRID.fewest_steps else 0


class _Breakpoints(NamedTuple):
    """For each breakpoint: its arc, and the load on it."""

    origin: Ints
    destination: Ints
    vehicle: Ints
    load: Floats


class LoadGrid:
    """`arrays` is the model with a column for the weight of each breakpoint, and their rows."""

    def __init__(self, arrays: Arrays, steps: int) -> None:
        data, self._steps = arrays.data, steps
        self._places, _, self._vehicles = arrays.columns["x"].shape
        self._step = data["capacity"].values / steps
        loads, is_point = _breakpoints(arrays, self._step, steps)
        origin, destination, vehicle, _ = np.nonzero(is_point)
        points = self._points = _Breakpoints(origin, destination, vehicle, loads[is_point])
        self._first = arrays.size
        left = points.load - data["demand"].values[points.destination]
        self._arriving = self._hats(points.destination, left)
        self._leaving = self._hats(points.origin, points.load)
        self._by_neighbour = self._split(self._arriving, points.origin) + self._split(
            self._leaving, points.destination
        )
        wider = _without_load_limits(arrays).with_columns("grid_weight", is_point, upper=1.0)
        rows = [self._link(wider, "x", 1.0), self._link(wider, "load", points.load), self._flow()]
        self.arrays = wider.with_rows(Rows.of(sparse.vstack(rows), 0, 0))

    def cuts(self, values: Floats) -> Rows:
        """Cuts on 2-cycles: what comes from a neighbour with some load, leaves for another."""
        both_ways = (self._by_neighbour @ values).reshape(-1, self._places)
        excess = both_ways - (self._arriving @ values)[:, None]
        excess[:, 0] = 0  # A truck may go straight back to the depot.
        hats = np.flatnonzero(excess.max(axis=1) > GRID.violation)
        worst = hats * self._places + excess[hats].argmax(axis=1)
        return Rows.of(self._by_neighbour[worst] - self._arriving[hats], upper=0)

    def _hats(self, place: Ints, load: Floats) -> Sparse:
        """A row for each place, vehicle and knot: the hat's height at each breakpoint there."""
        vehicle, knots = self._points.vehicle, self._steps + 1
        position = (load / self._step[vehicle]).clip(0, self._steps)
        position = np.where(
            abs(position - position.round()) < GRID.same, position.round(), position
        )
        below = np.minimum(position.astype(int), self._steps - 1)
        row = (place * self._vehicles + vehicle) * knots + below
        heights = np.array([below + 1 - position, position - below]) * (place > 0)
        columns = np.tile(self._first + np.arange(len(load)), 2)
        shape = self._places * self._vehicles * knots, self._first + len(load)
        hats = sparse.csr_array((heights.ravel(), (np.append(row, row + 1), columns)), shape=shape)
        hats.eliminate_zeros()
        return hats

    def _split(self, hats: Sparse, neighbour: Ints) -> Sparse:
        """Each row of the hats as one row for each place at the arcs' other end."""
        cells = hats.tocoo()
        rows = cells.row * self._places + neighbour[cells.col - self._first]
        shape = hats.shape[0] * self._places, hats.shape[1]
        return sparse.csr_array((cells.data, (rows, cells.col)), shape=shape)

    def _flow(self) -> Sparse:
        """Each hat is as high in as out. For the outer two, `flow` and `load_flow` say so."""
        balance = self._arriving - self._leaving
        knot = np.arange(balance.shape[0]) % (self._steps + 1)
        return balance[(knot > 0) & (knot < self._steps) & (np.diff(balance.indptr) > 0)]

    def _link(self, arrays: Arrays, name: str, figure: Floats | float) -> Sparse:
        """On each arc that has it, this variable is the weighted sum of a figure."""
        own, weights = arrays.columns[name][self._points[:3]], np.arange(self._first, arrays.size)
        real, shape = own >= 0, (arrays.size, arrays.size)
        figures = np.broadcast_to(figure, own.shape)[real]
        sums = sparse.csr_array((figures, (own[real], weights[real])), shape=shape)
        return (sums - sparse.eye_array(arrays.size, format="csr"))[np.unique(own[real])]


def _breakpoints(arrays: Arrays, step: Floats, steps: int) -> tuple[Floats, Flags]:
    """By arc, its breakpoints in order and then some padding; and which are not padding."""
    data, step = arrays.data, step[:, None]
    least, most = (data[name].values[..., None] for name in ("least_load", "most_load"))
    knots, ends = step * np.arange(steps + 1), np.zeros_like(least)
    from_customer = knots * data["is_customer"].values[:, None, None, None]
    to_customer = knots + data["demand"].values[:, None, None]
    loads = np.concatenate([least, most, ends + from_customer, ends + to_customer], axis=3)
    loads = np.sort(loads.clip(least, most))
    is_new = np.diff(loads, prepend=-np.inf) > GRID.same * step
    # Fixing by reduced costs takes those that are side by side to be neighbours.
    order = np.argsort(~is_new, kind="stable")
    is_point = np.take_along_axis(is_new, order, 3) & (arrays.columns["x"] >= 0)[..., None]
    return np.take_along_axis(loads, order, 3), is_point


def _without_load_limits(arrays: Arrays) -> Arrays:
    """Without the bounds on `load`, and its inequalities with `x` alone.

    The grid does their work, and with them each LP takes several times as long.
    """
    program, rows, is_load = arrays.program, arrays.program.rows, arrays.named(["load"])
    on_load = abs(rows.matrix) @ is_load > 0
    on_others = abs(rows.matrix) @ ~arrays.named(["x", "load"]) > 0
    freed = attrs.evolve(
        program,
        lower=np.where(is_load, -np.inf, program.lower),
        upper=np.where(is_load, np.inf, program.upper),
        rows=rows.take(~on_load | on_others | (rows.lower == rows.upper)),
    )
    return attrs.evolve(arrays, program=freed)
