"""Routes from a file: a saved result, a VRPLIB solution, an LKH tour or a schedule."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from coldchain_vrp.domain.checks import InputError, to_id
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.academic.vrplib.solution import is_solution, parse_solution
from coldchain_vrp.io.academic.vrplib.tour import is_tour, parse_tour
from coldchain_vrp.io.documents import Explain, check_format, need, parse_json, to_list, to_table
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.result_json import result_from_dict
from coldchain_vrp.io.tables.sheets.grid import SUFFIXES
from coldchain_vrp.io.text import read_text


def read_plan(
    path: AnyPath, instance: Instance, *, explain: Explain | None = None, earlier: bool = False
) -> list[Trip]:
    """The routes in a result (JSON), a schedule (CSV or a spreadsheet), a `.sol` or a `.tour`.

    Hand them to `evaluate`, to `solve` as its `start`, or to `replan`.

    Args:
        path: The file to read.
        instance: The day whose customers the file names.
        explain: Is told, a line at a time, of anything in a schedule that had to be interpreted.
        earlier: Whether the day may have changed since the plan was saved, as for `start` and
            `replan`. A schedule may then name cancelled orders, and keeps its departures.
    """
    if Path(path).suffix.lower() not in SUFFIXES:
        text = read_text(path)
        with naming(path):
            if text.lstrip().startswith(("{", "[")):
                return _from_json(parse_json(text), instance)
            if is_tour(text):
                return parse_tour(text, instance)
            if Path(path).suffix.lower() != ".txt" or is_solution(text):
                return parse_solution(text, instance, earlier)
    from coldchain_vrp.io.schedule import read_schedule

    return read_schedule(path, instance, explain, earlier)


def _from_json(document: Any, instance: Instance) -> list[Trip]:
    skipped, saved = [], None
    if isinstance(document, Mapping):
        check_format(document)
        with suppress(InputError):  # Bare routes are a plan too.
            saved = result_from_dict(document).plan
        need(document, "the plan", "routes")
        document, skipped = document["routes"], to_list(document.get("skipped") or [], "skipped")
    depots = {depot.id for depot in (instance.depot, *instance.depots)}
    routes = enumerate(to_list(document, "routes"))
    trips = [_trip(route, f"routes.{i}", depots) for i, route in routes]
    return StatedPlan(trips, [to_id(name, "each of skipped") for name in skipped], saved=saved)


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
