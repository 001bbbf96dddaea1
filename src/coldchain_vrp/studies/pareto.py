"""The trade between money and CO2e, by putting a price on carbon.

This is the weighted-sum method of Aneja and Nair (1979): find both ends, then solve again at the
price at which two neighbouring plans tie. A better plan at that price lies between them.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple, Unpack

import attrs
import numpy as np
import xarray as xr

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.fleet import Vehicle, engine_of, with_engine
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes
from coldchain_vrp.domain.result import Result
from coldchain_vrp.solving.evaluate import evaluate
from coldchain_vrp.solving.solve import DEFAULT_STRATEGY
from coldchain_vrp.solving.strategy import check_fit
from coldchain_vrp.studies.datasets import dataset_of, warnings_of
from coldchain_vrp.studies.jobs import Job, StrategyLike, check_instance, choose
from coldchain_vrp.studies.runner import Runner, Running

DEFAULT_MAX_RUNS = 12

_CARBON_FIRST = 1e4  # At the green end, carbon weighs this many times as much as money.
_SAME = 1e-7  # Figures this close, relatively, differ only by rounding.


class _Point(NamedTuple):
    """A plan at the instance's own prices, and the run at a carbon price that found it."""

    money: float
    co2e: float
    price: float
    priced: Result
    run: Result


def frontier(
    instance: Instance,
    *,
    max_runs: int = DEFAULT_MAX_RUNS,
    strategy: StrategyLike = DEFAULT_STRATEGY,
    options: Mapping[str, object] | None = None,
    start: Routes | None = None,
    **running: Unpack[Running],
) -> xr.Dataset:
    """The plans that no other plan found beats in both money and CO2e, cheapest first.

    Only a plan that is the best at some carbon price can be found. So the method misses plans in a
    dent of the frontier, or on the straight line between two points.

    Args:
        instance: The day to plan. Money is its total cost, with any `emission_per_litre` and the
            price of any order that is left out.
        max_runs: The most solves to make, at least 2.
        strategy: The name of a strategy, or one of your own.
        options: The strategy's own options.
        start: A plan for the first run to start from.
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
        A dataset over `point`, empty if there is no plan. `cost_per_kg` is the extra money for each
        kilogram saved since the cheapest plan, and `marginal_cost_per_kg` since the point before.
        `status` and `gap` are those of the run that minimised money + `carbon_price` x CO2e.
        The attribute `complete` is 1 if every gap between points was tried.
        `extra_cost` and `saved_kg` are against the cheapest plan, and the other variables are those
        of `sweep`, at the day's own prices.
    """
    check_instance(instance)
    if instance.abstract_units:
        raise InputError("this instance is in abstract units, so it has no CO2e to trade for money")
    max_runs = to_whole(max_runs, "max_runs", 2)
    name, chosen = choose(strategy, options)
    check_fit(chosen, name, instance)
    points: list[_Point] = []
    runs: list[Result] = []
    tried: set[float] = set()
    prices: dict[float, Routes | None] = {0.0: start}
    with Runner(running) as runner:
        while prices and len(runs) < max_runs and not runner.interrupted:
            batch = list(prices)[: max_runs - len(runs)]
            jobs = [
                Job(
                    instance=with_carbon_price(instance, price),
                    name=name,
                    strategy=chosen,
                    limits=runner.limits,
                    start=prices[price],
                )
                for price in batch
            ]
            for price, run in zip(batch, runner.run(jobs), strict=True):
                runs.append(run)
                tried.add(price)
                points += _point(instance, price, run)
            points = _undominated(points)
            wanted = _green_end(points) if len(runs) == 1 else _ties(points)
            prices = {price: plan for price, plan in wanted.items() if price not in tried}
    faults = [run.error or run.reasons[0] for run in runs if run.error or run.plan is None]
    return _dataset(points).assign_attrs(
        study="frontier",
        instance=instance.name,
        strategy=name,
        complete=int(not prices and not faults),
        reasons=list(dict.fromkeys(faults)),
        **warnings_of(instance),
        **runner.summary,
    )


def with_carbon_price(instance: Instance, price: float) -> Instance:
    """An instance in which each plan costs `price` more for each kg of its CO2e.

    Litres have one price for the whole fleet, but classes may differ in their CO2e per litre.
    So the price becomes 1, and each class's litres are scaled to what they cost.
    """
    if price == 0:
        return instance
    litre = instance.prices.fuel_per_litre + instance.prices.emission_per_litre

    def scaled(vehicle: Vehicle) -> Vehicle:
        engine = engine_of(vehicle)
        scale = litre + price * engine.co2e_per_litre
        linear = ("fuel_air_ratio", "reefer_closed_lph", "reefer_open_lph")
        changes = {name: scale * getattr(engine, name) for name in linear}
        return with_engine(vehicle, **changes)

    return attrs.evolve(
        instance,
        vehicles=tuple(map(scaled, instance.vehicles)),
        prices=attrs.evolve(instance.prices, fuel_per_litre=1.0, emission_per_litre=0.0),
    )


def _point(instance: Instance, price: float, run: Result) -> list[_Point]:
    """The run's plan, if any, with all of its choices kept, at the true prices."""
    if run.plan is None:
        return []
    priced = attrs.evolve(evaluate(instance, run.plan), strategy=run.strategy, seconds=run.seconds)
    assert priced.plan is not None
    return [_Point(priced.plan.cost.total, priced.plan.co2e_kg or 0.0, price, priced, run)]


def _undominated(points: list[_Point]) -> list[_Point]:
    """Cheapest first. Of two that are alike, the one found first stays."""
    kept: list[_Point] = []
    for point in points:
        if not any(_covers(other, point) for other in kept):
            kept = [*(other for other in kept if not _covers(point, other)), point]
    return sorted(kept, key=lambda point: point.money)


def _covers(one: _Point, other: _Point) -> bool:
    return one.money <= other.money * (1 + _SAME) and one.co2e <= other.co2e * (1 + _SAME)


def _green_end(points: list[_Point]) -> dict[float, Routes | None]:
    return {_CARBON_FIRST * (p.money or 1) / p.co2e: p.priced.plan for p in points if p.co2e > 0}


def _ties(points: list[_Point]) -> dict[float, Routes | None]:
    """The price at which each two neighbours tie, and a plan to start from. Widest gap first."""
    gaps = [(b.money - a.money, a.co2e - b.co2e, a.priced.plan) for a, b in pairwise(points)]
    gaps.sort(key=lambda gap: -gap[0] * gap[1])
    return {money / saved: plan for money, saved, plan in gaps}


def _dataset(points: list[_Point]) -> xr.Dataset:
    study = dataset_of([point.priced for point in points], {"point": range(1, len(points) + 1)})
    money, co2e = study["total"].to_numpy(), study["co2e_kg"].to_numpy()
    extra, saved, first = money - money[:1], co2e[:1] - co2e, np.full(len(money[:1]), np.nan)
    columns = {
        "status": np.array([point.run.status.value for point in points], dtype=str),
        "gap": np.array([point.run.gap for point in points], dtype=float),
        "carbon_price": np.array([point.price for point in points]),
        "extra_cost": extra,
        "saved_kg": saved,
        "cost_per_kg": np.append(first, extra[1:] / saved[1:]),
        "marginal_cost_per_kg": np.append(first, np.diff(extra) / np.diff(saved)),
    }
    # A bound on money plus carbon says nothing of money alone.
    return study.drop_vars("lower_bound").assign({k: ("point", v) for k, v in columns.items()})
