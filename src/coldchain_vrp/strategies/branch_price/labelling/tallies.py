"""What a label adds up besides its load: sizes, pickups, km and its goods' own spoilage.

Each is a resource that the start of the route uses too. Less of a limited one is needed to
dominate. More of a priced one is allowed, at the most that the difference can yet cost.
"""

import numpy as np

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import Load, PricedLeg, uniform_load
from coldchain_vrp.kernels.rules import capacity, measures
from coldchain_vrp.strategies.branch_price.labelling.store import Store
from coldchain_vrp.strategies.branch_price.labelling.subproblem import Graph


@inline
def load_of(graph: Graph, store: Store, index: int) -> Load:
    """What is aboard on the leg into a label's place, but for earlier pickups."""
    load = uniform_load(graph.vehicle, store.labels[index].load)
    if not graph.rules.has_tallies:
        return load
    tally = store.tallies[index]
    return Load(load.tonnes, load.closed_loss + tally.closed_loss, load.open_loss + tally.open_loss)


@inner
def extend(graph: Graph, store: Store, leg: PricedLeg) -> bool:
    """Work out the new label's tally and fills. Returns whether they keep the class's limits."""
    day, rules, index = graph.day, graph.rules, store.sizes.labels
    label, tally = store.labels[index], store.tallies[index]
    origin, parent = wide(label.place), store.tallies[label.parent]
    tally.closed_loss = parent.closed_loss + rules.closed_loss[origin]
    tally.open_loss = parent.open_loss + rules.open_loss[origin]
    tally.haulage = parent.haulage + leg.per_tonne
    tally.km = parent.km + day.km[origin, store.labels[label.parent].place]
    fits: bool = tally.km + rules.km_from_start[origin] <= graph.vehicle.max_km
    for k in range(day.limits.shape[1]):
        limit, fill, before = day.limits[0, k], store.fills[index, k], store.fills[label.parent, k]
        delivery, pickup = measures.amounts_of(day, origin, wide(limit.measure))
        fill.delivered = before.delivered + delivery
        fill.peak = max(fill.delivered, before.peak + pickup)
        fits &= capacity.fits(fill.peak * limit.tonnes, graph.vehicle)
    return fits


@inline
def pickup_cost(graph: Graph, store: Store) -> float:
    """What it costs to haul the pickup at the new label's place to the end."""
    index = store.sizes.labels
    return graph.day.places[store.labels[index].place].pickup * store.tallies[index].haulage


@inner
def handicap(graph: Graph, store: Store, older: int, last: float) -> float:
    """The most that a route's start can cost more before an older label than before the new one.

    It is for leaving by `last`, and infinite if a start may suit the new label alone.
    """
    index = store.sizes.labels
    tally, other = store.tallies[index], store.tallies[older]
    fits = graph.vehicle.max_km == np.inf or capacity.dominates(other.km, tally.km)
    for k in range(graph.day.limits.shape[1]):
        fill, other_fill = store.fills[index, k], store.fills[older, k]
        fits &= capacity.dominates(other_fill.delivered, fill.delivered)
        fits &= capacity.dominates(other_fill.peak, fill.peak)
    if not fits:
        return np.inf
    # In each hour since the departure, the doors are either closed or open.
    loss = max(0.0, other.closed_loss - tally.closed_loss, other.open_loss - tally.open_loss)
    haulage = max(0.0, other.haulage - tally.haulage)
    return loss * max(0.0, last - graph.vehicle.open) + haulage * graph.rules.most_pickup
