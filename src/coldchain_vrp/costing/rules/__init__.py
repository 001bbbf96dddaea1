"""The rules that a plan must keep: a module for each, and their list in `registry`."""

from coldchain_vrp.costing.rules.registry import (
    broken_rules,
    day_warnings,
    features_of,
    route_faults,
    why_impossible,
)

__all__ = ["broken_rules", "day_warnings", "features_of", "route_faults", "why_impossible"]
