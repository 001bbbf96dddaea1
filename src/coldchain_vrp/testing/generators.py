"""Hypothesis generators of small, awkward days.

Figures are round, so ties and exact fits are common. Each draw shrinks towards the plainest value:
one speed, no window, no price.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from random import Random
from typing import Any

from hypothesis import strategies as st

from coldchain_vrp.domain.fleet import EmissionParams, Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.prices import Prices, Spoilage
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.traffic import Period, Traffic, TrafficProfile
from coldchain_vrp.solving.features import ALL_FEATURES, Feature
from coldchain_vrp.testing.fitting import rules_among, with_rules
from coldchain_vrp.testing.forms import IDS, PLACES, placed, renamed
from coldchain_vrp.testing.planted import tight_day, tight_kinds

SEEDS = st.integers(0, 2**32)

_OPEN = 5.0
_ENGINES = (
    EmissionParams(),
    EmissionParams(reefer_closed_lph=1.5, reefer_open_lph=3),
    EmissionParams(curb_kg=2400, displacement=2.2, accessory_kw=3, road_angle=0.5),
)


@st.composite
def profiles(draw: st.DrawFn, *, max_periods: int = 6) -> TrafficProfile:
    """Speeds from a crawl to 120 km/h, in periods that can be shorter than one leg.

    Args:
        max_periods: The most periods in a profile.
    """
    changes = draw(st.lists(_steps(4.1, 14, 0.1), max_size=max_periods - 1, unique=True))
    return TrafficProfile(
        periods=tuple(Period(start=start, speed=draw(_SPEED)) for start in [4, *sorted(changes)])
    )


@st.composite
def customers(
    draw: st.DrawFn, *, id: str = "c1", features: Iterable[Feature] = ALL_FEATURES
) -> Customer:
    """A customer who may order nothing, share an address, or have a window with no width.

    Args:
        id: The customer's id.
        features: Only `SOFT_WINDOWS` and `HARD_WINDOWS` matter: the kinds of window that it may
            have.
    """
    allowed = frozenset(features)
    kinds = [kind for kind in (Feature.SOFT_WINDOWS, Feature.HARD_WINDOWS) if kind in allowed]
    kind = draw(_pick(None, *kinds, *kinds))
    window: dict[str, Any] = {}
    if kind is not None:
        opens, width = draw(_steps(4.5, 11, 0.25)), draw(_pick(2, 1, 0.5, 0, 3, 12))
        ends = {"open": opens, "close": opens + width}
        missing = draw(_pick(None, None, None, "close", "open"))
        window = {end: time for end, time in ends.items() if end != missing}
    x, y = draw(_PLACE)
    return Customer(
        id=id,
        x=x,
        y=y,
        demand=draw(_DEMAND),
        service_minutes=draw(_pick(None, 10, 0, 30, 5)),
        hard=kind == Feature.HARD_WINDOWS,
        **window,
    )


@st.composite
def fleets(draw: st.DrawFn, *, features: Iterable[Feature] = ALL_FEATURES) -> tuple[Vehicle, ...]:
    """Up to three vehicle classes. A class may have no truck at all.

    Args:
        features: Only `MIXED_FLEET` and `LIMITED_FLEET` matter: whether there may be several
            classes, and counts.
    """
    allowed = frozenset(features)
    classes = draw(_pick(1, 2, 2, 3)) if Feature.MIXED_FLEET in allowed else 1
    counts = [None, 2, 1, 3] if Feature.LIMITED_FLEET in allowed else [None]
    return tuple(
        Vehicle(
            id=name,
            capacity=draw(_pick(2, 1, 1.5, 4) if name == "truck" else _pick(1, 0.5, 2.5)),
            count=draw(_pick(*counts, *([0] if name != "truck" and counts[1:] else []))),
            fixed_cost=draw(_pick(0, 80, 30)),
            per_km=draw(_pick(1, 0, 0.2)),
            per_hour=draw(_pick(0, 18, 60)),
            emissions=draw(_pick(*_ENGINES)),
        )
        for name in ("truck", "van", "lorry")[:classes]
    )


@st.composite
def instances(
    draw: st.DrawFn,
    *,
    min_customers: int = 1,
    max_customers: int = 5,
    features: Iterable[Feature] = ALL_FEATURES,
    any_places: bool = False,
    any_ids: bool = False,
    tight: bool = False,
) -> Instance:
    """A day that needs at most these features. It may have no plan.

    Distances may be asymmetric or zero, and a detour may beat the direct leg. Waiting may be free,
    goods may spoil fast, and the day may be tight or endless. A rule beyond `ALL_FEATURES` is drawn
    only if `features` names it, and is then set so that it often changes the optimum.

    Args:
        min_customers: The fewest customers in a day.
        max_customers: The most customers in a day.
        features: The most that a day may need, as a set of `Feature`.
        any_places: Whether places may also be in degrees, or known by a matrix alone.
        any_ids: Whether the ids of the depot, customers and vehicles may be out of order, look like
            numbers, or be free text.
        tight: Whether the day is instead built around a plan, which a greedy seldom finds.
    """
    allowed = draw(some_rules(frozenset(features)))
    size = draw(st.integers(min_customers, max_customers))
    places = draw(_pick(*PLACES)) if any_places else PLACES[0]
    ids = draw(_pick(*IDS)) if any_ids else IDS[0]

    def dress(day: Instance) -> Instance:
        return renamed(placed(day, places), ids)

    if not tight:
        day = dress(_day(draw, size, allowed))
        return with_rules(day, allowed, Random(draw(SEEDS))) if rules_among(allowed) else day
    kind, seed = draw(_pick(*tight_kinds(allowed))), draw(st.integers(min_value=0))
    return tight_day(kind, size, allowed, Random(seed), dress)[0]


@st.composite
def some_rules(draw: st.DrawFn, features: frozenset[Feature]) -> frozenset[Feature]:
    """The features, less some of the rules beyond `ALL_FEATURES`, since one can hide another."""
    if not (rules := rules_among(features)):
        return features
    kept = draw(_pick(0, 1, 1, 2, 2, 3, 4, 6, len(rules)))
    return features.difference(draw(st.permutations(rules))[kept:])


@st.composite
def routes(draw: st.DrawFn, instance: Instance) -> list[str]:
    """Some of the instance's customers in some order, by id. The route may break a rule.

    Where a class may reload, its depot's id may stand between two of them.

    Args:
        instance: The day whose customers are drawn.
    """
    order = draw(st.permutations([customer.id for customer in instance.customers]))
    return draw(
        reloaded(
            instance,
            instance.network.shifts,
            order[: draw(st.integers(min(1, len(order)), len(order)))],
        )
    )


@st.composite
def plans(draw: st.DrawFn, instance: Instance) -> list[list[str]]:
    """Routes that serve each customer once, but for some optional ones. It may break other rules.

    Args:
        instance: The day whose customers are shared out.
    """
    served = [c.id for c in instance.customers if c.skip_cost is None or not draw(_SOMETIMES)]
    order = draw(st.permutations(served))
    cuts = [cut for cut in range(1, len(order)) if draw(st.booleans())]
    parts = [order[a:b] for a, b in pairwise([0, *cuts, len(order)]) if a < b]
    return [draw(reloaded(instance, instance.network.shifts, part)) for part in parts]


@st.composite
def reloaded(
    draw: st.DrawFn, day: Instance, shifts: Iterable[Shift], ids: Sequence[str]
) -> list[str]:
    """The customers' ids, with as many reloads among them as one of the shifts allows, or fewer."""
    stops, reloading = list(ids), [shift for shift in shifts if shift.reloads]
    if reloading and len(ids) > 1:
        shift = draw(st.sampled_from(reloading))
        for cut in sorted(draw(st.sets(st.integers(1, len(ids) - 1), max_size=shift.reloads)))[
            ::-1
        ]:
            stops.insert(cut, day.network.ids[shift.start])
    return stops


def _day(draw: st.DrawFn, count: int, allowed: frozenset[Feature]) -> Instance:
    people = tuple(draw(customers(id=f"c{k}", features=allowed)) for k in range(1, count + 1))
    size = len(people) + 1
    return Instance(
        name="generated",
        depot=Depot(id="depot", x=0, y=0, open=_OPEN, close=draw(_pick(None, 15, 15, 20, 12, 9))),
        customers=people,
        vehicles=draw(fleets(features=allowed)),
        traffic=_traffic(draw, size, allowed),
        distances=_distances(draw, size, allowed),
        unloading_tonnes_per_hour=draw(_pick(None, 3)),
        spoilage=Spoilage(
            value_per_tonne=draw(_pick(0, 4000, 500)),
            closed_rate=draw(_pick(0, 0.003, 0.08)),
            open_rate=draw(_pick(0, 0.006, 0.2)),
            exposure=draw(_pick("onboard", "last-leg")),
        ),
        prices=_prices(draw, size),
    )


def _traffic(draw: st.DrawFn, size: int, allowed: frozenset[Feature]) -> Traffic:
    profile = profiles() if Feature.TRAFFIC in allowed else profiles(max_periods=1)
    if Feature.ROAD_CLASSES not in allowed or not draw(_SOMETIMES):
        return Traffic(profiles=(draw(profile),))
    factors = _matrix(size, lambda: draw(_pick(1, 0.7, 1.3))) if draw(st.booleans()) else None
    return Traffic(
        profiles=(draw(profile), draw(profile)),
        road_class=_matrix(size, lambda: draw(st.integers(0, 1))),
        speed_factor=factors,
    )


def _distances(draw: st.DrawFn, size: int, allowed: frozenset[Feature]) -> Any:
    if not draw(_SOMETIMES):
        return None
    gaps = [None] if Feature.MISSING_ROADS in allowed else []
    km = _pick(10, 0, 2, 90, *gaps) | _steps(1, 40, 0.5)
    return _matrix(size, lambda: draw(km))


def _prices(draw: st.DrawFn, size: int) -> Prices:
    haulage = _pick(0, 0.4, 2)
    return Prices(
        per_tonne_km=_matrix(size, lambda: draw(haulage)) if draw(_SELDOM) else draw(haulage),
        cooling_per_hour=draw(_pick(0, 12)),
        unloading_per_hour=draw(_pick(0, 25)),
        early_per_hour=draw(_pick(0, 30)),
        late_per_hour=draw(_pick(0, 60, 5)),
        fuel_per_litre=draw(_pick(0, 1.7, 7)),
        emission_per_litre=draw(_pick(0, 0.3)),
    )


def _matrix(size: int, cell: Callable[[], object]) -> Any:
    return [[0 if i == j else cell() for j in range(size)] for i in range(size)]


@cache
def _steps(low: float, high: float, step: float) -> st.SearchStrategy[float]:
    return st.integers(0, round((high - low) / step)).map(lambda k: round(low + k * step, 6))


@lru_cache(maxsize=None, typed=True)  # Making a strategy costs more than drawing from it.
def _pick(*values: Any) -> st.SearchStrategy[Any]:
    """One of the values. It shrinks to the first, and a value listed twice is twice as likely."""
    return st.sampled_from(values)


_SOMETIMES = _pick(False, False, True)
_SELDOM = _pick(False, False, False, False, True)
_PLACE = st.tuples(st.integers(-30, 30), st.integers(-30, 30)) | _pick((10, 0), (0, 0), (-20, 25))
_DEMAND = _pick(0.5, 0, 1) | _steps(0.05, 1, 0.05)
_SPEED = _pick(60, 30, 10, 120) | _steps(10, 120, 1)
