"""PyVRP on a static approximation of the day, judged by the true cost."""

import attrs

import coldchain_vrp as cv

__all__ = ["PyVrp"]


@attrs.frozen(kw_only=True)
class PyVrp:
    """PyVRP searches a static approximation of the day, and the true cost picks among its plans."""

    features = cv.ALL_FEATURES
    max_customers = 1000

    rounds: int = attrs.field(
        default=5,
        validator=attrs.validators.ge(1),
        metadata={"help": "How often the day is approximated anew, around the best plan."},
    )

    def solve(self, instance: cv.Instance, run: cv.Run) -> None:
        with run.paused():
            from coldchain_vrp_pyvrp.rounds import Rounds  # Listing strategies need not load PyVRP.

            pricer = cv.RoutePricer(instance)
        rounds = Rounds(instance, run, pricer)
        rounds.search(self.rounds)
        run.record(iterations=rounds.iterations)
