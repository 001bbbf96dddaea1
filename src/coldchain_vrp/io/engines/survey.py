"""The distances and durations between a day's places: asked for in blocks, checked and cached."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.checks import InputError, label, listed
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import great_circle_km
from coldchain_vrp.domain.places import Customer, Depot, Place
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines import cache
from coldchain_vrp.io.engines.engine import CappedError, Engine, Point, Table, point_of, throttled
from coldchain_vrp.io.engines.source import Source
from coldchain_vrp.io.slowdown import LIKELY_SPEEDS
from coldchain_vrp.io.snapping import NEAR_KM, check_snaps

_SMALLEST_BLOCK = 3
"""With fewer places at a time, a day would take too many requests."""


class Survey(NamedTuple):
    """The table is in the order of the places."""

    table: Table
    engine: str
    fits_truck: bool
    warnings: list[str]


def survey(source: Source, places: Sequence[Place], limit: float, progress: Explain) -> Survey:
    """`limit` is `max_off_road_km`. What is refused is not cached: the server may be mended."""
    points = sorted({point_of(place) for place in places})
    position = {point: i for i, point in enumerate(points)}
    rows = np.array([position[point_of(place)] for place in places])
    entry = cache.name_of("table", source.identity, points)

    def ask(engine: Engine) -> cache.Arrays:
        snaps = _snaps(engine, point_of(places[0]), points)
        _check_snaps(places, snaps[rows], limit)  # Before the long part.
        table = _table(engine, points, throttled(progress, source.name))
        _check_sense(table, points, snaps[:, 0])
        about = {"engine": engine.name, "fits_truck": engine.fits_truck}
        return {"snaps": snaps, **table._asdict(), **about}

    saved = cache.load(entry)
    found = saved or _within_cap(source.engine(progress), ask)
    warnings, is_cut_off = _check_snaps(places, found["snaps"][rows], limit)
    km, hours = (found[key][np.ix_(rows, rows)] for key in Table._fields)
    km[np.isinf(hours) | ((is_cut_off[:, None] | is_cut_off) & (rows[:, None] != rows))] = np.inf
    warnings += _check_reached(places, km)
    if not saved:
        cache.save(entry, found)
    return Survey(Table(km, hours), str(found["engine"]), bool(found["fits_truck"]), warnings)


def _within_cap(engine: Engine, work: Callable[[Engine], cache.Arrays]) -> cache.Arrays:
    """A server does not tell its cap. The first block is the largest, so little work is lost."""
    while True:
        try:
            return work(engine)
        except CappedError as error:
            if engine.block // 2 < _SMALLEST_BLOCK:
                raise InputError(
                    f"{error}, even for {engine.block} places at a time: raise its cap, which is "
                    "--max-table-size in OSRM and max_matrix_location_pairs in Valhalla"
                ) from None
            engine.block //= 2


def _blocks(engine: Engine, points: list[Point]) -> list[slice]:
    return [slice(start, start + engine.block) for start in range(0, len(points), engine.block)]


def _snaps(engine: Engine, home: Point, points: list[Point]) -> Floats:
    return np.concatenate([engine.snap(home, points[block]) for block in _blocks(engine, points)])


def _table(engine: Engine, points: list[Point], tell: Explain) -> Table:
    km, hours = np.empty((2, len(points), len(points)))
    blocks = list(product(_blocks(engine, points), repeat=2))
    for done, (rows, columns) in enumerate(blocks, 1):
        km[rows, columns], hours[rows, columns] = engine.table(points[rows], points[columns])
        tell(f"{done:,} of {len(blocks):,} blocks of distances done")
    np.fill_diagonal(km, 0)
    np.fill_diagonal(hours, 0)
    return Table(km, hours)


def _check_sense(table: Table, points: list[Point], gaps: Floats) -> None:
    """The legs from one point, which tell of zeros and of wrong units as well as all would."""
    km, hours = table.km[0], table.hours[0]
    straight = great_circle_km(points[0], points) - gaps[0] - gaps
    if not (counted := np.isfinite(km + hours) & (straight > NEAR_KM)).any():
        return
    road, taken = km[counted].sum(), hours[counted].sum()
    slowest, fastest = LIKELY_SPEEDS
    if road < straight[counted].sum() / 2 or not slowest * taken <= road <= fastest * taken:
        raise InputError(
            f"its answer makes no sense: legs of {straight[counted].sum():,.1f} km as the crow "
            f"flies take {road:,.1f} km and {taken:,.2f} h. Check its map and its profile"
        )


def _check_snaps(
    places: Sequence[Place], snaps: Floats, limit: float
) -> tuple[list[str], NDArray[np.bool_]]:
    """The warnings, and which places are on a street of their own that no road leads to."""
    km, nearest_km = snaps.T
    is_cut_off = (nearest_km <= NEAR_KM) & (km > nearest_km + NEAR_KM)
    return check_snaps(places, np.where(is_cut_off, nearest_km, km), limit), is_cut_off


def _check_reached(places: Sequence[Place], km: Floats) -> list[str]:
    """Refuse an order with no road from a depot or back, unless it may be left out."""
    depots = [i for i, place in enumerate(places) if isinstance(place, Depot)]
    round_trips = km[depots].min(axis=0) + km[:, depots].min(axis=1)
    orders = [place for place in places if isinstance(place, Customer)]
    lost = [order for i, order in enumerate(orders, 1) if np.isinf(round_trips[i])]
    why = "a closed or one-way street, a limit on weight or height, or the map's edge is in the way"
    if len(lost) == len(orders) > 1:
        raise InputError(
            f"the truck cannot drive between {label(places[0])} and any order: {why}. Move the "
            "depot's lat and lon to the street at its gate, or state a smaller truck"
        )
    if needed := [order for order in lost if order.skip_cost is None]:
        more = f" (nor to {listed(order.id for order in needed[1:])})" if needed[1:] else ""
        raise InputError(
            f"the truck cannot drive to {label(needed[0])} and back{more}: {why}. Move its lat "
            "and lon to a through road, use a larger map or a smaller truck, or give it a skip_cost"
        )
    alone = [places[i] for i in depots[1:] if np.isfinite(km[i]).sum() == 1]
    return [f"the truck cannot drive to {label(place)} and back: {why}" for place in lost + alone]
