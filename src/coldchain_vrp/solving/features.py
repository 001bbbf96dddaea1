"""The features that a strategy declares, and those that an instance needs."""

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules import features_of

__all__ = ["ALL_FEATURES", "BUILT_IN_FEATURES", "Feature", "features_of"]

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

BUILT_IN_FEATURES = frozenset(Feature)
"""Every feature of this release. It grows, and so is for the package's own strategies alone."""
