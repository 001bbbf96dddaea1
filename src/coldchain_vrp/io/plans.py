"""Routes from a file: a saved result, a VRPLIB solution, or a schedule."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coldchain_vrp.domain.checks import InputError, to_id
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.academic.truck_numbers import numbers_of
from coldchain_vrp.io.documents import Explain, check_format, need, parse_json, to_list, to_table
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.tables.grid import SUFFIXES
from coldchain_vrp.io.text import read_text

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d{0,9})\s*:(.*)", re.IGNORECASE)


def read_plan(path: AnyPath, instance: Instance, *, explain: Explain | None = None) -> list[Trip]:
    """The routes in a result (JSON), a VRPLIB `.sol` file or a schedule (CSV or a spreadsheet).

    Hand them to `evaluate`, or to `solve` as its `start`.

    Args:
        path: The file to read.
        instance: The day whose customers the file names.
        explain: Is told, a line at a time, of anything in a schedule that had to be interpreted.
    """
    if Path(path).suffix.lower() not in SUFFIXES:
        text = read_text(path)
        with naming(path):
            if text.lstrip().startswith(("{", "[")):
                return _from_json(parse_json(text), instance)
            if Path(path).suffix.lower() != ".txt" or any(map(_ROUTE.match, text.splitlines())):
                return _from_solution(text, instance)
    from coldchain_vrp.io.schedule import read_schedule

    return read_schedule(path, instance, explain)


def _from_json(document: Any, instance: Instance) -> list[Trip]:
    skipped = []
    if isinstance(document, Mapping):
        check_format(document)
        need(document, "the plan", "routes")
        document, skipped = document["routes"], to_list(document.get("skipped") or [], "skipped")
    depots = {depot.id for depot in (instance.depot, *instance.depots)}
    routes = enumerate(to_list(document, "routes"))
    trips = [_trip(route, f"routes.{i}", depots) for i, route in routes]
    return StatedPlan(trips, [to_id(name, "each of skipped") for name in skipped])


def _trip(route: Any, where: str, depots: set[str]) -> Trip:
    values = to_table({"stops": route} if isinstance(route, list) else route, where)
    need(values, where, "stops")
    with naming(where):
        stops = to_list(values["stops"], "stops")
        tables = [stop if isinstance(stop, Mapping) else {"id": stop} for stop in stops]
        by_id = [(to_id(stop.get("id"), "a stop"), stop) for stop in tables]
        visits = [(name, stop) for name, stop in by_id if name not in depots]
        return Trip(
            stops=[name for name, _ in by_id],
            vehicle=values.get("vehicle"),
            departure=values.get("departure"),
            windows={name: s["window"] for name, s in visits if s.get("window") is not None},
            breaks={name: s["break"] for name, s in visits if s.get("break") is not None},
            reload_departures=[stop.get("leave") for name, stop in by_id if name in depots],
        )


def _from_solution(text: str, instance: Instance) -> list[Trip]:
    """By hand, since vrplib turns ids into integers and 007 would become 7."""
    trips, classes = [], _classes_by_number(instance)
    by_position = re.search(r"^\s*numbering:? +position", text, re.IGNORECASE | re.MULTILINE)
    for number, line in enumerate(text.splitlines(), 1):
        if match := _ROUTE.match(line):
            with naming(f"line {number}"):
                stops = _at(match[2].split(), instance) if by_position else match[2].split()
                trips.append(
                    Trip(stops=stops, vehicle=_driver(match[1], classes) if stops else None)
                )
        elif re.match(r"\s*(route\s*[#\d]|\d)", line, re.IGNORECASE):
            raise InputError(f"line {number}: write each route on one line: 'Route #1: 6 12 3'")
    if not trips and not re.match(r"\s*cost\b", text, re.IGNORECASE):
        raise InputError(
            "there are no routes in it: give a result (.json), a schedule (.csv, .xlsx), "
            "or lines such as 'Route #1: 6 12 3'"
        )
    return trips


def _classes_by_number(instance: Instance) -> dict[int, str]:
    """The class of each vehicle, for a day from a VRPLIB file whose vehicles differ."""
    vehicles = instance.vehicles if instance.abstract_units else ()
    return {number: vehicle.id for vehicle in vehicles for number in numbers_of(vehicle.id)}


def _driver(route: str, classes: dict[int, str]) -> str | None:
    if not route or not classes:
        return None
    if int(route) not in classes:
        raise InputError(
            f"Route #{route} belongs to vehicle {route}, which the day lacks: give each route "
            f"its vehicle's number, from {min(classes)} to {max(classes)}"
        )
    return classes[int(route)]


def _at(positions: list[str], instance: Instance) -> list[str]:
    """Our own `.sol` counts customers from 1 where their ids are not numbers."""
    count = len(instance.customers)
    for position in positions:
        if not position.isdecimal() or not 1 <= int(position) <= count:
            raise InputError(f"{position!r} must be a customer's position, from 1 to {count}")
    return [instance.customers[int(position) - 1].id for position in positions]
