"""The compiled side of `costing.pieces`: ranges of departures over which a route is linear.

The pieces are changed in place. One that breaks a rule is marked dead, until `sweep` removes it.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import is_lower
from coldchain_vrp.kernels.jit import inline, inner
from coldchain_vrp.kernels.records import Record, Records

TIME, COST, RESTED, DRIVEN, FIRST, TRIP, SHARE = range(7)
"""What a piece holds at each end. The first four are as in `costing.pieces.Figure`. FIRST and TRIP
are the first departure and the latest. SHARE is where the end lay in its piece at that latest."""

FIGURES = 7

NO_STEP = -1

_CLOCK_BANDS = 8
"""Too many pieces are sorted into this many bands of the hours since a break, and bands of time."""

_ROOM = 6
"""The factor by which the pieces may outgrow the width within one leg."""


class Tag(Record):
    """What is the same all along a piece."""

    step: int
    """The latest of its steps, or NO_STEP."""
    breaks: int
    """How many it has taken at customers."""
    is_alive: bool


class Step(Record):
    """A choice that some pieces made: a window, a break, or when to leave after a reload."""

    first_share: float
    """At a reload: SHARE at the piece's two ends, before it."""
    last_share: float
    first_departure: float
    """The same for TRIP."""
    last_departure: float
    before: int
    """The step before it, or NO_STEP."""
    visit: int
    window: int
    """At a customer: the window, or -1 for a break."""


class Counts(Record):
    pieces: int
    steps: int
    is_whole: bool
    """Whether no piece has been dropped for want of room."""


class Pieces(NamedTuple):
    """Room for the pieces of one route at a time."""

    figures: Floats
    """By piece, end and figure."""
    tags: Records[Tag]
    steps: Records[Step]
    counts: Counts
    kept: Ints
    """For each band, the cheapest piece and the earliest."""


def pieces_for(width: int, cuts: int, visits: int) -> Pieces:
    """Room for `width` pieces at each visit of a route, and for the `cuts` that one leg adds."""
    size = _ROOM * width + cuts
    figures, kept = np.zeros((size, 2, FIGURES)), np.zeros((width // 2, 2), np.int64)
    return Pieces(figures, Tag.array(size), Step.array(size * visits), Counts.new(), kept)


@inline
def copy(pieces: Pieces, piece: int) -> int:
    """Add a copy of a piece, and return its number; or -1 if there is no room."""
    counts = pieces.counts
    if counts.pieces == len(pieces.tags):
        counts.is_whole = False
        return -1
    counts.pieces += 1
    _move(pieces, piece, counts.pieces - 1)
    return counts.pieces - 1


@inline
def add_step(pieces: Pieces, piece: int, visit: int, window: int) -> None:
    """Note a choice. With no room for that, the piece is dropped."""
    counts, tag, ends = pieces.counts, pieces.tags[piece], pieces.figures[piece]
    if counts.steps == len(pieces.steps):
        counts.is_whole = tag.is_alive = False
        return
    step = pieces.steps[counts.steps]
    step.before, step.visit, step.window = tag.step, visit, window
    step.first_share, step.last_share = ends[0, SHARE], ends[1, SHARE]
    step.first_departure, step.last_departure = ends[0, TRIP], ends[1, TRIP]
    tag.step, counts.steps = counts.steps, counts.steps + 1


@inline
def move_end(pieces: Pieces, piece: int, end: int, share: float) -> None:
    """Move one end of a piece to a share of its length."""
    ends = pieces.figures[piece]
    for figure in range(FIGURES):
        ends[end, figure] = between(ends[0, figure], ends[1, figure], share)


@inline
def between(first: float, last: float, share: float) -> float:
    return last if share == 1 else first + share * (last - first)


@inline
def keep(pieces: Pieces, piece: int, figure: int, since: int, most: float, slack: float) -> None:
    """Trim a piece to where a figure, less the figure `since` if that is not -1, is within a limit.

    An end may be over by the `slack`.
    """
    ends = pieces.figures[piece]
    before, after = ends[0, figure] - most, ends[1, figure] - most
    if since >= 0:
        before, after = before - ends[0, since], after - ends[1, since]
    if before > slack or after > slack:
        trim(pieces, piece, before, after, slack)


@inner
def trim(pieces: Pieces, piece: int, before: float, after: float, slack: float) -> None:
    """Trim a piece to where a linear figure with these two ends is 0 or less."""
    if before > slack and after > slack:
        pieces.tags[piece].is_alive = False
    elif before > slack or after > slack:
        root = min(max(before / (before - after), 0.0), 1.0)
        move_end(pieces, piece, int(after > slack), root)


@inline
def is_better(cost: float, breaks: int, other: float, other_breaks: int) -> bool:
    """Of two equal costs, the one with fewer breaks is better."""
    return is_lower(cost, other) or (breaks < other_breaks and not is_lower(other, cost))


@inline
def sweep(pieces: Pieces, width: int) -> None:
    """Remove the dead pieces, and as many more as leave at most `width`."""
    counts = pieces.counts
    if counts.pieces > width:
        _thin(pieces, width)
    size = 0
    for piece in range(counts.pieces):
        if pieces.tags[piece].is_alive:
            if size < piece:
                _move(pieces, piece, size)
            size += 1
    counts.pieces = size


@inner
def _thin(pieces: Pieces, width: int) -> None:
    """If too many are alive, leave only the cheapest and the earliest of each band."""
    figures, tags, kept = pieces.figures, pieces.tags, pieces.kept
    alive, first, last, most_worked = 0, np.inf, -np.inf, 0.0
    for piece in range(pieces.counts.pieces):
        if tags[piece].is_alive:
            time = figures[piece, 0, TIME]
            alive, first, last = alive + 1, min(first, time), max(last, time)
            most_worked = max(most_worked, time - figures[piece, 0, RESTED])
    if alive <= width:
        return
    pieces.counts.is_whole, time_bands = False, width // 2 // _CLOCK_BANDS
    kept[:, :] = -1
    for piece in range(pieces.counts.pieces):
        if tags[piece].is_alive:
            time = figures[piece, 0, TIME]
            band = _band(time - first, last - first, time_bands) * _CLOCK_BANDS
            band += _band(time - figures[piece, 0, RESTED], most_worked, _CLOCK_BANDS)
            cheapest, earliest = kept[band, 0], kept[band, 1]
            if cheapest < 0 or _is_cheaper(pieces, piece, cheapest):
                kept[band, 0] = piece
            if earliest < 0 or time < figures[earliest, 0, TIME]:
                kept[band, 1] = piece
            tags[piece].is_alive = False
    for band in range(len(kept)):
        if kept[band, 0] >= 0:
            tags[kept[band, 0]].is_alive = tags[kept[band, 1]].is_alive = True


@inline
def _is_cheaper(pieces: Pieces, piece: int, other: int) -> bool:
    figures, tags = pieces.figures, pieces.tags
    cost = min(figures[piece, 0, COST], figures[piece, 1, COST])
    other_cost = min(figures[other, 0, COST], figures[other, 1, COST])
    return is_better(cost, tags[piece].breaks, other_cost, tags[other].breaks)


@inline
def _band(figure: float, most: float, bands: int) -> int:
    return min(max(int(bands * figure / most), 0), bands - 1) if 0 < most < np.inf else 0


@inline
def _move(pieces: Pieces, source: int, target: int) -> None:
    pieces.tags[target] = pieces.tags[source]
    for end in range(2):
        for figure in range(FIGURES):
            pieces.figures[target, end, figure] = pieces.figures[source, end, figure]
