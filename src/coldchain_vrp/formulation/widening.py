"""Widen the limits of a built model to cover the rules' tolerance, with no new row or column."""

from typing import Any

import attrs
import numpy as np
import xarray as xr
from scipy import sparse

from coldchain_vrp.formulation.arcs import ARC, BY_KIND, ZONE, at_origin
from coldchain_vrp.formulation.arrays import Arrays

_MARGIN = 2e-6
"""In each limit's unit: above HiGHS's tolerances, and so small that a user's rows hardly slip."""


def widened(data: xr.Dataset, model: Any, matrices: Any) -> Arrays:
    """The arrays of a linopy model that has all of our rows, with each limit a margin wider.

    A plan that passes a limit by the rules' tolerance is then safely inside the model.
    """
    arrays = Arrays.whole(data, model, matrices)
    is_last = data.is_zone & ~data.is_zone.shift(zone=-1, fill_value=False)
    later = (_MARGIN * is_last * data.is_arc).transpose(*ZONE).values
    heavier = (_MARGIN * data.is_arc * data.is_customer).transpose(*ARC).values
    longer = (_MARGIN * data.is_arc).transpose(*ARC).values
    onward = longer * at_origin(data.is_customer).values[:, None, None]
    matrix = arrays.program.rows.matrix
    changes = [
        ("zone_end", "y", -later),
        ("most_load", "x", -heavier),
        ("least_load", "x", heavier),
        ("most_fill", "x", -heavier),
        ("most_collected", "x", -longer),
        ("most_collected_fill", "x", -longer),
        ("max_km", "x", -longer),
        ("time_aboard", "x", -longer),
        ("max_hours", "x", -longer),
    ]
    for name, variable, change in changes:
        if name not in model.constraints:
            continue
        labels = model.constraints[name].labels.transpose(*ZONE[: change.ndim], ...).values
        # Any dimension that the variable lacks goes first, so that the others broadcast over it.
        labels = np.moveaxis(labels.reshape(*change.shape, -1), -1, 0)
        labels, columns, weights = np.broadcast_arrays(labels, arrays.columns[variable], change)
        real = (labels >= 0) & (weights != 0)
        cells = np.searchsorted(matrices.clabels, labels[real]), columns[real]
        matrix = matrix + sparse.csr_array((weights[real], cells), shape=matrix.shape)
    room = {"delay": later, "load": heavier} | dict.fromkeys(BY_KIND, heavier[..., None])
    room |= {"collected": onward, "collected_fill": onward[..., None], "driven": onward}
    # Past the last zone of a window with no width, the wait comes out below 0.
    instant = (data.closes - data.opens < _MARGIN).values[1:, None]
    program = attrs.evolve(
        arrays.program,
        lower=arrays.program.lower - arrays.vector(wait=_MARGIN * instant),
        upper=arrays.program.upper + arrays.vector(**room),
        rows=attrs.evolve(arrays.program.rows, matrix=matrix),
    )
    wider = data.assign(
        width=data.width + _MARGIN * is_last,
        most_load=data.most_load + heavier,
        least_load=data.least_load - heavier,
    )
    return Arrays(wider, program, arrays.columns)
