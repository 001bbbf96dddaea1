"""Run a strategy under a time limit that it cannot overstay."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from coldchain_vrp.costing.evaluate import evaluate, to_trips
from coldchain_vrp.costing.rules import day_warnings, why_impossible
from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.domain.checks import SMALLEST, InputError, to_flag, to_number, to_whole
from coldchain_vrp.domain.fields import Number, Whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.registry import as_strategy, find
from coldchain_vrp.solving.run import Run
from coldchain_vrp.solving.serve_most import ServeMostLedger
from coldchain_vrp.solving.skip_reasons import with_skip_reasons
from coldchain_vrp.solving.strategy import Strategy, check_fit, configured, name_of

DEFAULT_STRATEGY = "auto"
DEFAULT_SECONDS = 10.0
DEFAULT_GAP = 1e-4

GRACE_SECONDS = 1.2
"""How long a strategy may take to wind up, before the solve returns without it."""

_POLL_SECONDS = 0.1
_REASONS_SHOWN = 3

_log = logging.getLogger(__name__)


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
        threads: The most to use. The default is every core that the process may use.
        gap: A plan is `optimal` once the bound is within this share of its cost.
        start: A plan to start from. One that breaks a rule is set aside, with a warning.
        serve_most: Whether to plan as many orders as can be served, where not all can. Their count
            comes before the cost. The status is `partial` if an order with no `skip_cost` is left
            out, and `skip_reasons` says why.
        options: The strategy's own options.
        progress: Called about ten times a second and at the end, in the caller's thread.
        stop: Set it to end the solve early, as Ctrl-C does. Either way the best plan so far is
            returned, with `interrupted` set and a warning.

    Raises:
        InputError: An argument is wrong, or the strategy cannot take this instance.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, not {type(instance).__name__}: see read()")
    name, chosen = _choose(strategy, options or {})
    check_fit(chosen, name, instance)
    limit = _limit(time_limit, iterations)
    kind = ServeMostLedger if to_flag(serve_most, "serve_most") else Ledger
    ledger = kind(instance, to_number(gap, "gap", high=1))
    if serve_most:
        check_fit(chosen, name, ledger.instance, needed_by="serving as many orders as can be")
    run = Run(
        seed=to_whole(seed, "seed"),
        threads=cores() if threads is None else to_whole(threads, "threads", 1, 1024),
        iterations=None if iterations is None else to_whole(iterations, "iterations"),
        ledger=ledger,
        name=name,
        deadline=limit,
    )
    _log.info("solving %r, of %d customers, by %s", instance.name, len(instance.customers), name)
    ledger.warnings += day_warnings(instance)
    if start is not None:
        _offer_start(ledger, start)
    # In a thread of its own, so that neither a stuck solver nor a plugin can hold up the caller.
    done = threading.Event()
    threading.Thread(target=_work, args=(chosen, run, ledger, done), name=name, daemon=True).start()
    try:
        interrupted = _watch(ledger, done, limit, progress, stop)
    finally:
        ledger.halt.set()
    if not done.is_set():
        ledger.details["overran"] = True
        ledger.warnings.append(f"strategy {name!r} did not stop in time, and was left behind")
    result = ledger.result(name, interrupted)
    with suppress(KeyboardInterrupt):  # A late Ctrl-C costs the reasons, and never the plan.
        result = with_skip_reasons(result)
    for warning in result.warnings:
        _log.warning("%s", warning)
    cost = result.cost and result.cost.total
    _log.info("%s after %.2f s, at a cost of %s", result.status, result.seconds, cost)
    return result


def cores() -> int:
    """How many cores this process may use, within its affinity and its container's quota."""
    import loky  # Slow to import, and needless where the user gives the threads.

    return int(loky.cpu_count())


def _choose(strategy: object, options: Mapping[str, object]) -> tuple[str, Strategy]:
    if isinstance(strategy, str):
        return strategy, configured(find(strategy), strategy, options)
    chosen = as_strategy(strategy, "the strategy")
    return name_of(chosen), configured(chosen, name_of(chosen), options)


def _limit(time_limit: Number | None, iterations: Whole | None) -> float:
    if time_limit is None:
        return DEFAULT_SECONDS if iterations is None else math.inf
    return to_number(time_limit, "the time limit", SMALLEST)


def _offer_start(ledger: Ledger, start: Routes) -> None:
    trips = to_trips(start, keep_departures=False)
    if ledger.offer(trips, "start") is None:
        ledger.warnings.append(broken_start_warning(evaluate(ledger.instance, trips).reasons))


def broken_start_warning(reasons: tuple[str, ...]) -> str:
    """What to say of a start that breaks these rules."""
    return f"the start breaks a rule, and was set aside: {'; '.join(reasons[:_REASONS_SHOWN])}"


def _work(strategy: Strategy, run: Run, ledger: Ledger, done: threading.Event) -> None:
    try:
        if reasons := why_impossible(ledger.instance):
            ledger.impossible = reasons
        elif not (ledger.instance.customers and available(ledger.instance)):
            run.offer([])  # It is the only plan.
            run.bound(ledger.cost or 0.0)
        else:
            strategy.solve(ledger.instance, run)
    except Exception as error:
        _log.exception("the strategy failed")
        ledger.error = error
    except BaseException as error:  # Such as a plugin's sys.exit(), which a thread would swallow.
        ledger.error = RuntimeError(repr(error))
        ledger.error.__cause__ = error
    finally:
        done.set()


def _watch(
    ledger: Ledger,
    done: threading.Event,
    limit: float,
    progress: Callable[[Progress], object] | None,
    stop: threading.Event | None,
) -> bool:
    """Wait for the strategy, but not much past the limit. Returns whether the user interrupted."""
    give_up, finished = math.inf, False
    while not finished and time.monotonic() < give_up:
        try:
            if stop is not None and stop.is_set():
                raise KeyboardInterrupt
            if ledger.clock.seconds > 1.05 * limit + GRACE_SECONDS:
                break
            finished = done.wait(_POLL_SECONDS)
            if progress is not None:
                progress(ledger.progress())
        except KeyboardInterrupt:
            ledger.halt.set()
            stop, give_up = None, min(give_up, time.monotonic() + GRACE_SECONDS)
    return give_up < math.inf
