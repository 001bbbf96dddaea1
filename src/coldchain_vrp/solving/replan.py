"""The public `replan`."""

import threading
from collections.abc import Callable, Iterable, Mapping

from coldchain_vrp.domain.checks import InputError, to_hours, to_number
from coldchain_vrp.domain.fields import Number, Time, Whole, tuple_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes
from coldchain_vrp.domain.position import Position
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.solving.earlier import EarlierPlan
from coldchain_vrp.solving.replanning.history import past_of
from coldchain_vrp.solving.replanning.planning import plan_remainder
from coldchain_vrp.solving.running import Request, logged
from coldchain_vrp.solving.solve import DEFAULT_GAP, DEFAULT_STRATEGY
from coldchain_vrp.solving.strategy import Strategy


def replan(
    instance: Instance,
    plan: Routes,
    now: Time,
    strategy: str | Strategy | type[Strategy] = DEFAULT_STRATEGY,
    *,
    positions: Iterable[Position] = (),
    move_price: Number = 0,
    time_limit: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    gap: Number = DEFAULT_GAP,
    options: Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plan again a day that is under way.

    A stop is fixed once its truck has set off for it. A trip that has left keeps the rest of its
    deliveries, in any order, and takes no others, though it may take pickups. Every other trip is
    planned afresh, and none leaves before `now`.

    Args:
        instance: The day as it now stands: with orders added, cancelled or changed, those that have
            been served, and the latest traffic.
        plan: The plan being driven: a result's `plan`, or what `read_plan` gives.
        now: The time, in hours on the clock or as "HH:MM".
        strategy: As for `solve`. It is given what remains of the day.
        positions: Where trucks really are. The others are taken to be on schedule.
        move_price: What it must save to move an order to another truck. It is no part of the cost.
        time_limit: Seconds for the whole call, but for the one-off compiling. The default is 10, or
            none if `iterations` is given.
        iterations: A cap on the search, as for `solve`.
        seed: For the strategy's random numbers.
        threads: The most to use. The default is every core that the process may use.
        gap: A plan is `optimal` once the bound is within this share of its cost.
        options: The strategy's own options.
        progress: Called about ten times a second and at the end, in the caller's thread.
        stop: Set it to end the solve early, as Ctrl-C does.

    Returns:
        The whole day, with `changes`. A bound holds for the plans that keep what is fixed. If an
        order that must be served no longer can be, the status is `partial`, and `skip_reasons` says
        why. If what is fixed breaks a rule, it is `invalid`, and the rest is still planned.

    Raises:
        InputError: An argument is wrong, the plan does not belong to the day, a position
            contradicts the plan, or the strategy cannot take what remains.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"replan needs an Instance, not {type(instance).__name__}: see read()")
    request = Request.of(
        strategy, options, time_limit, iterations, seed, threads, gap, progress, stop
    ).punctual()
    price, earlier = to_number(move_price, "the move price"), EarlierPlan(instance, plan)
    past = past_of(
        instance, earlier, to_hours(now, "now"), tuple_of(Position, positions, "positions")
    )
    return logged(plan_remainder(instance, request, earlier, past, price, serve_most=True))
