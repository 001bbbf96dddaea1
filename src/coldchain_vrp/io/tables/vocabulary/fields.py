"""The fields that a column can give, in the groups that are read alike."""

from functools import cache

COORDINATES = ("lat", "lon", "x", "y")
PLACE_FIELDS = (*COORDINATES, "lat_lon", "lon_lat")
LOADS = ("demand", "goods", "sizes", "pickup", "pickup_sizes", "capacity")

WINDOW_FIELDS = ("open", "close", "window")
WINDOW_NUMBERS = ("", "2", "3", "4")
"""What follows each of those fields for the first window, the second, and so on."""

TEXTS = {"address": ", ", "phone": " / ", "notes": "; "}
"""Each may be joined from several columns, with this between them."""


@cache
def family(field: str) -> str:
    """`sizes` for `sizes.pallets`, and `open` for `open2`."""
    head = field.partition(".")[0]
    return head[:-1] if head[:-1] in WINDOW_FIELDS else head


def member(field: str) -> str:
    """`pallets` for `sizes.pallets`."""
    return field.partition(".")[2]
