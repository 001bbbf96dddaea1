"""What the benchmarks in abstract units share."""

from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError, suggest, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Document

Line = tuple[int, list[str]]
"""A line's number in its file, and its words."""

# The nudge keeps 0.3 from being cut to 0.2 where floating point falls just short.
ROUNDINGS: dict[str, Any] = {
    "none": lambda km: km,
    "nearest": lambda km: np.floor(km + 0.5),
    "down": lambda km: np.floor(km + 1e-9),
    "up": lambda km: np.ceil(km - 1e-9).clip(0),
    "tenths": lambda km: np.floor(km * 10 + 1e-9) / 10,
}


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


def rounded_km(places: list[Document], rounding: object) -> Floats:
    """Euclidean distances, rounded as a benchmark's published costs assume."""
    if not isinstance(rounding, str) or rounding not in ROUNDINGS:
        raise InputError(f"rounding cannot be {rounding!r}. {suggest(str(rounding), ROUNDINGS)}")
    x, y = np.array([(place["x"], place["y"]) for place in places]).T
    km = np.empty((len(places), len(places)))
    for i in range(len(places)):
        km[i] = ROUNDINGS[rounding](np.sqrt((x - x[i]) ** 2 + (y - y[i]) ** 2))
    km.flags.writeable = False
    return km


def abstract_day(name: str, places: list[Document], vehicle: Document) -> Document:
    """Hard windows, and one time unit to the hour at speed 1. The depot is the first place."""
    depot = {key: places[0][key] for key in ("id", "x", "y", "open", "close") if key in places[0]}
    return {
        "name": name,
        "abstract_units": True,
        "depot": {"open": 0.0} | depot,
        "customers": [place | {"hard": True} for place in places[1:]],
        "vehicles": [{"id": "truck"} | vehicle],
        "traffic": [{"from": 0.0, "speed": 1.0}],
    }
