"""What the benchmarks in abstract units share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError, suggest, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Document, Explain

Line = tuple[int, list[str]]
"""A line's number in its file, and its words."""

# The nudge keeps 0.3 from being cut to 0.2 where floating point falls just short.
_TO_WHOLE: dict[str, Callable[[Floats], Floats]] = {
    "rounded": lambda km: np.floor(km + 0.5),
    "rounded down": lambda km: np.floor(km + 1e-9),
    "rounded up": lambda km: np.ceil(km - 1e-9).clip(0),
}


class Rounding(NamedTuple):
    """Legs are multiplied by `scale`, made whole in this `way`, and divided again."""

    way: str
    scale: int = 1

    def of(self, km: Floats) -> Floats:
        return _TO_WHOLE[self.way](km * self.scale) / self.scale

    def __str__(self) -> str:
        return f"{self.way} to " + ("whole numbers" if self.scale == 1 else f"{1 / self.scale:g}")


ROUNDINGS = {
    "none": None,
    "nearest": Rounding("rounded"),
    "down": Rounding("rounded down"),
    "up": Rounding("rounded up"),
    "tenths": Rounding("rounded down", 10),
    "thousandths": Rounding("rounded", 1000),
}
"""By the names that the key `rounding` takes."""


def lines_of(text: str) -> list[Line]:
    """The lines that are neither empty nor comments."""
    numbered = ((number, line.split()) for number, line in enumerate(text.splitlines(), 1))
    return [(number, words) for number, words in numbered if words and words[0][0] != "#"]


def figure(word: str, line: int) -> float:
    try:
        return to_number(float(word), "it", low=-1e12)
    except ValueError:
        raise InputError(f"line {line}: {word!r} must be a finite number") from None


def figures(line: Line, count: int, what: str) -> list[float]:
    number, words = line
    if len(words) != count:
        raise InputError(f"line {number} has {len(words)} values, but needs {count}: {what}")
    return [figure(word, number) for word in words]


def rounded_km(places: list[Document], rounding: object, explain: Explain) -> Floats:
    """Euclidean distances, rounded as a benchmark's published costs assume."""
    if not isinstance(rounding, Rounding):
        rounding = _rounding_named(rounding)
    x, y = np.array([(place["x"], place["y"]) for place in places]).T
    km = np.empty((len(places), len(places)))
    for i in range(len(places)):
        exact = np.sqrt((x - x[i]) ** 2 + (y - y[i]) ** 2)
        km[i] = rounding.of(exact) if rounding else exact
    km.flags.writeable = False
    if rounding:
        explain(
            f"legs are {rounding}. To leave them unrounded, as the CMT, Golden and Li sets assume: "
            "--set rounding=none"
        )
    return km


def _rounding_named(name: object) -> Rounding | None:
    if not isinstance(name, str) or name not in ROUNDINGS:
        raise InputError(f"rounding cannot be {name!r}. {suggest(str(name), ROUNDINGS)}")
    return ROUNDINGS[name]


def abstract_day(
    name: str, places: list[Document], *vehicles: Document, depots: int = 1
) -> Document:
    """Hard windows, and one time unit to the hour at speed 1. The places are in a day's order."""
    end = len(places) - depots + 1
    return {
        "name": name,
        "abstract_units": True,
        "depot": _depot(places[0]),
        "customers": [place | {"hard": True} for place in places[1:end]],
        "depots": [_depot(place) for place in places[end:]],
        "vehicles": [{"id": "truck"} | vehicle for vehicle in vehicles],
        "traffic": [{"from": 0.0, "speed": 1.0}],
    }


def _depot(place: Document) -> Document:
    return {"open": 0.0} | {k: place[k] for k in ("id", "x", "y", "open", "close") if k in place}
