"""An instance in the form that kernels read."""

from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.rates import HOURLY, Rates, rates_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import SEARCH, tolerated
from coldchain_vrp.kernels.jit import Records


def layout(
    floats: str = "", integers: str = "", bits: str = "", indices: str = ""
) -> np.dtype[Any]:
    """The type of a record with these fields: 64-bit floats, 32-bit integers, 64 plain bits.

    `indices` have no sign, which spares numba's test for a negative index at each use.
    """
    kinds = {"f8": floats, "u8": bits, "i4": integers, "u4": indices}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


PLACE = layout("demand open close service deadline earliest")
"""`deadline` is the latest arrival tolerated. No truck leaves before `earliest`."""

ARC = layout("factor haulage", indices="road")
PERIOD = layout("end speed pace cube")

VEHICLE = layout(" ".join([*Rates._fields, "capacity"]), "count")
"""`capacity` includes the tolerance, and `count` is at most the number of customers."""


class Day(NamedTuple):
    """Place 0 is the depot. `arcs` is 1 x 1 where all are alike; `periods` has a row per road.

    Times are those of `Network.local`.
    """

    places: Records
    km: Floats
    arcs: Records
    periods: Records
    fleet: Records
    onboard: bool


def day_of(instance: Instance, roundings: float = SEARCH) -> Day:
    """The instance as arrays, with these `roundings` allowed on top of the rules' tolerance.

    Their types are the same for every instance, so there is one compilation.
    """
    network = instance.network.local
    km = np.ascontiguousarray(network.km)
    km.flags.writeable = False
    return Day(
        places=_places(network, roundings),
        km=km,
        arcs=_arcs(network),
        periods=_periods(network),
        fleet=_fleet(instance, roundings),
        onboard=instance.spoilage.exposure == "onboard",
    )


def in_time_unit(day: Day, hours: float) -> Day:
    """The same day, with this many hours as its unit of time."""
    places, periods, fleet = day.places.copy(), day.periods.copy(), day.fleet.copy()
    for field in ("open", "close", "service", "deadline", "earliest"):
        places[field] /= hours
    for field, power in {"end": -1, "speed": 1, "pace": -1, "cube": 3}.items():
        periods[field] *= hours**power
    for field in HOURLY:
        fleet[field] *= hours
    fleet["drag"] /= hours**2
    return day._replace(places=places, periods=periods, fleet=fleet)


def _places(network: Network, roundings: float) -> Records:
    places = np.zeros(len(network.ids), PLACE)
    for field in ("demand", "open", "close", "service"):
        places[field] = getattr(network, field)
    places["deadline"] = network.tolerated(network.deadline, roundings)
    places["deadline"][0] = network.tolerated(network.horizon, roundings)
    places["earliest"] = np.maximum(network.open, network.open[0]) + network.service
    return places


def _arcs(network: Network) -> Records:
    fields: dict[str, Any] = {
        "factor": network.speed_factor,
        "haulage": network.per_tonne_km,
        "road": network.road_class,
    }
    alike = all(not any(matrix.strides) for matrix in fields.values())
    size = 1 if alike else len(network.ids)
    arcs = np.zeros((size, size), ARC)
    for field, matrix in fields.items():
        arcs[field] = matrix[:size, :size]
    return arcs


def _periods(network: Network) -> Records:
    """Neighbours of one speed are merged. Short rows are padded with their last period."""
    firsts = [np.flatnonzero(np.diff(profile.speeds, prepend=0)) for profile in network.profiles]
    periods = np.zeros((len(firsts), max(map(len, firsts))), PERIOD)
    periods["end"] = np.inf
    for row, profile, first in zip(periods, network.profiles, firsts, strict=True):
        row["end"][: len(first) - 1] = profile.starts[first[1:]]
        row["speed"] = profile.speeds[-1]
        row["speed"][: len(first)] = profile.speeds[first]
    periods["pace"] = 1 / periods["speed"]
    periods["cube"] = periods["speed"] ** 3
    return periods


def _fleet(instance: Instance, roundings: float) -> Records:
    most = len(instance.customers)
    rows = [
        (
            *rates_of(instance, v),
            tolerated(v.capacity, roundings),
            most if v.count is None else min(most, v.count),
        )
        for v in instance.vehicles
    ]
    return np.array(rows, VEHICLE)
