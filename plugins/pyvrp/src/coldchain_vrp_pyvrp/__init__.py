"""The strategy `pyvrp`, for coldchain-vrp."""

from coldchain_vrp_pyvrp.strategy import PyVrp

__all__ = ["PyVrp"]
