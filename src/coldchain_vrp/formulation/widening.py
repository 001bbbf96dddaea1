"""Widen the limits of a built model to cover the rules' tolerance, with no new row or column."""

from typing import Any

import attrs
import numpy as np
import xarray as xr
from scipy import sparse

from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import ARC, ZONE

_MARGIN = 2e-6
"""Hours or tonnes. It is above HiGHS's tolerances, and so small that a user's rows hardly slip."""


def widened(data: xr.Dataset, model: Any, matrices: Any) -> Arrays:
    """The arrays of a linopy model that has all of our rows, with each limit a margin wider.

    A plan that passes a limit by the rules' tolerance is then safely inside the model.
    """
    arrays = Arrays.whole(data, model, matrices)
    is_last = data.is_zone & ~data.is_zone.shift(zone=-1, fill_value=False)
    later = (_MARGIN * is_last * data.is_arc).transpose(*ZONE).values
    heavier = (_MARGIN * data.is_arc * data.is_customer).transpose(*ARC).values
    matrix = arrays.program.rows.matrix
    changes = [
        ("zone_end", "y", -later),
        ("most_load", "x", -heavier),
        ("least_load", "x", heavier),
    ]
    for rows, variable, weights in changes:
        labels = model.constraints[rows].labels.transpose(*ZONE[: weights.ndim]).values
        real = (labels >= 0) & (weights != 0)
        cells = np.searchsorted(matrices.clabels, labels[real]), arrays.columns[variable][real]
        matrix = matrix + sparse.csr_array((weights[real], cells), shape=matrix.shape)
    # Past the last zone of a window with no width, the wait comes out below 0.
    instant = (data.closes - data.opens < _MARGIN).values[1:, None]
    program = attrs.evolve(
        arrays.program,
        lower=arrays.program.lower - arrays.vector(wait=_MARGIN * instant),
        upper=arrays.program.upper + arrays.vector(delay=later, load=heavier),
        rows=attrs.evolve(arrays.program.rows, matrix=matrix),
    )
    wider = data.assign(
        width=data.width + _MARGIN * is_last,
        most_load=data.most_load + heavier,
        least_load=data.least_load - heavier,
    )
    return Arrays(wider, program, arrays.columns)
