"""Each order's share of its route, for reporting its cost and CO2e."""

import numpy as np

from coldchain_vrp.costing.schedule import Schedule
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network


def order_shares(network: Network, schedule: Schedule) -> Floats:
    """For each stop, tonnes x direct km from the route's depot, as a share of the whole round.

    A pickup's tonnes count as a delivery's do. Where every product is 0, the km alone count, or
    else the tonnes alone, or else each order alike.
    """
    depot, places = schedule.legs[0].origin, schedule.places[:-1]
    is_order = network.is_customer[places].astype(float)
    direct = network.km[depot, places]
    km = is_order * np.where(direct < np.inf, direct, schedule.km[:-1].cumsum())
    tonnes = network.demand[places] + network.pickup[places]
    weights = next((own for own in (tonnes * km, km, tonnes) if own.any()), is_order)
    return np.asarray(weights / (weights.sum() or 1.0))
