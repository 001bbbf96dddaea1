"""The rules that a plan must keep: a module for each, and their list in `registry`."""

from coldchain_vrp.costing.rules.registry import (
    broken_rules,
    features_of,
    route_faults,
    why_impossible,
)

__all__ = ["broken_rules", "features_of", "route_faults", "why_impossible"]
