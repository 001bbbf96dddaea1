"""A VRPLIB solution: a line for each route, in which a depot is a reload."""

import re
from urllib.parse import quote, unquote

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.academic.truck_numbers import numbers_of
from coldchain_vrp.io.files import naming

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d{0,9})\s*:(.*)", re.IGNORECASE)
_VEHICLE = re.compile(r"\s*vehicle\s*#\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)


def is_solution(text: str) -> bool:
    return any(map(_ROUTE.match, text.splitlines()))


def ids_line(instance: Instance) -> str:
    """What each position stands for. Other readers take any line with "Route" in it for one."""
    ids = (quote(place.id, safe="", errors="surrogatepass") for place in instance.places)
    return f"Ids {' '.join(ids)}".replace("Route", "%52oute")


def parse_solution(text: str, instance: Instance, earlier: bool = False) -> list[Trip]:
    """By hand, since vrplib turns ids into integers and 007 would become 7.

    The positions in an `earlier` plan are those of the day that it was saved for.
    """
    trips, classes, lines = [], _classes_by_number(instance), text.splitlines()
    named = {int(match[1]): match[2].strip() for match in map(_VEHICLE.match, lines) if match}
    by_position = re.search(r"^\s*numbering:? +position", text, re.IGNORECASE | re.MULTILINE)
    ids, numbers = [place.id for place in instance.places], []
    if earlier and (saved := re.search(r"^Ids (.+)", text, re.MULTILINE)):
        ids = [unquote(name, errors="replace") for name in saved[1].split()]
    for number, line in enumerate(lines, 1):
        if match := _ROUTE.match(line):
            with naming(f"line {number}"):
                stops = _at(match[2].split(), ids, instance) if by_position else match[2].split()
                vehicle = _driver(int(match[1]), named, classes) if stops and match[1] else None
                trips.append(Trip(stops=stops, vehicle=vehicle))
                numbers += [int(match[1])] if stops and match[1] and not classes else []
        elif re.match(r"\s*(route\s*[#\d]|\d)", line, re.IGNORECASE):
            raise InputError(f"line {number}: write each route on one line: 'Route #1: 6 12 3'")
    if not trips and not re.match(r"\s*cost\b", text, re.IGNORECASE):
        raise InputError(
            "there are no routes in it: give a result (.json), a schedule (.csv, .xlsx), "
            "or lines such as 'Route #1: 6 12 3'"
        )
    return StatedPlan(trips, numbers=numbers if earlier else ())


def _classes_by_number(instance: Instance) -> dict[int, str]:
    """The class of each vehicle, for a day from a VRPLIB file whose vehicles differ."""
    vehicles = instance.vehicles if instance.abstract_units else ()
    return {number: vehicle.id for vehicle in vehicles for number in numbers_of(vehicle.id)}


def _driver(route: int, named: dict[int, str], classes: dict[int, str]) -> str | None:
    if route in named or not classes:
        return named.get(route)
    if route not in classes:
        raise InputError(
            f"Route #{route} belongs to vehicle {route}, which the day lacks: give each route "
            f"its vehicle's number, from {min(classes)} to {max(classes)}"
        )
    return classes[route]


def _at(positions: list[str], ids: list[str], instance: Instance) -> list[str]:
    """Our own `.sol` gives the numbers of places where their ids are words."""
    for position in positions:
        if not position.isdecimal() or int(position) >= len(ids):
            raise InputError(
                f"{position!r} must be a customer's position, from 1 to "
                f"{len(instance.customers)}, or a depot's"
            )
    return [ids[int(position)] for position in positions]
