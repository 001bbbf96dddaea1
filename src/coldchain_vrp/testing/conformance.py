"""The tests that every strategy should pass."""

import math
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import Any, ClassVar, NoReturn

import attrs
from hypothesis import strategies as st

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import Feature, features_of
from coldchain_vrp.solving.registry import Entry, as_strategy, entry_of
from coldchain_vrp.solving.solve import solve
from coldchain_vrp.solving.strategy import Strategy, configured
from coldchain_vrp.testing.falsify import fail, falsify, falsify_by_size, saved_plan
from coldchain_vrp.testing.generators import instances
from coldchain_vrp.testing.judge import Judge, describe
from coldchain_vrp.testing.probes import INSTANT, Probe, Probes, optimum
from coldchain_vrp.testing.traps import traps
from coldchain_vrp.testing.trial import LONGEST_PAUSE, Case, Limits, Trial, screen, watch

Check = Callable[[Trial], str | None]

_STOPS = (0.3, 0.0, 1.2)
"""Seconds after which a strategy is told to end: early on, before it begins, and well under way."""

_NEEDS = {
    Feature.ALLOWED_VEHICLES: {Feature.MIXED_FLEET},
    Feature.LATENESS_PRICES: {Feature.SOFT_WINDOWS},
    Feature.LATENESS_LIMITS: {Feature.SOFT_WINDOWS},
    Feature.SEVERAL_WINDOWS: {Feature.SOFT_WINDOWS, Feature.HARD_WINDOWS},
    Feature.UNDER_WAY: set(),
    Feature.MOVE_PRICE: set(),
}
"""The features without any of which a drawn day cannot need a rule. No drawn day is a re-plan."""


class Conformance:
    """Subclass it under a name that pytest collects, and say which strategy to test.

        class TestSavings(Conformance):
            strategy = "savings"

    A failure is shrunk to a small day, which is printed as a file that can be solved again.

    On a small day, what it says is set against brute force. On a larger one, it is set against the
    cheapest of its own plan, the start, a plan planted in the day, and one found by `search`. An
    error fails any check, as does a search that ignores `run.iterations`.

    Lateness counts from when the stop was due, so holding the GIL hides none. Time in
    `run.paused()` is excused on the first solve of a day, for up to 300 s, but only for `grace`
    seconds on the second. Raise `grace` on a busy machine.

    Attributes:
        strategy: A name, a class or an object.
        options: The strategy's own options.
        exact: Whether it must prove the optimum of each small day, or that there is no plan.
        finds_plans: Whether it must find a plan for an easy day. False for one that gives only
            bounds.
        allow_refused_offers: Whether it may offer plans that break a rule, to let the core check
            them.
        examples: How many days each check draws, beside the fixed ones.
        max_customers: The size of the days that are compared with brute force: at most 8.
        iterations: The cap under which each small day is solved.
        time_limit: The seconds within which those iterations must end.
        large_time_limit: The seconds that it gets for each day beyond brute force, where it need
            find nothing.
        grace: The seconds within which it must end, once told to.
        seed: For the drawn days and for the strategy.
    """

    strategy: ClassVar[str | Strategy | type[Strategy]]
    options: ClassVar[Mapping[str, object]] = {}
    exact: ClassVar[bool] = False
    finds_plans: ClassVar[bool] = True
    allow_refused_offers: ClassVar[bool] = False
    examples: ClassVar[int] = 50
    max_customers: ClassVar[int] = 5
    iterations: ClassVar[int] = 50
    time_limit: ClassVar[float] = 10.0
    large_time_limit: ClassVar[float] = 1.0
    grace: ClassVar[float] = 2.0
    seed: ClassVar[int] = 0

    _trials: ClassVar[dict[Case, Trial]]

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        cls._trials = {}

    def test_plans_are_valid(self) -> None:
        """It raises no error, offers no plan that breaks a rule, and solves each easy day."""
        __tracebackhide__ = True
        check, probes = self._judge.invalid_plan, self._probes
        self._draw(self._cases(), check, self.examples)
        self._probe(chain(probes.forms(), probes.tight(), probes.large()), check)
        if all(trial.log.declined is not None for trial in self._trials.values()):
            case, trial = next(iter(self._trials.items()))
            self._fail(case, f"its method check refused every day: {trial.log.declined}")

    def test_bounds_are_true(self) -> None:
        """No bound is above a known plan, at any size. An exact strategy proves small days."""
        __tracebackhide__ = True
        check, probes = self._judge.false_bound, self._probes
        self._draw(self._cases(), check, self.examples)
        self._probe(
            chain(probes.large(), probes.tight(), probes.starved(), probes.tiny_costs()), check
        )

    def test_infeasibility_is_true(self) -> None:
        """It never says that there is no plan when there is one. An exact one says when not."""
        __tracebackhide__ = True
        check, probes = self._judge.false_infeasibility, self._probes
        self._draw(self._cases(), check, self.examples)
        self._probe(chain(probes.tight(), probes.starved(), probes.large()), check)

    def test_takes_any_places_and_ids(self) -> None:
        """It does as well with degrees, with a matrix alone, and with any text as an id."""
        __tracebackhide__ = True
        self._probe(self._probes.forms(), self._judge.any_fault)

    def test_takes_a_start(self) -> None:
        """It does as well when `run.best` holds the user's plan from the outset."""
        __tracebackhide__ = True
        check, context = self._judge.any_fault, "given a start, "
        self._probe(self._probes.starts(), check, context)
        cases = self._cases().map(lambda case: attrs.evolve(case, start=optimum(case.day)))
        started = cases.filter(lambda case: case.start is not None)
        self._draw(started, check, max(1, self.examples // 6), context)

    def test_same_seed_gives_same_plan(self) -> None:
        """Under an iteration cap, a second run repeats the first."""
        __tracebackhide__ = True
        # On tiny days, even unseeded runs of a heuristic would agree, on the optimum.
        cases = self._cases() if self.exact else self._cases(most=3 * self.max_customers)
        self._draw(cases, self._not_repeated, max(3, self.examples // 3))

    def test_declared_features_work(self) -> None:
        """For each feature that it declares, it solves days that need it, and heeds its rule."""
        __tracebackhide__ = True
        probes, check = self._probes, self._judge.any_fault
        for feature in sorted(probes.features):
            context = f"it declares {feature}, but "
            self._probe(probes.traps(feature), check, context)
            if needed := _NEEDS.get(feature, {feature}) & probes.features:
                self._check_feature(feature, {feature, *needed}, context)
        self._probe(probes.ruled(), check, "with all of its rules at once, ")

    def test_undeclared_rules_are_refused(self) -> None:
        """A day with a rule beyond `ALL_FEATURES` that it does not declare is refused by name."""
        __tracebackhide__ = True
        probes = self._probes
        for rule, day in traps():
            fits = self._fitting(len(day.customers)) == len(day.customers)
            if fits and rule not in probes.features and rule not in self._refusal(day):
                fault = f"it does not declare {rule}, but a day that needs it was not refused"
                self._fail(Case(day, probes.usual), fault)

    def test_keeps_the_time_limit(self) -> None:
        """On a larger day, it ends when its time is up."""
        __tracebackhide__ = True
        self._check_timing("the time limit", [Limits(time_limit=max(s, INSTANT)) for s in _STOPS])

    def test_stops_when_asked(self) -> None:
        """On a larger day, it ends when the user interrupts."""
        __tracebackhide__ = True
        limits = [Limits(time_limit=s + 3 * self.grace, stop_after=s) for s in _STOPS]
        self._check_timing("an interrupt", limits)

    def _not_repeated(self, trial: Trial) -> str | None:
        first, second = trial.result.plan, self._solve(trial.case).result.plan
        if first == second:
            return None
        return (
            f"with one seed, first {describe(first)}, then {describe(second)}. "
            "Draw every random number from run.seed, and let no choice depend on the clock"
        )

    def _refusal(self, day: Instance) -> str:
        """Why `solve` does not take the day, or nothing if it does."""
        try:
            solve(day, self._subject(), time_limit=INSTANT, threads=1)
        except InputError as error:
            return str(error)
        return ""

    def _check_feature(self, feature: Feature, needed: set[Feature], context: str) -> None:
        __tracebackhide__ = True
        tried: list[Trial] = []

        def check(trial: Trial) -> str | None:
            tried.append(trial)
            return self._judge.invalid_plan(trial) or self._judge.false_infeasibility(trial)

        cases = self._cases(only=needed).filter(
            lambda case: feature in features_of(case.day) and optimum(case.day) is not None
        )
        self._draw(cases, check, max(1, self.examples // 6), context)
        if self.finds_plans and tried and all(trial.result.plan is None for trial in tried):
            fault = f"{context}it found no plan for any of {len(tried)} days that have one"
            self._fail(tried[0].case, fault)

    def _check_timing(self, event: str, limits: list[Limits]) -> None:
        __tracebackhide__ = True
        probes = self._probes
        self._trial(probes.busy(probes.usual).make(1))  # A first solve may import and compile.
        for probe in map(probes.busy, limits):
            self._falsify(probe, partial(self._timing_fault, event))

    def _timing_fault(self, event: str, case: Case) -> str | None:
        timed = partial(watch, self._subject(), case, seed=self.seed, patience=self.grace)
        trial = timed()
        if trial.paused > self.grace and trial.overstay <= self.grace:
            trial = timed(pause=self.grace)  # Compiling is not needed a second time.
        if trial.overstay > self.grace:
            return (
                f"it was still running {self.grace:g} s after {event}, which was due at "
                f"{case.limits.due:g} s. Ask run.should_stop() in every long loop, and run a long "
                "call that holds the GIL in a process of its own"
            )
        return _breakdown(trial) or self._judge.false_claim(trial)

    def _draw(
        self, cases: st.SearchStrategy[Case], check: Check, examples: int, context: str = ""
    ) -> None:
        __tracebackhide__ = True
        if found := falsify(cases, partial(self._fault, check), examples, self.seed):
            self._fail(found[0], context + found[1])

    def _probe(self, probes: Iterable[Probe], check: Check, context: str = "") -> None:
        __tracebackhide__ = True
        for probe in probes:
            self._falsify(probe, partial(self._fault, check), context)

    def _falsify(
        self, probe: Probe, fault_of: Callable[[Case], str | None], context: str = ""
    ) -> None:
        __tracebackhide__ = True
        size = self._fitting(probe.size)
        while size > 1 and (log := screen(self._subject(), probe.make(size).day)) and log.declined:
            size //= 2  # Its own check may be refusing the size.
        if found := falsify_by_size(probe.make, fault_of, size):
            self._fail(found[0], context + found[1])

    def _fault(self, check: Check, case: Case) -> str | None:
        trial = self._trial(case)
        if trial.log.declined is not None:
            return None
        if trial.overstay >= 0 and not case.limits.hurried:
            return (
                f"it did not end within {self.time_limit:g} s, though run.iterations was "
                f"{self.iterations}. End a search after that many"
            )
        return _breakdown(trial) or check(trial)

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

    @property
    def _judge(self) -> Judge:
        return Judge(
            exact=self.exact,
            finds_plans=self.finds_plans,
            allow_refused_offers=self.allow_refused_offers,
            small=self.max_customers,
        )

    @property
    def _probes(self) -> Probes:
        return Probes(
            features=frozenset(map(Feature, self._subject().features)),
            small=self.max_customers,
            usual=Limits(time_limit=self.time_limit, iterations=self.iterations, hurried=False),
            brief=Limits(time_limit=self.large_time_limit, iterations=self.iterations),
        )

    def _fitting(self, size: int) -> int:
        return min(size, getattr(self._subject(), "max_customers", None) or size)

    def _cases(self, most: int = 0, only: set[Feature] | None = None) -> st.SearchStrategy[Case]:
        probes = self._probes
        days: st.SearchStrategy[Instance] = instances(
            max_customers=self._fitting(most or self.max_customers),
            features=only or probes.features,
            any_places=True,
            any_ids=True,
        )
        return days.map(lambda day: Case(day, probes.usual))

    def _trial(self, case: Case) -> Trial:
        """Several checks share their cases, so each is solved once."""
        if case not in self._trials:
            self._trials[case] = self._solve(case)
        return self._trials[case]

    def _solve(self, case: Case) -> Trial:
        # Ending late is another check's business. What it says as it ends is still wanted here.
        patience = max(self.grace, self.time_limit) if case.limits.hurried else self.grace
        return watch(self._subject(), case, seed=self.seed, patience=patience)

    def _fail(self, case: Case, fault: str) -> NoReturn:
        __tracebackhide__ = True
        name, limits = self.strategy if isinstance(self.strategy, str) else "NAME", case.limits
        words = [f"--strategy {name} --seed {self.seed} --threads 1"]
        if limits.iterations is not None:
            words.append(f"--iterations {limits.iterations}")
        if limits.hurried:
            words.append(f"--time-limit {limits.time_limit:g}")
        if case.start is not None:
            words.append(f"--start {saved_plan(case.start)}")
        words += [f"--option {shlex.quote(f'{k}={v}')}" for k, v in self.options.items()]
        if limits.stop_after < math.inf:
            words.append(f" # Press Ctrl-C after {limits.stop_after:g} s.")
        fail(fault, case.day, " ".join(words))


def _breakdown(trial: Trial) -> str | None:
    if trial.stalled:
        return (
            f"it stopped the clock for {trial.paused:.3g} s. Use run.paused() only for work that "
            f"is done once in a process, and for at most {LONGEST_PAUSE:g} s"
        )
    return trial.log.crash and f"it raised an error:\n{trial.log.crash}"
