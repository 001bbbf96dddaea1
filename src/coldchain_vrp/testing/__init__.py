"""Generators, a brute-force optimum and ready-made tests. Needs the extra `testing`."""

from importlib.util import find_spec

if not (find_spec("hypothesis") and find_spec("pytest")):
    raise ModuleNotFoundError(
        "coldchain_vrp.testing needs hypothesis and pytest: install the extra, with "
        "pip install '.[testing]' in the coldchain-vrp checkout"
    )

from coldchain_vrp.testing.brute_force import brute_force
from coldchain_vrp.testing.generators import customers, fleets, instances, plans, profiles, routes

__all__ = ["brute_force", "customers", "fleets", "instances", "plans", "profiles", "routes"]
