"""The laws of the model, as tests that can be run on generated days or on your own."""

from collections.abc import Callable
from random import Random
from typing import ClassVar

from hypothesis import strategies as st

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.testing import choice_laws, day_laws, generators, route_laws
from coldchain_vrp.testing.falsify import fail, falsify

_Law = Callable[[Instance, Trip], str | None]

_LONGEST_ROUTE = 8  # Longer random routes seldom keep the rules, so would test little.
_MOST_ORDERS = 3  # On a day that is solved by brute force, once for each of its rules.


class ModelProperties:
    """Subclass it under a name that pytest collects. Set `days` to check your own data.

    Each law is checked on random routes, or on a day of a few random orders. A failure is shrunk,
    and printed as a file.

    A route has up to 8 customers. Its cost is held to be the least only where it has at most 32
    sets of windows and breaks, and no reload that is tied to `max_hours` or `breaks`.

    Attributes:
        days: A hypothesis generator of instances, such as `st.just(my_instance)`. By default they
            need only `ALL_FEATURES`; `instances(features=Feature)` has every rule.
        examples: How many routes each check draws. Those on whole days draw a third as many.
        seed: For the days and the routes.
    """

    days: ClassVar[st.SearchStrategy[Instance]] = generators.instances()
    examples: ClassVar[int] = 100
    seed: ClassVar[int] = 0

    def test_travel_is_first_in_first_out(self) -> None:
        """Leaving later never means arriving earlier, and driving backwards undoes driving."""
        __tracebackhide__ = True
        self._check(route_laws.overtaking)

    def test_linear_loss_bounds_the_exponential_one(self) -> None:
        """For each product and x = rate * time, the linear loss is above by at most x**2 / 2."""
        __tracebackhide__ = True
        self._check(route_laws.loss_out_of_bounds)

    def test_no_departure_beats_the_chosen_one(self) -> None:
        """No time across the day, near the chosen one or at a cap is feasible and cheaper."""
        __tracebackhide__ = True
        self._check(route_laws.better_departure)

    def test_no_stated_choices_beat_the_chosen_ones(self) -> None:
        """No windows, breaks and departures mend an invalid route, or beat an exact choice."""
        __tracebackhide__ = True
        self._check(choice_laws.better_choices)

    def test_no_break_is_needless(self) -> None:
        """Without any one of the breaks that are chosen, a route is invalid or dearer."""
        __tracebackhide__ = True
        self._check(choice_laws.needless_break)

    def test_compiled_cost_equals_the_evaluator(self) -> None:
        """`RoutePricer` gives the evaluator's cost and verdict, at a departure that has it."""
        __tracebackhide__ = True
        self._check(route_laws.pricer_disagrees)

    def test_one_product_equal_to_spoilage_changes_nothing(self) -> None:
        """Goods of such a product give the route that plain orders give, and need no feature."""
        __tracebackhide__ = True
        self._check(route_laws.product_changes_the_route)

    def test_a_tighter_rule_never_lowers_the_optimum(self) -> None:
        """Nor does a higher price of an order or a product. Each is tried in turn."""
        __tracebackhide__ = True
        self._check_days(day_laws.cheaper_when_tighter)

    def test_reasons_for_no_plan_are_true(self) -> None:
        """Where a day is called impossible, or an order unservable, brute force agrees."""
        __tracebackhide__ = True
        self._check_days(day_laws.false_reason)

    def _check_days(self, law: Callable[[Instance], str | None]) -> None:
        __tracebackhide__ = True
        days = self.days.flatmap(_few_orders)
        if found := falsify(days, law, max(1, self.examples // 3), self.seed):
            fail(found[1], found[0])

    def _check(self, law: _Law) -> None:
        __tracebackhide__ = True
        cases = self.days.filter(lambda day: bool(day.customers)).flatmap(_with_trip)
        if found := falsify(cases, lambda case: law(*case), self.examples, self.seed):
            (day, trip), fault = found
            fail(f"route {list(trip.stops)} on vehicle {trip.vehicle!r}: {fault}", day)


@st.composite
def _few_orders(draw: st.DrawFn, day: Instance) -> Instance:
    ids = [customer.id for customer in day.customers]
    return day.subset(Random(draw(generators.SEEDS)).sample(ids, min(len(ids), _MOST_ORDERS)))


@st.composite
def _with_trip(draw: st.DrawFn, day: Instance) -> tuple[Instance, Trip]:
    ids = st.sampled_from([customer.id for customer in day.customers])
    stops = draw(st.lists(ids, min_size=1, max_size=_LONGEST_ROUTE, unique=True))
    if draw(st.booleans()):
        stops.sort(key=lambda stop: day.network.close[day.network.index[stop]])
    vehicle, shift = draw(st.sampled_from([*zip(day.vehicles, day.network.shifts, strict=True)]))
    return day, Trip(stops=draw(generators.reloaded(day, [shift], stops)), vehicle=vehicle.id)
