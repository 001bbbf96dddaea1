"""What the benchmarks in abstract units share."""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.domain.checks import InputError, suggest, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Document, Explain

Line = tuple[int, list[str]]
"""A line's number in its file, and its words."""

# The nudge keeps 0.3 from being cut to 0.2 where floating point falls just short.
ROUNDINGS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "none": (lambda km: km, "not rounded"),
    "nearest": (lambda km: np.floor(km + 0.5), "rounded to whole numbers"),
    "down": (lambda km: np.floor(km + 1e-9), "rounded down to whole numbers"),
    "up": (lambda km: np.ceil(km - 1e-9).clip(0), "rounded up to whole numbers"),
    "tenths": (lambda km: np.floor(km * 10 + 1e-9) / 10, "rounded down to 0.1"),
    "thousandths": (lambda km: np.floor(km * 1000 + 0.5) / 1000, "rounded to 0.001"),
}
"""Each way of rounding legs, and what a note calls it."""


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
    if not isinstance(rounding, str) or rounding not in ROUNDINGS:
        raise InputError(f"rounding cannot be {rounding!r}. {suggest(str(rounding), ROUNDINGS)}")
    rounded, how = ROUNDINGS[rounding]
    x, y = np.array([(place["x"], place["y"]) for place in places]).T
    km = np.empty((len(places), len(places)))
    for i in range(len(places)):
        km[i] = rounded(np.sqrt((x - x[i]) ** 2 + (y - y[i]) ** 2))
    km.flags.writeable = False
    if rounding != "none":
        explain(
            f"legs are {how}. To leave them unrounded, as the CMT, Golden and Li sets assume: "
            "--set rounding=none"
        )
    return km


def abstract_day(name: str, places: list[Document], *vehicles: Document) -> Document:
    """Hard windows, and one time unit to the hour at speed 1. The depot is the first place."""
    depot = {key: places[0][key] for key in ("id", "x", "y", "open", "close") if key in places[0]}
    return {
        "name": name,
        "abstract_units": True,
        "depot": {"open": 0.0} | depot,
        "customers": [place | {"hard": True} for place in places[1:]],
        "vehicles": [{"id": "truck"} | vehicle for vehicle in vehicles],
        "traffic": [{"from": 0.0, "speed": 1.0}],
    }
