"""Lines with fewer points, so that a report with a city's roads stays small."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats, Ints

_UNSEEN_KM2 = 4e-6
"""A corner that cuts off less area than this, 4 square metres, shows at no useful zoom."""


def simplified(lines: Sequence[Floats], most: int) -> list[Floats]:
    """The lines, in km, with at most this many points in all. Each keeps its two ends even so.

    This is Visvalingam's rule, to drop the corner with the smallest triangle, on many at a time.
    """
    if not lines:
        return []
    points = np.concatenate(lines)
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    while True:
        areas = _areas(points, owners)
        excess = len(points) - most
        # Half of the excess at a time, since each drop changes its neighbours' triangles.
        bar = np.partition(areas, excess // 2)[excess // 2] if excess > 0 else 0
        is_small = np.isfinite(areas) & (areas <= max(bar, _UNSEEN_KM2))
        if not is_small.any():
            return np.split(points, np.flatnonzero(np.diff(owners)) + 1)
        is_kept = ~_every_other(is_small)
        points, owners = points[is_kept], owners[is_kept]


def _areas(points: Floats, owners: Ints) -> Floats:
    """Of each point's triangle with its neighbours. It is infinite at the end of a line."""
    before, after = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    inner = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]) / 2
    # The tip of a turn back has no area, but the line would fall short without it.
    shorter = np.minimum((before**2).sum(axis=1), (after**2).sum(axis=1))
    inner = np.where((before * after).sum(axis=1) < 0, np.maximum(inner, shorter / 2), inner)
    areas = np.full(len(points), np.inf)
    areas[1:-1] = np.where(owners[:-2] == owners[2:], inner, np.inf)
    return areas


def _every_other(marks: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The first, third and so on of each run of marks, so that no two neighbours go together."""
    position = np.arange(len(marks))
    last_gap = np.maximum.accumulate(np.where(marks, 0, position))
    return np.asarray(marks & ((position - last_gap) % 2 == 1))
