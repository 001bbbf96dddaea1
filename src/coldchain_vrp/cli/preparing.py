"""The commands `init` and `check`, which come before solving."""

import os
import shlex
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
    from coldchain_vrp.costing.rules import why_impossible
    from coldchain_vrp.io.instance_json import write_instance
    from coldchain_vrp.io.reading import read

    notes: list[str] = []
    instance = read(
        source, settings=reading.settings, changes=reading.changes, explain=notes.append
    )
    if out is not None:
        reading.check_kept(source, (out,))
        write_instance(instance, out)
    reasons = why_impossible(instance)
    late = [] if reasons else _always_late(instance)
    if json:
        day = {"instance": instance.name, "customers": len(instance.customers)}
        shell.print_json(day | {"notes": notes, "warnings": late, "reasons": reasons})
    else:
        verdict = [f"impossible: {reason}" for reason in reasons] or ["No order is impossible."]
        print(*notes, *_summary(instance), *(f"warning: {w}" for w in late), *verdict, sep="\n")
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
    arrivals = earliest_arrivals(network)
    return [
        f"customer {network.ids[place]!r} will be late in any plan: its window closes at "
        f"{when(network.close[place])}, and no truck is there before {when(arrivals[place])}"
        for place in range(1, len(network.ids))
        if arrivals[place] > tolerated(network.close[place])
    ]
