"""DISTANCE, and the huge figures that LKH's pickup files have in place of no limit."""

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.academic.vrplib.nodes import PICKUPS
from coldchain_vrp.io.academic.vrplib.parts import Parts
from coldchain_vrp.io.documents import Document

KEYWORDS = ("DISTANCE",)


def without_idle_closes(parts: Parts, places: list[Document], km: Floats) -> list[Document]:
    """The places, with no close at all if none can be missed."""
    if PICKUPS not in parts or min(place["close"] for place in places) < _longest(places, km):
        return places
    return [{key: own for key, own in place.items() if key != "close"} for place in places]


def route_length(parts: Parts, places: list[Document], km: Floats) -> Document:
    """DISTANCE caps travel plus service, which is a route's duration where no truck waits."""
    if "DISTANCE" not in parts or (most := parts.value("DISTANCE")) == 0:
        return {}
    others = ["TIME_WINDOW_SECTION", "RELEASE_TIME_SECTION"]
    others += ["VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"]
    if PICKUPS in parts:
        if most >= min(_longest(places, km), places[0].get("close", float("inf"))):
            return {}
        others += [PICKUPS] if any(place["open"] for place in places) else []
    for other in others:
        if other in parts:
            raise InputError(
                f"DISTANCE beside {other} is no part of this model: remove it to plan without it"
            )
    return {"max_hours": most}


def _longest(places: list[Document], km: Floats) -> float:
    """A time by which any route of one trip can have ended."""
    service = sum(place["service_minutes"] for place in places) / 60
    return float(max(place["open"] for place in places) + service + km.max(axis=1).sum())
