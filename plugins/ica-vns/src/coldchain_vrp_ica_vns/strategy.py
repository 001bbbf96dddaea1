"""The imperialist competitive algorithm, with variable neighbourhood search."""

import attrs

import coldchain_vrp as cv
from coldchain_vrp_ica_vns.countries import Atlas
from coldchain_vrp_ica_vns.empires import World

__all__ = ["IcaVns"]


@attrs.frozen(kw_only=True)
class IcaVns:
    """Empires of plans compete for colonies, and VNS improves each plan. A baseline."""

    features = cv.ALL_FEATURES
    max_customers = 500

    countries: int = attrs.field(
        default=12, validator=attrs.validators.ge(2), metadata={"help": "Plans in the population."}
    )
    empires: int = attrs.field(
        default=3, validator=attrs.validators.ge(1), metadata={"help": "Empires at the start."}
    )
    revolution: float = attrs.field(
        default=0.2,
        validator=[attrs.validators.ge(0), attrs.validators.le(1)],
        metadata={"help": "The chance that a colony revolts when it is assimilated."},
    )

    def __attrs_post_init__(self) -> None:
        if 2 * self.empires > self.countries:
            raise ValueError("each empire needs a colony: countries must be at least 2 x empires")

    def solve(self, instance: cv.Instance, run: cv.Run) -> None:
        with run.paused():
            pricer = cv.RoutePricer(instance)
        atlas = Atlas(instance, run, pricer)
        World(atlas, self.countries, self.empires, self.revolution).evolve()
        run.record(iterations=atlas.founded)
