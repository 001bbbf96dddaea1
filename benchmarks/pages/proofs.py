"""The timed tables of proofs.md."""

from collections.abc import Sequence
from statistics import median

import coldchain_vrp as cv
from benchmarks import cells
from benchmarks.bench import Bench
from benchmarks.extremes import GAP, cost_of
from benchmarks.instances import CHONGQING, PARIS, RULE_DAYS, best_known, load, name_of, uk
from benchmarks.registry import table
from benchmarks.writer import Table
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.solving.registry import find

DEFAULT_SECONDS = 10
MILP_STRATEGIES = ("monolithic", "benders", "benders-pareto")
ONE_THREAD = "Seed 0, on one thread, with the warm start's search included."


@table("proofs", minutes=2.7)
def auto(bench: Bench) -> Table:
    groups = {name_of(day): [day] for day in PARIS} | {
        "UK200_01 to 05": uk(200),
        "Homberger C1, C2, R1, R2, RC1, RC2": bench.files("homberger/*_10_1.vrp"),
    }
    rows = []
    for label, days in groups.items():
        results = [bench.solve(day, "auto", DEFAULT_SECONDS, None) for day in bench.sample(days)]
        methods = dict.fromkeys(f"`{result.bound_method}`" for result in results)
        orders, gaps = len(results[0].instance.customers), ", ".join(map(cells.gap, results))
        seconds = cells.mean((result.seconds for result in results), ".1f")
        rows.append([label, f"{orders:,}", gaps, ", ".join(methods), seconds])
    note = (
        f"Seed 0; {DEFAULT_SECONDS} s on every core. Homberger's are the first instance of each "
        "class."
    )
    return Table(["Days", "Orders", "Gap", "Bound by", "Mean seconds"], rows, note)


@table("proofs", minutes=6)
def paris(bench: Bench) -> Table:
    return _day_by_day(bench, PARIS[1:], "auto", 120, threads=None)


@table("proofs", minutes=4)
def auto_search(bench: Bench) -> Table:
    groups = {f"UK{size}": uk(size, 3) for size in (100, 150, 200)} | {"Paris": PARIS[1:]}
    pairs = {
        label: [
            [cost_of(bench.solve(day, name, DEFAULT_SECONDS, 2)) for name in ("auto", "search")]
            for day in bench.sample(days)
        ]
        for label, days in groups.items()
    }
    pairs["All"] = [pair for own in pairs.values() for pair in own]
    row = [
        "`auto` above `search`",
        *(cells.mean_above(*zip(*own, strict=True)) for own in pairs.values()),
    ]
    note = (
        "Means over the first three instances of each size, and Paris 04, 07 and 10. "
        f"Seed 0; {DEFAULT_SECONDS} s on two threads."
    )
    return Table(["Cost", *pairs], [row], note)


@table("proofs", minutes=3.5)
def branch_and_price(bench: Bench) -> Table:
    groups = {
        "Chongqing": [CHONGQING],
        **{f"UK{size}_01 to 05": uk(size) for size in (25, 50, 75, 100)},
        "Dabia, all of 25 customers": bench.files("dabia/*_25.json"),
    }
    rows, limit = [], 20
    for label, days in groups.items():
        results = [bench.solve(day, "branch-and-price", limit) for day in bench.sample(days)]
        left = ", ".join(cells.gap(result) for result in results if not cells.is_proved(result))
        proved = cells.count(map(cells.is_proved, results))
        rows.append([label, proved, *_median_and_most(results), left or cells.NONE])
    header = ["Days", "Proved", "Median, s", "Longest, s", "Gaps left"]
    return Table(header, rows, f"At most {limit} s. {ONE_THREAD}")


@table("proofs", minutes=50)
def uk150(bench: Bench) -> Table:
    return _day_by_day(bench, uk(150), "branch-and-price", 600)


@table("proofs", minutes=17)
def uk200(bench: Bench) -> Table:
    return _day_by_day(bench, uk(200), "branch-and-price", 200)


@table("proofs", minutes=15)
def long_routes(bench: Bench) -> Table:
    days = ["solomon/RC104.txt", "solomon/R208.txt", "dabia/RC205_100.json"]
    return _day_by_day(bench, days, "branch-and-price", 300)


@table("proofs", minutes=1.5)
def uk10(bench: Bench) -> Table:
    rows, limit = [], 60
    for strategy in MILP_STRATEGIES:
        results = [bench.solve(day, strategy, limit) for day in bench.sample(uk(10))]
        rounds = sum(sum(result.details.get("rounds", {}).values()) for result in results)
        proved = cells.count(map(cells.is_proved, results))
        rows.append([f"`{strategy}`", proved, *_median_and_most(results), rounds or cells.NONE])
    header = ["Strategy", "Proved", "Median, s", "Longest, s", "Masters solved, in all"]
    return Table(header, rows, f"UK10_01 to 05, for at most {limit} s. {ONE_THREAD}")


@table("proofs", minutes=50)
def uk25(bench: Bench) -> Table:
    rows, limit, gap = [], 300, 0.01
    for day in bench.sample(uk(25)):
        row = [name_of(day)]
        for strategy in ("benders-pareto", "monolithic"):
            result = bench.solve(day, strategy, limit, gap=gap)
            # At this gap, the status `optimal` is no proof.
            reached = f"{result.gap:.2%}" if result.status == "optimal" else cells.gap(result)
            row += [reached, f"{result.seconds:.0f}"]
        rows.append(row)
    header = ["Day", "`benders-pareto`: gap", "Seconds", "`monolithic`: gap", "Seconds"]
    return Table(header, rows, f"Each stops at a gap of {gap:.0%}, or at {limit} s. {ONE_THREAD}")


@table("proofs", minutes=5)
def rule_proofs(bench: Bench) -> Table:
    rows, limit = [], 60
    features = {day: features_of(load(bench.data, day)) for day in RULE_DAYS}
    for strategy in ("branch-and-price", *MILP_STRATEGIES):
        days = bench.sample(day for day in RULE_DAYS if features[day] <= find(strategy).features)
        results = [bench.solve(day, strategy, limit, options={"warm_start": False}) for day in days]
        right = (
            cells.is_proved(result) and cost_of(result) <= best_known(bench.data, day) / (1 - GAP)
            for day, result in zip(days, results, strict=True)
        )
        rows.append([f"`{strategy}`", cells.count(right), *_median_and_most(results)])
    header = ["Strategy", "Optimum, or no plan, proved", "Median, s", "Longest, s"]
    note = (
        f"`tests/data/rules` has {len(RULE_DAYS)} days of four to six customers. Seed 0; at most "
        f"{limit} s on one thread."
    )
    return Table(header, rows, note)


def _day_by_day(
    bench: Bench, days: Sequence[str], strategy: str, limit: float, threads: int | None = 1
) -> Table:
    rows = []
    for day in bench.sample(days):
        result = bench.solve(day, strategy, limit, threads)
        figures = (cells.shown(own, ",.1f") for own in (cost_of(result), result.lower_bound))
        rows.append([name_of(day), *figures, cells.gap(result), f"{result.seconds:.0f}"])
    note = f"`{strategy}`, for at most {limit} s. "
    note += ONE_THREAD if threads else "Seed 0, on every core."
    return Table(["Day", "Cost", "Bound", "Gap", "Seconds"], rows, note)


def _median_and_most(results: Sequence[cv.Result]) -> list[str]:
    return [f"{figure(result.seconds for result in results):.1f}" for figure in (median, max)]
