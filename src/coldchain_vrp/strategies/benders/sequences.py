"""Cuts for zones that cannot follow each other along a route."""

from itertools import pairwise

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.plans import tours_of
from coldchain_vrp.formulation.program import Rows

_MARGIN = 1e-6

Leg = tuple[int, int, int]
"""An origin, a destination and a zone."""


def sequence_cuts(arrays: Arrays, values: Floats) -> Rows:
    """At a whole solution, a cut for each shortest run of legs that no departure can drive."""
    zone = arrays.read("y", values).sum(axis=2).argmax(axis=2)
    terms, uppers = [], []
    for _, stops in tours_of(arrays.read("x", values)):
        legs = [(i, j, zone[i, j]) for i, j in pairwise([0, *stops, 0])]
        runs = (_impossible_run(arrays, legs[first:]) for first in range(len(legs) - 1))
        # Of the runs that end on one leg, the last to start is the shortest.
        shortest = {first + len(run): run for first, run in enumerate(runs) if run}
        terms += [(np.concatenate(run), 1.0) for run in shortest.values()]
        uppers += [len(run) - 1 for run in shortest.values()]
    return arrays.rows(terms, uppers)


def _impossible_run(arrays: Arrays, legs: list[Leg]) -> list[Ints]:
    """The columns of each leg up to the first that is out of reach, in all such zones of its."""
    names = ("start", "width", "leave", "leave_slope")
    start, width, leave, slope = (arrays.data[name].values for name in names)
    y, run = arrays.columns["y"], []
    low, high = -np.inf, np.inf
    for leg in legs:
        i, j, zone = leg
        missed = (start[i, j] > high + _MARGIN) | (start[i, j] + width[i, j] < low - _MARGIN)
        if missed[zone]:
            return [*run, y[i, j][:, missed].ravel()]
        run.append(y[i, j, :, zone])
        delays = np.clip(np.array([low, high]) - start[leg], 0, width[leg])
        low, high = leave[leg] + slope[leg] * delays
    return []
