"""Cuts on what a truck hands over at a customer, from the arc in to the arc out.

The flow rows match the load and the time only on average. But in a plan, any function g of either
is the same on both arcs. So the sum over the arcs in of a line below g is at most the sum over the
arcs out of a line above it, and the other way round. For g >= 0 that also holds between one
neighbour and the rest, as no truck goes straight back. Here g is a hinge or a step.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.params import HANDOVER, TOLERANCES
from coldchain_vrp.formulation.rules.caps import handed_over
from coldchain_vrp.lp.program import Rows

_LEAST_RANGE = 1e-12  # Stands in for a range of 0, as a divisor.

_Line = tuple[Any, Any]
"""For each way of a `_Side`, the constant and the slope of a line in the load or time."""


class _Side(NamedTuple):
    """The ways into a customer, or out: a way is an arc with its vehicle, and for time its zone.

    `use` and `amount` are the columns of each way's binary, and of its load or delay. The load or
    time handed over is `base * use + slope * amount`, from `low` to `high` if the way is used.
    `neighbour` is the place at the arc's other end.
    """

    use: Ints
    amount: Ints
    base: Floats
    slope: Floats
    low: Floats
    high: Floats
    neighbour: Ints

    def take(self, chosen: Any) -> "_Side":
        return _Side(*(field[chosen] for field in self))

    def negated(self) -> "_Side":
        return self._replace(base=-self.base, slope=-self.slope, low=-self.high, high=-self.low)


class _Cut(NamedTuple):
    columns: Ints
    weights: Floats


def load_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Hinges of the load."""
    return _separate(arrays, values, _load_sides(arrays), step=False)


def time_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Hinges of the time."""
    return _separate(arrays, values, _time_sides(arrays), step=False)


def zone_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Steps of the time. They use `y` alone, and part zones that cannot follow each other."""
    return _separate(arrays, values, _time_sides(arrays), step=True)


def cap_cuts(arrays: Arrays, values: Floats) -> Rows:
    """Steps of the hours since the departure: a slow way in leaves no time for a long way out.

    They use `y` alone, and the day must have caps.
    """
    return _separate(arrays, values, _cap_sides(arrays), step=True, is_equal=False)


def _load_sides(arrays: Arrays) -> Iterator[tuple[_Side, _Side]]:
    data, x, load = arrays.data, arrays.columns["x"], arrays.columns["load"]
    low, high = data["least_load"].values, data["most_load"].values
    for j, q in enumerate(data["demand"].values[1:], start=1):
        yield (
            _side(x[:, j], load[:, j], -q, 1.0, low[:, j] - q, high[:, j] - q),
            _side(x[j], load[j], 0.0, 1.0, low[j], high[j]),
        )


def _time_sides(arrays: Arrays) -> Iterator[tuple[_Side, _Side]]:
    y = arrays.columns["y"]
    delay = arrays.columns.get("delay", np.full_like(y, -1))
    start, width, leave, slope = (
        by_vehicle(arrays.data, name) for name in ("start", "width", "leave", "leave_slope")
    )
    last_leave, end = leave + slope * width, start + width
    for j in range(1, len(y)):
        yield (
            _side(y[:, j], delay[:, j], leave[:, j], slope[:, j], leave[:, j], last_leave[:, j]),
            _side(y[j], delay[j], start[j], 1.0, start[j], end[j]),
        )


def _cap_sides(arrays: Arrays) -> Iterator[tuple[_Side, _Side]]:
    """The fewest hours that each way in has taken, and the most that each way out allows."""
    y = arrays.columns["y"]
    none, (taken, allowed) = np.full_like(y, -1), handed_over(arrays.data)
    for j in range(1, len(y)):
        yield (
            _side(y[:, j], none[:, j], 0.0, 0.0, taken[:, j], taken[:, j]),
            _side(y[j], none[j], 0.0, 0.0, allowed[j], allowed[j]),
        )


def _side(use: Ints, *figures: Any) -> _Side:
    real = use >= 0
    fields: Any = [np.broadcast_to(figure, use.shape)[real] for figure in (use, *figures)]
    return _Side._make([*fields, np.nonzero(real)[0]])


def _separate(
    arrays: Arrays,
    values: Floats,
    sides: Iterator[tuple[_Side, _Side]],
    step: bool,
    is_equal: bool = True,
) -> Rows:
    """Unless `is_equal`, the figure of the way in is only known not to pass that of the way out."""
    values = np.append(values[: arrays.size], 0.0)
    cuts = []
    for arriving, leaving in sides:
        pairs = [(arriving, leaving), (leaving.negated(), arriving.negated())]
        if is_equal:
            pairs[1:1] = [(arriving.negated(), leaving.negated()), (leaving, arriving)]
        cuts += [_best_cut(first, second, values, step) for first, second in pairs]
    return arrays.rows([(cut.columns, cut.weights) for cut in cuts if cut is not None], 0.0)


def _best_cut(first: _Side, second: _Side, values: Floats, step: bool) -> _Cut | None:
    """The most broken of the cuts: g on the first side is at most g on the second."""
    a, b = (side.take(values[side.use] > TOLERANCES.zero) for side in (first, second))
    if not (len(a.use) and len(b.use)):
        return None
    knots = np.concatenate([a.low, b.low, b.high])[:, None]
    below = _value(a, _below(a, knots, values, step), values)
    above = _value(b, _above(b, knots, step), values)
    # Group 0 is every way in against every way out. Any other is one neighbour against the rest.
    groups = np.union1d(0, a.neighbour)[:, None]
    mine, rest = (groups == 0) | (groups == a.neighbour), (groups == 0) | (groups != b.neighbour)
    extent = max(a.high.max() - a.low.min(), HANDOVER.same_time)
    span = 1.0 if step else HANDOVER.hinge_scale * extent
    excess = (below @ mine.T - above @ rest.T) / span
    knot, group = np.unravel_index(excess.argmax(), excess.shape)
    if excess[knot, group] < HANDOVER.violation or span < HANDOVER.narrowest:
        return None
    if neighbour := groups[group, 0]:
        first = first.take(first.neighbour == neighbour)
        second = second.take(second.neighbour != neighbour)
    left = _weights(first, _below(first, knots[knot], values, step))
    right = _weights(second, _above(second, knots[knot], step))
    columns = np.concatenate([first.use, first.amount, second.use, second.amount])
    return _Cut(columns, np.concatenate([left, -right]))


def _below(side: _Side, knot: Floats, values: Floats, step: bool) -> _Line:
    """A line below g that touches it at these values."""
    if step:
        return 1.0 * (side.low > knot + 2 * HANDOVER.same_time), np.zeros(1)
    use = values[side.use]
    mean = side.base + side.slope * values[side.amount] / np.maximum(use, TOLERANCES.zero)
    past = np.where(use > TOLERANCES.zero, mean, (side.low + side.high) / 2) > knot
    return -knot * past, 1.0 * past


def _above(side: _Side, knot: Floats, step: bool) -> _Line:
    """A line above g."""
    if step:
        return 1.0 * (side.high > knot + HANDOVER.same_time), np.zeros(1)
    at_low, at_high = np.maximum(side.low - knot, 0), np.maximum(side.high - knot, 0)
    slope = (at_high - at_low) / np.maximum(side.high - side.low, _LEAST_RANGE)
    flat = slope < HANDOVER.flat_slope
    return np.where(flat, at_high, at_low - slope * side.low), np.where(flat, 0.0, slope)


def _value(side: _Side, line: _Line, values: Floats) -> Floats:
    figure = side.base * values[side.use] + side.slope * values[side.amount]
    return np.asarray(line[0] * values[side.use] + line[1] * figure)


def _weights(side: _Side, line: _Line) -> Floats:
    return np.concatenate([line[0] + line[1] * side.base, line[1] * side.slope])
