"""An instance to and from the keys of its file."""

from collections.abc import Mapping
from numbers import Number
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from coldchain_vrp.domain.checks import InputError, to_hours
from coldchain_vrp.domain.fields import one_of
from coldchain_vrp.domain.fleet import Breaks, EmissionParams, Vehicle
from coldchain_vrp.domain.instance import Instance, check_size
from coldchain_vrp.domain.places import Customer, Depot, Place
from coldchain_vrp.domain.prices import Prices, Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.roads import Roads
from coldchain_vrp.domain.traffic import Period, Traffic, TrafficProfile
from coldchain_vrp.io.documents import (
    Document,
    check_format,
    from_json,
    need,
    optional_list,
    to_json,
    to_list,
    to_table,
    with_warnings,
)
from coldchain_vrp.io.files import AnyPath, naming, write_atomically

T = TypeVar("T")

KEYS = ("format", *(key for key in attrs.fields_dict(Instance) if key != "roads"))
"""No file holds `roads`, so that opening one never calls a server."""

_PARTS = (
    *(Place, Product, Vehicle, EmissionParams, Breaks),
    *(Period, TrafficProfile, Traffic, Spoilage, Prices),
)

_FORMAT_1_KEYS = {
    "customers": {*attrs.fields_dict(Place), "demand", "open", "close", "service_minutes", "hard"},
    "vehicles": {"id", "capacity", "count", "fixed_cost", "per_km", "per_hour", "emissions"},
}
"""A file with any other key in these lists is of format 2."""

_FORMAT_2_KEYS = {"products", "depots", "currency"}

_AS_READ = ("load_unit", "warnings")
"""These say how a day was read. Format 1 leaves them out, so that the first release can open it."""


class Complete(dict[str, Any]):
    """The keys of one of the domain's objects. What is left out is its default, not a gap."""

    def __init__(self, kind: type, keys: Mapping[str, Any]) -> None:
        super().__init__(keys)
        self.kind = kind


def write_instance(instance: Instance, path: AnyPath) -> None:
    """Save an instance as JSON. `read` gives back an equal one.

    Args:
        instance: The day to save.
        path: A name that ends in `.json`. A file that is there is replaced.
    """
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"{path}: an instance is saved as JSON: end the name with .json")
    write_atomically(path, instance_to_json(instance))


def instance_to_json(instance: Instance) -> str:
    """The instance as JSON text: what `write_instance` saves.

    Args:
        instance: The day to convert.
    """
    return to_json(instance_to_dict(instance))


def instance_from_json(text: str | bytes) -> Instance:
    """The instance in JSON text. It opens no file, so its matrices must be in the text.

    Args:
        text: What an instance file holds, as text or bytes.
    """
    warnings: list[str] = []
    document = from_json(text, "the instance", warnings)
    return instance_from_dict(with_warnings(document, warnings))


def instance_to_dict(instance: Instance) -> Document:
    """The instance under the keys of its file, in values that JSON can hold.

    Args:
        instance: The day to convert.
    """
    document: Document = _plain(instance_to_document(instance))
    left_out = _AS_READ if document["format"] == 1 else ()
    return {key: value for key, value in document.items() if key not in left_out}


def instance_to_document(instance: Instance) -> Document:
    """The instance under its keys, without defaults. Matrices stay arrays."""
    one_of(Instance, instance, "the instance")
    keys = {key: value for key, value in _keys(instance).items() if key in KEYS}
    is_first = not keys.keys() & _FORMAT_2_KEYS and all(
        entry.keys() <= known for name, known in _FORMAT_1_KEYS.items() for entry in keys[name]
    )
    return {"format": 1 if is_first else 2, "name": instance.name, **keys}


def instance_from_dict(document: Mapping[str, Any]) -> Instance:
    """The instance with these keys, whose values may be domain objects. It opens no file.

    Args:
        document: The keys of an instance file, in km, hours on the clock, km/h and tonnes.
    """
    return build_instance(document, roads=None)


def build_instance(document: Mapping[str, Any], roads: Roads | None) -> Instance:
    check_format(to_table(document, "the instance"))
    values = to_table(as_keys(document), "the instance", KEYS)
    need(values, "the instance", "depot", "customers", "vehicles", "traffic")
    values.pop("format", None)
    customers = to_list(values["customers"], "customers")
    check_size(len(customers))
    vehicles = to_list(values["vehicles"], "vehicles")
    products = optional_list(values, "products")
    values |= {
        "depots": build_depots(values),
        "products": [build(Product, p, f"products.{i}") for i, p in enumerate(products)],
        "depot": build(Depot, values["depot"], "depot"),
        "customers": [build(Customer, c, f"customers.{i}") for i, c in enumerate(customers)],
        "vehicles": [build_vehicle(v, f"vehicles.{i}") for i, v in enumerate(vehicles)],
        "traffic": build_traffic(values["traffic"]),
        "spoilage": build(Spoilage, values.get("spoilage", {}), "spoilage"),
        "prices": build(Prices, values.get("prices", {}), "prices"),
    }
    return Instance(**values, roads=roads)


def as_keys(value: Any) -> Any:
    """`value` with each of the domain's objects in it under its keys, as a file would have it."""
    if isinstance(value, _PARTS):
        return _keys(value)
    if isinstance(value, Mapping) and not isinstance(value, Complete):
        return {key: as_keys(item) for key, item in value.items()}
    # A row of a matrix is passed over: a large day has millions of cells.
    if isinstance(value, list | tuple) and value and not isinstance(value[0], Number | None):
        return [as_keys(item) for item in value]
    return value


def build(kind: type[T], given: object, where: str) -> T:
    """One of the domain's values from its keys. Errors name its id, or else `where` it is."""
    _check_kind(kind, given, where)
    fields = attrs.fields_dict(kind)  # type: ignore[arg-type]
    name = _name_of(kind, given, where) if "id" in fields else where
    values = to_table(given, name, fields)
    need(values, name, *(key for key, field in fields.items() if field.default is attrs.NOTHING))
    with naming(name):
        return kind(**values)


def _name_of(kind: type, given: object, where: str) -> str:
    own_id = given.get("id") if isinstance(given, Mapping) else None
    has_id = type(own_id) in (str, int) and str(own_id).strip()
    return f"{kind.__name__.lower()} {str(own_id)!r}" if has_id else where


def build_depots(document: Mapping[str, Any]) -> list[Depot]:
    """The further depots."""
    depots = enumerate(optional_list(document, "depots"))
    return [build(Depot, given, f"depots.{i}") for i, given in depots]


def build_vehicle(given: object, where: str) -> Vehicle:
    _check_kind(Vehicle, given, where)
    values = to_table(given, where)
    if "emissions" in values:
        values["emissions"] = build(EmissionParams, values["emissions"], f"{where}.emissions")
    if values.get("breaks") is not None:
        with naming(_name_of(Vehicle, values, where)):
            values["breaks"] = build(Breaks, values["breaks"], "breaks")
    return build(Vehicle, values, where)


def build_traffic(given: object) -> Traffic:
    if not isinstance(given, Mapping):
        return Traffic(profiles=(_profile(given, "traffic"),))
    _check_kind(Traffic, given, "traffic")
    values = to_table(given, "traffic", attrs.fields_dict(Traffic))
    need(values, "traffic", "profiles")
    profiles = enumerate(to_list(values["profiles"], "traffic.profiles"))
    values["profiles"] = [_profile(periods, f"traffic.profiles.{i}") for i, periods in profiles]
    with naming("traffic"):
        return Traffic(**values)


def _profile(given: object, where: str) -> TrafficProfile:
    periods = []
    for i, period in enumerate(to_list(given, where)):
        if "slowdown" in to_table(period, f"{where}.{i}"):
            raise InputError(
                f"{where}.{i}: a slowdown needs durations: give a map or a router, name their "
                "file, or give a speed"
            )
        values = to_table(period, f"{where}.{i}", ("from", "speed"))
        need(values, f"{where}.{i}", "from", "speed")
        with naming(f"{where}.{i}"):
            start = to_hours(values["from"], "from")
            periods.append(Period(start=start, speed=values["speed"]))
    with naming("" if where == "traffic" else where):
        return TrafficProfile(periods=tuple(periods))


def _check_kind(kind: type, given: object, where: str) -> None:
    if isinstance(given, Complete) and not issubclass(given.kind, kind):
        raise InputError(f"{where} must be a {kind.__name__}, not {given.kind.__name__}")


def _keys(value: Any) -> Any:
    if isinstance(value, TrafficProfile):
        return _keys(value.periods)
    if isinstance(value, Period):
        return Complete(Period, {"from": value.start, "speed": value.speed})
    if isinstance(value, tuple):
        return [_keys(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    if not attrs.has(type(value)):
        return value
    values = ((field, getattr(value, field.name)) for field in attrs.fields(type(value)))
    table = {
        field.name: _keys(item)
        for field, item in values
        if isinstance(item, np.ndarray) or item != field.default
    }
    if isinstance(value, Traffic) and len(table) == 1 and len(value.profiles) == 1:
        return table["profiles"][0]
    if isinstance(value, Customer) and value.goods:
        del table["demand"]  # So that the goods can be edited alone.
    filled = {key: item for key, item in table.items() if not isinstance(item, Complete) or item}
    return Complete(type(value), filled)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [
            (
                row if np.isfinite(row).all() else np.where(np.isfinite(row), row, np.array(None))
            ).tolist()
            for row in value
        ]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value
