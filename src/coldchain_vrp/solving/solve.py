"""Plan a day, afresh or from an earlier plan."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress

import attrs

from coldchain_vrp.costing.rules import day_warnings
from coldchain_vrp.domain.checks import InputError, to_flag, to_number
from coldchain_vrp.domain.fields import Number, Whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.solving.changes import changes_of, renumbered
from coldchain_vrp.solving.earlier import EarlierPlan
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.mending import offer_start
from coldchain_vrp.solving.replanning.past import NO_PAST
from coldchain_vrp.solving.replanning.planning import plan_remainder
from coldchain_vrp.solving.running import Request, logged
from coldchain_vrp.solving.serve_most import ServeMostLedger
from coldchain_vrp.solving.skip_reasons import with_skip_reasons
from coldchain_vrp.solving.strategy import Strategy, check_fit

DEFAULT_STRATEGY = "auto"
DEFAULT_GAP = 1e-4

_REASONS_SHOWN = 3


def solve(
    instance: Instance,
    strategy: str | Strategy | type[Strategy] = DEFAULT_STRATEGY,
    *,
    time_limit: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    gap: Number = DEFAULT_GAP,
    start: Routes | None = None,
    move_price: Number = 0,
    serve_most: bool = False,
    options: Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plan the day.

    Args:
        instance: The day to plan.
        strategy: The name of a strategy, or one of your own.
        time_limit: Seconds, set-up included. The default is 10, or none if `iterations` is given.
        iterations: A cap on the search, also inside another strategy. With the same seed and
            threads, and no time limit, it gives the same plan each time.
        seed: For the strategy's random numbers.
        threads: The most to use. The default is every core that the process may use, within a
            container's CPU quota.
        gap: A plan is `optimal` once the bound is within this share of its cost.
        start: A plan to start from. Orders that the day no longer has are dropped, new ones are
            inserted, and routes that break a rule are mended, with a warning that says so. Routes
            keep their numbers, and the result has `changes`.
        move_price: With `start`, what it must save to move an order to another truck. It is no part
            of the cost.
        serve_most: Whether to plan as many orders as can be served, where not all can. Their count
            comes before the cost. The status is `partial` if an order with no `skip_cost` is left
            out, and `skip_reasons` says why.
        options: The strategy's own options.
        progress: Called about ten times a second and at the end, in the caller's thread.
        stop: Set it to end the solve early, as Ctrl-C does. Either way the best plan so far is
            returned, with `interrupted` set and a warning.

    Returns:
        The best plan, if any, and what is known about it. That holds even if the strategy raises
        an exception: see `Result.raise_if_failed`.

    Raises:
        InputError: An argument is wrong, or the strategy cannot take this instance.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, not {type(instance).__name__}: see read()")
    request = Request.of(
        strategy, options, time_limit, iterations, seed, threads, gap, progress, stop
    )
    check_fit(request.strategy, request.name, instance)
    serve_most, price = to_flag(serve_most, "serve_most"), to_number(move_price, "the move price")
    earlier = None if start is None else EarlierPlan(instance, start)
    if not price:
        return logged(_plan_day(instance, request, earlier, serve_most))
    if earlier is None:
        raise InputError("a move price needs a plan to move orders from: give a start")
    return logged(plan_remainder(instance, request, earlier, NO_PAST, price, serve_most))


def _plan_day(
    instance: Instance, request: Request, earlier: EarlierPlan | None, serve_most: bool
) -> Result:
    ledger = (ServeMostLedger if serve_most else Ledger)(instance, request.gap, request.clock)
    if serve_most:
        needed_by = "serving as many orders as can be"
        check_fit(request.strategy, request.name, ledger.instance, needed_by)
    ledger.warnings += day_warnings(instance)
    if earlier is not None:
        offer_start(instance, ledger, request, earlier)
    result = request.run(ledger)
    if earlier is not None and result.plan is not None:
        plan = renumbered(result.plan, earlier.vacancies(), earlier.next_number)
        result = attrs.evolve(result, plan=plan, changes=changes_of(earlier, plan))
    with suppress(KeyboardInterrupt):  # A late Ctrl-C costs the reasons, and never the plan.
        result = with_skip_reasons(result)
    return result


def broken_start_warning(reasons: tuple[str, ...]) -> str:
    """What to say of a start that breaks these rules."""
    return f"the start breaks a rule, and was set aside: {'; '.join(reasons[:_REASONS_SHOWN])}"
