"""Days of two orders on which a strategy that ignores a rule is sure to go wrong.

Each order is an hour from the depot, 72 minutes from the other, and takes an hour to unload. With
no rule, one truck for both costs 292, and a truck for each 440. Most rules here forbid the shared
truck, or make it ruinous. The others make a day cheaper than it looks, which refutes a bound.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from coldchain_vrp.domain.fleet import Breaks, Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.domain.prices import Prices, Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.solving.earlier import EarlierPlan
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.solving.replanning.history import past_of
from coldchain_vrp.solving.replanning.reduction import Reduction

_Fields = Mapping[str, Any]


class Trap(NamedTuple):
    """A day, and the rule that it tests."""

    rule: Feature
    day: Instance


@cache
def traps() -> tuple[Trap, ...]:
    """At least one for each feature beyond `ALL_FEATURES`."""
    days = _goods_days() | _fleet_days() | _replanning_days()
    return tuple(Trap(rule, day) for rule, own in days.items() for day in own)


def _goods_days() -> dict[Feature, list[Instance]]:
    fish, ice = {"goods": {"fish": 1}}, {"goods": {"ice-cream": 1}}
    zoned = [Product(id="fish", zone="chilled"), Product(id="ice-cream", zone="frozen")]
    return {
        Feature.PRODUCTS: [
            _day("fish minds open doors", fish, products=_fish(open_rate=0.1)),
            _day("fish minds long drives", fish, products=_fish(closed_rate=0.1)),
            _day(
                "frozen fish keeps",
                fish,
                products=_fish(open_rate=0),
                spoilage=Spoilage(value_per_tonne=10_000, open_rate=0.1),
            ),
        ],
        Feature.COMPARTMENTS: [
            _day(
                "a full compartment",
                ice,
                trucks=[{"compartments": {"chilled": 4, "frozen": 1.5}}],
                products=zoned,
            ),
            _day(
                "no truck has both zones",
                fish,
                ice,
                trucks=[{"compartments": {"chilled": 4}}, {"compartments": {"frozen": 4}}],
                products=zoned,
            ),
        ],
        Feature.SIZES: [
            _day(
                "the second measure is full",
                {"sizes": {"pallets": 1, "m3": 2}},
                trucks=[{"limits": {"pallets": 8, "m3": 3}}],
            )
        ],
        Feature.ALLOWED_VEHICLES: [
            _day("a class each", {"vehicles": ["van"]}, {"vehicles": ["truck"]}, trucks=[{}, {}])
        ],
        Feature.TIME_ABOARD: [
            _day("unloading counts as time aboard", {"max_hours_aboard": 3}),
            _day("a product's cap", fish, products=[Product(id="fish", max_hours_aboard=3)]),
            _day(
                "only a late start keeps the cap",
                {"max_hours_aboard": 1.5},
                traffic=[Period(start=5, speed=20), Period(start=8, speed=60)],
            ),
        ],
        Feature.MAX_HOURS: [_day("the leg home counts", {}, trucks=[{"max_hours": 5}])],
        Feature.OPTIONAL_ORDERS: [
            _day("an order too heavy", {"demand": 5, "skip_cost": 9000}, {"skip_cost": 9000}),
            _day("an order that does not pay", {"skip_cost": 10}, {}),
            _day("no order pays", {"skip_cost": 10}),
        ],
        Feature.LATENESS_PRICES: [
            _day("lateness is dear here", {"close": 6.5, "late_per_hour": 1000}),
            _day(
                "lateness is free here",
                {"close": 6.5, "late_per_hour": 0},
                prices=Prices(late_per_hour=1000),
            ),
        ],
        Feature.LATENESS_LIMITS: [
            _day("late, but within the limit", {"close": 5.5, "max_late_minutes": 45})
        ],
    }


def _fleet_days() -> dict[Feature, list[Instance]]:
    def yard(name: str, truck: _Fields, **fields: Any) -> Instance:
        own: _Fields = {"id": "yard", "x": 96, "y": 0, "open": 5, "close": 20, **fields}
        return _truck_day(name, truck, depots=[Depot(**own)])

    def rests(name: str, **fields: float) -> Instance:
        return _truck_day(name, {"breaks": Breaks(**fields)})

    brief = Depot(id="depot", x=0, y=0, open=5, close=7)
    return {
        Feature.DEPOTS: [
            yard("the start opens late", {"start": "yard", "end": "depot"}, open=15),
            yard("the end closes early", {"end": "yard"}, close=10),
            yard("the yard is nearer", {"start": "yard"}, x=48),
        ],
        Feature.SHIFTS: [
            _truck_day("the shift ends early", {"close": 10}),
            _truck_day("the shift begins late", {"open": 15}),
        ],
        Feature.MAX_KM: [_truck_day("the km home count", {"max_km": 150})],
        Feature.OPEN_ROUTES: [
            _truck_day("no leg home to pay for", {"returns": False}),
            _truck_day("no close to be back by", {"returns": False}, depot=brief),
        ],
        Feature.PICKUPS: [
            _day("the pickups fill the truck", {"pickup": 3}),
            _day("a pickup meets a delivery", {"pickup": 3.5, "close": 6.5, "hard": True}, {}),
        ],
        Feature.SEVERAL_WINDOWS: [
            _day("only the second window", {"windows": [(5, 5.5), (9, 9.5)], "hard": True}),
            _day(
                "late between the windows",
                {"windows": [(5.5, 6.2), (19.5, 20)]},
                prices=Prices(late_per_hour=1000),
            ),
        ],
        Feature.RELOADS: [_day("one truck, twice", {"demand": 3}, trucks=[{"max_reloads": 1}])],
        Feature.RELEASE_TIMES: [_day("an order is ready late", {"release": 15}, {})],
        Feature.BREAKS: [
            rests("a leg too long", minutes=30, after_driving_hours=1.1),
            rests("unloading is work", minutes=30, after_working_hours=2.1),
            rests("breaks take time", minutes=600, after_driving_hours=2),
        ],
    }


def _replanning_days() -> dict[Feature, list[Instance]]:
    """The routes leave at 05:00, and so have left by 05:30."""

    def rest(day: Instance, routes: list[list[str]], now: float, move_price: float = 0) -> Instance:
        earlier = EarlierPlan(day, [Trip(stops=stops, departure=5) for stops in routes])
        return Reduction(day, earlier, past_of(day, earlier, now, ()), move_price).remainder

    reloading = {"count": 1, "max_reloads": 1}
    resting = {"breaks": Breaks(minutes=600, after_driving_hours=2.5)}
    pickup = {"demand": 0, "pickup": 1}
    return {
        Feature.UNDER_WAY: [
            rest(_truck_day("a truck has left without an order", reloading), [["c1"]], 5.5),
            rest(_day("a driver's clock is part used", {}, pickup, [resting]), [["c1"]], 5.5),
        ],
        Feature.MOVE_PRICE: [rest(_day("a move is dear", {}), [["c1"], ["c2"]], 5, 1000)],
    }


def _truck_day(name: str, truck: _Fields, **fields: Any) -> Instance:
    return _day(name, {}, trucks=[truck], **fields)


def _fish(**fields: Any) -> list[Product]:
    return [Product(id="fish", value_per_tonne=10_000, **fields)]


def _day(
    name: str,
    first: _Fields,
    second: _Fields | None = None,
    trucks: list[_Fields] | None = None,
    **fields: Any,
) -> Instance:
    """The arguments hold what is special. The second order is like the first, unless given."""
    order: _Fields = {"x": 48, "demand": 1, "service_minutes": 60}
    day: _Fields = {
        "depot": Depot(id="depot", x=0, y=0, open=5, close=20),
        "traffic": [Period(start=5, speed=60)],
    }
    return Instance(
        name=name,
        customers=[
            Customer(id="c1", y=36, **{**order, **first}),
            Customer(id="c2", y=-36, **{**order, **(first if second is None else second)}),
        ],
        vehicles=[
            Vehicle(id=id, capacity=4, fixed_cost=100, per_km=1, **own)
            for id, own in zip(("truck", "van"), trucks or [{}], strict=False)
        ],
        **{**day, **fields},
    )
