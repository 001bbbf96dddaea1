"""Products, compartments and the other keys of format 2, through every way in."""

import copy
import json
import pickle
import re

import attrs
import pandas as pd
import pytest

import coldchain_vrp as cv
from coldchain_vrp.cli import run
from tests.support import RULE_DAYS

TOML = """
format = 2
name = "day"
depot = { id = "DC", x = 0, y = 0, open = "05:00" }
traffic = [{ from = "05:00", speed = 50 }]
products = [
  { id = "fish", zone = "chilled", max_hours_aboard = 2, closed_rate = 0.01 },
  { id = "milk 1.5%", zone = "chilled" },
  { id = 7, zone = "frozen" },
]

[[customers]]
id = "a"
x = 10
y = 0
goods = { fish = 0.25, 7 = 0.5 }
sizes = { pallets = 2 }
vehicles = ["van"]
skip_cost = 0
late_per_hour = 0
max_late_minutes = 15
max_hours_aboard = 3

[[customers]]
id = "b"
x = 0
y = 10
demand = 0.5
goods = { "milk 1.5%" = 0.5 }

[[vehicles]]
id = "van"
capacity = 2
max_hours = 8
compartments = { chilled = 1, frozen = 0.5 }
limits = { pallets = 6 }
"""
PLAIN = cv.example("chongqing")
FISH = {"products": [{"id": "fish"}, {"id": 7}]}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "day.toml").write_text(TOML)
    return tmp_path / "day.toml"


@pytest.fixture
def day(path):
    return cv.read(path)


@pytest.fixture(params=["read", "override"])
def change(request, path):
    """Both ways of setting values. Only the file states a demand beside the goods."""
    if request.param == "read":
        return lambda changes: cv.read(path, changes=changes)
    return lambda changes: cv.override(cv.read(path), changes)


def test_toml_gives_every_key(day):
    assert day.customers[0] == cv.Customer(
        id="a",
        x=10,
        y=0,
        demand=0.75,
        goods={"fish": 0.25, "7": 0.5},
        sizes={"pallets": 2},
        vehicles=["van"],
        max_hours_aboard=3,
        skip_cost=0,
        late_per_hour=0,
        max_late_minutes=15,
    )
    zones = {"chilled": 1, "frozen": 0.5}
    assert day.vehicles == (
        cv.Vehicle(id="van", capacity=2, max_hours=8, compartments=zones, limits={"pallets": 6}),
    )
    assert day.products[0] == cv.Product(
        id="fish", zone="chilled", max_hours_aboard=2, closed_rate=0.01
    )


@pytest.mark.parametrize("source", RULE_DAYS, ids=lambda path: path.stem)
def test_a_day_comes_back_equal_and_with_the_same_hash(source):
    day = cv.read(source)
    assert day.cargo.sizes is not None  # What is cached must not stand in the way.
    copies = [
        cv.instance_from_json(cv.instance_to_json(day)),
        pickle.loads(pickle.dumps(day)),
        copy.deepcopy(day),
        attrs.evolve(day, customers=map(attrs.evolve, day.customers)),
        cv.override(day, {"name": day.name}),
        day.subset([customer.id for customer in day.customers]),
    ]
    assert {day, *copies} == {day}


@pytest.mark.parametrize(
    ("where", "value"),
    [
        ("products", [{"id": "fish"}]),
        ("customers.0.sizes.pallets", 0),
        ("customers.0.max_hours_aboard", 0),
        ("customers.0.vehicles", []),
        ("customers.0.skip_cost", 0),
        ("customers.0.late_per_hour", 0),
        ("customers.0.max_late_minutes", 0),
        ("vehicles.0.compartments", {}),
        ("vehicles.0.compartments.frozen", 0),
        ("vehicles.0.limits.pallets", 0),
        ("vehicles.0.max_hours", 1),
    ],
)
def test_any_new_key_makes_format_2_even_at_0_and_null_takes_it_back(where, value):
    day = cv.override(PLAIN, {where: value})
    document = cv.instance_to_dict(day)
    assert (document["format"], cv.instance_from_dict(document | {"format": 1})) == (2, day)
    whole = ".".join(where.split(".")[:3])
    assert cv.instance_to_dict(cv.override(day, {whole: None})) == cv.instance_to_dict(PLAIN)


def test_a_subset_keeps_each_orders_rules(day):
    assert day.subset(["b", "a"]).network.max_aboard[1:].tolist() == [float("inf"), 2]
    assert day.subset(["b"]).cargo.sizes.sum() == 0.5


def test_the_demand_follows_changed_goods(change):
    assert change({"customers.*.goods.fish": 1}).network.demand.tolist() == [0, 1.5, 1.5]
    assert change({"customers.b.goods": {"fish": 0.1}}).customers[1].demand == 0.1
    assert change({"customers.*.goods.*": None}).network.demand.tolist() == [0, 0, 0]
    assert change({"customers.1.demand": 1, "customers.1.goods.7": 0.5}).customers[1].demand == 1


def test_an_order_keeps_its_tonnes_without_its_goods(change):
    assert change({"customers.*.goods": None}).network.demand.tolist() == [0, 0.75, 0.5]


def test_evolve_works_the_demand_out_again_after_a_pickle(day):
    order = pickle.loads(pickle.dumps(day.customers[0]))
    assert attrs.evolve(order, goods={"fish": 0.1}).demand == 0.1


@pytest.mark.parametrize("name", ["fish", "7"])
def test_goods_replace_a_stated_demand_only_when_it_is_taken_out(name):
    changes = FISH | {f"customers.0.goods.{name}": 0.01}
    with pytest.raises(cv.InputError, match=r"customer '1': demand is .* leave demand out"):
        cv.override(PLAIN, changes)
    assert cv.override(PLAIN, changes | {"customers.0.demand": None}).customers[0].demand == 0.01


@pytest.mark.parametrize("name", ["m³", "roll cages", "vol.m3", "vol [m3]", "0", "id", "goods"])
@pytest.mark.parametrize("form", [".{}", '."{}"', "['{}']"])
def test_a_measure_may_have_any_name(name, form):
    day = cv.override(PLAIN, {"customers[0].sizes" + form.format(name): 2})
    assert day.customers[0].sizes == {name: 2}


def test_a_product_is_found_by_position_by_id_or_in_quotes(change):
    paths = ["products.fish.open_rate", 'products."milk 1.5%".open_rate', 'products."7".open_rate']
    day = change(dict(zip(paths, (1, 2, 3), strict=True)) | {"products.0.closed_rate": 4})
    assert [product.open_rate for product in day.products] == [1, 2, 3]
    assert day.products[0].closed_rate == 4


def test_null_takes_out_one_name_and_a_star_sets_all(change):
    day = change({"vehicles.0.compartments.*": 2, "vehicles.0.limits.pallets": None})
    assert (day.vehicles[0].compartments, day.vehicles[0].limits) == (
        {"chilled": 2, "frozen": 2},
        {},
    )
    assert cv.override(PLAIN, {"vehicles.0.compartments.frozen": None}) == PLAIN


@pytest.mark.parametrize("where", ["products.0.closed_rate", "products.fish.closed_rate"])
def test_a_product_cannot_be_changed_before_it_is_listed(where):
    with pytest.raises(cv.InputError, match="give the whole list of products"):
        cv.override(PLAIN, {where: 0.1})


def test_settings_give_a_table_of_orders_its_products_and_limits(path, day):
    path.write_text(TOML[: TOML.index("[[customers]]")] + TOML[TOML.index("[[vehicles]]") :])
    orders = pd.DataFrame({"id": ["a"], "x": [10], "y": [0], "weight (kg)": [250]})
    changes = {"customers.*.sizes.pallets": 7, "customers.a.goods.fish": 0.25}
    read = cv.read(orders, settings=path, changes=changes | {"products.fish.open_rate": None})
    assert (read.products, read.vehicles) == (day.products, day.vehicles)
    assert "7 pallets, over the limit of 6" in cv.evaluate(read, [["a"]]).reasons[0]


def test_the_command_sets_them_too(path, tmp_path, capsys):
    sets = ["customers.0.goods.milk 1.5%=0.1", 'customers.1.vehicles=["van"]']
    out = tmp_path / "out.json"
    assert run(["check", str(path), "--out", str(out), *(f"--set={text}" for text in sets)]) == 0
    first, second = json.loads(out.read_text())["customers"]
    assert (first["goods"]["milk 1.5%"], second["vehicles"]) == (0.1, ["van"])


NUMBERS = {
    "customers.0": (
        "customer 'a'",
        "goods.fish sizes.pallets max_hours_aboard skip_cost late_per_hour max_late_minutes",
    ),
    "vehicles.0": ("vehicle 'van'", "compartments.frozen limits.pallets max_hours"),
    "products.0": ("product 'fish'", "max_hours_aboard value_per_tonne closed_rate open_rate"),
}


@pytest.mark.parametrize(
    ("where", "owner", "key"),
    [(where, owner, key) for where, (owner, keys) in NUMBERS.items() for key in keys.split()],
)
def test_a_wrong_number_names_its_owner_and_its_key(day, where, owner, key):
    for value in (-1, "2", True, [1], float("nan"), float("inf"), 1e13):
        with pytest.raises(cv.InputError, match=rf"^{owner}: {key} must be [^\n]*$"):
            cv.override(day, {f"{where}.{key}": value})


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        ("customers.0.demand", 2, "'a': demand is 2 t, but its goods add up to 0.75 t: mend"),
        ("customers.0.goods.fsh", 1, "'a': goods names 'fsh'.* Did you mean 'fish'"),
        ("customers.0.goods", "fish", "'a': goods must be a table such as"),
        ("customers.0.goods", {"": 1}, "'a': each name in goods must be text that is not empty"),
        ("customers.0.sizes", 2, "'a': sizes must be a table such as"),
        ("customers.0.size", {}, "'a' has an unknown key 'size'. Did you mean 'sizes'"),
        ("customers.0.vehicles", "van", r"'a': vehicles must be a list of ids: write \['van'\]"),
        ("customers.0.vehicles", ["vna"], "'a': vehicles names 'vna'.* Did you mean 'van'"),
        ("vehicles.0.compartments", ["frozen"], "'van': compartments must be a table such as"),
        ("vehicles.0.limits", 6, "'van': limits must be a table such as"),
        ("vehicles.0.max_hours", 0, "'van': max_hours must be above 0"),
        ("products", [], "'a': goods names 'fish'.* Add it there"),
        ("products", {"id": "fish"}, "products must be a list"),
        ("products", ["fish"], "products.0 must be a table"),
        ("products.0.id", None, "products.0 has no id"),
        ("products.0.id", 7, "id '7' is used 2 times"),
        ("products.0.zone", "", "'fish': zone must be text that is not empty"),
        ("products.0.zon", "x", "'fish' has an unknown key 'zon'. Did you mean 'zone'"),
        ("products.milk 1.5%.zone", "x", 'write "milk 1.5%" with its quotes'),
    ],
)
def test_a_wrong_value_gets_one_message_with_its_mend(change, where, value, message):
    with pytest.raises(cv.InputError, match=message) as error:
        change({where: value})
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"customers.1.sizes.palets": 1}, "'palets' in its limits.*customer 'b'.* mean 'pallets'"),
        ({"customers.1.sizes.Pallets": 1}, "'Pallets' in its limits.* mean 'pallets'"),
        ({"vehicles.0.limits": {"palets": 6}}, "'van' has 'palets' in its limits.* mean 'pallets'"),
        ({"products.2.zone": "frozn"}, "the zone 'frozn'.*customer 'a'.* mean 'frozen'"),
        ({"vehicles.0.compartments": {"chilled": 1, "frozn": 1}}, "'frozn'.* mean 'frozen'"),
        ({"vehicles.0.compartments": None}, "no vehicle has the zone 'chilled'"),
        ({"customers.1.goods": None}, "customer 'b' has no goods with a zone"),
    ],
)
def test_a_misspelt_measure_or_zone_draws_a_warning(day, changes, warning):
    assert cv.evaluate(day, [["a", "b"]]).warnings == ()
    warnings = cv.evaluate(cv.override(day, changes), [["a", "b"]]).warnings
    assert any(re.search(warning, text) for text in warnings), warnings
