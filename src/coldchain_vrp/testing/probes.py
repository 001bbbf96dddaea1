"""The solves that every strategy is put through, whatever the seed and the number of examples."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import cycle
from random import Random

import attrs
import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.domain.prices import Prices
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.solving.features import ALL_FEATURES, Feature, features_of
from coldchain_vrp.testing.brute_force import brute_force
from coldchain_vrp.testing.fitting import rules_among
from coldchain_vrp.testing.forms import IDS, PLACES, placed, renamed
from coldchain_vrp.testing.planted import checked_plan, roomy_day, tight_day, tight_kinds
from coldchain_vrp.testing.traps import traps
from coldchain_vrp.testing.trial import Case, Limits

INSTANT = 1e-6
"""A time limit that is up before the strategy is called."""

# Customers on the days that are beyond brute force.
_MEDIUM, _LARGE, _BUSY, _HUGE = 12, 36, 60, 120

_TINY_MONEY = 1e-10  # Puts the cost of a whole day under a solver's usual tolerance.
_ROAD_OVER_STRAIGHT = (0.4, 1.5)

optimum = lru_cache(maxsize=2000)(brute_force)


@attrs.frozen
class Probe:
    """A case that can be made in any size, so that a failure can be shrunk."""

    make: Callable[[int], Case]
    size: int


@attrs.frozen(kw_only=True)
class Probes:
    """The probes for a strategy with these `features`.

    Days of `small` customers are solved under the `usual` limits, and larger ones under `brief`.
    """

    features: frozenset[Feature]
    small: int
    usual: Limits
    brief: Limits

    def forms(self) -> Iterator[Probe]:
        """Each way to give places, and each kind of id."""
        for places in PLACES:
            yield Probe(partial(self._roomy, places=places), self.small)
        for places in ("xy", "lat-lon"):
            yield Probe(partial(self._roomy, places=places, roads=True), self.small)
        for ids in IDS[1:]:
            yield Probe(partial(self._roomy, ids=ids), self.small)
        for places, ids in (("lat-lon", "numbers"), ("none", "words")):
            yield Probe(partial(self._roomy, places=places, ids=ids), _MEDIUM)

    def large(self) -> Iterator[Probe]:
        """Ordinary days beyond brute force, and one whose cheapest plan is hard to find."""
        for size in (_MEDIUM, _LARGE, _HUGE):
            yield Probe(self._roomy, size)
        unlimited = attrs.evolve(self, features=self.features - {Feature.LIMITED_FLEET})
        yield Probe(partial(unlimited._tight, "loads"), _LARGE)

    def tight(self) -> Iterator[Probe]:
        """Days on which any plan is hard to find."""
        for size in (self.small, _MEDIUM, _LARGE):
            for kind in tight_kinds(self.features):
                # Seeded by size, so that the days still differ for a strategy of small days only.
                yield Probe(partial(self._tight, kind, seed=size), size)

    def traps(self, rule: Feature) -> Iterator[Probe]:
        """Days on which ignoring this rule is sure to go wrong."""
        for trap in traps():
            if trap.rule == rule and features_of(trap.day) <= self.features:
                yield Probe(partial(self._trap, trap.day), len(trap.day.customers))

    def ruled(self) -> Iterator[Probe]:
        """Tight days with every declared rule beyond `ALL_FEATURES` at once, and a start on one."""
        if rules_among(self.features):
            for size, kind in zip((self.small, _MEDIUM, _LARGE), cycle(tight_kinds(self.features))):
                yield Probe(partial(self._ruled, kind), size)
            yield Probe(self._from_ruled_optimum, self.small)

    def starved(self) -> Iterator[Probe]:
        """Solves that are cut short, after which finding nothing proves nothing."""
        for limits in (Limits(time_limit=INSTANT), attrs.evolve(self.brief, iterations=1)):
            cut = attrs.evolve(self, usual=limits, brief=limits)
            yield Probe(cut._roomy, self.small)
            yield Probe(partial(cut._tight, "loads"), _MEDIUM)

    def tiny_costs(self) -> Iterator[Probe]:
        """A day on which an absolute tolerance hides every cost."""
        yield Probe(self._cheap, self.small)

    def starts(self) -> Iterator[Probe]:
        """A poor start, one that cannot be bettered, and one that could hardly be found."""
        for size in (self.small, _MEDIUM):
            yield Probe(self._from_singles, size)
        yield Probe(self._from_optimum, self.small)
        for kind in tight_kinds(self.features):
            yield Probe(partial(self._from_planted, kind), self.small)
        yield Probe(partial(self._from_planted, "loads"), _LARGE)
        instant = Limits(time_limit=INSTANT)
        yield Probe(attrs.evolve(self, usual=instant, brief=instant)._from_singles, self.small)

    def busy(self, limits: Limits) -> Probe:
        """A day that keeps a strategy at work until the limits end it."""
        features = self.features & {Feature.TRAFFIC}
        return Probe(lambda size: Case(roomy_day(size, features, Random(0)), limits), _BUSY)

    def _limits(self, size: int) -> Limits:
        return self.usual if size <= self.small else self.brief

    def _roomy(
        self, size: int, places: str = "xy", ids: str = "plain", roads: bool = False
    ) -> Case:
        day = roomy_day(size, self.features, Random(0))
        day = renamed(placed(_with_roads(day) if roads else day, places), ids)
        return Case(day, self._limits(size))

    def _tight(self, kind: str, size: int, seed: int = 0) -> Case:
        day, plan = tight_day(kind, size, self.features & ALL_FEATURES, Random(seed))
        return Case(day, self._limits(size), planted=plan)

    def _ruled(self, kind: str, size: int) -> Case:
        day, plan = tight_day(kind, size, self.features, Random(0), partial(renamed, how="words"))
        return Case(day, self._limits(size), planted=plan)

    def _trap(self, day: Instance, size: int) -> Case:
        is_remainder = isinstance(day, Remainder)  # Its classes depend on its orders.
        day = day if is_remainder else day.subset([order.id for order in day.customers[:size]])
        # A plan with no reload is valid, so only its cost can show that reloads are ignored.
        is_whole = is_remainder or Feature.RELOADS in features_of(day)
        parts = [day] if is_whole else [day.subset([order.id]) for order in day.customers]
        plans = filter(None, map(optimum, parts))
        return Case(day, self.usual, ceiling=sum(plan.cost.total for plan in plans))

    def _cheap(self, size: int) -> Case:
        day = self._roomy(size).day
        fleet = [
            attrs.evolve(v, fixed_cost=v.fixed_cost * _TINY_MONEY, per_km=_TINY_MONEY)
            for v in day.vehicles
        ]
        return Case(attrs.evolve(day, vehicles=fleet, prices=Prices()), self.brief)

    def _from_singles(self, size: int) -> Case:
        case = self._roomy(size)
        singles = [Trip(stops=[customer.id]) for customer in case.day.customers]
        return attrs.evolve(case, start=checked_plan(case.day, singles))

    def _from_optimum(self, size: int) -> Case:
        case = self._roomy(size, ids="numbers")
        return attrs.evolve(case, start=optimum(case.day))

    def _from_ruled_optimum(self, size: int) -> Case:
        case = self._ruled("loads", size)
        return attrs.evolve(case, start=optimum(case.day))

    def _from_planted(self, kind: str, size: int) -> Case:
        case = self._tight(kind, size)
        return attrs.evolve(case, start=case.planted)


def _with_roads(day: Instance) -> Instance:
    """A matrix that disagrees with the coordinates, and differs there and back."""
    random, km = Random(0), day.network.km
    factors = [[random.uniform(*_ROAD_OVER_STRAIGHT) for _ in row] for row in km]
    return attrs.evolve(day, distances=np.round(km * factors, 1))
