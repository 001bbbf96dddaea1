"""Results that strain an output: each is made by the evaluator, so none needs a solver."""

import functools
import random

import attrs

import coldchain_vrp as cv
from coldchain_vrp.io.result_json import result_from_dict, result_to_dict
from tests.days import Scripted
from tests.support import reference

HOSTILE = [
    "<script>window.hacked=1</script>",
    "</script><img src=x onerror=window.hacked=1>",
    '<a href="x">link</a>',
    "=1+1",
    "'=1+1",
    "{=1+1}",
    "+1",
    "-2+3",
    "@SUM(A1)",
    "<r><t>rich</t></r>",
    "[bold red]x[/] :smile:",
    "%{x} {{7*7}} $a$",
    'a,"b";c',
    "007",
    "重庆超市",
    "فروشگاه",
]


def day(customers, depot=None, **more):
    settings = {
        "name": "test day",
        "depot": depot or cv.Depot(id="DC", lat=48.0, lon=2.0, open="06:00", close="18:00"),
        "vehicles": [
            cv.Vehicle(id="van", capacity=1, fixed_cost=100),
            cv.Vehicle(id="truck", capacity=3, fixed_cost=150),
        ],
        "traffic": [cv.Period(start=0, speed=60), cv.Period(start=7, speed=30)],
        "prices": cv.Prices(fuel_per_litre=1.5, late_per_hour=50, early_per_hour=5),
    }
    return cv.Instance(customers=customers, **settings | more)


def shops(ids, **more):
    dice = random.Random(1)
    spots = [{"lat": 48 + dice.random() / 9, "lon": 2 + dice.random() / 9} for _ in ids]
    return [
        cv.Customer(id=name, demand=0.1, service_minutes=5, **spot | more)
        for name, spot in zip(ids, spots, strict=True)
    ]


@functools.cache
def chongqing():
    routes = [route["stops"] for route in reference("chongqing")[0]["routes"]]
    result = cv.evaluate(cv.example("chongqing"), routes)
    history = (
        cv.Progress(seconds=0.1, cost=1100),
        cv.Progress(seconds=0.2, cost=1100, lower_bound=900),
        cv.Progress(seconds=0.5, cost=result.cost.total, lower_bound=950),
    )
    return attrs.evolve(result, strategy="monolithic", seconds=1, lower_bound=950, history=history)


def hostile():
    customers = [attrs.evolve(shop, name=shop.id) for shop in shops(HOSTILE)]
    truck = cv.Vehicle(id="=<script>window.hacked=1</script>", capacity=0.85)
    instance = day(customers, name=f"</title>{HOSTILE[0]}", vehicles=[truck])
    return cv.evaluate(instance, [HOSTILE[:8], HOSTILE[8:]])


def control_codes():
    ids = ["a\x1b[2Jb", "two\nlines", "\ud800", "\u202eflip"]
    return cv.evaluate(day(shops(ids)), [ids])


def night():
    """Waits at its second stop, is late at its third, and ends on the next day."""
    first, second, third = shops("abc")
    customers = [
        attrs.evolve(first, close="23:30", hard=True),
        attrs.evolve(second, name="Night Market", open="25:30"),
        attrs.evolve(third, close="25:00"),
    ]
    depot = cv.Depot(id="DC", lat=48.0, lon=2.0, open="23:00")
    return cv.evaluate(day(customers, depot), [["a", "b", "c"]])


def abstract():
    """It has no coordinates either."""
    customers = [cv.Customer(id=n, demand=n, open=100 * n, close=900) for n in (1, 2)]
    instance = day(
        customers,
        cv.Depot(id=0, open=0, close=1000),
        distances=[[0, 10, 20], [10, 0, 15], [20, 15, 0]],
        vehicles=[cv.Vehicle(id="truck", capacity=10, per_km=1)],
        traffic=[cv.Period(start=0, speed=1)],
        prices=cv.Prices(),
        abstract_units=True,
    )
    return cv.evaluate(instance, [["1", "2"]])


def invalid():
    return cv.evaluate(day(shops("123", open=8)), [["1", "2"], ["2"]])


def no_plan():
    return cv.Result(status="infeasible", reasons=("<b> is too heavy",), instance=day(shops("12")))


def empty():
    return cv.evaluate(day([]), [])


def standing_still():
    """No distance, time, load or cost: nothing to divide by."""
    here = cv.Customer(id="1", lat=48.0, lon=2.0, demand=0)
    return cv.evaluate(day([here], vehicles=[cv.Vehicle(id="van", capacity=1)]), [["1"]])


def saved():
    """Read from a file, and so without its instance."""
    return result_from_dict(result_to_dict(chongqing()))


ZONE, MEASURE, PRODUCT = "<img src=x onerror=window.hacked=1>", "=1+[/]\x1b", "<a href=x>%{x}</a>"


def goods_day():
    """It has every rule of goods, under hostile names. No truck can take "heavy"."""
    usual = {"demand": None, "goods": {PRODUCT: 0.2}, "sizes": {MEASURE: 2}}
    special = {
        "a": {"max_hours_aboard": 1.5},
        "b": {"goods": {"butter": 0.3}},
        "dear": {"skip_cost": 0, "name": HOSTILE[1]},
        "heavy": {"goods": {"butter": 9}, "skip_cost": 70},
    }
    truck = cv.Vehicle(
        id="truck", capacity=3, per_km=1, compartments={ZONE: 0.5}, limits={MEASURE: 6}, max_hours=8
    )
    return day(
        [attrs.evolve(shop, **usual | special[shop.id]) for shop in shops(special)],
        vehicles=[truck],
        products=[cv.Product(id=PRODUCT, zone=ZONE, closed_rate=0.1), cv.Product(id="butter")],
        spoilage=cv.Spoilage(value_per_tonne=1000, closed_rate=0.01),
    )


def goods():
    return cv.evaluate(goods_day(), [["a", "b"]])


def all_left_out():
    return cv.evaluate(day(shops("12", skip_cost=5)), [])


def partial():
    instance = cv.override(goods_day(), {"customers.heavy.skip_cost": None})
    strategy = Scripted(lambda run: run.offer([["a", "b"]]), set(cv.Feature))
    return cv.solve(instance, strategy, serve_most=True, threads=1)


def saved_goods():
    return result_from_dict(result_to_dict(partial()))


def saved_without_figures():
    """As another program might write it: no reasons, and no hours aboard."""
    document = result_to_dict(goods())
    del document["skip_reasons"]
    for stop in document["routes"][0]["stops"]:
        del stop["hours_aboard"], stop["value_lost"]
    return result_from_dict(document)


def fleet_day():
    """It has every rule of fleets. The truck needs a reload and a break, and the van is one-way."""
    usual = {"demand": 0.5, "service_minutes": 30, "sizes": {"cages": 2}}
    special = {
        "a": {"pickup": 0.2, "pickup_sizes": {"cages": 1}},
        "b": {"windows": [(6, 6.25), (7, 9), (15, 16)], "name": "Bakery"},
        "c": {"release": 8.5, "max_hours_aboard": 2},
        "d": {},
        "e": {"demand": 0.1, "pickup": 0.8},
        "f": {},
    }
    rest = cv.Breaks(minutes=30, after_working_hours=3)
    trucks = [
        cv.Vehicle(id="truck", capacity=1, max_reloads=2, reload_minutes=20, breaks=rest),
        cv.Vehicle(id="van", capacity=1, start="north", returns=False, max_km=90, open=7),
        cv.Vehicle(id="hired", capacity=1, start="north", end="DC"),
    ]
    return day(
        [attrs.evolve(shop, **usual | special[shop.id]) for shop in shops(special)],
        vehicles=[attrs.evolve(truck, per_hour=20) for truck in trucks],
        depots=[cv.Depot(id="north", name=HOSTILE[2], lat=48.15, lon=2.05, open=6, close=18)],
    )


@functools.cache
def fleet():
    trips = [
        cv.Trip(stops=["a", "b", "DC", "c", "d"], vehicle="truck", breaks={"b": True}),
        cv.Trip(stops=["e"], vehicle="van"),
        cv.Trip(stops=["f"], vehicle="hired"),
    ]
    return cv.evaluate(fleet_day(), trips)


def saved_fleet():
    return result_from_dict(result_to_dict(fleet()))


@functools.cache
def addressed():
    """Orders with plain texts, with hostile ones, and one that is left out."""
    first, last, *others = shops(["first", "last", *range(len(HOSTILE))])
    plain = {"address": "1 Quay Street", "phone": "01632 960001", "notes": "Back door"}
    customers = [
        attrs.evolve(first, **plain, details={"gate code": "0412", "Route": "9"}),
        *(
            attrs.evolve(shop, **dict.fromkeys(plain, text), details={text: text})
            for shop, text in zip(others, HOSTILE, strict=True)
        ),
        attrs.evolve(last, phone="0163296", skip_cost=1),
    ]
    return cv.evaluate(day(customers, currency=HOSTILE[1]), [[c.id for c in customers[:-1]]])


def large(stops, each=25):
    ids = [str(number) for number in range(1, stops + 1)]
    routes = [ids[at : at + each] for at in range(0, stops, each)]
    trips = [cv.Trip(stops=route, vehicle="truck", departure=6) for route in routes]
    return cv.evaluate(day(shops(ids)), trips)


AWKWARD = [
    *(chongqing, hostile, control_codes, night, abstract),
    *(invalid, no_plan, empty, standing_still, saved),
    *(goods, all_left_out, partial, fleet, addressed),
]
