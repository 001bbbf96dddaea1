"""The colours of routes and series. Red is left for what is late or broken."""

import colorsys
from functools import cache

COLOURS = (
    *("#1f6fb5", "#e07b00", "#1a936f", "#8a4fbf", "#c2417f", "#0f9bb5"),
    *("#8c6239", "#7a9a01", "#3c4aa8", "#c9a100", "#5c6f7c", "#e0709a"),
)

_MOST = 300
"""Beyond this many routes colours repeat, since the map draws a trace for each colour."""

_GOLDEN = 0.6180339887  # Steps of this share of a circle never meet, and stay evenly spread.
_HUES = 0.06, 0.92
_SHADES = ((0.27, 0.85), (0.52, 0.75), (0.38, 0.95), (0.45, 0.4))  # Lightness and saturation.


@cache
def route_colour(number: int) -> str:
    """A colour that no other route has, for a route counted from 1."""
    at = (number - 1) % _MOST
    if at < len(COLOURS):
        return COLOURS[at]
    hue = _HUES[0] + (_HUES[1] - _HUES[0]) * (at * _GOLDEN % 1)
    red, green, blue = colorsys.hls_to_rgb(hue, *_SHADES[at % len(_SHADES)])
    return f"#{round(255 * red):02x}{round(255 * green):02x}{round(255 * blue):02x}"
