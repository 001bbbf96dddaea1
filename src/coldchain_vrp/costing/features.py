"""The parts of the model that a strategy may or may not handle."""

from enum import StrEnum


class Feature(StrEnum):
    """Something that an instance may need of a strategy.

    Attributes:
        TRAFFIC: Speed changes during the day.
        ROAD_CLASSES: Arcs differ in speed, by road class or speed factor.
        SOFT_WINDOWS: A customer has a window of its own, which may be missed at a price.
        HARD_WINDOWS: A customer has a window that may not be missed.
        MIXED_FLEET: There is more than one vehicle class.
        LIMITED_FLEET: A class has fewer trucks than there are customers.
        MISSING_ROADS: Some pair of places has no road.
    """

    TRAFFIC = "traffic"
    ROAD_CLASSES = "road-classes"
    SOFT_WINDOWS = "soft-windows"
    HARD_WINDOWS = "hard-windows"
    MIXED_FLEET = "mixed-fleet"
    LIMITED_FLEET = "limited-fleet"
    MISSING_ROADS = "missing-roads"
