"""Generators, a brute-force optimum and ready-made tests. Needs the extra `testing`."""

from coldchain_vrp.testing import _requirements  # noqa: F401
from coldchain_vrp.testing.brute_force import brute_force
from coldchain_vrp.testing.conformance import Conformance
from coldchain_vrp.testing.extremes import extreme_instances
from coldchain_vrp.testing.generators import customers, fleets, instances, plans, profiles, routes
from coldchain_vrp.testing.properties import ModelProperties

__all__ = [
    "Conformance",
    "ModelProperties",
    "brute_force",
    "customers",
    "extreme_instances",
    "fleets",
    "instances",
    "plans",
    "profiles",
    "routes",
]
