"""Strategy `search`: ruin and recreate under simulated annealing, compiled."""

from coldchain_vrp.strategies.search.strategy import Search

__all__ = ["Search"]
