"""Cuts for the runs of legs in a whole solution that no truck can drive in time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.plans import tours_of
from coldchain_vrp.lp.program import Rows

_MARGIN = 1e-6

Leg = tuple[int, int, int]
"""An origin, a destination and a zone."""


def sequence_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Cuts on `y`, for zones that cannot follow each other."""
    return _shortest_runs(arrays, values, _in_these_zones)


def slow_path_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Cuts on `x`, for paths that are too slow in any zones."""
    return _shortest_runs(arrays, values, _in_any_zones)


def _shortest_runs(
    arrays: Arrays, values: Floats, impossible: Callable[[Arrays, list[Leg]], list[Ints]]
) -> Rows:
    """`impossible` gives the columns of each leg, up to the first that is out of reach."""
    zone = arrays.read("y", values).sum(axis=2).argmax(axis=2)
    terms, uppers = [], []
    for _, stops in tours_of(arrays.read("x", values)):
        legs = [(i, j, zone[i, j]) for i, j in pairwise([0, *stops, 0])]
        runs = (impossible(arrays, legs[first:]) for first in range(len(legs) - 1))
        # Of the runs that end on one leg, the last to start is the shortest.
        shortest = {first + len(run): run for first, run in enumerate(runs) if run}
        terms += [(np.concatenate(run), 1.0) for run in shortest.values()]
        uppers += [len(run) - 1 for run in shortest.values()]
    return arrays.rows(terms, uppers)


def _in_these_zones(arrays: Arrays, legs: list[Leg]) -> list[Ints]:
    start, width, leave, slope = _times(arrays)
    y, low, high = arrays.columns["y"], -np.inf, np.inf
    run: list[Ints] = []
    for leg in legs:
        i, j, zone = leg
        missed = (start[i, j] > high + _MARGIN) | (start[i, j] + width[i, j] < low - _MARGIN)
        if missed[zone]:
            return [*run, y[i, j][:, missed].ravel()]
        run.append(y[i, j, :, zone])
        delays = np.clip(np.array([low, high]) - start[leg], 0, width[leg])
        low, high = leave[leg] + slope[leg] * delays
    return []


def _in_any_zones(arrays: Arrays, legs: list[Leg]) -> list[Ints]:
    """Leaving later never means arriving earlier, so only the earliest time matters."""
    start, width, leave, slope = _times(arrays)
    real, time = arrays.data["is_zone"].values, -np.inf
    run: list[Ints] = []
    for i, j, _ in legs:
        run.append(arrays.columns["x"][i, j])
        open_yet = real[i, j] & (start[i, j] + width[i, j] >= time - _MARGIN)
        if not open_yet.any():
            return run
        leg = i, j, open_yet.argmax()
        time = leave[leg] + slope[leg] * np.clip(time - start[leg], 0, width[leg])
    return []


def _times(arrays: Arrays) -> list[Floats]:
    return [arrays.data[name].values for name in ("start", "width", "leave", "leave_slope")]
