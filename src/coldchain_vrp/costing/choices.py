"""The windows, breaks and departures of a route: what a plan states, and what it leaves open."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from coldchain_vrp.costing.schedule import Leg, in_window
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.domain.shift import Shift


class Choices(NamedTuple):
    """None is a choice that is still open, or a window where the stop has no list of them."""

    departures: tuple[float | None, ...]
    """For each trip."""
    windows: tuple[int | None, ...]
    """For each stop."""
    breaks: tuple[bool | None, ...]
    """For each stop."""

    @classmethod
    def of(cls, network: Network, stops: Sequence[int], departure: float | None = None) -> Self:
        """Nothing but the first departure, if that. With it, there are no breaks."""
        reloads = sum(not network.is_customer[stop] for stop in stops)
        breaks = (None if departure is None else False,) * len(stops)
        return cls((departure, *[None] * reloads), (None,) * len(stops), breaks)

    @classmethod
    def stated(cls, network: Network, stops: Sequence[int], trip: Trip) -> Self:
        """What a proposed route states. It is an error to state what the route cannot have."""
        bare = cls.of(network, stops, trip.departure)
        _check(network, trip, len(bare.departures) - 1)
        return cls(
            (trip.departure, *trip.reload_departures, *bare.departures[1:])[: len(bare.departures)],
            tuple(
                trip.windows.get(network.ids[p]) if p in network.windows else None for p in stops
            ),
            tuple(trip.breaks.get(name, bare.breaks[0]) for name in trip.stops),
        )

    def applied(self, network: Network, legs: Sequence[Leg], shift: Shift) -> list[Leg]:
        """The legs with these windows, breaks and departures after reloads."""
        later, chosen = iter(self.departures[1:]), []
        for leg, window, takes_break in zip(legs, self.windows, self.breaks, strict=False):
            if not network.is_customer[leg.place]:
                leg = leg._replace(leave=next(later))
            elif takes_break:
                leg = leg._replace(rest=shift.break_hours)
            chosen.append(in_window(network, leg, window))
        return [*chosen, legs[-1]]


def _check(network: Network, trip: Trip, reloads: int) -> None:
    if len(trip.reload_departures) > reloads:
        raise InputError(
            f"a route has {len(trip.reload_departures)} reload_departures, but {reloads} reloads"
        )
    for name in (*trip.windows, *trip.breaks):
        if name not in trip.stops:
            raise InputError(f"a route states a window or a break for {name!r}, who is not on it")
    for name, window in trip.windows.items():
        count = len(network.windows.get(network.index[name], "-"))
        if window >= count:
            raise InputError(
                f"customer {name!r} has no window {window}: they are counted from 0 to {count - 1}"
            )
