"""Rounded capacity cuts: a set of customers is entered by as many trucks as its orders need.

They forbid subtours and overloads, and at a whole solution one is found whenever there is either.
An order that is left out counts as entered, by a truck of its own that has room for it alone.
"""

from collections.abc import Iterator

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.floors import Hold, holds_of
from coldchain_vrp.lp.capacity_sets import SeparationParams, violated_sets
from coldchain_vrp.lp.program import Rows


def capacity_cuts(arrays: Arrays, values: Floats) -> Rows:
    """The cuts that these values break most."""
    x = arrays.columns["x"]
    skipped = arrays.columns.get("skipped", np.full(len(x) - 1, -1))
    terms, uppers = [], []
    for customers, trucks in _short_of_trucks(arrays, values):
        members = np.append(False, customers)
        size = members.sum()
        # Each customer is entered once, so the cut has two forms. The sparser is faster.
        if 2 * size <= len(members):
            terms.append((x[np.ix_(members, members)], 1.0))
            uppers.append(size - trucks)
        else:
            terms.append((np.append(x[np.ix_(~members, members)], skipped[customers]), -1.0))
            uppers.append(-trucks)
    return arrays.rows(terms, uppers)


def _short_of_trucks(arrays: Arrays, values: Floats) -> Iterator[tuple[Flags, int]]:
    """Sets of customers that too few trucks enter, each with the number that it needs."""
    flow = arrays.read("x", values).sum(axis=2)[1:, 1:]
    is_optional = arrays.data["is_optional"].values[1:]
    holds = [
        Hold(orders, np.append(trucks, orders[is_optional]))
        for orders, trucks in holds_of(arrays.data)
    ]
    found = (
        violated_sets(flow, hold.orders, hold.trucks_needed, SeparationParams(), limit=len(flow))
        for hold in holds
    )
    for customers in {own.tobytes(): own for sets in found for own in sets}.values():
        yield customers, max(int(hold.trucks_needed(customers @ hold.orders)) for hold in holds)
