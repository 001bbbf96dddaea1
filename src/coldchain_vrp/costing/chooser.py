"""Choose a route's windows, breaks and departures, by driving every option forward at once.

For one trip, each time and cost is piecewise linear in the departure. So the route is driven as
`Pieces`, which are cut where they bend, copied for each choice, and trimmed to keep the rules.
After a reload, a truck leaves as soon as it may, or else from the end of a piece at any later time.
Where rules tie the trips together, only the inside of a piece may be valid. So if nothing is, whole
pieces also stand until each of the times at which that first walk cut a later trip.

The choices are only a proposal: they are priced and checked like those that a plan states.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.pieces import Figure, Pieces
from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.rules.breaks import first_clocks, limits_of
from coldchain_vrp.costing.rules.caps import max_hours_of
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.under_way import earliest_reload_departure
from coldchain_vrp.costing.schedule import Leg, in_window, loads, trips_among
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.remainder import under_way
from coldchain_vrp.domain.tolerance import SEARCH, TIE, tolerance

TIME, COST, RESTED, DRIVEN, DEPARTURE = Figure

WIDTH = 2048
"""The most pieces that are all carried on from a stop. Of more, only the best of each kind are."""

_WIDER = 16
"""The factor on that for a second try, where the first may have dropped the only valid choices."""

_ROUNDS = 2
"""How often such choices are then improved."""

_PIECES_PER_BAND = 64
"""Pieces are of one kind if they share a band of time. There is one for each so many kept."""

_CLOCK_BANDS = 8
"""They must also share one of this many bands of the hours since the last break."""

_MARKS = 64
"""The most times until which whole pieces stand at a reload."""

_FAULT = 1e9
"""The price of an hour by which a rule is broken, on a route that cannot keep them all."""


def choose(instance: Instance, vehicle: Vehicle, legs: Sequence[Leg], stated: Choices) -> Choices:
    """The cheapest choices that keep the rules; or else those that come nearest, leaving first.

    All times are on the local clock.
    """
    walk = partial(_Walk, instance, vehicle, legs)
    if (truck := under_way(instance, vehicle)) and truck.takes_break is not None:
        goes_on = vehicle.returns or len(stated.breaks) > 1
        stated = stated._replace(breaks=(truck.takes_break and goes_on, *stated.breaks[1:]))
    for width in (WIDTH, WIDTH * _WIDER):
        best = (first := walk(stated, width)).best()
        if best is not None or first.is_whole:
            break
    if best is None and len(marks := first.marks()):
        best = (first := walk(stated, WIDTH, marks=marks)).best()
    if best is None:
        departure, *later = stated.departures
        departure = first.opens[0] if departure is None else departure
        best = walk(stated._replace(departures=(departure, *later)), WIDTH, is_lenient=True).best()
        assert best is not None  # A lenient walk drops no piece for a fault.
    elif not first.is_whole:
        best = _improved(lambda fixed: walk(fixed, WIDTH).best(), stated, best)
    return best.choices


def ties_trips(vehicle: Vehicle) -> bool:
    """Whether a rule ties the trips of a class together, so that their departures are not exact."""
    return bool(vehicle.max_reloads and (vehicle.max_hours or vehicle.breaks))


class _Found(NamedTuple):
    choices: Choices
    cost: float
    """As far as it depends on any choice."""


def _improved(best_of: Callable[[Choices], _Found | None], stated: Choices, best: _Found) -> _Found:
    """Choose the departures again, and the windows and breaks, each with the rest held.

    Then drop each break that the route can do without.
    """

    def better(fixed: Choices) -> _Found:
        found = best_of(fixed)
        return found if found and found.cost <= best.cost + TIE * abs(best.cost) else best

    for held in (("windows", "breaks"), ("departures",)) * _ROUNDS:
        best = better(stated._replace(**{name: getattr(best.choices, name) for name in held}))
    settled = None
    while best is not settled:
        settled = best
        for k, is_taken in enumerate(settled.choices.breaks):
            if is_taken and stated.breaks[k] is None:
                fewer = (*best.choices.breaks[:k], False, *best.choices.breaks[k + 1 :])
                best = better(Choices(stated.departures, best.choices.windows, fewer))
    return best


class _Walk:
    """One pass along a route."""

    def __init__(
        self,
        instance: Instance,
        vehicle: Vehicle,
        legs: Sequence[Leg],
        stated: Choices,
        width: int,
        is_lenient: bool = False,
        marks: Sequence[float] = (),
    ) -> None:
        self.network = network = instance.network.local
        self.legs, self.stated, self.width, self.is_lenient = legs, stated, width, is_lenient
        self.vehicle, self.shift = vehicle, shift_of(instance, vehicle)
        self.rates, self.places = rates_of(instance, vehicle), [leg.place for leg in legs]
        self.trips = trips_among(network, self.places)
        releases = (network.release[self.places[trip]].max() for trip in self.trips)
        self.opens = [max(self.shift.open, float(release)) for release in releases]
        """The earliest departure of each trip."""
        self.opens[1:] = [max(time, earliest_reload_departure(instance)) for time in self.opens[1:]]
        self.driven, self.worked = first_clocks(instance, vehicle)
        losses = (network.demand * instance.cargo.closed_loss)[self.places]
        aging = loads(losses, self.trips) if instance.spoilage.exposure == "onboard" else losses
        self.closed = (self.rates.closed + aging) * network.is_customer[self.places]
        """The price of an hour with the doors closed, on each leg."""
        self.last_change = max(network.last_change, *filter(None, stated.departures), 0.0)
        self.tolerance = tolerance(instance.network.last_change, SEARCH)
        self.is_whole = True
        """Whether no piece has been dropped for want of room."""
        self._marks, self._seen = marks, list[Floats]()
        self._needs_marks = len(self.trips) > 1 and _pulls_both_ways(instance, vehicle)

    def marks(self) -> list[float]:
        """Departures after a reload at which this walk has cut a piece, where they can help."""
        times = np.unique(np.concatenate([[0.0], *self._seen], axis=None))[1:]
        return [float(time) for time in times[:: 1 + len(times) // _MARKS]]

    def best(self) -> _Found | None:
        """The cheapest choices found. Ties go to the fewest breaks, and then to the earliest."""
        pieces = self._start()
        for number, trip in enumerate(self.trips):
            for k in range(trip.start, trip.stop):
                pieces = self._drive(pieces, k)
                if k < trip.stop - 1:
                    pieces = self._thinned(self._serve(pieces, k, number), number)
                elif number < len(self.trips) - 1:
                    pieces = self._thinned(self._reload(pieces, k, number + 1), number + 1)
                if not pieces.size:
                    return None
        pieces = self._keep_clocks(pieces)
        pieces = self._keep(pieces, pieces.figures[TIME] - self.shift.close)
        hours = pieces.figures[TIME] - pieces.figures[DEPARTURE]
        pieces = self._keep(pieces, hours - max_hours_of(self.vehicle))
        return self._cheapest(pieces.ends()) if pieces.size else None

    def _start(self) -> Pieces:
        figures = np.zeros((DEPARTURE + len(self.trips), 1, 2))
        first, last = self.opens[0], min(self.shift.last_departure, self.last_change)
        if (stated := self.stated.departures[0]) is not None:
            first = last = stated
        figures[[TIME, RESTED, DEPARTURE]] = first, max(first, last)
        figures[RESTED], figures[DRIVEN] = figures[RESTED] - self.worked, self.driven
        return Pieces(figures, np.zeros((1, len(self.legs) - 1), np.int16))

    def _drive(self, pieces: Pieces, k: int) -> Pieces:
        leg, rates = self.legs[k], self.rates
        km, changes = leg.km / leg.factor, leg.profile.starts[1:]
        window = self.network.windows.get(leg.place, [leg.open, leg.close])
        arrivals = np.append(changes, window)
        bends = leg.profile.departure(arrivals[np.isfinite(arrivals)], km)
        pieces = pieces.cut(np.unique(np.append(changes, bends)))
        figures = pieces.figures
        arrival, drag = leg.profile.drive(figures[TIME], km)
        hours = arrival - figures[TIME]
        figures[COST] += (
            rates.driving + self.closed[k]
        ) * hours + rates.drag * leg.factor**3 * drag
        figures[TIME], figures[DRIVEN] = arrival, figures[DRIVEN] + hours
        return pieces

    def _serve(self, arrived: Pieces, k: int, trip: int) -> Pieces:
        """Unload in each window that is allowed, and go on with a break and without."""
        place, stated = self.places[k], self.stated.windows[k]
        windows = (
            range(len(self.network.windows[place])) if place in self.network.windows else [None]
        )
        served = Pieces.joined(
            self._unload(arrived.copy(), k, w) for w in (windows if stated is None else [stated])
        )
        aboard = served.figures[TIME] - served.figures[DEPARTURE + trip]
        served = self._keep(served, aboard - self.network.max_aboard[place])
        served.figures[TIME] += self.legs[k].service
        served = self._keep_clocks(served)
        ends_here = k == len(self.legs) - 2 and not self.shift.returns
        if self.stated.breaks[k] is None and not (ends_here or self.vehicle.breaks is None):
            return Pieces.joined([served, self._rest(served.copy(), k)])
        return self._rest(served, k) if self.stated.breaks[k] else served

    def _unload(self, pieces: Pieces, k: int, window: int | None) -> Pieces:
        """Up to the start of unloading."""
        leg = in_window(self.network, self.legs[k], window)
        pieces = self._keep(pieces, pieces.figures[TIME] - leg.deadline)
        arrival = pieces.figures[TIME]
        wait, late = (leg.open - arrival).clip(0), (arrival - leg.close).clip(0)
        pieces.figures[COST] += (self.rates.waiting + self.closed[k]) * wait
        pieces.figures[COST] += self.network.late_per_hour[leg.place] * late
        pieces.figures[TIME], pieces.choices[:, k] = arrival.clip(leg.open), 2 * (window or 0)
        return pieces

    def _rest(self, pieces: Pieces, k: int) -> Pieces:
        pieces.figures[COST] += (self.rates.waiting + self.closed[k + 1]) * self.shift.break_hours
        pieces.figures[TIME] += self.shift.break_hours
        pieces.choices[:, k] += 1
        return _rested(pieces)

    def _reload(self, pieces: Pieces, k: int, trip: int) -> Pieces:
        """Load, and leave at each time that may be best, with a break and without."""
        pieces.figures[TIME] += self.legs[k].service
        pieces = self._keep_clocks(pieces)
        options = list(self._departures(pieces.copy(), trip, rests=False))
        if self.vehicle.breaks is not None:
            options += map(_rested, self._departures(pieces, trip, rests=True))
        pieces = Pieces.joined(options)
        pieces.figures[DEPARTURE + trip] = pieces.figures[TIME]
        return pieces

    def _departures(self, pieces: Pieces, trip: int, rests: bool) -> Iterator[Pieces]:
        ready = pieces.figures[TIME] + rests * self.shift.break_hours
        if (stated := self.stated.departures[trip]) is not None:
            yield self._stand(self._keep(pieces, ready - stated), stated)
            return
        pieces = self._stand(pieces, ready)
        pieces = self._keep(pieces, pieces.figures[TIME] - self.shift.last_departure)
        yield pieces.copy().within(self.opens[trip] - pieces.figures[TIME], self.tolerance)
        for mark in self._marks:
            if self.opens[trip] <= mark <= self.shift.last_departure:
                yield self._stand(self._keep(pieces.copy(), pieces.figures[TIME] - mark), mark)
        ends = self._undominated(pieces.ends(), rests)
        first = ends.figures[TIME, :, 0].clip(self.opens[trip])
        last = first.clip(min(self.shift.last_departure, self.last_change))
        yield self._stand(ends, np.column_stack([first, last]))

    def _stand(self, pieces: Pieces, until: float | Floats) -> Pieces:
        pieces.figures[COST] += self.vehicle.per_hour * (until - pieces.figures[TIME])
        pieces.figures[TIME] = until
        return pieces

    def _undominated(self, ends: Pieces, rests: bool) -> Pieces:
        """Of trucks that may stand at the depot, those that no other is as good as in every way."""
        figures = ends.figures[..., 0]
        keys = [figures[COST] - self.vehicle.per_hour * figures[TIME], figures[TIME]]
        keys += [-figures[DEPARTURE]] * (self.vehicle.max_hours is not None)
        keys += [-figures[RESTED], figures[DRIVEN]] * (
            self.vehicle.breaks is not None and not rests
        )
        keys += [(ends.choices % 2).sum(axis=1)]  # Ties go to the fewest breaks.
        pending, table, kept = np.lexsort(keys[::-1]), np.array(keys), []
        while len(pending):
            kept.append(pending[0])
            pending = pending[(table[:, pending] < table[:, pending[:1]]).any(axis=0)]
        return ends.only(np.array(kept, dtype=int))

    def _keep_clocks(self, pieces: Pieces) -> Pieces:
        if self.vehicle.breaks is None:
            return pieces
        driving, working = limits_of(self.vehicle)
        pieces = self._keep(pieces, pieces.figures[DRIVEN] - driving)
        return self._keep(pieces, pieces.figures[TIME] - pieces.figures[RESTED] - working)

    def _keep(self, pieces: Pieces, excess: Floats) -> Pieces:
        if not self.is_lenient:
            kept = pieces.within(excess, self.tolerance)
            if self._needs_marks:
                self._seen.append(kept.figures[DEPARTURE + 1 :].copy())
            return kept
        pieces.figures[COST] += _FAULT * excess.clip(0)
        return pieces

    def _thinned(self, pieces: Pieces, trip: int) -> Pieces:
        """Of too many, keep the cheapest of each kind, and those with the most slack in a rule."""
        if pieces.size <= self.width:
            return pieces
        self.is_whole, figures = False, pieces.figures
        time, worked = figures[TIME], figures[TIME] - figures[RESTED]
        kinds = _bands(time, self.width // _PIECES_PER_BAND) * _CLOCK_BANDS
        kinds += _bands(worked, _CLOCK_BANDS) * (self.vehicle.breaks is not None)
        since = [time - figures[DEPARTURE + number] for number in (0, trip)]
        merits = [figures[COST], time, worked, figures[DRIVEN], *since]
        return pieces.only(np.unique(np.concatenate([_least_of_each(kinds, m) for m in merits])))

    def _cheapest(self, ends: Pieces) -> _Found:
        costs, departures = ends.figures[COST, :, 0], ends.figures[DEPARTURE:, :, 0]
        is_dearer = costs > costs.min() + TIE * abs(costs.min())
        best = np.lexsort([*departures[::-1], (ends.choices % 2).sum(axis=1), is_dearer])[0]
        windows, breaks = (own.tolist() for own in np.divmod(ends.choices[best], 2))
        has_list = [place in self.network.windows for place in self.places]
        choices = Choices(
            departures=tuple(departures[:, best].tolist()),
            windows=tuple(w if has else None for w, has in zip(windows, has_list, strict=False)),
            breaks=tuple(map(bool, breaks)),
        )
        return _Found(choices, float(costs[best]))


def _pulls_both_ways(instance: Instance, vehicle: Vehicle) -> bool:
    """Whether the hours may need a trip to leave late, and the driving need it to leave early."""
    driving, working = limits_of(vehicle)
    has_traffic = any(len(profile.periods) > 1 for profile in instance.network.profiles)
    return has_traffic and max(driving, min(working, max_hours_of(vehicle))) < np.inf


def _rested(pieces: Pieces) -> Pieces:
    pieces.figures[RESTED], pieces.figures[DRIVEN] = pieces.figures[TIME], 0.0
    return pieces


def _bands(figure: Floats, count: int) -> Ints:
    """Which of this many bands of equal width each piece's middle is in."""
    middles = figure.mean(axis=1)
    edges = np.linspace(middles.min(), middles.max(), count + 1)[1:-1]
    return np.asarray(edges.searchsorted(middles))


def _least_of_each(kinds: Ints, merit: Floats) -> Ints:
    order = np.lexsort([merit.min(axis=1), kinds])
    return order[np.unique(kinds[order], return_index=True)[1]]
