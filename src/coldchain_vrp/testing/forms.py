"""The ways in which a day may give its places and name things."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.domain.places import Place

AnyPlace = TypeVar("AnyPlace", bound=Place)

PLACES = ("xy", "lat-lon", "none", "antimeridian", "some")
"""Coordinates in km, in degrees, not at all, around 180° east, or for every other place."""

_ORIGINS = {"lat-lon": (41.88, -87.63), "antimeridian": (-16.8, 179.99)}
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)

# Some differ only in what a careless parser drops: case, outer spaces or leading zeros.
_WORDS = ("Café Zoë", "depot", "重庆 7", "Depot", " depot ", "O'Neil, #2/b", 'a_b-c:"d"', "nan")
_NUMBERS = ("7", "007", "0", "1000000000000", "-1", "2.50", "1e3", "1")


def _listed(first: tuple[str, ...], rest: Callable[[int], str]) -> Callable[[int], list[str]]:
    return lambda size: [first[k] if k < len(first) else rest(k) for k in range(size)]


# The depot's id, the customers' ids for a size, and the ids of the first vehicle classes.
_IDS: dict[str, tuple[str, Callable[[int], list[str]], tuple[str, ...]]] = {
    "reversed": ("c0", lambda size: [f"c{size - k}" for k in range(size)], ("van", "truck")),
    "numbers": ("2", _listed(_NUMBERS, lambda k: str(90_000 - 7 * k)), ("7", "0", "01")),
    "words": ("Kühlhaus Süd", _listed(_WORDS, "Laden {} ß".format), ("7,5 t Kühler", "depot")),
}

IDS = ("plain", *_IDS)
"""c1, c2, ... in order, the same backwards, text that looks like numbers, or free text."""


def placed(day: Instance, how: str) -> Instance:
    """A day with x and y, its places given in one of `PLACES`. It keeps any matrix."""
    if how == "xy":
        return day
    places: list[Any] = list(day.places)
    if how in _ORIGINS:
        return _with_places(day, [_on_the_globe(place, *_ORIGINS[how]) for place in places])
    places = [
        place if how == "some" and number % 2 == 0 else attrs.evolve(place, x=None, y=None)
        for number, place in enumerate(places)
    ]
    return _with_places(attrs.evolve(day, distances=day.network.km), places)


def _with_places(day: Instance, places: list[Any]) -> Instance:
    end = 1 + len(day.customers)
    return attrs.evolve(day, depot=places[0], customers=places[1:end], depots=places[end:])


def renamed(day: Instance, how: str) -> Instance:
    """The day with the ids of its depot, customers and vehicles in one of `IDS`."""
    if how == "plain":
        return day
    depot, ids_for, first = _IDS[how]
    ids = ids_for(len(day.customers))
    classes = _listed(first, "class {}".format)(len(day.vehicles))
    names = {vehicle.id: id for vehicle, id in zip(day.vehicles, classes, strict=True)}

    def moved(vehicle: Vehicle) -> Vehicle:
        start, end = (depot if own == day.depot.id else own for own in (vehicle.start, vehicle.end))
        return attrs.evolve(vehicle, id=names[vehicle.id], start=start, end=end)

    return attrs.evolve(
        day,
        depot=attrs.evolve(day.depot, id=depot),
        customers=[
            attrs.evolve(c, id=id, vehicles=c.vehicles and [names[old] for old in c.vehicles])
            for c, id in zip(day.customers, ids, strict=True)
        ],
        vehicles=[moved(vehicle) for vehicle in day.vehicles],
    )


def _on_the_globe(place: AnyPlace, lat: float, lon: float) -> AnyPlace:
    north = (place.y or 0) / _KM_PER_DEGREE
    east = (place.x or 0) / _KM_PER_DEGREE / math.cos(math.radians(lat))
    wrapped = (lon + east + 180) % 360 - 180
    return attrs.evolve(place, x=None, y=None, lat=round(lat + north, 6), lon=round(wrapped, 6))
