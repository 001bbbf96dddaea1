"""Strategy `branch-and-price`: the LP over whole routes, with cuts, enumeration and branching."""

from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice

__all__ = ["BranchAndPrice"]
