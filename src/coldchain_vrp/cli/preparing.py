"""The commands `init` and `check`, which come before solving."""

import math
import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import READING, Input, Json, Reading

if TYPE_CHECKING:
    from coldchain_vrp.domain.instance import Instance


def init(
    folder: Annotated[
        Path, Parameter(name="DIR", help="Where to put them. It is made if need be.")
    ],
    /,
) -> None:
    """Write a commented settings file and a sample table of orders, to start from."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.io.files import EXAMPLES, write_atomically

    orders, settings = folder / "orders.csv", folder / "settings.toml"
    for path in (orders, settings):
        if os.path.lexists(path):
            raise InputError(f"{path}: is there already, and is left alone: choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}): choose another") from None
    for path in (orders, settings):
        write_atomically(path, (EXAMPLES / path.name).read_bytes())
    words = ["solve", orders, "--settings", settings, "--out", folder / "plan.html"]
    print(f"Wrote {orders} and {settings}. To plan that day:")
    print(f"  coldchain-vrp {shlex.join(map(str, words))}")


def check(
    source: Input,
    /,
    *,
    out: Annotated[
        Path | None, Parameter(metavar="FILE", help="Save the day, as read, as a .json instance.")
    ] = None,
    json: Json = False,
    reading: Reading = READING,
) -> int:
    """Read a day, explain how it was read, and look for impossible orders, without solving."""
    from coldchain_vrp.costing.rules import day_warnings, features_of, why_impossible
    from coldchain_vrp.io.instance_json import write_instance
    from coldchain_vrp.io.reading import read
    from coldchain_vrp.io.safe_text import printable
    from coldchain_vrp.report.view import SERVE_MOST

    notes: list[str] = []
    instance = read(
        source, settings=reading.settings, changes=reading.changes, explain=notes.append
    )
    if out is not None:
        reading.check_kept(source, (out,))
        write_instance(instance, out)
    reasons = why_impossible(instance)
    warnings = [*day_warnings(instance), *_never_served(instance)]
    warnings += [] if reasons else _always_late(instance)
    if json:
        day = {"instance": instance.name, "customers": len(instance.customers)}
        day["features"] = sorted(features_of(instance))
        shell.print_json(day | {"notes": notes, "warnings": warnings, "reasons": reasons})
    else:
        lines = [*_summary(instance), *(f"warning: {warning}" for warning in warnings)]
        lines += [f"impossible: {reason}" for reason in reasons]
        required = " that must be served" if instance.network.skip_cost.min() < math.inf else ""
        lines.append(SERVE_MOST if reasons else f"No order{required} is impossible.")
        print(*notes, *map(printable, lines), sep="\n")
    return shell.NO_PLAN if reasons else shell.PLAN


def _summary(instance: "Instance") -> list[str]:
    network, when, depot = instance.network, instance.time_text, instance.depot
    tonnes, speed = ("", "") if instance.abstract_units else (" t", " km/h")
    hours = when(depot.open) + (" on" if depot.close is None else f" to {when(depot.close)}")
    fleet = [
        f"{v.id} ({v.capacity:g}{tonnes}, {'any number' if v.count is None else v.count})"
        for v in instance.vehicles
    ]
    speeds = [period.speed for profile in network.profiles for period in profile.periods]
    return [
        f"Orders:   {len(instance.customers):,}, of {network.demand.sum():g}{tonnes} in all",
        f"Depot:    {depot.id}, open from {hours}",
        f"Vehicles: {', '.join(fleet)}",
        f"Traffic:  {min(speeds):.3g} to {max(speeds):.3g}{speed}",
        *(f"{topic + ':':<9} {', '.join(facts)}" for topic, facts in _rules(instance) if facts),
    ]


def _rules(instance: "Instance") -> Iterator[tuple[str, list[str]]]:
    """The day's goods and rules, so that one that was not read is missed at a glance."""
    from coldchain_vrp.report.view import count

    cargo, network, customers = instance.cargo, instance.network, instance.customers
    tonnes = {p.id: sum(c.goods.get(p.id, 0) for c in customers) for p in instance.products}
    unit = "" if instance.abstract_units else " t"
    yield "Products", [f"{name} ({total:g}{unit})" for name, total in tonnes.items()]
    totals = zip(cargo.measures, cargo.sizes.sum(axis=0), strict=True)
    yield "To carry", [measure.text(total) for measure, total in totals]
    for vehicle, limits in zip(instance.vehicles, cargo.limits, strict=True):
        facts = [m.text(x) for m, x in zip(cargo.measures, limits, strict=True) if x < math.inf]
        facts += [] if vehicle.max_hours is None else [instance.hours_text(vehicle.max_hours)]
        yield "Limits", [f"{vehicle.id} has at most {facts[0]}", *facts[1:]] if facts else []
    orders = {
        "a cap on time aboard": int((network.max_aboard < math.inf).sum()),
        **{
            key: sum(getattr(customer, key) is not None for customer in customers)
            for key in ("vehicles", "skip_cost", "late_per_hour", "max_late_minutes")
        },
    }
    yield "Rules", [f"{count(n, 'order')} with {rule}" for rule, n in orders.items() if n]


def _never_served(instance: "Instance") -> list[str]:
    """Optional orders that no plan can serve. They make no day impossible, but hint at a slip."""
    from coldchain_vrp.costing.rules.registry import why_unservable

    network = instance.network
    return [
        f"customer {network.ids[place]!r} will be left out of any plan: it {why}"
        for place, why in why_unservable(instance).items()
        if network.skip_cost[place] < math.inf
    ]


def _always_late(instance: "Instance") -> list[str]:
    """Soft windows that no plan can meet. They make no day impossible, but hint at a slip."""
    import numpy as np

    from coldchain_vrp.costing.reach import earliest_arrivals
    from coldchain_vrp.domain.tolerance import tolerated

    network, when = instance.network, instance.time_text
    direct = network.arrival(0, np.arange(len(network.ids)), network.open[0])
    if (direct <= network.close).all():
        return []
    arrivals = earliest_arrivals(network, network.shifts[0])
    return [
        f"customer {network.ids[place]!r} will be late in any plan: its window closes at "
        f"{when(network.close[place])}, and no truck is there before {when(arrivals[place])}"
        for place in range(1, len(network.ids))
        if arrivals[place] > tolerated(network.close[place])
    ]
