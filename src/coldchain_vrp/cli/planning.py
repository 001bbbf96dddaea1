"""The commands `solve`, `replan` and `evaluate`."""

import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import READING, SOLVING, Input, Json, Reading, Solving

if TYPE_CHECKING:
    from coldchain_vrp.domain.instance import Instance
    from coldchain_vrp.domain.result import Result

Out = Annotated[
    tuple[Path, ...],
    Parameter(
        metavar="FILE",
        show_default=False,
        help="Save the result as .html, .xlsx, .csv, .json, .geojson or .sol. May be repeated. "
        "A name such as 'route-{route}.html' saves each driver's sheet alone.",
    ),
]
ServeMost = Annotated[
    bool,
    Parameter(
        show_default=False,
        help="Where not every order can be served, plan as many as can be, and list the rest.",
    ),
]
MovePrice = Annotated[
    float,
    Parameter(
        metavar="PRICE",
        show_default=False,
        help="What it must save to move an order off its truck in PLAN. It is no part of the cost.",
    ),
]
PlanFile = Annotated[Path, Parameter(help="A result (.json), a schedule or a .sol file.")]

_READING_SHARE = 0.5
"""The most of a re-plan's time limit that reading uses up."""


def solve(
    source: Input,
    /,
    *,
    out: Out = (),
    json: Json = False,
    serve_most: ServeMost = False,
    move_price: MovePrice = 0,
    reading: Reading = READING,
    solving: Solving = SOLVING,
) -> int:
    """Plan the day. Ctrl-C gives the best plan so far."""
    from coldchain_vrp.solving.solve import solve as solve_instance

    instance = _read(source, reading, out)
    arguments = solving.arguments(instance) | {"serve_most": serve_most, "move_price": move_price}
    named = {name for trip in arguments["start"] or () for name in trip.stops}
    if not named <= instance.network.index.keys():
        _check_kept(solving.start, out, "the start, which has orders that this day lacks")
    return _run(partial(solve_instance, instance, **arguments), out, json)


def replan(
    source: Input,
    plan: PlanFile,
    /,
    *,
    now: Annotated[str, Parameter(metavar="TIME", help="The time, such as 10:30.")],
    positions: Annotated[
        Path | None,
        Parameter(
            metavar="FILE", help="A table of where trucks are: Route, Last stop, Left, State."
        ),
    ] = None,
    move_price: MovePrice = 0,
    out: Out = (),
    json: Json = False,
    serve_most: Annotated[bool, Parameter(show=False)] = True,
    reading: Reading = READING,
    solving: Solving = SOLVING,
) -> int:
    """Plan again a day that is under way. INPUT is the day as it now stands."""
    began = time.perf_counter()
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.io.plans import read_plan
    from coldchain_vrp.io.positions import read_positions
    from coldchain_vrp.solving.replan import replan as replan_instance

    if solving.start is not None:
        raise InputError("replan starts from PLAN: leave out --start")
    hours = _hours(now)
    _check_kept(plan, out, "the plan being driven")
    _check_kept(positions, out, "the positions")
    instance = _read(source, reading, out)
    driven = read_plan(plan, instance, explain=shell.say, earlier=True)
    arguments = solving.arguments(instance) | {"move_price": move_price}
    arguments["positions"] = read_positions(positions, instance) if positions else ()
    del arguments["start"]
    if (limit := solving.time_limit or 0) > 0:  # A dispatcher waits for the reading too.
        arguments["time_limit"] = limit - min(time.perf_counter() - began, _READING_SHARE * limit)
    return _run(partial(replan_instance, instance, driven, hours, **arguments), out, json)


def _hours(now: str) -> float:
    from coldchain_vrp.domain.checks import to_hours
    from coldchain_vrp.io.settings import parse_value

    hours = to_hours(now if ":" in now else parse_value(now), "--now")
    if re.fullmatch(r"\d\d?\.(?!00)[0-5]\d", now):
        clock = now.replace(".", ":")
        shell.warn([f"--now {now} is read as decimal hours: for the time {clock}, write that"])
    return hours


def _run(plan: Callable[..., "Result"], out: tuple[Path, ...], json: bool) -> int:
    from coldchain_vrp.cli.progress import live_progress

    with shell.stop_on_signal() as stop:
        with shell.stdout_to_stderr():
            with live_progress() as progress:
                result = plan(progress=progress, stop=stop)
            result, failures = _save(result, out)
        shell.warn(_forgotten(result, out))
        return _show(result, failures, json)


def _forgotten(result: "Result", out: tuple[Path, ...]) -> list[str]:
    """A warning if the next re-plan could not know what this one has been told."""
    plan = result.plan
    if plan is None or not out or any(path.suffix.lower() == ".json" for path in out):
        return []
    is_told = any(stop.is_reported for route in plan.routes for stop in route.stops)
    warning = (
        "only a .json result keeps late trucks, breakdowns and goods left aboard: "
        "save one to re-plan from, or else give the positions again next time"
    )
    return [warning] if is_told or plan.breakdowns or plan.undelivered else []


def evaluate(
    source: Input,
    plan: PlanFile,
    /,
    *,
    out: Out = (),
    json: Json = False,
    reading: Reading = READING,
) -> int:
    """Price a plan made elsewhere, and list each rule that it breaks."""
    from coldchain_vrp.io.files import naming
    from coldchain_vrp.io.plans import read_plan
    from coldchain_vrp.solving.evaluate import evaluate as evaluate_trips

    instance = _read(source, reading, out)
    trips = read_plan(plan, instance, explain=shell.say)
    with naming(plan):
        result = evaluate_trips(instance, trips)
    return _show(*_save(result, out), json)


def _read(source: str, reading: Reading, out: tuple[Path, ...]) -> "Instance":
    instance = reading.read(source)
    if out:
        from coldchain_vrp.report import check_target

        reading.check_kept(source, out)
        for path in out:
            check_target(path, instance)
    return instance


def _check_kept(path: Path | None, out: tuple[Path, ...], what: str) -> None:
    from coldchain_vrp.domain.checks import InputError

    for target in out if path and path.exists() else ():
        if path and target.exists() and target.samefile(path):
            raise InputError(f"{target}: --out would write over {what}: choose another name")


def _show(result: "Result", failures: list[str], json: bool) -> int:
    """Print the result, even if a file has failed. Returns the exit code."""
    if json:
        from coldchain_vrp.io.result_json import result_to_dict
        from coldchain_vrp.report.view import View

        shell.print_json(result_to_dict(result))
        if advice := View(result).advice:
            shell.say(advice)
    else:
        from rich.console import Console

        from coldchain_vrp.report.terminal import show

        show(result, Console())
    shell.warn(result.warnings)
    for failure in failures:
        shell.say(f"error: {failure}")
    if result.interrupted:
        return shell.INTERRUPTED
    if failures:
        return shell.BAD_INPUT
    return shell.PLAN if result.status in ("optimal", "feasible") else shell.NO_PLAN


def _save(result: "Result", out: tuple[Path, ...]) -> tuple["Result", list[str]]:
    """Done before printing, so that a closed pipe loses nothing. Adds what went wrong."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.report.formats import ready_to_draw, write

    result, failures = ready_to_draw(result, out, shell.say), []
    for path in out:
        try:
            write(result, path)
            shell.say(f"saved {path}")
        except InputError as error:
            if result.plan is None:  # Most formats need one, and the exit code already says so.
                shell.say(f"not saved: {error}")
            else:
                failures.append(str(error))
    return result, failures
