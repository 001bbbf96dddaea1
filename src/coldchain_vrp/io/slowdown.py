"""Free-flow durations as each road's `speed_factor`, with traffic as a slowdown by hour."""

from collections.abc import Mapping

import numpy as np

from coldchain_vrp.domain.checks import SMALLEST, InputError, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Document, Explain, to_table
from coldchain_vrp.io.instance_json import build_traffic

LIKELY_SPEEDS = (2, 150)
_LARGEST_SHARE = 2
"""Speeds up to this are shares of free flow, since no traffic moves at 2 km/h all day."""


def free_flow_traffic(given: object, km: Floats, hours: Floats, explain: Explain) -> Document:
    """Traffic under which each road takes its own duration when the slowdown is 1.

    The profile's speeds are those of an average road, so that they read well in a report.
    """
    timed = np.isfinite(km) & (km > 0) & (hours > 0)
    mean = float(km.sum(where=timed) / hours.sum(where=timed)) if timed.any() else 50.0
    if not LIKELY_SPEEDS[0] <= mean <= LIKELY_SPEEDS[1]:
        raise InputError(
            f"the distances and durations give a mean speed of {mean:,.4g} km/h, which is "
            "unlikely: state their units, as distances.unit (km, m) and durations.unit (min, s, h)"
        )
    explain(f"  on empty roads the mean speed is {mean:.0f} km/h")
    values = dict(given) if isinstance(given, Mapping) else {"profiles": [given]}
    if values.get("speed_factor") is not None:
        raise InputError("durations give each road its speed_factor: remove one of the two")
    if given is None:
        explain("  no traffic is given, so the roads are empty all day")
        values = {"profiles": [[{"from": 0, "slowdown": 1}]]}
    profiles = values.get("profiles")
    if isinstance(profiles, list):
        values["profiles"] = [_as_speeds(periods, mean) for periods in profiles]
    traffic = build_traffic(values if isinstance(given, Mapping) else values["profiles"][0])
    kinds = zip(profiles or [], values["profiles"], traffic.profiles, strict=True)
    free = np.array(
        [_free_speed(p.speeds, explain) if old is new else mean for old, new, p in kinds]
    )
    road_class = 0 if traffic.road_class is None else traffic.road_class
    if np.shape(road_class) not in ((), km.shape):
        raise InputError(f"traffic.road_class needs {len(km)} rows: one for each place")
    factor = np.divide(km, hours * free[road_class], out=np.ones_like(km), where=timed)
    return values | {"speed_factor": factor}


def _as_speeds(periods: object, mean: float) -> object:
    """Periods with a `slowdown` as periods with a `speed`."""
    if not isinstance(periods, list) or not any(
        "slowdown" in to_table(p, "a period") for p in periods
    ):
        return periods
    tables = [to_table(p, f"traffic.{i}", ("from", "slowdown")) for i, p in enumerate(periods)]
    return [
        {
            "from": table.get("from"),
            "speed": mean / to_number(table.get("slowdown"), f"traffic.{i}: slowdown", SMALLEST),
        }
        for i, table in enumerate(tables)
    ]


def _free_speed(speeds: Floats, explain: Explain) -> float:
    if speeds.max() <= _LARGEST_SHARE:
        explain("  traffic's speeds are taken as shares of each road's own free-flow speed")
        return 1.0
    explain(f"  traffic's top speed, {speeds.max():g} km/h, stands for each road's own free flow")
    return float(speeds.max())
