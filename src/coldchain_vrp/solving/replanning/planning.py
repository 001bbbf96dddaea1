"""Plan what remains of a day, and give the result as that of the whole day."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, permutations

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import plan_warnings
from coldchain_vrp.costing.rules import day_warnings
from coldchain_vrp.costing.rules.visits import plan_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.domain.result import Progress, Result, Status
from coldchain_vrp.solving.changes import changes_of
from coldchain_vrp.solving.earlier import EarlierPlan, depot_ids, with_only
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.mending import Mended, Mender, mend
from coldchain_vrp.solving.replanning.past import Past
from coldchain_vrp.solving.replanning.reasons import faults_of, skip_reasons, turned_back
from coldchain_vrp.solving.replanning.reduction import Reduction
from coldchain_vrp.solving.replanning.stand_in import StandIn
from coldchain_vrp.solving.running import Request
from coldchain_vrp.solving.serve_most import ServeMostLedger
from coldchain_vrp.solving.strategy import check_fit

_DETOURS = 100
"""The ways home by other stops that are tried, for a truck that cannot go straight there."""


def plan_remainder(
    instance: Instance,
    request: Request,
    earlier: EarlierPlan,
    past: Past,
    move_price: float,
    serve_most: bool,
) -> Result:
    """The mended old plan is the start, so the result is no dearer than that."""
    reduction = Reduction(instance, earlier, past, move_price)
    trips, stranded = _drivable(reduction)
    if stranded:
        reduction = Reduction(instance, earlier, past, move_price, stranded)
    day = reduction.remainder
    check_fit(request.strategy, request.name, day, needed_by="what remains of this day")
    mended = mend(day, trips, request, first=day.aboard)
    ledger = _ledger(day, request, mended, serve_most)
    mended.offer(ledger)
    ledger.warnings += [*day_warnings(instance), *past.warnings]
    ledger.warnings += mended.warnings(earlier) if past.now is None else ()
    first = plan_of(day, mended.routes)
    constant = reduction.whole(reduction.numbered(first)).cost.total - day.without_moves(first)
    shown = _shown(request.progress, ledger, day, constant)
    result = attrs.evolve(request, progress=shown).run(ledger)
    result = attrs.evolve(result, instance=instance)
    if result.plan is None:
        return attrs.evolve(result, lower_bound=None, history=())
    rest = reduction.numbered(result.plan)
    plan = reduction.whole(rest)
    if stranded:  # A way home that was not tried might be cheaper.
        result = attrs.evolve(result, lower_bound=None, history=())
    warnings = [warning for warning in result.warnings if warning not in plan_warnings(rest)]
    result = attrs.evolve(
        _judged(instance, day, result, plan, request.gap),
        changes=changes_of(earlier, plan, past.now),
        warnings=(*warnings, *turned_back(instance, past, plan), *plan_warnings(plan)),
    )
    with suppress(KeyboardInterrupt):  # A late Ctrl-C costs the reasons, and never the plan.
        reasons = skip_reasons(instance, past, reduction, rest, plan)
        result = attrs.evolve(result, skip_reasons=reasons)
    return result


def _drivable(reduction: Reduction) -> tuple[dict[int, Trip], list[int]]:
    """The start, and the numbers of the trucks that have no way home within the rules."""
    day, trips, stranded = reduction.remainder, reduction.start(), []
    mender, depots = Mender(day), depot_ids(day)
    taken: set[str] = set()
    for number, own in reduction.stand_ins.items():
        if mender.valid(Trip(stops=[own.anchor_id], vehicle=own.name)):
            continue
        old = trips.pop(number)
        ways = (old, *islice(_detours(day, own, old), _DETOURS))
        way = next((w for w in ways if taken.isdisjoint(w.stops) and mender.valid(w)), None)
        if way is None:
            stranded.append(number)
            continue
        taken.update(way.stops)
        free = day.network.index.keys() - set(way.stops)
        trips = {n: kept for n, trip in trips.items() if (kept := with_only(trip, free, depots))}
        trips[number] = way
    return trips, stranded


def _detours(day: Remainder, own: StandIn, old: Trip) -> Iterator[Trip]:
    """The shortest first, and those by its own stops."""
    orders = [c.id for c in day.customers if c.vehicles is None or own.name in c.vehicles]
    reloads = [own.depot_id] * bool(own.vehicle().max_reloads)
    first = [own.anchor_id, *reloads * own.truck.is_homeward]
    names = [name for name in dict.fromkeys([*old.stops, *reloads, *orders]) if name not in first]
    for length in range(1, len(names) + 1):
        for stops in permutations(names, length):
            if stops[-1] != own.depot_id:
                yield Trip(stops=[*first, *stops], vehicle=own.name)


def _ledger(day: Remainder, request: Request, mended: Mended, serve_most: bool) -> Ledger:
    """Where the start leaves orders out, so may a plan: but goods aboard come before all others."""
    if not (serve_most and mended.missing and Feature.OPTIONAL_ORDERS in request.strategy.features):
        return Ledger(day, request.gap, request.clock)
    weights = dict.fromkeys(day.aboard, 1.0 + len(day.customers) - len(day.aboard))
    weights |= {truck.anchor: np.inf for truck in day.under_way.values()}
    return ServeMostLedger(day, request.gap, request.clock, weights)


def _shown(
    show: Callable[[Progress], object] | None, ledger: Ledger, day: Remainder, constant: float
) -> Callable[[Progress], object] | None:
    """`show`, told the whole day's figures."""

    def convert(point: Progress) -> Progress:
        moves = 0.0 if (best := ledger.best) is None else best.cost.total - day.without_moves(best)
        return _plus(point, constant - moves, constant - day.most_for_moves)

    return show and (lambda point: show(convert(point)))


def _plus(point: Progress, to_cost: float, to_bound: float) -> Progress:
    cost = None if point.cost is None else point.cost + to_cost
    bound = None if point.lower_bound is None else max(0.0, point.lower_bound + to_bound)
    return attrs.evolve(point, cost=cost, lower_bound=bound)


def _judged(instance: Instance, day: Remainder, rest: Result, plan: Plan, gap: float) -> Result:
    """The result of what remains, with the whole day's plan, status and bound.

    The strategy's bound is on cost and moves together, so the most that moves can cost comes off.
    """
    required = {customer.id for customer in instance.customers if customer.skip_cost is None}
    whole = attrs.evolve(rest, plan=plan, status=Status.FEASIBLE, lower_bound=None, history=())
    short, faults = [], faults_of(instance, plan)
    if missing := len(required.intersection(plan.skipped)):
        short = [f"it leaves out {missing:,} of the {len(required):,} orders that must be served"]
    if faults or short:
        status = Status.INVALID if faults else Status.PARTIAL
        return attrs.evolve(whole, status=status, reasons=(*faults, *short))
    if rest.plan is None or rest.status == Status.PARTIAL:
        return attrs.evolve(whole, reasons=())
    constant = plan.cost.total - day.without_moves(rest.plan)
    if not day.most_for_moves:  # Or else the history's costs hold moves that are not known.
        whole = attrs.evolve(
            whole, history=tuple(_plus(p, constant, constant) for p in rest.history)
        )
    if rest.lower_bound is None:
        return whole
    bound = min(rest.lower_bound + constant - day.most_for_moves, plan.cost.total)
    whole = attrs.evolve(whole, lower_bound=max(0.0, bound))
    return attrs.evolve(whole, status=Status.OPTIMAL) if (whole.gap or 0) <= gap + 1e-9 else whole
