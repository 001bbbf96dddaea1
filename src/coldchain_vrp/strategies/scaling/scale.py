"""The size of cost for which a proof is set up, and what it can be trusted on."""

import attrs

DEAREST = 1e5
"""The most that any one price may come to in a day, as a multiple of the scale."""

_LOWEST_COST, _HIGHEST_COST = 1 / 30, 1000.0
"""A plan that costs outside these multiples of the scale calls for a new one."""

_LOWEST_BOUND = 0.01
"""Below this share of the scale, a solver's tolerance is no longer negligible beside a bound."""


@attrs.frozen
class Scale:
    """The cost of the best plan when the proof began; or without a plan, a guess at it."""

    cost: float
    is_guess: bool

    def suits(self, cost: float, is_weakened: bool) -> bool:
        """Whether the proof may go on, now that the best plan has this cost.

        One that was weakened on a guess starts again, since a plan shows what can be ruled out.
        """
        if self.is_guess and is_weakened:
            return False
        return cost == 0 or _LOWEST_COST <= abs(cost) / self.cost <= _HIGHEST_COST

    def resolves(self, bound: float) -> bool:
        """Whether a bound is large enough to be more than the solver's tolerance."""
        return abs(bound) >= _LOWEST_BOUND * self.cost
