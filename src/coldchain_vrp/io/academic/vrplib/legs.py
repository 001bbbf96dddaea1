"""The lengths of the legs: a matrix in any layout, or how to round those between coordinates."""

import re

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.academic.common import Rounding
from coldchain_vrp.io.academic.vrplib.parts import Parts
from coldchain_vrp.io.documents import need

KEYWORDS = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "SCALE")

_ROUNDINGS = {
    "EUC_2D": Rounding("rounded"),
    "EXACT_2D": Rounding("rounded", 1000),
    "FLOOR_2D": Rounding("rounded down"),
    "CEIL_2D": Rounding("rounded up"),
}


def usual_rounding(parts: Parts, euclidean: str | None) -> Rounding | str:
    """What the published costs assume. `euclidean` is the set's own reading of EUC_2D, if any."""
    if (kind := parts.words("EDGE_WEIGHT_TYPE").upper()) not in _ROUNDINGS:
        known = ", ".join(_ROUNDINGS)
        raise InputError(f"EDGE_WEIGHT_TYPE cannot be {kind}: use {known} or EXPLICIT")
    need(parts, "the file", "NODE_COORD_SECTION")
    if "SCALE" in parts:
        return _ROUNDINGS[kind]._replace(scale=to_whole(parts.value("SCALE"), "SCALE", low=1))
    if kind == "EUC_2D":
        return euclidean or ("tenths" if "TIME_WINDOW_SECTION" in parts else "nearest")
    return _ROUNDINGS[kind]


def explicit_km(parts: Parts, size: int) -> Floats:
    need(parts, "the file", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION")
    layout = parts.words("EDGE_WEIGHT_FORMAT").upper()
    given = np.ones((size, size), dtype=bool)
    if triangle := re.fullmatch(r"(LOWER|UPPER)(_DIAG)?_(ROW|COL)", layout):
        given = np.tril(given, 0 if triangle[2] else -1)
        # One triangle by columns is the other by rows.
        given = given if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else given.T
    elif layout != "FULL_MATRIX":
        raise InputError(f"EDGE_WEIGHT_FORMAT cannot be {layout}: use FULL_MATRIX or LOWER_ROW")
    weights = parts.stream("EDGE_WEIGHT_SECTION")
    if len(weights) != given.sum():
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} values, but {layout} needs "
            f"{given.sum():,} for {size} nodes"
        )
    km = np.zeros((size, size))
    km[given] = weights
    km = np.where(given, km, km.T)
    np.fill_diagonal(km, 0)
    return km
