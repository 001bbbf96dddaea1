"""A search that hands on the routes that it has seen, to start the master from."""

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.driver import search
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.stage import Stage


def ample_iterations(instance: Instance) -> int:
    """After this many, the search seldom finds a much better plan."""
    size = len(instance.customers)
    return 500 + 5 * size**2 + size**3 // 3


def search_for_seeds(
    instance: Instance, run: Run, seconds: float, iterations: int | None
) -> list[Column]:
    """Search within these limits and the run's own."""
    seeds: list[Column] = []
    stage = Stage(Search.name, lambda part: seeds.extend(search(instance, part, Search())))
    run.delegate(stage, seconds=seconds, iterations=iterations)
    return seeds
