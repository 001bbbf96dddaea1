"""The laws of the model, as tests that can be run on generated days or on your own."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import ClassVar

import numpy as np
from hypothesis import strategies as st
from numpy.typing import NDArray

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.domain.tolerance import rounding
from coldchain_vrp.kernels.pricer import RoutePricer
from coldchain_vrp.testing import generators
from coldchain_vrp.testing.falsify import fail, falsify

_Law = Callable[[Instance, Trip], str | None]

_LONGEST_ROUTE = 8  # Longer random routes seldom keep the rules, so would test little.
_CLOSE = 1e-6


class ModelProperties:
    """Subclass it under a name that pytest collects. Set `days` to check your own data.

    Each law is checked on random routes. A failure is shrunk, and printed as a file.

    Attributes:
        days: A hypothesis generator of instances, such as `st.just(my_instance)`.
        examples: How many routes each check draws.
        seed: For the days and the routes.
    """

    days: ClassVar[st.SearchStrategy[Instance]] = generators.instances()
    examples: ClassVar[int] = 100
    seed: ClassVar[int] = 0

    def test_travel_is_first_in_first_out(self) -> None:
        """Leaving later never means arriving earlier, and driving backwards undoes driving."""
        __tracebackhide__ = True
        self._check(_overtaking)

    def test_linear_loss_bounds_the_exponential_one(self) -> None:
        """For each x = rate * time, the linear loss is above the other by at most x**2 / 2."""
        __tracebackhide__ = True
        self._check(_loss_out_of_bounds)

    def test_no_departure_beats_the_chosen_one(self) -> None:
        """No time across the day, or close to the chosen one, is feasible and cheaper."""
        __tracebackhide__ = True
        self._check(_better_departure)

    def test_compiled_cost_equals_the_evaluator(self) -> None:
        """`RoutePricer` gives the evaluator's cost and verdict, at a departure that has it."""
        __tracebackhide__ = True
        self._check(_pricer_disagrees)

    def _check(self, law: _Law) -> None:
        __tracebackhide__ = True
        cases = self.days.filter(lambda day: bool(day.customers)).flatmap(_with_trip)
        if found := falsify(cases, lambda case: law(*case), self.examples, self.seed):
            (day, trip), fault = found
            fail(f"route {list(trip.stops)} on vehicle {trip.vehicle!r}: {fault}", day)


@st.composite
def _with_trip(draw: st.DrawFn, day: Instance) -> tuple[Instance, Trip]:
    ids = st.sampled_from([customer.id for customer in day.customers])
    stops = draw(st.lists(ids, min_size=1, max_size=_LONGEST_ROUTE, unique=True))
    if draw(st.booleans()):
        stops.sort(key=lambda stop: day.network.close[day.network.index[stop]])
    return day, Trip(stops=stops, vehicle=draw(st.sampled_from(day.vehicles)).id)


def _priced(day: Instance, trip: Trip, departure: float | None = None) -> tuple[Route, float]:
    """The route and its cost, which is infinite if it breaks a rule of its own."""
    result = evaluate(day, [Trip(stops=trip.stops, vehicle=trip.vehicle, departure=departure)])
    assert result.plan is not None
    broken = any(reason.startswith("route ") for reason in result.reasons)
    return result.plan.routes[0], math.inf if broken else result.plan.cost.total


def _across_the_day(day: Instance, count: int) -> Floats:
    network = day.network
    return np.linspace(network.open[0], min(network.close[0], network.last_change + 1), count)


def _overtaking(day: Instance, trip: Trip) -> str | None:
    network = day.network
    changes = [profile.starts + step for profile in network.profiles for step in (-1e-6, 0, 1e-6)]
    times = np.unique(np.concatenate([_across_the_day(day, 200), *changes]))
    for i, j in pairwise([0, *(network.index[stop] for stop in trip.stops), 0]):
        if network.km[i, j] == math.inf:
            continue
        arrivals, leg = network.arrival(i, j, times), f"{network.ids[i]!r} to {network.ids[j]!r}"
        if (np.diff(arrivals) < -1e-9).any() or (arrivals < times).any():
            return f"from {leg}, a truck that leaves later arrives earlier"
        traced = network.departure(i, j, arrivals)
        # Where a range of departures share one arrival to within rounding, any of them will do.
        if not (
            _same_time(traced, times) | _same_time(network.arrival(i, j, traced), arrivals)
        ).all():
            return f"from {leg}, an arrival does not trace back to its departure"
    return None


def _same_time(first: Floats, second: Floats) -> NDArray[np.bool_]:
    return np.isclose(first, second, rtol=1e-9, atol=1e-9)


def _loss_out_of_bounds(day: Instance, trip: Trip) -> str | None:
    route, _ = _priced(day, trip)
    excess = route.cost.quality - route.exact_quality
    most = day.spoilage.value_per_tonne * sum(t * x**2 / 2 for t, x in _exposures(day, route))
    slack = 1e-9 * max(1.0, route.cost.quality)
    if -slack <= excess <= most + slack:
        return None
    return f"the linear loss exceeds the exponential one by {excess:g}, outside 0 to {most:g}"


def _exposures(day: Instance, route: Route) -> Iterator[tuple[float, float]]:
    """Tonnes, and the rate times the time for which they age, with the clock's rounding."""
    spoilage, left, closed = day.spoilage, route.departure, 0.0
    for stop in route.stops:
        demand = day.network.demand[day.network.index[stop.id]]
        error = rounding(stop.leave)
        closed = stop.start - left + error + (closed if spoilage.exposure == "onboard" else 0.0)
        yield demand, spoilage.closed_rate * closed
        yield stop.load - demand, spoilage.open_rate * (stop.leave - stop.start + error)
        left = stop.leave


def _better_departure(day: Instance, trip: Trip) -> str | None:
    route, cost = _priced(day, trip)
    near = route.departure + np.array([-0.2, -0.01, 0.01, 0.2])
    for time in (*_across_the_day(day, 20), *near[near >= day.depot.open]):
        other = _priced(day, trip, float(time))[1]
        if other * (1 + _CLOSE) < cost:
            return f"leaving at {time} costs {other}, but the chosen {route.departure} costs {cost}"
    return None


def _pricer_disagrees(day: Instance, trip: Trip) -> str | None:
    pricer, stops = RoutePricer(day), [day.network.index[stop] for stop in trip.stops]
    vehicle = [v.id for v in day.vehicles].index(str(trip.vehicle))
    compiled, plain = pricer.cost(stops, vehicle), _priced(day, trip)[1]
    if not _agree(compiled, plain):
        return f"the compiled cost is {compiled}, but the evaluator's is {plain}"
    if compiled < math.inf:
        departure = pricer.departure(stops, vehicle)
        if not _agree(there := _priced(day, trip, departure)[1], plain):
            return f"the compiled departure {departure} costs {there}, not {plain}"
    return None


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_CLOSE)
