"""The tables of paper.md. The example has the cases of Tables 5 to 9, and the paper's figures."""

import math
from collections.abc import Sequence
from functools import partial

import coldchain_vrp as cv
from benchmarks import cells
from benchmarks.bench import Bench
from benchmarks.extremes import cost_of
from benchmarks.instances import uk
from benchmarks.registry import table
from benchmarks.writer import Table
from examples import paper

METHODS = ("monolithic", "benders-pareto", "ica-vns")
SECONDS = 10
QUICK_ITERATIONS = 100


def sensitivity(number: int, bench: Bench) -> Table:
    iterations = QUICK_ITERATIONS if bench.is_quick else paper.ITERATIONS
    study = paper.sweep(number, iterations, workers=1)
    return Table(*paper.beside_the_paper(number, study, iterations))


for _number in paper.SCENARIOS:
    table("paper", minutes=0.1, name=f"table-{_number}")(partial(sensitivity, _number))


@table("paper", minutes=20)
def table_10(bench: Bench) -> Table:
    rows = []
    for size, published in bench.sample(paper.PUBLISHED["10"].items()):
        days = [f"{day}#{published['trucks']}" for day in bench.sample(uk(int(size)))]
        runs = {name: [bench.solve(day, name, SECONDS, None) for day in days] for name in METHODS}
        by_day = list(zip(*runs.values(), strict=True))
        best = [min(map(cost_of, own)) for own in by_day]
        impossible = sum(any(result.status == "infeasible" for result in own) for own in by_day)
        for name, results in runs.items():
            figures = means(results, best, impossible)
            rows.append([size, published["trucks"], f"`{name}`", *figures, *published[name]])
    header = ["Customers", "Trucks", "Strategy", "Plans", "Proved", "Cost", "Above best", "Gap"]
    note = (
        f"Instances 01 to 05 of each size, with seed 0 and default settings. The limit is "
        f"{SECONDS} s, where the paper's is 7,200 s."
    )
    return Table([*header, "Seconds", "Paper's cost", "Paper's seconds"], rows, note)


def means(results: Sequence[cv.Result], best: Sequence[float], impossible: int) -> list[object]:
    costs = [cost_of(result) for result in results]
    plans = sum(map(math.isfinite, costs))
    return [
        f"{plans} of {len(costs)}" + f" ({impossible} impossible)" * bool(impossible),
        sum(result.status == "optimal" for result in results),
        cells.mean(costs, ".2f") if plans + impossible == len(costs) else cells.NONE,
        cells.mean((cost / least - 1 for cost, least in zip(costs, best, strict=True)), ".2%"),
        cells.mean((result.gap for result in results), ".2%"),
        cells.mean((result.seconds for result in results), ".1f"),
    ]
