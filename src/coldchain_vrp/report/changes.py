"""What every output says of how a plan differs from the one before it."""

from collections.abc import Iterable, Iterator

from coldchain_vrp.domain.result import Result
from coldchain_vrp.report.rows import label_of
from coldchain_vrp.report.units import Units


def change_lines(result: Result, units: Units, most: int) -> Iterator[tuple[str, str]]:
    """A heading and a text for each kind of change that there is, naming at most `most` orders."""
    changes, plan = result.changes, result.plan
    if changes is None or plan is None:
        return
    names = {c.id: c.name for c in result.instance.customers} if result.instance else {}
    routes = {name: number for number, route in plan.numbered.items() for name in route.ids}

    def told(notes: Iterable[tuple[str, str]]) -> str:
        texts = [f"{label_of(name, names.get(name, ''))} ({note})" for name, note in notes]
        more = [f"and {len(texts) - most:,} more"] * (len(texts) > most)
        return ", ".join(texts[:most] + more)

    sign = "-" if round(changes.cost_change, 2) < 0 else "+"
    costs = " to ".join(map(units.money, (changes.old_cost, plan.cost.total)))
    lines = {
        "Added": told((name, f"route {routes[name]}") for name in changes.added),
        "Dropped": told(
            (n, "left out" if n in plan.skipped else "cancelled") for n in changes.dropped
        ),
        "Moved": told((name, f"route {a} to {b}") for name, (a, b) in changes.moved.items()),
        "Resequenced": told((name, f"route {routes[name]}") for name in changes.resequenced),
        "Now late": told((name, units.span(hours)) for name, hours in changes.late.items()),
        "Broken down": _routes(each.route for each in plan.breakdowns),
        "No longer driven": _routes(changes.withdrawn),
        "Sheets to print again": _routes(changes.reprint) or "none",
        "Cost": f"{sign}{units.money(abs(changes.cost_change))}, from {costs}",
    }
    yield from ((heading, text) for heading, text in lines.items() if text)


def _routes(numbers: Iterable[int]) -> str:
    every = list(map(str, numbers))
    return f"route{'s' * (len(every) > 1)} {', '.join(every)}" if every else ""
