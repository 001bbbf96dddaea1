"""The link between the MILP and a run, and the work at the root that precedes any branching."""

import math

from coldchain_vrp.costing.units import units_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.branch_and_cut import tightened_by_flow
from coldchain_vrp.formulation.data import MARGIN, dataset_of
from coldchain_vrp.formulation.floors import simple_bound
from coldchain_vrp.formulation.packing import packed
from coldchain_vrp.formulation.params import REPAIR, ROOT, TOLERANCES
from coldchain_vrp.formulation.plans import paths_of
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.formulation.repair import Repairer
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.milp import MilpStrategy
from coldchain_vrp.strategies.no_routes import no_routes_text


class Proof:
    """A `Referee` for a run. HiGHS's tolerances are absolute, so money is counted in `unit`s."""

    def __init__(self, instance: Instance, run: Run, options: MilpStrategy, cost: float) -> None:
        self.instance, self.run = instance, run
        self._network, self._options = instance.network, options
        units = units_of(instance, cost)
        self.unit, self._ruled_out = units.money, math.inf
        self.data = dataset_of(instance, options.single_trucks, units, MARGIN)
        self._repairer, self._packings_left = Repairer(self.data, instance), REPAIR.packing_tries
        self.bound(simple_bound(self.data))

    @property
    def remaining(self) -> float:
        return self.run.remaining

    @property
    def gap(self) -> float:
        """A little inside the run's, so that rounding cannot undo a proof."""
        return TOLERANCES.gap_share * self.run.gap

    @property
    def cutoff(self) -> float:
        best = self.run.best
        return math.inf if best is None else best.cost.total * (1 - self.gap) / self.unit

    def should_stop(self) -> bool:
        return self.run.should_stop()

    def bound(self, value: float) -> None:
        if value < self.cutoff:
            value *= 1 - self.gap * TOLERANCES.bound_share
        # Plans were removed from the model for costing `_ruled_out` or more. The model's bound
        # says nothing of those, so the day's bound is no higher than that.
        value = min(value, self._ruled_out)
        if value == math.inf:
            self.run.infeasible(f"{no_routes_text(self.instance)}: the MILP has no solution")
        elif value * self.unit > (self.run.lower_bound or 0):
            self.run.bound(value * self.unit)

    def rule_out(self) -> None:
        self._ruled_out = self.cutoff

    def offer(self, arrays: Arrays, values: Floats) -> None:
        x, kinds = arrays.read("x", values), self.data["vehicle_class"].values
        trips = [
            Trip(stops=[self._network.ids[place] for place in stops], vehicle=str(kinds[vehicle]))
            for vehicle, stops in paths_of(x)
        ]
        if self.run.offer(trips) is None:
            self.repair(x)

    def repair(self, x: Floats) -> None:
        """Offer the plan that is nearest to any `x`."""
        if not self._options.repair or self.should_stop():
            return
        routes = self._repairer.routes(x)
        is_too_many = len(routes) > self.data["trucks"].values.sum()
        if is_too_many and self.run.best is None and self._packings_left:
            self._packings_left -= 1
            index, ids = self._network.index, self._network.ids
            places = [[index[stop] for stop in route] for route in routes]
            places = packed(self.data, places, self, self._repairer.may_drive)
            routes = [[ids[place] for place in route] for route in places]
        self.run.offer(routes)

    def build(self) -> Arrays:
        """The whole model, as arrays for HiGHS."""
        from coldchain_vrp.formulation.model import model_of  # linopy is slow to import.

        arrays = Arrays.of(self.data, model_of(self.data))
        self.run.record(rows=len(arrays.program.rows), columns=arrays.size)
        return arrays

    def tighten(self, arrays: Arrays, share: float, fixing: bool = True) -> Arrays:
        """Root cuts, and fixing by reduced costs. The first LP may take `share` of the time."""
        self.run.report("cutting at the root")
        arrays = tightened_by_flow(arrays, self, fixing)
        if self.should_stop():
            return arrays
        lp = Relaxation(arrays, self)
        if lp.solve(share * self.remaining) is not None:
            lp.tighten(ROOT.cut_share * self.remaining)
        if fixing:
            lp.fix()
        self.run.record(root_bound=self.run.lower_bound)
        return lp.tightened()
