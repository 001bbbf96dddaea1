"""Infeasible-path cuts: parts of the routes of an integer solution that cannot be timed."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.plans import paths_of
from coldchain_vrp.lp.program import Rows
from coldchain_vrp.strategies.benders.params import TOLERANCES

TimedArc = tuple[int, int, int]
"""An origin, a destination, and the zone of time in which the truck sets off."""


def sequence_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Cuts on `y`, for zones that cannot follow each other."""
    zone = arrays.read("y", values).sum(axis=2).argmax(axis=2)
    return _shortest_runs(arrays, values, zone, _in_these_zones)


def slow_path_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Cuts on `x`, for paths that are too slow in any zones."""
    any_zone = np.zeros(arrays.columns["x"].shape[:2], dtype=int)
    return _shortest_runs(arrays, values, any_zone, _in_any_zones)


def _shortest_runs(
    arrays: Arrays,
    values: Floats,
    zone: Ints,
    impossible: Callable[[Arrays, int, list[TimedArc]], list[Ints]],
) -> Rows:
    """A cut for each shortest run of arcs that cannot be driven: not all of them may be used.

    `impossible` gives the columns of each arc, up to the first that is out of reach; or none.
    They are those of one vehicle's shift, since another shift has zones of its own.
    """
    terms, uppers = [], []
    for vehicle, stops in paths_of(arrays.read("x", values)):
        arcs = [(i, j, zone[i, j]) for i, j in pairwise([0, *stops, 0])]
        runs = (impossible(arrays, vehicle, arcs[first:]) for first in range(len(arcs) - 1))
        # Of the runs that end on one arc, the last to start is the shortest.
        shortest = {first + len(run): run for first, run in enumerate(runs) if run}
        terms += [(np.concatenate(run), 1.0) for run in shortest.values()]
        uppers += [len(run) - 1 for run in shortest.values()]
    return arrays.rows(terms, uppers)


def _in_these_zones(arrays: Arrays, vehicle: int, arcs: list[TimedArc]) -> list[Ints]:
    """Carry the range of times at which the truck can leave, until a zone lies outside it."""
    start, width, leave, slope = _times(arrays, vehicle)
    y, alike, low, high = arrays.columns["y"], _same_shift(arrays, vehicle), -np.inf, np.inf
    run: list[Ints] = []
    for arc in arcs:
        i, j, zone = arc
        too_late = start[i, j] > high + TOLERANCES.same_time
        missed = too_late | (start[i, j] + width[i, j] < low - TOLERANCES.same_time)
        if missed[zone]:
            return [*run, y[i, j, alike][:, missed].ravel()]
        run.append(y[i, j, alike, zone])
        delays = np.clip(np.array([low, high]) - start[arc], 0, width[arc])
        low, high = leave[arc] + slope[arc] * delays
    return []


def _in_any_zones(arrays: Arrays, vehicle: int, arcs: list[TimedArc]) -> list[Ints]:
    """Leaving later never means arriving earlier, so only the earliest time matters."""
    start, width, leave, slope = _times(arrays, vehicle)
    real, time = by_vehicle(arrays.data, "is_zone")[:, :, vehicle], -np.inf
    run: list[Ints] = []
    for i, j, _ in arcs:
        run.append(arrays.columns["x"][i, j, _same_shift(arrays, vehicle)])
        open_yet = real[i, j] & (start[i, j] + width[i, j] >= time - TOLERANCES.same_time)
        if not open_yet.any():
            return run
        arc = i, j, open_yet.argmax()
        time = leave[arc] + slope[arc] * np.clip(time - start[arc], 0, width[arc])
    return []


def _times(arrays: Arrays, vehicle: int) -> list[Floats]:
    names = ("start", "width", "leave", "leave_slope")
    return [by_vehicle(arrays.data, name)[:, :, vehicle] for name in names]


def _same_shift(arrays: Arrays, vehicle: int) -> Flags:
    numbers = arrays.data["shift_number"].values
    return np.asarray(numbers == numbers[vehicle])
