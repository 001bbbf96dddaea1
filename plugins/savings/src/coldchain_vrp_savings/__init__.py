"""The strategy `savings`, for coldchain-vrp."""

from coldchain_vrp_savings.strategy import Savings

__all__ = ["Savings"]
