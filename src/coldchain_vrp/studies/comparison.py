"""Several strategies on several instances."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, Unpack

import xarray as xr

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import Result
from coldchain_vrp.solving.strategy import Strategy, check_fit, configured, options_of
from coldchain_vrp.studies.datasets import dataset_of
from coldchain_vrp.studies.jobs import Job, StrategyLike, check_instance, choose
from coldchain_vrp.studies.runner import Runner, Running

T = TypeVar("T")


def compare(
    instances: Iterable[Instance] | Mapping[str, Instance],
    strategies: Iterable[StrategyLike] | Mapping[str, StrategyLike],
    *,
    options: Mapping[str, object] | None = None,
    **running: Unpack[Running],
) -> xr.Dataset:
    """Run each strategy on each instance, under the same limits.

    Args:
        instances: A list, or a mapping that gives each a name.
        strategies: A list of names or objects, or a mapping that gives each a name.
        options: Each goes to every strategy that has it.
        time_limit: Seconds for each run. The default is 10, or none if `iterations` is given.
        iterations: A cap on each run's search.
        seed: For each run's random numbers.
        gap: A plan is `optimal` once the bound is within this share of its cost.
        workers: How many local processes, each making one run on one thread. The default, and the
            most, is one for each core.
        executor: Any `concurrent.futures.Executor`, in place of those. It is left open.
        runs: A folder in which each finished run is saved, and from which it is reused.
        fresh: Whether to solve again even where a run is saved.
        progress: Called with the number of runs done, and of runs so far asked for.
        stop: A `threading.Event` that ends the study early, as Ctrl-C does, with its finished runs.

    Returns:
        A dataset over `instance` and `strategy`, as from `sweep`. `excess` is the share by which a
        total lies above the least for its instance. Where a strategy cannot take an instance, the
        status is `unknown` and the result's `reasons` say why.
    """
    days, solvers = _instances(instances), _strategies(strategies, options or {})
    with Runner(running) as runner:
        jobs = [
            Job(instance=instance, name=name, strategy=strategy, limits=runner.limits)
            for instance in days.values()
            for name, strategy in solvers.items()
        ]
        results = {job: refusal for job in jobs if (refusal := _refusal(job))}
        fitting = [job for job in jobs if job not in results]
        results.update(zip(fitting, runner.run(fitting), strict=True))
    coords = {"instance": list(days), "strategy": list(solvers)}
    study = dataset_of([results[job] for job in jobs], coords, study="compare", **runner.summary)
    least = study["total"].min("strategy")
    excess = (study["total"] - least) / least.where(least > 0)
    return study.assign(excess=excess.where(study["total"] != least, 0.0))


def _instances(given: Iterable[Instance] | Mapping[str, Instance]) -> dict[str, Instance]:
    pairs = _labelled([given] if isinstance(given, Instance) else given)
    for _, instance in pairs:
        check_instance(instance)
    named = [
        (label or instance.name or str(number), instance)
        for number, (label, instance) in enumerate(pairs, start=1)
    ]
    return _unique(named, "instance")


def _strategies(
    given: Iterable[StrategyLike] | Mapping[str, StrategyLike], options: Mapping[str, object]
) -> dict[str, Strategy]:
    named = []
    known: set[str] = set()
    for label, strategy in _labelled([given] if isinstance(given, str) else given):
        name, chosen = choose(strategy, None)
        has = options_of(chosen)
        own = {key: value for key, value in options.items() if key.replace("-", "_") in has}
        named.append((label or name, configured(chosen, name, own)))
        known.update(has)
    for key in options:
        if key.replace("-", "_") not in known:
            raise InputError(f"no strategy here has option {key!r}. {suggest(key, sorted(known))}")
    return _unique(named, "strategy")


def _labelled(given: Iterable[T] | Mapping[str, T]) -> list[tuple[str, T]]:
    return list(given.items()) if isinstance(given, Mapping) else [("", item) for item in given]


def _unique(pairs: list[tuple[str, T]], kind: str) -> dict[str, T]:
    found: dict[str, T] = {}
    for name, item in pairs:
        if name in found:
            raise InputError(f"{kind} {name!r} is given twice: give each once, or name them apart")
        found[name] = item
    if not found:
        raise InputError(f"there is no {kind} to compare: give at least one")
    return found


def _refusal(job: Job) -> Result | None:
    try:
        check_fit(job.strategy, job.name, job.instance)
    except InputError as error:
        return job.unsolved(str(error))
    return None
