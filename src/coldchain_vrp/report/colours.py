"""The colours of routes and series. Red is left for what is late or broken."""

from functools import cache
from itertools import product

import numpy as np

COLOURS = (
    *("#1f6fb5", "#e07b00", "#1a936f", "#8a4fbf", "#c2417f", "#0f9bb5"),
    *("#8c6239", "#7a9a01", "#3c4aa8", "#c9a100", "#5c6f7c", "#e0709a"),
)

_MOST = 300
"""Beyond this many routes colours repeat, since the map draws a trace for each colour."""

_LUMA = 0.299, 0.587, 0.114
_DARKEST, _LIGHTEST = 45, 165  # Of 255: apart from the depot's mark, and readable under white.


def route_colour(number: int) -> str:
    """A colour that no other route has, for a route counted from 1."""
    return COLOURS[number - 1] if number <= len(COLOURS) else _palette()[(number - 1) % _MOST]


@cache
def _palette() -> list[str]:
    """Each further colour is the one that is least like any before it."""
    grid = np.array(list(product(range(20, 221, 20), repeat=3)))
    is_red = (grid[:, 0] > 130) & (grid[:, 1:].max(axis=1) < 0.5 * grid[:, 0])
    grid = grid[(grid @ _LUMA > _DARKEST) & (grid @ _LUMA < _LIGHTEST) & ~is_red]
    palette, nearest = list(COLOURS), np.full(len(grid), np.inf)
    for at in range(_MOST - 1):
        nearest = np.minimum(nearest, (grid - list(bytes.fromhex(palette[at][1:]))) ** 2 @ _LUMA)
        if at + 1 == len(palette):
            palette.append("#" + bytes(grid[nearest.argmax()].tolist()).hex())
    return palette
