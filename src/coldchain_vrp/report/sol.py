"""A plan as a VRPLIB solution file."""

import re

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.result import Result, Status

_NUMBER = re.compile(r"0|[1-9][0-9]*")


def render(result: Result) -> str:
    """The format takes only numbers. Where ids are words, customers go by their position."""
    # Not by vrplib.write_solution, which takes only a path and so cannot write atomically.
    routes = [route.ids for route in result.plan.routes] if result.plan else []
    instance, facts = result.instance, []
    ids = [c.id for c in instance.customers] if instance else [i for r in routes for i in r]
    if not all(map(_NUMBER.fullmatch, ids)):
        if instance is None:
            raise InputError(
                "a .sol file needs the customers' positions, which a saved result lacks: "
                "evaluate it on its instance first"
            )
        routes = [tuple(str(instance.network.index[name]) for name in route) for route in routes]
        facts.append("Numbering position")
    if result.cost is not None:
        facts.insert(0, f"Cost {result.cost.total:.12g}")
    if result.status not in (Status.OPTIMAL, Status.FEASIBLE):
        facts.append(f"Status {result.status}")
    lines = [f"Route #{number}: {' '.join(route)}" for number, route in enumerate(routes, start=1)]
    return "\n".join([*lines, *facts]) + "\n"
