"""Rounded capacity cuts: a set of customers is entered by as many trucks as its orders need.

They forbid subtours and overloads, and at a whole solution one is found whenever there is either.
"""

from functools import partial

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import trucks_needed
from coldchain_vrp.lp.capacity_sets import SeparationParams, violated_sets
from coldchain_vrp.lp.program import Rows


def capacity_cuts(arrays: Arrays, values: Floats) -> Rows:
    """The cuts that these values break most."""
    flow = arrays.read("x", values).sum(axis=2)[1:, 1:]
    demand, needed = arrays.data["demand"].values[1:], partial(trucks_needed, arrays.data)
    sets = violated_sets(flow, demand, needed, SeparationParams(), limit=len(flow))
    x = arrays.columns["x"]
    terms, uppers = [], []
    for customers, trucks in zip(sets, needed(sets @ demand), strict=True):
        members = np.append(False, customers)
        size = members.sum()
        # Each customer is entered once, so the cut has two forms. The sparser is faster.
        if 2 * size <= len(members):
            terms.append((x[np.ix_(members, members)], 1.0))
            uppers.append(size - trucks)
        else:
            terms.append((x[np.ix_(~members, members)], -1.0))
            uppers.append(-trucks)
    return arrays.rows(terms, uppers)
