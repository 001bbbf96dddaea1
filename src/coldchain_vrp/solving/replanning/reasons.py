"""What a re-plan has to say: the rules that it cannot keep, and why each order is left out."""

import re
from collections.abc import Iterator

import attrs

from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.costing.rules.fleet import FleetCounts, available
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.solving.replanning.past import Past, Truck
from coldchain_vrp.solving.replanning.reduction import Reduction
from coldchain_vrp.solving.skip_reasons import with_skip_reasons


def faults_of(instance: Instance, plan: Plan) -> list[str]:
    """Each rule that the whole day breaks, other than by leaving orders out."""
    faults = list(FleetCounts().plan_faults(instance, plan))
    for number, route in plan.numbered.items():
        faults += [f"route {number} {fault}" for fault in route_faults(instance, route)]
    return [f"it is too late to mend this: {fault}" for fault in faults]


def turned_back(instance: Instance, past: Past, plan: Plan) -> Iterator[str]:
    """A warning for each route that is priced as ending otherwise than its truck does."""
    for truck in past.trucks:
        ends = f"is priced as if it had ended in the usual way after {truck.fixed[-1].id!r}"
        goes_on = len(plan.numbered[truck.number].stops) > len(truck.fixed)
        if truck.is_broken:
            yield f"route {truck.number} has broken down, and {ends}"
        elif truck.must_reload(instance) and not goes_on:
            yield f"route {truck.number} had set off to reload, but has no further trip: it {ends}"


def skip_reasons(
    instance: Instance, past: Past, reduction: Reduction, rest: Plan, plan: Plan
) -> dict[str, str]:
    """A sentence for each order that the whole day leaves out. `rest` is what remains of it."""
    free = attrs.evolve(rest, skipped=tuple(s for s in rest.skipped if s not in plan.undelivered))
    asked = Result(status=Status.FEASIBLE, plan=free, instance=reduction.remainder)
    reasons = {name: _brief(why) for name, why in with_skip_reasons(asked).skip_reasons.items()}
    if not available(reduction.remainder):
        reasons = dict.fromkeys(reasons, "no truck is left that could still take it")
    trucks, broken = {t.number: t for t in past.trucks}, {b.route for b in past.breakdowns}
    for name, number in plan.undelivered.items():
        why = "which has broken down" if number in broken else "and an earlier re-plan gave it up"
        if name not in past.undelivered:
            why = _obstacle(instance, trucks[number], name)
        reasons[name] = f"its goods cannot leave the truck of route {number}, {why}"
    return {name: reasons[name] for name in plan.skipped}


def _brief(reason: str) -> str:
    """Each truck under way has a time before which it cannot be there. The earliest says it all."""
    start, is_certain, rest = reason.partition("no plan can serve it: it ")
    earliest: dict[str, str] = {}
    for cause in sorted(rest.split("; and ")):
        earliest.setdefault(re.sub(r"(?<=before )\d\d:[\d:]*\d", "", cause), cause)
    return start + is_certain + "; and ".join(earliest.values())


def _obstacle(instance: Instance, truck: Truck, name: str) -> str:
    """What a truck would break by making one of its orders its next stop, and its last."""
    route, last = truck.route, truck.fixed[-1]
    stop = next(stop for stop in route.stops if stop.id == name)
    windows = instance.network.windows.get(instance.network.index[name])
    stop = attrs.evolve(
        stop, takes_break=False, window=None if windows is None else len(windows) - 1
    )
    with_it, without = (
        set(route_faults(instance, truck.continued(instance, attrs.evolve(route, stops=stops))))
        for stops in ((last, stop), (last,))
    )
    if faults := sorted(with_it - without):
        return f"which even with that as its next stop {', and '.join(faults)}"
    return "and no place was found for it that keeps the hard rules of the other orders aboard"
