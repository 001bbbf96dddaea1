"""The commands `sweep`, `frontier`, `compare` and `simulate`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Group, Parameter

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import READING, SOLVING, WHOLE, Input, Json, Reading, Solving, pairs
from coldchain_vrp.cli.study_shell import RUNS, Out, Runs, check_out, counting, hand_over

_Preset = Literal["capacity", "speeds", "periods", "windows"]
_Names = Annotated[tuple[str, ...], Parameter(metavar="NAME", show_default=False)]
_Share = Annotated[float | None, Parameter(metavar="SD")]


def sweep(
    source: Input,
    /,
    *,
    vary: Annotated[tuple[str, ...], Parameter(metavar="PATH=V1,V2,...", show_default=False)] = (),
    study: Annotated[tuple[_Preset, ...], Parameter(metavar="NAME", show_default=False)] = (),
    scenarios: Annotated[Path | None, Parameter(metavar="FILE")] = None,
    out: Out = (),
    json: Json = False,
    reading: Reading = READING,
    solving: Solving = SOLVING,
    runs: Runs = RUNS,
) -> int:
    """Solve again for each of several values, and set the results side by side.

    Args:
        vary: A path as in --set, or one of capacity, speeds, periods, capacity_scale, speed_scale,
            period_scale, window_scale, demand_scale and spoilage_scale. Repeat it for a grid.
        study: One of the paper's four studies, scaled to this instance.
        scenarios: A TOML or JSON file with a table of changes under each scenario's name.
    """
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.studies.scenarios import read_scenarios
    from coldchain_vrp.studies.sweeps import sweep as sweep_instance

    if not (vary or study or scenarios):
        raise InputError("there is nothing to vary: give --vary PATH=V1,V2, --study or --scenarios")
    axes, instance = _axes(vary, study), reading.read(source)
    named = None if scenarios is None else read_scenarios(scenarios)
    check_out(out, reading, source, scenarios, solving.start)
    with shell.stop_on_signal() as stop:
        with runs.keywords(solving.arguments(instance)) as keywords:
            found = sweep_instance(instance, axes, scenarios=named, stop=stop, **keywords)
        return hand_over(found, out, json)


def frontier(
    source: Input,
    /,
    *,
    max_runs: Annotated[int | None, WHOLE] = None,
    out: Out = (),
    json: Json = False,
    reading: Reading = READING,
    solving: Solving = SOLVING,
    runs: Runs = RUNS,
) -> int:
    """Find the plans that trade money for CO2e, and the cost of each kilogram saved.

    Args:
        max_runs: The most solves to make. The default is 12.
    """
    from coldchain_vrp.studies import pareto

    instance = reading.read(source)
    check_out(out, reading, source, solving.start)
    most = pareto.DEFAULT_MAX_RUNS if max_runs is None else max_runs
    with shell.stop_on_signal() as stop:
        with runs.keywords(solving.arguments(instance)) as keywords:
            found = pareto.frontier(instance, max_runs=most, stop=stop, **keywords)
        return hand_over(found, out, json)


@Parameter(name="*", group=Group("Solving", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class _Comparing(Solving):
    """The options of `solve`, with several strategies and no start."""

    strategy: _Names = ()  # type: ignore[assignment]
    """A strategy to compare. Repeat it, or list several with commas."""

    start: Annotated[None, Parameter(parse=False)] = None


_COMPARING = _Comparing()


def compare(
    *sources: Annotated[str, Parameter(name="INPUT", help="Instances, or example:chongqing.")],
    out: Out = (),
    json: Json = False,
    reading: Reading = READING,
    solving: _Comparing = _COMPARING,
    runs: Runs = RUNS,
) -> int:
    """Run several strategies on several instances. An --option goes to each that has it."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.studies.comparison import compare as compare_strategies

    if not (sources and solving.strategy):
        raise InputError("compare needs at least one INPUT and one --strategy")
    days = {source: reading.read(source) for source in sources}
    check_out(out, reading, *sources)
    by_name = {day.name or source: day for source, day in days.items()}
    names = [name.strip() for text in solving.strategy for name in text.split(",")]
    arguments = solving.arguments(days[sources[0]])
    del arguments["strategy"], arguments["start"]
    with shell.stop_on_signal() as stop:
        with runs.keywords(arguments) as keywords:
            instances = by_name if len(by_name) == len(days) else days
            found = compare_strategies(instances, names, stop=stop, **keywords)
        return hand_over(found, out, json)


def simulate(
    source: Input,
    plan: Path,
    /,
    *,
    days: Annotated[int, WHOLE] = 10_000,
    seed: Annotated[int, WHOLE] = 0,
    day_speed: _Share = None,
    leg_speed: _Share = None,
    service: _Share = None,
    demand: _Share = None,
    out: Out = (),
    json: Json = False,
    reading: Reading = READING,
) -> int:
    """Replay a plan through random days: how often is it late or overloaded, and at what cost?

    Args:
        plan: A result (.json), a schedule or a .sol file.
        days: How many days to draw.
        seed: For the random numbers.
        day_speed: How much all speeds vary from day to day, as a standard deviation (default 0.1).
        leg_speed: How much the speed of each leg varies, on top of that (default 0.1).
        service: How much each service time varies (default 0.2).
        demand: How much each demand varies (default 0.1).
    """
    from coldchain_vrp.costing.evaluate import evaluate
    from coldchain_vrp.io.files import naming
    from coldchain_vrp.io.plans import read_plan
    from coldchain_vrp.studies import simulation

    given = {"day_speed": day_speed, "leg_speed": leg_speed, "service": service, "demand": demand}
    noise = simulation.Noise(**{name: sd for name, sd in given.items() if sd is not None})
    instance = reading.read(source)
    check_out(out, reading, source, plan)
    with naming(plan):
        routes = read_plan(plan, instance, explain=shell.say)
        evaluate(instance, routes)  # So that an unknown customer is blamed on this file.
    with counting("routes") as progress:
        found = simulation.simulate(
            instance, routes, days=days, seed=seed, noise=noise, progress=progress
        )
    code = hand_over(found, out, json)
    shell.warn(instance.warnings)
    return code


def _axes(vary: tuple[str, ...], presets: tuple[str, ...]) -> dict[str, Any]:
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.io.settings import parse_value
    from coldchain_vrp.studies.levers import PRESETS

    given: list[tuple[str, Any]] = [axis for name in presets for axis in PRESETS[name].items()]
    for text in vary:
        [(path, listed)] = pairs((text,), "--vary").items()
        values = list(_split(listed))
        if not all(map(str.strip, values)):
            raise InputError(f"--vary {text}: a value is missing: write PATH=V1,V2,...")
        given.append((path, [parse_value(value) for value in values]))
    axes: dict[str, Any] = {}
    for path, values in given:
        if path in axes:
            raise InputError(f"{path} is varied twice: list all its values in one --vary")
        axes[path] = values
    return axes


def _split(text: str) -> Iterator[str]:
    """The text between the commas that are outside brackets and quotes."""
    depth = start = 0
    for mark in re.finditer(r'"(?:\\.|[^"\\])*"|[][{},]', text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[0] == "," and depth == 0:
            yield text[start : mark.start()]
            start = mark.end()
    yield text[start:]
