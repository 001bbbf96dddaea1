"""The warm start that every exact strategy takes from the search."""

from typing import Any

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.stage import Stage

_TIME_SHARE = 0.2
"""The most of the time left that the warm start may take."""

_MIN_ITERATIONS, _ITERATIONS_PER_PAIR, _TRIPLES_PER_ITERATION = 500, 5, 3
"""The terms of `warm_start_iterations`. A larger day's proof gains more from a better plan."""


def warm_start_option() -> Any:
    """The field `warm_start` of an exact strategy."""
    return attrs.field(default=True, metadata={"help": "Start from a plan found by the search."})


def warm_start(instance: Instance, run: Run) -> list[Column]:
    """Let the search offer its plans, and return the routes that it has seen."""
    seconds = _TIME_SHARE * run.remaining
    return search_for_columns(instance, run, seconds, warm_start_iterations(instance))


def warm_start_iterations(instance: Instance) -> int:
    """After this many, the search seldom finds a much better plan."""
    size = len(instance.customers)
    return _MIN_ITERATIONS + _ITERATIONS_PER_PAIR * size**2 + size**3 // _TRIPLES_PER_ITERATION


def search_for_columns(
    instance: Instance, run: Run, seconds: float, iterations: int | None
) -> list[Column]:
    """Search within these limits and the run's own. Returns the routes seen."""
    with run.paused():
        from coldchain_vrp.strategies.search.cycles import search
    columns: list[Column] = []
    stage = Stage(Search.name, lambda part: columns.extend(search(instance, part, Search())))
    run.delegate(stage, seconds=seconds, iterations=iterations)
    return columns
