"""The tests that every strategy should pass."""

import shlex
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from random import Random
from typing import Any, ClassVar

from hypothesis.strategies import SearchStrategy

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.prices import Prices
from coldchain_vrp.domain.result import Status
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.solving.features import Feature, features_of
from coldchain_vrp.solving.ledger import ROUNDING
from coldchain_vrp.solving.registry import Entry, as_strategy, entry_of
from coldchain_vrp.solving.strategy import Strategy, configured
from coldchain_vrp.testing.brute_force import brute_force
from coldchain_vrp.testing.falsify import fail, falsify
from coldchain_vrp.testing.generators import instances
from coldchain_vrp.testing.trial import Trial, watch

_BRIEF_SECONDS = 0.3
_BUSY_DAYS = (60, 15, 4, 1)  # Customers: the day that tests timing, then what it shrinks to.

_optimum = lru_cache(maxsize=2000)(brute_force)


class Conformance:
    """Subclass it under a name that pytest collects, and say which strategy to test.

        class TestSavings(Conformance):
            strategy = "savings"

    A failure is shrunk to a small day, which is printed as a file that can be solved again.
    """

    strategy: ClassVar[str | Strategy | type[Strategy]]
    """A name, a class or an object."""
    options: ClassVar[Mapping[str, object]] = {}
    """The strategy's own options."""
    exact: ClassVar[bool] = False
    """Whether it must prove the optimum of each small day, or that there is no plan."""
    finds_plans: ClassVar[bool] = True
    """Whether it must find a plan for an easy day. False for one that gives only bounds."""
    allow_refused_offers: ClassVar[bool] = False
    """Whether it may offer plans that break a rule, to let the core check them."""
    examples: ClassVar[int] = 50
    """How many days each check draws."""
    max_customers: ClassVar[int] = 5
    """The size of the days that are compared with brute force."""
    iterations: ClassVar[int] = 50
    """The cap under which each small day is solved."""
    time_limit: ClassVar[float] = 10.0
    """The seconds within which those iterations must end."""
    grace: ClassVar[float] = 2.0
    """The seconds within which it must end, once told to."""
    seed: ClassVar[int] = 0
    """For the days and for the strategy."""

    _trials: ClassVar[dict[Instance, Trial]]

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        cls._trials = {}

    def test_plans_are_valid(self) -> None:
        """It raises no error, offers no plan that breaks a rule, and solves each easy day."""
        __tracebackhide__ = True
        self._check(self._days(), self._invalid_plan, self.examples)

    def test_bounds_are_true(self) -> None:
        """No bound is above the optimum. An exact strategy proves the optimum."""
        __tracebackhide__ = True
        self._check(self._days(), self._false_bound, self.examples)

    def test_infeasibility_is_true(self) -> None:
        """It never says that there is no plan when there is one. An exact one says when not."""
        __tracebackhide__ = True
        self._check(self._days(), self._false_infeasibility, self.examples)

    def test_same_seed_gives_same_plan(self) -> None:
        """Under an iteration cap, a second run repeats the first."""
        __tracebackhide__ = True
        # On tiny days, even unseeded runs of a heuristic would agree, on the optimum.
        days = self._days() if self.exact else self._days(most=3 * self.max_customers)
        self._check(days, self._not_repeated, max(3, self.examples // 3))

    def test_declared_features_work(self) -> None:
        """For each feature that it declares, it solves days that need it."""
        __tracebackhide__ = True
        for feature in sorted(map(Feature, self._subject().features)):
            self._check_feature(feature)

    def test_keeps_the_time_limit(self) -> None:
        """On a larger day, it ends when its time is up."""
        __tracebackhide__ = True
        self._check_timing("the time limit", time_limit=_BRIEF_SECONDS)

    def test_stops_when_asked(self) -> None:
        """On a larger day, it ends when the user interrupts."""
        __tracebackhide__ = True
        limit = _BRIEF_SECONDS + 3 * self.grace
        self._check_timing("an interrupt", time_limit=limit, stop_after=_BRIEF_SECONDS)

    def _invalid_plan(self, trial: Trial) -> str | None:
        if trial.log.refusals and not self.allow_refused_offers:
            return f"it offered a plan that breaks a rule: {'; '.join(trial.log.refusals)}"
        if self.finds_plans and trial.result.plan is None and _is_easy(trial.instance):
            return "it found no plan, though a truck for each customer would do"
        return None

    def _false_bound(self, trial: Trial) -> str | None:
        if (best := _optimum(trial.instance)) is None:
            return None
        cost = best.cost.total
        if trial.log.bound > cost + ROUNDING * max(1.0, cost):
            return f"it gave the false bound {trial.log.bound:.10g}: {_describe(best)}"
        if self.exact and trial.result.status != Status.OPTIMAL:
            return f"it ended {trial.result.status}, without a proof: {_describe(best)}"
        return None

    def _false_infeasibility(self, trial: Trial) -> str | None:
        best = _optimum(trial.instance)
        if best is not None and trial.log.no_plan is not None:
            return f"it said that there is no plan ({trial.log.no_plan}), but {_describe(best)}"
        if best is None and self.exact and trial.result.status != Status.INFEASIBLE:
            return f"it ended {trial.result.status}, without a proof that there is no plan"
        return None

    def _not_repeated(self, trial: Trial) -> str | None:
        first, second = trial.result.plan, self._solve(trial.instance).result.plan
        if first == second:
            return None
        return (
            f"with one seed, first {_describe(first)}, then {_describe(second)}. "
            "Draw every random number from run.seed, and let no choice depend on the clock"
        )

    def _check_feature(self, feature: Feature) -> None:
        __tracebackhide__ = True
        tried: list[Trial] = []

        def fault_of(trial: Trial) -> str | None:
            tried.append(trial)
            return self._invalid_plan(trial) or self._false_infeasibility(trial)

        days = self._days(only=feature).filter(
            lambda day: feature in features_of(day) and _optimum(day) is not None
        )
        context = f"it declares {feature}, but "
        self._check(days, fault_of, max(1, self.examples // 6), context)
        if self.finds_plans and tried and all(trial.result.plan is None for trial in tried):
            fault = f"{context}it found no plan for any of {len(tried)} days that have one"
            fail(fault, tried[0].instance, self._command(f"--iterations {self.iterations}"))

    def _check(
        self,
        days: SearchStrategy[Instance],
        check: Callable[[Trial], str | None],
        examples: int,
        context: str = "",
    ) -> None:
        __tracebackhide__ = True

        def fault_of(day: Instance) -> str | None:
            trial = self._trial(day)
            if trial.overstay >= 0:
                return (
                    f"it did not end within {self.time_limit:g} s, though run.iterations was "
                    f"{self.iterations}. End a search after that many"
                )
            return _crash(trial) or check(trial)

        if found := falsify(days, fault_of, examples, self.seed):
            fail(context + found[1], found[0], self._command(f"--iterations {self.iterations}"))

    def _check_timing(self, event: str, **limits: float) -> None:
        __tracebackhide__ = True
        subject, found = self._subject(), None
        self._trial(_busy_day(1, subject))  # The first solve of a process may import and compile.
        for size in _BUSY_DAYS:
            day = _busy_day(self._fitting(size), subject)
            trial = watch(subject, day, grace=self.grace, seed=self.seed, **limits)
            fault = _crash(trial)
            if trial.overstay > self.grace:
                fault = (
                    f"it was still running {self.grace:g} s after {event}. "
                    "Ask run.should_stop() in every long loop"
                )
            if fault is None:
                break
            found = fault, day
        if found:
            fail(*found, self._command(f"--time-limit {limits['time_limit']:g}"))

    def _subject(self) -> Strategy:
        given = getattr(type(self), "strategy", None)
        if given is None:
            raise TypeError(f"{type(self).__name__} must set strategy: a name, class or object")
        found = self._entry.load() if isinstance(given, str) else as_strategy(given, "the strategy")
        return configured(found, str(given), self.options)

    @cached_property
    def _entry(self) -> Entry:
        """Looking a name up takes longer than most small solves."""
        return entry_of(str(self.strategy))

    def _fitting(self, size: int) -> int:
        return min(size, getattr(self._subject(), "max_customers", None) or size)

    def _days(self, most: int = 0, only: Feature | None = None) -> SearchStrategy[Instance]:
        features = self._subject().features if only is None else {only}
        return instances(max_customers=self._fitting(most or self.max_customers), features=features)

    def _trial(self, day: Instance) -> Trial:
        """Several checks draw the same days, so each is solved once."""
        if day not in self._trials:
            self._trials[day] = self._solve(day)
        return self._trials[day]

    def _solve(self, day: Instance) -> Trial:
        return watch(
            self._subject(),
            day,
            time_limit=self.time_limit,
            grace=self.grace,
            iterations=self.iterations,
            seed=self.seed,
        )

    def _command(self, limit: str) -> str:
        name = self.strategy if isinstance(self.strategy, str) else "NAME"
        options = [f"--option {shlex.quote(f'{k}={v}')}" for k, v in self.options.items()]
        return " ".join([f"--strategy {name} --seed {self.seed} --threads 1", limit, *options])


def _crash(trial: Trial) -> str | None:
    return trial.log.crash and f"it raised an error:\n{trial.log.crash}"


def _describe(plan: Plan | None) -> str:
    if plan is None:
        return "no plan was found"
    return f"the plan {[list(route.ids) for route in plan.routes]} costs {plan.cost.total:.10g}"


def _is_easy(day: Instance) -> bool:
    if Feature.LIMITED_FLEET in features_of(day):
        return False
    return evaluate(day, [[customer.id] for customer in day.customers]).status == Status.FEASIBLE


def _busy_day(size: int, strategy: Strategy) -> Instance:
    """A day that has a plan, and takes a long time to prove."""
    random = Random(0)
    speeds = (30, 70, 30) if Feature.TRAFFIC in strategy.features else (50, 50, 50)
    people = [
        Customer(
            id=f"c{number}",
            x=random.randint(-40, 40),
            y=random.randint(-40, 40),
            demand=random.randint(1, 9) / 10,
            service_minutes=10,
        )
        for number in range(1, size + 1)
    ]
    return Instance(
        name="busy",
        depot=Depot(id="depot", x=0, y=0, open=5, close=14),
        customers=people,
        vehicles=[Vehicle(id="truck", capacity=4, fixed_cost=100)],
        traffic=[Period(start=t, speed=v) for t, v in zip((5, 7, 12), speeds, strict=True)],
        prices=Prices(per_tonne_km=0.4, cooling_per_hour=12, fuel_per_litre=1.7),
    )
