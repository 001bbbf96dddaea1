"""A day for the kernels on which one class has a start, an end and hours of its own."""

import attrs
import numpy as np

import coldchain_vrp as cv
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.day import read_only
from tests.search.days import busy_day


def with_own_depots(seed, size, is_static=False):
    """The day, and for each class an instance whose one depot stands for its start and its end."""
    whole = busy_day(size + 2, periods=1 if is_static else 6, demand=0.8, seed=seed)
    # Either class can keep each hard window that is left, so the day has a plan.
    orders = [attrs.evolve(c, hard=7 < c.open < 9) for c in whole.customers]
    whole = attrs.evolve(whole, customers=orders)
    if is_static:
        whole = attrs.evolve(whole, prices=cv.Prices(per_tonne_km=0.5), spoilage=cv.Spoilage())
    truck = cv.Vehicle(id="far", capacity=2, fixed_cost=20, per_km=1)
    fleet = [attrs.evolve(truck, id="own", count=1), truck]
    whole, start, end = attrs.evolve(whole, vehicles=fleet), size + 1, size + 2
    own = attrs.evolve(whole.subset(whole.network.ids[1:start]), vehicles=fleet[:1])
    km = whole.network.km[np.ix_([start, *range(1, start)], [end, *range(1, start)])]
    shift = attrs.evolve(own.depot, open=6.5, close=13.5)
    far = attrs.evolve(own, depot=shift, vehicles=fleet[1:], distances=km)

    day = day_of(whole)
    day.places[start:] = day.places[0]
    for field in ("open", "close"):
        day.fleet[1][field] = day_of(far).fleet[0][field]
    day.fleet[1]["start"], day.fleet[1]["end"] = start, end
    return day._replace(customers=size, km=read_only(day.km)), [own, far]
