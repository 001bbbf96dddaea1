"""Reduced costs of a pool's routes, from the linear relaxation of set partitioning."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.lp.highs import Program, Rows, Solver
from coldchain_vrp.strategies.search.params import PARTITION
from coldchain_vrp.strategies.search.pool import Pool

_ROUNDING = 1e-9
"""Of a truckload. A total this far above a whole number of trucks needs no further truck."""

_NEGLIGIBLE = 1e-7
"""A reduced cost within this share of the bound is taken for 0."""


class ReducedCosts(NamedTuple):
    """A plan costs `bound`, plus its routes' reduced costs, plus a term that is never negative."""

    bound: float
    """The value of the linear program."""
    values: Floats
    """One for each route of the pool."""


def reduced_costs_of(day: Day, pool: Pool, should_stop: Callable[[], bool]) -> ReducedCosts | None:
    """Solve by sifting: over the first routes, which hold a plan, then with those that would help.

    Returns None if it is stopped first.
    """
    size, counts = day.customers, counts_of(day)
    tonnes = day.places["demand"][np.isinf(day.places["skip_cost"])].sum()
    fewest = np.ceil(tonnes / day.fleet["capacity"].max() - _ROUNDING)
    lower = np.concatenate([np.ones(size), np.zeros(len(counts)), [fewest]])
    upper = np.concatenate([np.ones(size), counts, [np.inf]])
    matrix = _matrix(pool, size, len(counts))
    added: Ints = np.arange(min(len(pool.cost), PARTITION.first_columns * size))
    program = Program.of(pool.cost[added], Rows.of(matrix[:, added], lower, upper))
    solver, outside = Solver(program, presolve="off"), np.ones(len(pool.cost), bool)
    while (outcome := solver.solve(should_stop=should_stop)).duals is not None:
        outside[added], reduced = False, pool.cost - outcome.duals @ matrix
        added = np.flatnonzero(outside & (reduced < -_NEGLIGIBLE * outcome.bound))
        if not len(added):
            return ReducedCosts(outcome.bound, np.maximum(reduced, 0.0))
        added = added[np.argsort(reduced[added], kind="stable")[: PARTITION.added_columns * size]]
        solver.add_columns(pool.cost[added], matrix[:, added])
    return None


def counts_of(day: Day) -> Ints:
    """The trucks of each class, and last of a class whose routes each skip an optional order."""
    return np.append(day.fleet["count"], np.isfinite(day.places["skip_cost"]).sum())


def _matrix(pool: Pool, size: int, classes: int) -> "sparse.csc_array[np.float64]":
    """Rows: each customer once; the trucks of each class; and all trucks."""
    every = np.full(len(pool.cost), size + classes + 1)
    entries = np.column_stack([pool.stops, size + 1 + pool.vehicle, every])
    starts = np.concatenate([[0], np.cumsum((entries > 0).sum(axis=1))])
    rows = entries[entries > 0] - 1
    shape = (size + classes + 1, len(pool.cost))
    return sparse.csc_array((np.ones(len(rows)), rows, starts), shape=shape)
