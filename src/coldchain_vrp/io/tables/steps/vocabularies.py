"""The vocabulary of each kind of table: its usual headers, and the names in the day's settings."""

from collections.abc import Callable, Iterable, Mapping

import attrs

from coldchain_vrp.domain.fleet import EmissionParams
from coldchain_vrp.io.tables.cells.text import spelt
from coldchain_vrp.io.tables.cells.words import zone_named
from coldchain_vrp.io.tables.steps.headers import Vocabulary
from coldchain_vrp.io.tables.vocabulary.fields import WINDOW_FIELDS
from coldchain_vrp.io.tables.vocabulary.patterns import SIZES, ZONES, load
from coldchain_vrp.io.tables.vocabulary.units import CLOCK, DEGREES, DURATION, LENGTH, WEIGHT

_ORDER_UNITS = {
    **dict.fromkeys(("lat", "lon"), DEGREES),
    **dict.fromkeys(("x", "y"), LENGTH),
    **dict.fromkeys(("demand", "pickup", "weight_each", "goods"), WEIGHT),
    **dict.fromkeys((*WINDOW_FIELDS, "release"), CLOCK),
    **dict.fromkeys(("service_minutes", "max_late_minutes", "max_hours_aboard"), DURATION),
}
_FLEET_UNITS = {
    **dict.fromkeys(("capacity", "compartments", "emissions.curb_kg"), WEIGHT),
    **dict.fromkeys(WINDOW_FIELDS, CLOCK),
    **dict.fromkeys(("max_hours", "reload_minutes", "breaks"), DURATION),
    "max_km": LENGTH,
}


def order_vocabulary(limits: Iterable[str] = (), goods: Iterable[str] = ()) -> Vocabulary:
    """With the measures that the day's trucks limit, and its products and zones."""
    sizes = _renamed(SIZES, sorted(limits, key=lambda name: name not in SIZES), _size_named)
    members = {"sizes": sizes, "pickup_sizes": sizes, "goods": _renamed(ZONES, goods, zone_named)}
    return Vocabulary(
        key="columns",
        names=_names("orders", members),
        units=_ORDER_UNITS,
        families=(*members, "details"),
        vague=("demand", "pickup", *WINDOW_FIELDS, "date"),
    )


def fleet_vocabulary(zones: Iterable[str] = ()) -> Vocabulary:
    """With the zones of the day's products."""
    members = {"limits": SIZES, "compartments": _renamed(ZONES, zones, zone_named)}
    names = _names("fleet", members)
    for key in attrs.fields_dict(EmissionParams):
        names.setdefault(f"emissions.{key}", [spelt(key)])
    families = (*members, "breaks", "emissions")
    return Vocabulary(key="vehicles.columns", names=names, units=_FLEET_UNITS, families=families)


def _names(file: str, members: Mapping[str, Mapping[str, str]]) -> dict[str, list[str]]:
    """A file's fields, and one for each member of each of its families."""
    usual = load(file)
    return dict(usual["fields"]) | {
        f"{kind}.{name}": [usual["families"][kind].replace("<name>", words)]
        for kind, own in members.items()
        for name, words in own.items()
    }


def _renamed(
    usual: Mapping[str, str], names: Iterable[str], meaning: Callable[[str], str | None]
) -> dict[str, str]:
    """The usual words, under the settings' own name for the same thing where they have one."""
    own, rest = {name: spelt(name) for name in names}, dict(usual)
    for name in own:
        if (known := meaning(name)) in rest:
            own[name] += "|" + rest.pop(known)
    return own | rest


def _size_named(name: str) -> str | None:
    known = Vocabulary(names={size: [words] for size, words in SIZES.items()}).recognise(name)
    return known.field if known else None
