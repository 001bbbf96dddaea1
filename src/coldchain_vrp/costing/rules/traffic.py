"""Traffic: a truck drives at the speed of its road and hour.

Every schedule is worked out that way, so no plan can break this rule.
"""

from collections.abc import Iterator

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.instance import Instance


class TrafficSpeeds(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        traffic = instance.traffic
        if any(np.ptp(profile.speeds) > 0 for profile in traffic.profiles):
            yield Feature.TRAFFIC
        if traffic.road_class is not None and traffic.road_class.any():
            yield Feature.ROAD_CLASSES
        if traffic.speed_factor is not None and (instance.network.speed_factor != 1).any():
            yield Feature.ROAD_CLASSES
