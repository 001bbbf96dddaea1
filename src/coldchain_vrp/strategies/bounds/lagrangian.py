"""The Lagrangian bound: which graphs to price, and how the work is spent on them."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.bounds.ascent import Ascent, Pricer
from coldchain_vrp.strategies.bounds.fleet import Fleet, Group, fleet_of, group_of
from coldchain_vrp.strategies.bounds.graph import Floors, Graph, floors_of, load_graphs, time_graph
from coldchain_vrp.strategies.bounds.params import ASCENT, GRAPH, WORK
from coldchain_vrp.strategies.bounds.paths import Node

_JUST_UNDER = 1 - 1e-12
"""A factor on a unit, so that a whole multiple of it is not rounded down to the one below."""


class _Budget:
    """Microseconds of work: by the clock, or with no time limit by a repeatable count."""

    def __init__(self, run: Run, work: float) -> None:
        self._run, self.counted = run, work

    @property
    def left(self) -> float:
        if self._run.should_stop():
            return 0.0
        seconds = self._run.remaining
        return self.counted if seconds == math.inf else seconds * WORK.second


def tighten(instance: Instance, run: Run, work: float) -> None:
    """State better and better bounds until time is up, or with no time limit, `work` is done."""
    budget, fleet = _Budget(run, work), fleet_of(instance)
    positions = _grouped(instance, fleet)
    groups = [group_of(instance, fleet.rows[positions == k]) for k in range(positions.max() + 1)]
    floors = [floors_of(instance, group) for group in groups if budget.left > 0]
    for graphs in _graphs(instance, groups, floors, budget):
        _ascend(Ascent(instance, fleet, positions, graphs), run, budget)


@cache
def load_paths() -> None:
    """Price a graph of one node, which calls every kernel."""
    zeros = np.zeros((1, 1))
    pricer = Pricer(Graph(np.zeros(1, int), Node.array(1), zeros, zeros, zeros.astype(int)))
    pricer.soft_least(zeros[0], 1.0)
    pricer.visits(zeros[0], 1.0)


def _grouped(instance: Instance, fleet: Fleet) -> Ints:
    """For each class, the position of its group. Those of one depot and size go together."""
    starts = [instance.network.shifts[row].start for row in fleet.rows]
    rank = np.lexsort((fleet.capacity, starts)).argsort()
    return rank * min(GRAPH.groups, len(rank)) // len(rank)


def _graphs(
    instance: Instance, groups: list[Group], floors: list[Floors], budget: _Budget
) -> Iterator[list[Graph]]:
    """A graph for each group: by time where windows rule out many arcs, and then by load."""
    if budget.left <= 0:
        return
    is_out = np.all([own.earliest[:, None] + own.hours > own.latest for own in floors], axis=0)
    if is_out.mean() >= GRAPH.pruned_share:
        graphs = [graph for own in floors if (graph := time_graph(instance, own))]
        if len(graphs) == len(floors):
            yield graphs
    if unit := _load_unit(instance, groups, budget.left):
        yield load_graphs(instance, groups, floors, unit)


def _load_unit(instance: Instance, groups: list[Group], work: float) -> float | None:
    """The tonnes in a layer: as few as the work allows. None if it allows too few layers."""
    demand = instance.network.demand[instance.network.is_customer]
    size, loads = len(demand), [min(group.capacity, demand.sum()) for group in groups]
    if not demand.any():
        return None
    per_step, per_pass = WORK.soft_arc * 2 * GRAPH.neighbours * size, WORK.exact_arc * size**2
    per_layer = ASCENT.min_steps * per_step + ASCENT.min_rounds * per_pass
    affordable = min(work / per_layer, WORK.max_pass / per_pass) * max(loads) / sum(loads)
    useful = GRAPH.layers_per_stop * max(1.0, max(loads) / demand.mean())
    if affordable < GRAPH.min_layers:
        return None
    unit = _roundest_unit(demand, max(loads) / min(affordable, useful, GRAPH.max_layers))
    bypassing = WORK.bypass_arc * (demand < unit).sum() * size**2 * len(groups)
    return unit if 2 * bypassing < work else None


def _roundest_unit(demand: Floats, finest: float) -> float:
    """The unit, of at least `finest`, that rounds least off the orders: many have round weights."""
    common = np.quantile(demand, np.linspace(0, 1, GRAPH.unit_samples), method="lower")
    dividing = common / np.maximum(1, np.floor(common / finest)) * _JUST_UNDER
    units = np.append(finest, dividing[dividing >= finest])
    return float(units[np.argmin((demand % units[:, None]).sum(axis=1))])


def _ascend(ascent: Ascent, run: Run, budget: _Budget) -> None:
    """Cool from the first temperature to the last, with a bound after each round."""
    exact_work = sum(pricer.exact_work for pricer in ascent.pricers)
    if not ascent.scale or exact_work > min(2 * WORK.max_pass, budget.left / ASCENT.min_rounds):
        return
    rounds = int(min(ASCENT.max_rounds, ASCENT.exact_share * budget.left / exact_work))
    rounds = max(ASCENT.min_rounds, rounds)
    most = min(ASCENT.max_steps, ASCENT.steps_per_order * len(ascent.prizes)) / rounds
    cooling = ASCENT.last_temperature / ASCENT.first_temperature
    for done in range(rounds):
        began, steps, progress = budget.left, 0, 0.0
        step_work = sum(pricer.step_work for pricer in ascent.pricers)
        share = max(1.0, began / (rounds - done) - exact_work - 2 * step_work)
        while progress < 1 and budget.left > 0:
            cooled = cooling ** ((done + progress) / rounds)
            ascent.step(ascent.scale * ASCENT.first_temperature * cooled)
            budget.counted -= step_work
            steps += 1
            progress = max(steps / most, (began - budget.left) / share)
        if run.should_stop():
            return
        before, bound = budget.left, ascent.bound()
        budget.counted -= exact_work
        exact_work = before - budget.left
        if math.isfinite(bound):
            run.bound(bound)
