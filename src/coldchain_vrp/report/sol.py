"""A plan as a VRPLIB solution file.

The format takes only numbers. Where an id is not one, all customers go by their position, from 1,
and the file says `Numbering position`. A line `Ids` then lists them, so that it can still be a
start once orders have changed. A reload is its depot's id, or its position in a matrix.

For a VRPLIB file whose vehicles differ, `Route #k` is vehicle k's, and may be empty. On any other
day with several depots, a line such as `Vehicle #1: van` names each route's class. A `Status` line
marks a plan that is invalid or partial.
"""

import re
from collections import Counter
from collections.abc import Sequence

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.io.academic.truck_numbers import numbers_of
from coldchain_vrp.io.academic.vrplib.solution import ids_line

_NUMBER = re.compile(r"0|[1-9][0-9]*")


def render(result: Result) -> str:
    """The format takes only numbers. Where ids are words, places go by their position."""
    # Not by vrplib.write_solution, which takes only a path and so cannot write atomically.
    numbered = result.plan.numbered if result.plan else {}
    driven = list(numbered.values())
    routes = [route.ids for route in driven]
    instance, facts = result.instance, []
    ids = [name for route in routes for name in route]
    ids += [customer.id for customer in instance.customers] if instance else []
    if not all(map(_NUMBER.fullmatch, ids)):
        if instance is None:
            raise InputError(
                "a .sol file needs the customers' positions, which a saved result lacks: "
                "evaluate it on its instance first"
            )
        routes = [tuple(str(instance.network.index[name]) for name in route) for route in routes]
        facts += ["Numbering position", ids_line(instance)]
    if result.cost is not None:
        facts.insert(0, f"Cost {result.cost.total:.12g}")
    if result.status not in (Status.OPTIMAL, Status.FEASIBLE):
        facts.append(f"Status {result.status}")
    if instance and instance.depots and not _are_numbered(driven):
        # A route's stops do not tell which depot it leaves from.
        facts += [f"Vehicle #{k}: {route.vehicle}" for k, route in numbered.items()]
    return "\n".join([*_route_lines(_route_numbers(numbered), routes), *facts]) + "\n"


def _are_numbered(routes: Sequence[Route]) -> bool:
    return all(numbers_of(route.vehicle) for route in routes)


def _route_numbers(numbered: dict[int, Route]) -> list[int]:
    """Where a VRPLIB file numbered the vehicles, each route takes one of its class's numbers."""
    if not _are_numbered(routes := list(numbered.values())):
        return list(numbered)
    own = {route.vehicle: numbers_of(route.vehicle) for route in routes}
    numbers, used = [], Counter[str]()
    for route in routes:
        # A class that drives more routes than it has trucks repeats its last number.
        numbers.append(own[route.vehicle][: used[route.vehicle] + 1][-1])
        used[route.vehicle] += 1
    return numbers


def _route_lines(numbers: list[int], routes: list[tuple[str, ...]]) -> list[str]:
    """An idle vehicle has an empty line, since other readers count the lines."""
    idle = [(number, ()) for number in set(range(1, max(numbers, default=0))) - set(numbers)]
    every = sorted([*zip(numbers, routes, strict=True), *idle])
    return [" ".join([f"Route #{number}:", *route]) for number, route in every]
