"""The parts of the model that a strategy may or may not handle."""

from enum import StrEnum

import numpy as np

from coldchain_vrp.domain.instance import Instance


class Feature(StrEnum):
    """Something that an instance may need of a strategy."""

    TRAFFIC = "traffic"
    """Speed changes during the day."""
    ROAD_CLASSES = "road-classes"
    """Arcs differ in speed, by road class or speed factor."""
    SOFT_WINDOWS = "soft-windows"
    """A customer has a window of its own, which may be missed at a price."""
    HARD_WINDOWS = "hard-windows"
    """A customer has a window that may not be missed."""
    MIXED_FLEET = "mixed-fleet"
    """There is more than one vehicle class."""
    LIMITED_FLEET = "limited-fleet"
    """A class has fewer trucks than there are customers."""
    MISSING_ROADS = "missing-roads"
    """Some pair of places has no road."""


ALL_FEATURES = frozenset(
    {
        Feature.TRAFFIC,
        Feature.ROAD_CLASSES,
        Feature.SOFT_WINDOWS,
        Feature.HARD_WINDOWS,
        Feature.MIXED_FLEET,
        Feature.LIMITED_FLEET,
        Feature.MISSING_ROADS,
    }
)
"""The seven features of the first release. It never grows, so no plugin claims a later rule."""


def features_of(instance: Instance) -> frozenset[Feature]:
    """The features that an instance needs."""
    traffic, customers, fleet = instance.traffic, instance.customers, instance.vehicles
    classes, factors, km = traffic.road_class, traffic.speed_factor, instance.distances
    needs = {
        Feature.TRAFFIC: any(np.ptp(profile.speeds) > 0 for profile in traffic.profiles),
        Feature.ROAD_CLASSES: (classes is not None and classes.any())
        or (factors is not None and (instance.network.speed_factor != 1).any()),
        Feature.SOFT_WINDOWS: any(
            not c.hard and (c.open, c.close) != (None, None) for c in customers
        ),
        Feature.HARD_WINDOWS: any(c.hard and (c.open, c.close) != (None, None) for c in customers),
        Feature.MIXED_FLEET: len(fleet) > 1,
        Feature.LIMITED_FLEET: any(v.count is not None and v.count < len(customers) for v in fleet),
        Feature.MISSING_ROADS: km is not None
        and np.isinf(km).sum() > np.isinf(km.diagonal()).sum(),
    }
    return frozenset(feature for feature, needed in needs.items() if needed)
