"""The commands `init` and `check`, which come before solving."""

import math
import os
import shlex
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import READING, Input, Json, Reading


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
    columns: Annotated[
        Path | None,
        Parameter(
            metavar="FILE", help="Save the [columns] that were guessed, as settings to edit."
        ),
    ] = None,
    json: Json = False,
    reading: Reading = READING,
) -> int:
    """Read a day, explain how it was read, and look for impossible orders, without solving."""
    from coldchain_vrp.cli.checking import always_late, never_served, summary
    from coldchain_vrp.costing.rules import day_warnings, features_of, why_impossible
    from coldchain_vrp.io.instance_json import write_instance
    from coldchain_vrp.io.safe_text import printable
    from coldchain_vrp.report.view import SERVE_MOST

    if columns is not None:
        _save_columns(source, reading, columns)
    notes: list[str] = []
    instance = reading.read(source, notes.append)
    if out is not None:
        reading.check_kept(source, (out,))
        write_instance(instance, out)
    reasons = why_impossible(instance)
    warnings = [*day_warnings(instance), *never_served(instance)]
    warnings += [] if reasons else always_late(instance)
    if json:
        day = {"instance": instance.name, "customers": len(instance.customers)}
        day["features"] = sorted(features_of(instance))
        shell.print_json(day | {"notes": notes, "warnings": warnings, "reasons": reasons})
    else:
        lines = [*summary(instance), *(f"impossible: {reason}" for reason in reasons)]
        required = " that must be served" if instance.network.skip_cost.min() < math.inf else ""
        lines.append(SERVE_MOST if reasons else f"No order{required} is impossible.")
        lines += [f"warning: {warning}" for warning in warnings]
        print(*map(printable, [*"\n".join(notes).splitlines(), *lines]), sep="\n")
    return shell.NO_PLAN if reasons else shell.PLAN


def _save_columns(source: str, reading: Reading, path: Path) -> None:
    """Done before the rows are read, since a table that is refused needs it most."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.io.files import write_atomically
    from coldchain_vrp.io.reading import guessed_columns

    if os.path.lexists(path):
        raise InputError(f"{path}: is there already, and is left alone: choose another name")
    write_atomically(path, guessed_columns(source, reading.settings, reading.changes))
    shell.say(f"saved {path}")
