"""Each bound as a stage of a run, under the name that a result gives for it. Cheap to import."""

import math

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.bounds.fleet import fleet_of
from coldchain_vrp.strategies.bounds.legs import shortest_legs_bound
from coldchain_vrp.strategies.bounds.params import GRAPH, WORK
from coldchain_vrp.strategies.stage import Stage


def state_first_bound(instance: Instance, run: Run) -> None:
    """State the bound that comes at once."""
    stage = Stage("shortest-legs", lambda part: part.bound(shortest_legs_bound(instance)))
    run.delegate(stage)


def is_affordable(instance: Instance, seconds: float) -> bool:
    """Whether the Lagrangian's graphs fit in memory, and leave half of this time once built."""
    arcs = min(GRAPH.groups, len(fleet_of(instance).rows)) * len(instance.network.km) ** 2
    return arcs <= GRAPH.max_arcs and 2 * WORK.build_arc * arcs <= seconds * WORK.second


def tighten_bound(instance: Instance, run: Run, seconds: float) -> None:
    """Raise the Lagrangian bound for this long; with no time limit, for about as much work."""
    if run.should_stop() or not is_affordable(instance, seconds):
        return
    with run.paused():
        from coldchain_vrp.kernels.jit import announcing
        from coldchain_vrp.strategies.bounds.lagrangian import load_paths, tighten

        with announcing(run.report):
            load_paths()

    stage = Stage("lagrangian", lambda part: tighten(instance, part, seconds * WORK.second))
    run.delegate(stage, seconds=seconds if run.remaining < math.inf else math.inf)
