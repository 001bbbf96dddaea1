"""Strategies propose, and the core decides. On `line()`, one route costs 240 and two cost 360."""

import math
import sys
import threading
import time

import attrs
import pytest

import coldchain_vrp as cv
from tests.days import Scripted, line

BEST, DEAR = [["a", "b"]], [["a"], ["b"]]


def solve(script, day=None, **arguments):
    return cv.solve(day or line(), Scripted(script), **arguments)


def idle(run):
    while not run.should_stop():
        time.sleep(0.002)


def test_the_cheapest_valid_offer_is_kept():
    answers = []
    result = solve(lambda run: answers.extend(map(run.offer, [DEAR, BEST, [["a"]], DEAR])))
    assert [plan and plan.cost.total for plan in answers] == [360, 240, None, 360]
    assert (result.status, result.cost.total, result.gap) == ("feasible", 240, None)
    assert [point.cost for point in result.history] == [360, 240]


def test_the_core_chooses_the_departure():
    result = solve(lambda run: run.offer([cv.Trip(stops=["a", "b"], departure=19)]))
    assert result.plan.routes[0].departure == 6


def test_no_valid_offer_is_unknown_and_never_infeasible():
    result = solve(lambda run: run.offer([["a"]]))
    assert (result.status, result.plan) == ("unknown", None)
    assert "'b' is not served" in result.reasons[-1]


@pytest.mark.parametrize(
    ("bound", "gap", "status"),
    [
        (239, 1e-4, "feasible"),
        (239.99, 1e-4, "optimal"),
        (239, 0.01, "optimal"),
        (0, 0, "feasible"),
    ],
)
def test_optimal_needs_a_bound_within_the_gap(bound, gap, status):
    result = solve(lambda run: (run.offer(BEST), run.bound(bound), run.bound(bound / 2)), gap=gap)
    assert (result.status, result.lower_bound) == (status, bound)
    assert result.gap == pytest.approx((240 - bound) / 240)


def test_a_bound_above_the_cost_by_rounding_is_the_cost():
    result = solve(lambda run: (run.offer(BEST), run.bound(240 + 1e-7)))
    assert (result.status, result.lower_bound) == ("optimal", 240)


def test_the_history_of_bounds_never_falls_by_rounding():
    result = solve(lambda run: [run.bound(240 + 1e-9), run.offer(BEST)])
    assert [point.lower_bound for point in result.history] == [result.cost.total] * 2


def test_a_bound_that_a_plan_refutes_is_dropped_everywhere():
    result = solve(lambda run: (run.bound(300), run.offer(DEAR), run.offer(BEST)))
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert {point.lower_bound for point in result.history} == {None}
    assert "false bound 300" in result.warnings[0]


@pytest.mark.parametrize("bound", [math.nan, math.inf])
def test_a_bound_must_be_finite(bound):
    result = solve(lambda run: (run.offer(DEAR), run.bound(bound)))
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "finite" in result.error


def test_a_claim_of_infeasibility_stands_only_without_a_plan():
    assert solve(lambda run: run.infeasible("why")).reasons == ("why",)
    refuted = solve(lambda run: run.infeasible("why"), start=DEAR)
    assert refuted.status == "feasible"
    assert "falsely claimed" in refuted.warnings[0]


@pytest.mark.parametrize(
    ("crash", "error"), [(lambda: 1 / 0, "ZeroDivisionError"), (sys.exit, "SystemExit")]
)
def test_a_strategy_that_raises_keeps_its_best_plan_and_shows_the_error(crash, error):
    result = solve(lambda run: (run.offer(DEAR), crash()))
    assert (result.status, result.cost.total) == ("feasible", 360)
    assert error in result.error
    assert error in result.warnings[0]
    assert error in solve(lambda run: crash()).reasons[0]


def test_an_empty_or_impossible_day_never_reaches_the_strategy():
    runs = []
    empty = solve(runs.append, attrs.evolve(line(), customers=[]))
    assert (empty.status, empty.cost.total, empty.gap) == ("optimal", 0, 0)
    assert solve(runs.append, line({"demand": 3})).status == "infeasible"
    assert runs == []


def test_the_start_is_kept_unless_it_is_beaten():
    assert solve(lambda run: run.offer(DEAR), start=BEST).source == "start"
    assert solve(lambda run: run.offer(BEST), start=DEAR).source == "scripted"


def test_a_start_that_breaks_a_rule_is_mended():
    result = solve(lambda run: run.offer(DEAR), start=[["a"]])
    assert (result.cost.total, result.source) == (240, "start")
    assert result.warnings == ("the start was mended: inserted 'b'",)


def test_the_time_limit_tells_the_strategy_to_stop():
    result = solve(idle, time_limit=0.05)
    assert result.seconds >= 0.05
    assert not result.interrupted


def test_a_proof_tells_the_strategy_to_stop():
    answers = []

    def script(run):
        run.offer(BEST)
        answers.append(run.should_stop())
        run.bound(240)
        answers.append(run.should_stop())

    solve(script)
    assert answers == [False, True]


def test_a_stuck_strategy_is_left_behind():
    release = threading.Event()
    result = solve(lambda run: release.wait(), start=DEAR, time_limit=0.01)
    release.set()
    assert result.cost.total == 360
    assert "did not stop in time" in result.warnings[0]


def test_the_stop_event_gives_the_best_plan_so_far():
    stop = threading.Event()
    result = solve(lambda run: (run.offer(DEAR), stop.set(), idle(run)), stop=stop, iterations=1)
    assert (result.interrupted, result.cost.total) == (True, 360)


def test_ctrl_c_gives_the_best_plan_so_far():
    def press(progress):
        if progress.message == "resting":
            raise KeyboardInterrupt

    def script(run):
        run.offer(DEAR)
        run.report("resting")
        idle(run)

    result = solve(script, progress=press, iterations=1)
    assert (result.interrupted, result.cost.total) == (True, 360)


def test_progress_hears_of_the_plan_of_a_strategy_that_ends_at_once(monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", threading.Thread.run)
    heard = []
    solve(lambda run: run.offer(BEST), progress=heard.append)
    assert [progress.cost for progress in heard] == [240]


def test_the_clock_stands_still_in_a_pause():
    def script(run):
        with run.paused():
            before = run.elapsed
            with run.paused():
                time.sleep(0.01)
            time.sleep(0.01)
            run.record(passed=run.elapsed - before)

    assert solve(script).details == {"passed": 0}


def test_an_iteration_cap_alone_lifts_the_time_limit():
    def script(run):
        run.record(remaining=run.remaining)

    assert solve(script, iterations=5).details["remaining"] == math.inf
    assert solve(script).details["remaining"] <= 10


def test_a_delegate_gets_no_more_than_the_user_allowed():
    def inner(run):
        run.offer(BEST)
        run.record(limits=(run.iterations, run.threads, run.remaining <= 30))

    def outer(run):
        run.delegate(Scripted(inner), seconds=30, iterations=99, threads=8)

    result = solve(outer, iterations=5, threads=2)
    assert (result.details["limits"], result.cost.total) == ((5, 2, True), 240)


@pytest.mark.parametrize(
    "wrong",
    [{"time_limit": 0}, {"time_limit": math.nan}, {"seed": -1}, {"threads": 0}, {"gap": 2}],
    ids=str,
)
def test_a_wrong_argument_is_refused(wrong):
    with pytest.raises(cv.InputError, match="must be"):
        solve(idle, **wrong)


def test_solving_prints_nothing(capfd):
    solve(lambda run: (run.report("busy"), run.warn("careful"), run.offer(BEST)))
    assert capfd.readouterr() == ("", "")
