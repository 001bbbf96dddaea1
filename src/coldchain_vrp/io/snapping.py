"""Places that are far from a road. An engine moves each to its nearest one, at any distance."""

import math
from collections.abc import Sequence

import numpy as np

from coldchain_vrp.domain.checks import SMALLEST, InputError, label, listed, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.places import Place
from coldchain_vrp.io.documents import Document

NEAR_KM = 0.3
"""A yard or a private drive may be this long. Further from a road, a place gets a warning."""

_MAX_OFF_ROAD_KM = 3.0
"""The default of `max_off_road_km`, beyond which a place is refused."""

_MOST_WARNINGS = 5


def off_road_limit(document: Document) -> float:
    given = document.get("max_off_road_km", _MAX_OFF_ROAD_KM)
    return to_number(given, "max_off_road_km", SMALLEST)


def check_snaps(places: Sequence[Place], km: Floats, limit: float) -> list[str]:
    """Refuse a place that is over `limit` km from its road. Returns warnings of lesser gaps."""
    by_gap = [(places[i], km[i]) for i in np.argsort(-km, kind="stable")]
    if far := [(place, gap) for place, gap in by_gap if gap > limit]:
        raise InputError(_refusal(far, is_all=len(far) == len(places)))
    doubtful = [(place, gap) for place, gap in by_gap if gap > NEAR_KM]
    warnings = [
        f"{_gap_text(place, gap)}, and its legs end on that road: check its lat and lon"
        for place, gap in doubtful[:_MOST_WARNINGS]
    ]
    if rest := [repr(place.id) for place, _ in doubtful[_MOST_WARNINGS:]]:
        warnings.append(f"also over {NEAR_KM * 1000:.0f} m from such a road: {', '.join(rest)}")
    return warnings


def _refusal(far: list[tuple[Place, float]], is_all: bool) -> str:
    (place, gap), *others = far
    text = _gap_text(place, gap)
    if is_all:
        return (
            f"{text}, and no other place is near one: use a map of the right region, and check "
            "that lat and lon are not swapped"
        )
    if others:
        text += f" (also far: {listed(other.id for other, _ in others)})"
    allow = f". If it is that far, set max_off_road_km = {math.ceil(gap)}" if gap < math.inf else ""
    return f"{text}: correct its lat and lon, or use a map that covers it{allow}"


def _gap_text(place: Place, km: float) -> str:
    gap = "far" if math.isinf(km) else f"{km:,.1f} km" if km >= 1 else f"{km * 1000:.0f} m"
    return f"{label(place)} is {gap} from the nearest road that the truck can use"
