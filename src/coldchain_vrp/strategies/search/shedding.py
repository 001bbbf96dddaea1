"""Try to do without a truck.

Annealing seldom empties the last route that can be emptied: until its last customer has gone,
each step only adds cost. So take the truck away, and search as for a fleet that is too tight.
"""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.search.cooling import Weather
from coldchain_vrp.strategies.search.tours import NO_TOUR, Tour
from coldchain_vrp.strategies.search.worker import Worker

_WORTH = 2  # In mean leg costs. Annealing alone does away with a truck that costs less.
_SHARE = 0.005  # Of the cost of the plan. Where a truck saves less, the time is better spent.
_RECOVERY = 25  # Iterations for each customer, in which a plan with a truck fewer must gain.
_BATCH = 200


def shed(worker: Worker, iterations: int, leg_cost: float, seconds: Callable[[], float]) -> int:
    """Drop trucks for as long as the plan gets cheaper. Returns the iterations done."""
    day, tally, trucks, done = worker.chain.day, worker.chain.tally, worker.trucks, 0

    def mend(weather: Weather, most: int = iterations, target: float = np.inf) -> bool:
        """Anneal until the plan keeps every rule and costs less than `target`."""
        nonlocal done
        end = min(iterations, done + most)
        while tally["overloaded"] or worker.current.cost >= target:
            if done >= end or seconds() <= 0:
                return False
            done += worker.anneal(min(_BATCH, end - done), weather, leg_cost, seconds)
        return True

    def lightest() -> int | None:
        return _lightest(day, worker.current, trucks, leg_cost)

    recovery = _RECOVERY * int(tally["members"])
    gained = lightest() is not None and mend(Weather(0.4))
    while gained and done < iterations and (dropped := lightest()) is not None:
        before, whole = worker.current, tally["cost"] + tally["elsewhere"]
        routes, fine = before.routes(), tally["fine"]
        homeless = routes.pop(dropped)[1:]
        worker.load(np.concatenate(routes), homeless, trucks, whole, trucks.sum() - len(routes))
        gained = mend(Weather(1.0, lenient=True)) and mend(Weather(0.3), recovery, before.cost)
        worker.load((worker.current if gained else before).items, NO_TOUR.items, trucks, whole)
        tally["fine"] = fine  # Packing drove it to its highest.
    return done


def _lightest(day: Day, tour: Tour, trucks: Ints, leg_cost: float) -> int | None:
    """The route with the least load for its fixed cost, if it is worth dropping and could be."""
    if tour.cost == np.inf:
        return None
    fleet, loads = day.fleet[tour.vehicles()], tour.loads(day.places["demand"])
    room = np.sort(np.repeat(day.fleet["capacity"], trucks))[::-1][: len(loads) - 1].sum()
    route = int((loads / np.maximum(fleet["fixed"], 1e-9)).argmin())
    worth = fleet["fixed"][route] > max(_WORTH * leg_cost, _SHARE * tour.cost)
    return route if worth and len(loads) > 1 and room >= loads.sum() else None
