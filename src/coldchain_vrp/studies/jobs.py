"""One run of a study, as a value that can be sent to another process or machine."""

from collections.abc import Mapping
from typing import Any

import attrs

from coldchain_vrp.costing.evaluate import to_trips
from coldchain_vrp.domain.checks import SMALLEST, InputError, checked, number, to_whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes, Trip
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.solving.registry import as_strategy, find
from coldchain_vrp.solving.solve import DEFAULT_GAP, solve
from coldchain_vrp.solving.strategy import Strategy, configured, name_of

StrategyLike = str | Strategy | type[Strategy]


@attrs.frozen(kw_only=True)
class Limits:
    """The arguments of `solve` that all runs of a study share, checked before any starts."""

    time_limit: float | None = attrs.field(default=None, converter=number(SMALLEST, optional=True))
    iterations: int | None = attrs.field(default=None, converter=checked(to_whole, optional=True))
    seed: int = attrs.field(default=0, converter=checked(to_whole))
    gap: float = attrs.field(default=DEFAULT_GAP, converter=number(0, 1))


def to_start(routes: Routes | None) -> tuple[Trip, ...] | None:
    return None if routes is None else tuple(to_trips(routes, keep_departures=False))


@attrs.frozen(kw_only=True, eq=False)
class Job:
    """An instance, the strategy called `name` with its options set, and the limits."""

    instance: Instance
    name: str
    strategy: Strategy
    limits: Limits
    start: tuple[Trip, ...] | None = attrs.field(default=None, converter=to_start)

    def unsolved(self, reason: str, **fields: Any) -> Result:
        """What stands in for the result, where the run could not be made."""
        return self.adopt(Result(status=Status.UNKNOWN, reasons=(reason,), **fields))

    def adopt(self, result: Result) -> Result:
        """A result that came from a worker or a file, tied to this job's instance and name."""
        instance = self.instance
        return attrs.evolve(
            result, instance=instance, instance_name=instance.name, strategy=self.name
        )


def run_job(job: Job) -> Result:
    """Solve on one thread. The instance stays behind, since the caller has it."""
    result = solve(
        job.instance, job.strategy, threads=1, start=job.start, **attrs.asdict(job.limits)
    )
    return attrs.evolve(result, instance=None)


def choose(strategy: StrategyLike, options: Mapping[str, object] | None) -> tuple[str, Strategy]:
    """A strategy's name and object. Workers get the object: they know no name registered here."""
    chosen = find(strategy) if isinstance(strategy, str) else as_strategy(strategy, "the strategy")
    name = strategy if isinstance(strategy, str) else name_of(chosen)
    return name, configured(chosen, name, options or {})


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"a study needs an Instance, not {type(instance).__name__}: see read()")
